"""When a State civil servant may claim, and with what décote.

Articles are of the Code des pensions civiles et militaires de retraite.
"""

from typing import NamedTuple

from microsim.compiled.jit import Record, rule, shared_rule
from microsim.law.parameters import NEVER
from microsim.liquidation.dossier import Dossier, days_by, month_reaching, row_and_months, rules_at
from microsim.liquidation.long_career import is_long_career
from microsim.liquidation.rate import trimestres_decote, trimestres_decote_age
from microsim.population.blocks import MONTH_DAYS, QUARTER_DAYS, ROWS


class Service(NamedTuple):
    """The months from which a career, if it goes on, meets the conditions of the early routes."""

    served: bool
    active_from: int
    mother_from: int


class CivilStanding(NamedTuple):
    is_open: bool
    long_career: bool
    active: bool
    opening: int  # the month whose parameters apply
    required: int
    pivot_age: int
    quarters_all: int
    quarters: int  # service and added quarters, rounded
    decote_quarters: int


@rule
def service_of(dossier: Dossier) -> Service:
    """Each length of service is the one in force when the former length is reached (L24)."""
    ledger, former = dossier.ledger, dossier.rules[0]
    if ledger.civil_days[ROWS, dossier.lane] == 0:
        return Service(False, NEVER, NEVER)
    end = 12 * (dossier.first_year + ROWS)
    active_from = mother_from = NEVER
    if ledger.active_days[ROWS, dossier.lane] > 0:
        reached = month_reaching(ledger.active_days, dossier, MONTH_DAYS * former.fp_duree_services_actifs)
        months = rules_at(dossier, min(reached, end) - 1).fp_duree_services_actifs
        active_from = month_reaching(ledger.active_days, dossier, MONTH_DAYS * months)
    if dossier.children_credited > 0:
        reached = month_reaching(ledger.civil_days, dossier, QUARTER_DAYS * former.fp_trois_enfants_services)
        then = rules_at(dossier, min(reached, end) - 1)
        if dossier.children_credited >= then.fp_trois_enfants_nombre:
            days = QUARTER_DAYS * then.fp_trois_enfants_services
            mother_from = month_reaching(ledger.civil_days, dossier, days)
    return Service(True, active_from, mother_from)


@rule
def leaving_month(dossier: Dossier, close: int) -> int:
    """The first month out of the service."""
    row, _ = row_and_months(dossier, close - 1)
    while row > 0 and dossier.block.civil_days[row, dossier.lane] == 0:
        row -= 1
    months: int = (dossier.block.civil_days[row, dossier.lane] + MONTH_DAYS - 1) // MONTH_DAYS
    return min(close, 12 * (dossier.first_year + row) + months)


@rule
def military_days(dossier: Dossier, close: int) -> int:
    """National service counts as service (L5)."""
    return days_by(dossier.ledger.national_days, dossier, close)


@rule
def paid_days(dossier: Dossier, close: int) -> int:
    """Service that the pension pays for: part time counts pro rata (L11)."""
    block, lane = dossier.block, dossier.lane
    row, months = row_and_months(dossier, close)
    days: int = block.civil_days[row, lane]
    last_year: int = block.civil_paid_days[row, lane] * min(days, MONTH_DAYS * months) // max(1, days)
    before: int = dossier.ledger.civil_paid_days[row, lane]
    return before + last_year + military_days(dossier, close)


@rule
def is_vested(dossier: Dossier, service: Service, close: int) -> bool:
    """Whether the service is long enough for a pension, by the rule of the leaving date (L4)."""
    return service.served and _served_enough(dossier, close)


@shared_rule
def _served_enough(dossier: Dossier, close: int) -> bool:
    days = days_by(dossier.ledger.civil_days, dossier, close)
    needed: int = rules_at(dossier, leaving_month(dossier, close)).fp_duree_fidelite
    return days > 0 and days + military_days(dossier, close) >= QUARTER_DAYS * needed


@rule
def trimestres_liquidables(days: int, step_quarters: int) -> int:
    """Days to quarters or half-years, half a step counting whole (R26)."""
    step = QUARTER_DAYS * max(1, step_quarters)
    return (days + step // 2) // step * max(1, step_quarters)


@rule
def limite_age(rules: Record, active: bool) -> int:
    age: int = rules.fp_limite_age_actif if active else rules.fp_limite_age
    return age


@shared_rule
def civil_standing(dossier: Dossier, service: Service, close: int, claim: int) -> CivilStanding:
    """The opening of rights (L24), the parameters it freezes (L13) and the décote (L14)."""
    rules, age = rules_at(dossier, claim), claim - dossier.age_origin
    child_quarters = rules.fp_trimestres_par_enfant * dossier.children_credited
    quarters_all = days_by(dossier.ledger.validated_days, dossier, close) // QUARTER_DAYS + child_quarters

    is_open = age >= rules.age_ouverture_droits
    opening = dossier.birth_month + rules.age_ouverture_droits
    active = service.active_from <= close
    if active:
        is_open |= age >= rules.fp_age_ouverture_actif
        as_active = max(dossier.birth_month + rules.fp_age_ouverture_actif, service.active_from - 1)
        opening = min(opening, as_active)
    if service.mother_from <= close:
        is_open = True
        if rules.fp_trois_enfants_figes_actif if active else rules.fp_trois_enfants_parametres_figes:
            opening = min(opening, service.mother_from - 1)
    long_career = not is_open and is_long_career(dossier, rules, close, age, quarters_all, True)
    if long_career:
        is_open, opening = True, min(opening, claim)

    frozen = rules_at(dossier, opening)
    required = rules_at(dossier, min(opening, dossier.birth_month + rules.fp_age_duree_requise))
    required_quarters = required.fp_duree_requise + 0
    pivot_age = limite_age(rules, active) - 3 * frozen.fp_pivot_trimestres
    days = paid_days(dossier, close) + QUARTER_DAYS * child_quarters
    quarters = trimestres_liquidables(days, rules.fp_arrondi_trimestres)
    decote = 0
    if frozen.fp_taux_decote > 0 and not dossier.unfit and not long_career:
        by_age = trimestres_decote_age(age, pivot_age)
        held = quarters if quarters >= required_quarters else quarters_all
        decote = trimestres_decote(by_age, held, required_quarters, rules.fp_decote_max)
    return CivilStanding(
        is_open, long_career, active, opening, required_quarters, pivot_age, quarters_all, quarters, decote
    )

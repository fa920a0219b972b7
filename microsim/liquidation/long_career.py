"""Early claims after a long career (CSS art. D351-1-1 to D351-1-3; CPCMR art. L25 bis)."""

from microsim.compiled.jit import Array, Record, rule
from microsim.liquidation.dossier import Dossier, in_year, row_and_months, whole_quarters_by
from microsim.liquidation.ledger import add_details
from microsim.population.blocks import FIRST_AGE, QUARTER_DAYS, ROWS

_OCTOBER = 9


@rule
def started_before(dossier: Dossier, rules: Record, age_years: int) -> bool:
    """Whether enough quarters were validated by the end of the year of that birthday (D351-1-3)."""
    born_late = dossier.birth_month % 12 >= _OCTOBER
    needed = (
        rules.carriere_longue_trimestres_debut_fin_annee
        if born_late
        else rules.carriere_longue_trimestres_debut
    )
    row = min(max(0, age_years - FIRST_AGE + 1), ROWS)
    return bool(dossier.ledger.validated_days[row, dossier.lane] >= QUARTER_DAYS * needed)


@rule
def _credited(totals: Array, dossier: Dossier, row: int, room: int) -> tuple[int, int]:
    """The total with at most `room` quarters from `row`, and the room left."""
    taken = min(in_year(totals, dossier, row), room)
    return totals[row, dossier.lane] + taken, room - taken


@rule
def duree_cotisee(dossier: Dossier, rules: Record, close: int) -> int:
    """Contributed quarters, with the credited ones that are deemed so (D351-1-2)."""
    ledger = dossier.ledger
    add_details(dossier.block, ledger)
    row, months = row_and_months(dossier, close)
    # The last year has only its finished quarters to share out, contributed ones first.
    room = (
        max(0, QUARTER_DAYS * (months // 3) - in_year(ledger.contributed_days, dossier, row)) // QUARTER_DAYS
    )
    military, room = _credited(ledger.military, dossier, row, room)
    maternity, room = _credited(ledger.maternity, dossier, row, room)
    sickness, room = _credited(ledger.sickness, dossier, row, room)
    unemployment, room = _credited(ledger.unemployment, dossier, row, room)
    invalidity, _ = _credited(ledger.invalidity, dossier, row, room)
    quarters: int = (
        whole_quarters_by(ledger.contributed_days, dossier, close)
        + min(military, rules.repute_cotise_service_national)
        + min(min(sickness, rules.repute_cotise_maladie) + maternity, rules.repute_cotise_maladie_maternite)
        + min(unemployment, rules.repute_cotise_chomage)
        + min(invalidity, rules.repute_cotise_invalidite)
    )
    return quarters


@rule
def is_long_career(
    dossier: Dossier, rules: Record, close: int, age: int, quarters_all: int, civil: bool
) -> bool:
    """Whether any one route is open (D351-1-1)."""
    if quarters_all < rules.duree_requise + rules.carriere_longue_supplement_valide:
        return False
    routes = (
        (rules.carriere_longue_a_age, rules.carriere_longue_a_debut, rules.carriere_longue_a_supplement),
        (rules.carriere_longue_b_age, rules.carriere_longue_b_debut, rules.carriere_longue_b_supplement),
        (rules.carriere_longue_c_age, rules.carriere_longue_c_debut, rules.carriere_longue_c_supplement),
        (rules.carriere_longue_d_age, rules.carriere_longue_d_debut, rules.carriere_longue_d_supplement),
    )
    open_to_civil = (
        rules.carriere_longue_a_fp > 0,
        rules.carriere_longue_b_fp > 0,
        rules.carriere_longue_c_fp > 0,
        True,
    )
    found, supplement = False, 0
    for position in range(len(routes)):
        earliest_age, start_age, extra = routes[position]
        allowed = age >= earliest_age and (open_to_civil[position] or not civil)
        if allowed and started_before(dossier, rules, start_age):
            found, supplement = True, min(supplement, extra) if found else extra
    return found and bool(duree_cotisee(dossier, rules, close) >= rules.duree_requise + supplement)

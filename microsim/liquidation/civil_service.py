"""The amount of a State civil servant's pension.

Articles are of the Code des pensions civiles et militaires de retraite.
"""

from microsim.compiled.jit import Record, rule, shared_rule
from microsim.liquidation.civil_rights import (
    Service,
    civil_standing,
    leaving_month,
    paid_days,
    trimestres_liquidables,
)
from microsim.liquidation.dossier import Dossier, day_reaching, in_month, in_year, row_and_months, rules_at
from microsim.liquidation.money import rounded
from microsim.liquidation.rate import coefficient_decote, majoration_surcote
from microsim.population.blocks import MONTH_DAYS, QUARTER_DAYS, ROWS, YEAR_DAYS


@rule
def traitement(dossier: Dossier, rules: Record, leaving: int, claim: int) -> float:
    """The full-time yearly pay of the index held for the last months (L15), revalued if deferred (L25)."""
    block, lane = dossier.block, dossier.lane
    row, last_month = row_and_months(dossier, leaving - 1)
    # With more service than the record has months, nothing says which months the pay is for.
    covered = block.record_end[lane] - 12 * (dossier.first_year + row)
    unusable = last_month + 1 < rules.fp_mois_indice or block.civil_days[row, lane] > MONTH_DAYS * covered
    if unusable and row > 0 and block.civil_paid_days[row - 1, lane] > 0:
        row -= 1
    # A record gives pay, not the index: divide by what one point paid over the same months.
    months = max(1, (block.civil_days[row, lane] + MONTH_DAYS - 1) // MONTH_DAYS)
    january, points = 12 * (dossier.first_year + row), 0.0
    for month in range(january, january + months):
        points += in_month(dossier, month).fp_valeur_point
    full_time_pay = block.civil_pay[row, lane] / 100 * YEAR_DAYS / max(1, block.civil_paid_days[row, lane])
    last_paid = in_month(dossier, leaving - 1)
    salary = full_time_pay * months / points * last_paid.fp_valeur_point
    if claim > leaving:
        salary *= in_month(dossier, claim).index_civil_service / last_paid.index_civil_service
    return rounded(salary)


@rule
def pourcentage_liquidation(rules: Record, quarters: int, service_quarters: int, required: int) -> float:
    """The share of a complete pension; only added quarters can lift it above one (L12, L13)."""
    added = quarters - service_quarters
    share: float = (min(service_quarters, required) + added) / required
    return min(share, max(1.0, rules.fp_taux_maximum / rules.fp_taux_plein) if rules.fp_taux_plein else 1.0)


@rule
def surcote_fonction_publique(
    dossier: Dossier, rules: Record, close: int, needed_quarters: int
) -> tuple[int, float]:
    """Spans of 90 days worked once the sedentary age and the duration are both reached (L14)."""
    ledger = dossier.ledger
    # The rest of the birthday's month was paid, but seldom served: it starts no quarter.
    of_age = MONTH_DAYS * (dossier.age_origin + rules.age_ouverture_droits)
    first, end = max(of_age, YEAR_DAYS * rules.surcote_premiere_annee), MONTH_DAYS * close
    if not rules.surcote or first >= end:
        return 0, 0.0
    first = max(first, day_reaching(ledger.validated_days, dossier, QUARTER_DAYS * needed_quarters))
    work = ledger.contributed_days if rules.fp_surcote_tous_regimes else ledger.civil_days
    days = earlier_days = 0
    for year in range(first // YEAR_DAYS, min(close // 12 + 1, dossier.first_year + ROWS)):
        worked_until = YEAR_DAYS * year + in_year(work, dossier, year - dossier.first_year)
        days += max(0, min(end, worked_until) - max(first, YEAR_DAYS * year))
        if year < rules.fp_surcote_annee_taux:
            earlier_days = days
    started = 0 if rules.fp_surcote_trimestres_entiers else QUARTER_DAYS - 1
    quarters = min((days + started) // QUARTER_DAYS, rules.fp_surcote_max)
    earlier = min((earlier_days + started) // QUARTER_DAYS, quarters)
    return quarters, (
        majoration_surcote(earlier, rules.fp_taux_surcote_ancien)
        + majoration_surcote(quarters - earlier, rules.fp_taux_surcote)
    )


@rule
def part_minimum_garanti(rules: Record, quarters: int, required: int, conditional: bool) -> float:
    """The share of the full minimum that a length of service gives (L17)."""
    years = min(quarters / 4, rules.fp_minimum_annees_max)
    share: float = (
        rules.fp_minimum_base
        + rules.fp_minimum_pente * (min(years, rules.fp_minimum_coude) - rules.fp_minimum_annees)
        + rules.fp_minimum_pente_finale * max(0.0, years - rules.fp_minimum_coude)
    )
    if years < rules.fp_minimum_annees:
        share = (
            quarters / required if conditional else rules.fp_minimum_base * years / rules.fp_minimum_annees
        )
    return min(1.0, share)


@rule
def majoration_enfants(rules: Record, children: int, pension: float, salary: float) -> float:
    """The supplement from the third child, which cannot lift the pension above the salary (L18)."""
    further = children - rules.enfants_pour_majoration
    if further < 0:
        return 0.0
    rate = rules.fp_majoration_enfants + rules.fp_majoration_par_enfant * further
    return rounded(max(0.0, min(pension * rate, salary - pension)))


@rule
def _minimum_garanti(dossier: Dossier, rules: Record, award: Record, service_days: int) -> float:
    frozen = rules_at(dossier, award.fp_opening)
    conditional = frozen.fp_minimum_conditionnel > 0 and not dossier.unfit
    minimum_age = award.fp_pivot_age - 3 * frozen.fp_minimum_avance_trimestres
    complete = max(award.fp_quarters_all, award.fp_rounded) >= award.fp_required
    if conditional and not complete and award.fp_claim - dossier.age_origin < minimum_age:
        return 0.0
    added = min(award.fp_child_quarters, rules.fp_minimum_bonifications)
    quarters = trimestres_liquidables(service_days + QUARTER_DAYS * added, rules.fp_arrondi_trimestres)
    full = rules.fp_minimum_indice * in_month(dossier, award.fp_claim).fp_point_minimum
    return rounded(full * part_minimum_garanti(rules, quarters, award.fp_required, conditional))


@shared_rule
def set_civil_pension(dossier: Dossier, service: Service, award: Record) -> None:
    close, claim = award.claim + 0, award.fp_claim + 0
    rules = rules_at(dossier, claim)
    position = civil_standing(dossier, service, close, claim)
    award.fp_active, award.fp_long_career = position.active, position.long_career
    award.fp_opening, award.fp_required = position.opening, position.required
    award.fp_pivot_age, award.fp_decote_quarters = position.pivot_age, position.decote_quarters
    award.fp_quarters_all, award.fp_rounded = position.quarters_all, position.quarters
    award.fp_child_quarters = rules.fp_trimestres_par_enfant * dossier.children_credited
    award.fp_leaving = leaving_month(dossier, close)

    service_days = paid_days(dossier, close)
    award.fp_quarters = trimestres_liquidables(service_days, 1) + award.fp_child_quarters
    service_quarters = position.quarters - award.fp_child_quarters
    award.fp_reference_wage = traitement(dossier, rules, award.fp_leaving, claim)
    award.fp_prorata = pourcentage_liquidation(rules, position.quarters, service_quarters, position.required)
    decote = coefficient_decote(position.decote_quarters, rules_at(dossier, position.opening).fp_taux_decote)
    award.fp_rate = rules.fp_taux_plein * decote
    award.fp_surcote_quarters, award.fp_surcote_rate = surcote_fonction_publique(
        dossier, rules, close, position.required - award.fp_child_quarters
    )
    rate = award.fp_rate * (1 + award.fp_surcote_rate)
    award.fp_base = rounded(award.fp_reference_wage * rate * award.fp_prorata)
    award.fp_minimum = _minimum_garanti(dossier, rules, award, service_days)
    award.fp_pension = max(award.fp_base, award.fp_minimum)
    children = dossier.block.children[dossier.lane]
    award.fp_supplement = majoration_enfants(rules, children, award.fp_pension, award.fp_reference_wage)

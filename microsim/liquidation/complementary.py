"""The Arrco and Agirc pensions, claimed with the régime général's (agreement of 17 November 2017)."""

from microsim.compiled.jit import Array, Record, rule
from microsim.liquidation.dossier import Dossier, in_month, row_and_months, rules_at
from microsim.liquidation.ledger import year_of_row
from microsim.liquidation.money import rounded
from microsim.liquidation.points import earned_in_year, supplement_rates
from microsim.liquidation.rate import trimestres_decote_age
from microsim.liquidation.regime_general import age_taux_plein, standing


@rule
def coefficient_anticipation(rules: Record, short_of_age: int, short_of_duration: int) -> float:
    """What is left after an early claim without the basic full rate (art. 84)."""
    missing = short_of_age
    if rules.decote_par_duree and short_of_duration <= rules.abattement_trimestres_2:
        missing = min(missing, max(0, short_of_duration))
    first = min(missing, rules.abattement_trimestres_1)
    second = max(0, min(missing, rules.abattement_trimestres_2) - first)
    cut: float = (
        rules.abattement_taux_1 * first
        + rules.abattement_taux_2 * second
        + rules.abattement_taux_3 * (missing - first - second)
    )
    return max(0.0, 1 - cut)


@rule
def majorations_enfants(
    rules: Record, month: Record, arrco: float, agirc: float, early_coefficient: float
) -> tuple[float, float]:
    """The supplements under their caps. Only Agirc's, before the merger, bears an early claim (art. 94)."""
    arrco_cap = rules.plafond_majoration_points * month.arrco_valeur_point
    agirc_cap = rules.agirc_plafond_majoration_points * month.agirc_valeur_point
    if not rules.majorations_fusionnees:
        agirc *= early_coefficient
    elif arrco + agirc > 0:
        cap = arrco_cap + agirc_cap
        arrco_cap, agirc_cap = cap * arrco / (arrco + agirc), cap * agirc / (arrco + agirc)
    return (
        rounded(min(arrco, arrco_cap) if arrco_cap > 0 else arrco),
        rounded(min(agirc, agirc_cap) if agirc_cap > 0 else agirc),
    )


@rule
def _solidarity_end(dossier: Dossier, rules: Record, award: Record) -> int:
    """The temporary cut spares the unfit and those who stayed on past the full rate (art. 98)."""
    claim: int = award.rg_claim
    earlier = claim - rules.solidarite_report_mois
    before = standing(dossier, min(award.rg_close, earlier), earlier, award.fp_vested)
    if not award.rg_full_rate or dossier.unfit or (before.is_open and before.decote_quarters == 0):
        return claim
    last = min(claim + rules.solidarite_mois, dossier.age_origin + rules.age_taux_plein)
    end = claim
    while end < last and not in_month(dossier, end).solidarite_fin:
        end += 1
    return end


@rule
def set_complementary_pension(dossier: Dossier, years: Array, points: Record, award: Record) -> None:
    block, lane, claim = dossier.block, dossier.lane, award.rg_claim
    rules, month = rules_at(dossier, claim), in_month(dossier, claim)
    row, months = row_and_months(dossier, award.rg_close)
    year = year_of_row(block, years, row)
    covered = min(12, max(1, block.record_end[lane] - 12 * (dossier.first_year + row)))
    months = min(months, covered)
    last_wage = points.last_wage[row, lane]
    last = earned_in_year(block, year, row, lane, last_wage, months / covered, float(months))
    award.arrco_points = points.arrco[row, lane] + last.arrco
    award.agirc_points = points.agirc[row, lane] + last.agirc

    award.early_coefficient = 1.0
    if not award.rg_full_rate:
        by_age = trimestres_decote_age(claim - dossier.age_origin, age_taux_plein(dossier, rules))
        by_duration = rules.duree_requise - award.rg_quarters_all
        award.early_coefficient = coefficient_anticipation(rules, by_age, by_duration)
    award.arrco_pension = rounded(award.arrco_points * month.arrco_valeur_point * award.early_coefficient)
    award.agirc_pension = rounded(award.agirc_points * month.agirc_valeur_point * award.early_coefficient)

    if block.children[lane] >= rules.enfants_pour_majoration:
        arrco_rate, agirc_rate = supplement_rates(year, points.further_children[lane])
        arrco = (points.arrco_supplement[row, lane] + last.arrco * arrco_rate) * month.arrco_valeur_point
        agirc = (points.agirc_supplement[row, lane] + last.agirc * agirc_rate) * month.agirc_valeur_point
        award.arrco_supplement, award.agirc_supplement = majorations_enfants(
            rules, month, arrco, agirc, award.early_coefficient
        )

    if rules.solidarite_taux > 0:
        award.solidarity_end = _solidarity_end(dossier, rules, award)
        award.solidarity_cut = rules.solidarite_taux if award.solidarity_end > claim else 0.0

"""The own-right pension of the régime général. Articles are of the Code de la sécurité sociale."""

from typing import NamedTuple

import numpy as np

from microsim.compiled.jit import Record, rule
from microsim.liquidation.dossier import (
    Dossier,
    in_month,
    quarters_by,
    row_and_months,
    rules_at,
    whole_quarters_by,
)
from microsim.liquidation.ledger import add_details
from microsim.liquidation.long_career import is_long_career
from microsim.liquidation.minimum import Durations, complement_minimum, minimum_contributif
from microsim.liquidation.money import truncated
from microsim.liquidation.rate import (
    coefficient_decote,
    prorata,
    trimestres_ajournement,
    trimestres_decote,
    trimestres_decote_age,
)
from microsim.liquidation.reference_wage import annees_sam_partagees, salaire_annuel_moyen
from microsim.liquidation.surcote import surcote
from microsim.population.categories import FEMALE


class Standing(NamedTuple):
    """A person's position on a possible claim date."""

    is_open: bool
    long_career: bool
    quarters_all: int
    child_quarters: int
    decote_quarters: int


@rule
def age_taux_plein(dossier: Dossier, rules: Record) -> int:
    """The age that cancels the décote; some carers and parents keep 65 (L351-8)."""
    age: int = rules.age_taux_plein
    return min(age, rules.age_taux_plein_derogatoire) if dossier.block.full_rate_at_65[dossier.lane] else age


@rule
def standing(dossier: Dossier, close: int, claim: int, civil_vested: bool) -> Standing:
    """The right to claim (L161-17-2) and the décote (R351-27), for a record that ends at `close`."""
    rules, age = rules_at(dossier, claim), claim - dossier.age_origin
    # One scheme alone credits children, and the civil service comes first (R173-15).
    per_child = rules.fp_trimestres_par_enfant if civil_vested else rules.trimestres_par_enfant
    child_quarters = per_child * dossier.children_credited
    quarters_all = whole_quarters_by(dossier.ledger.validated_days, dossier, close) + child_quarters
    if age < rules.age_ouverture_droits:
        long_career = is_long_career(dossier, rules, close, age, quarters_all, False)
        return Standing(long_career, long_career, quarters_all, child_quarters, 0)
    by_age = 0 if dossier.unfit else trimestres_decote_age(age, age_taux_plein(dossier, rules))
    if rules.decote_par_duree:
        decote = trimestres_decote(by_age, quarters_all, rules.duree_requise, rules.decote_max)
    else:
        add_details(dossier.block, dossier.ledger)
        if civil_vested:
            here = quarters_by(dossier.ledger.general, dossier, close)
        else:
            here = quarters_by(dossier.ledger.restored, dossier, close) + child_quarters
        complete = dossier.block.sex == FEMALE and here >= rules.duree_taux_plein_femmes
        decote = 0 if complete else min(by_age, rules.decote_max)
    return Standing(True, False, quarters_all, child_quarters, decote)


@rule
def duree_majoree(rules: Record, quarters: int, quarters_all: int, late_quarters: int) -> int:
    """The duration raised for a claim after the full-rate age (R351-7)."""
    uplift = int(np.ceil(quarters * rules.taux_majoration_duree * late_quarters - 1e-9))
    held = quarters_all if rules.majoration_duree_tous_regimes else quarters
    room: int = rules.duree_proratisation - held
    return quarters + max(0, min(uplift, room))


@rule
def prepare_tally(dossier: Dossier, award: Record, tally: Record) -> None:
    """Tell the pass over the block which years and wages count for this person."""
    rules, lane = rules_at(dossier, award.rg_claim), dossier.lane
    row, months = row_and_months(dossier, award.rg_close)
    tally.closing_quarter[lane] = 4 * row + months // 3
    # The year in which work stopped early holds pay that was never earned, so it is left out too.
    cut_short = award.rg_close < dossier.block.record_end[lane]
    tally.claim_row[lane] = (award.rg_close if cut_short else award.rg_claim) // 12 - dossier.first_year
    tally.first_row[lane] = rules.sam_premiere_annee - dossier.first_year
    tally.least_quarters[lane] = rules.sam_annees_validantes
    tally.column[lane] = in_month(dossier, award.rg_claim).coefficient_column
    tally.takes_civil[lane] = not award.fp_vested
    tally.takes_aligned[lane] = rules.liquidation_unique


@rule
def set_rate(dossier: Dossier, award: Record, tally: Record) -> None:
    """Durations, décote, surcote and proratisation; and how many best years to keep."""
    rules, lane, close = rules_at(dossier, award.rg_claim), dossier.lane, award.rg_close
    position = standing(dossier, close, award.rg_claim, award.fp_vested)
    award.rg_child_quarters = 0 if award.fp_vested else position.child_quarters
    quarters = tally.validated[lane] + award.rg_child_quarters
    award.rg_entitled = tally.has_wage[lane] > 0 and quarters > 0
    award.rg_quarters, award.rg_quarters_all = quarters, position.quarters_all
    award.rg_contributed = tally.contributed[lane]
    award.rg_contributed_all = whole_quarters_by(dossier.ledger.contributed_days, dossier, close)
    award.rg_long_career = position.long_career
    award.rg_decote_quarters = position.decote_quarters
    award.rg_full_rate = position.decote_quarters == 0

    late = trimestres_ajournement(award.rg_claim - dossier.age_origin, age_taux_plein(dossier, rules))
    ajournement = 1 + rules.taux_ajournement * late
    decote = coefficient_decote(position.decote_quarters, rules.taux_decote)
    award.rg_rate = rules.taux_plein * decote * ajournement
    ceiling = 12 * in_month(dossier, award.rg_claim).plafond_mensuel
    award.rg_maximum = rules.taux_maximum * ajournement * ceiling
    award.rg_uplifted = duree_majoree(rules, quarters, position.quarters_all, late)
    award.rg_prorata = prorata(award.rg_uplifted, rules.duree_proratisation)
    award.rg_surcote_quarters, award.rg_surcote_rate = surcote(
        dossier, rules, close, position.quarters_all, position.child_quarters
    )

    best_years = rules.annees_sam + 0
    if rules.sam_prorata_regimes_alignes and not rules.liquidation_unique:
        aligned = quarters_by(dossier.ledger.aligned, dossier, close)
        if aligned > 0:
            best_years = annees_sam_partagees(best_years, quarters, aligned)
    award.rg_best_years = tally.best_years[lane] = best_years


@rule
def _durations(dossier: Dossier, rules: Record, award: Record, tally: Record) -> Durations:
    ledger, close = dossier.ledger, award.rg_close
    elsewhere = quarters_by(ledger.other, dossier, close)
    if not rules.liquidation_unique:
        elsewhere += quarters_by(ledger.aligned, dossier, close)
    credited_elsewhere = 0
    if award.fp_vested:
        elsewhere += whole_quarters_by(ledger.civil_days, dossier, close)
        credited_elsewhere = award.fp_child_quarters + whole_quarters_by(ledger.national_days, dossier, close)
    avpf = min(tally.avpf[dossier.lane], rules.minimum_trimestres_avpf)
    return Durations(
        award.rg_quarters + 0,
        award.rg_uplifted + 0,
        award.rg_contributed + avpf,
        award.rg_contributed_all + avpf,
        award.rg_quarters + elsewhere + credited_elsewhere,
        award.rg_contributed + avpf + elsewhere,
    )


@rule
def set_pension(dossier: Dossier, award: Record, tally: Record, other_pensions: float) -> None:
    """The formula (L351-1), its maximum, the minimum, the surcote and the child supplement (L351-12)."""
    rules, lane = rules_at(dossier, award.rg_claim), dossier.lane
    award.rg_reference_wage = salaire_annuel_moyen(
        tally.kept_cents[lane], tally.kept_years[lane], tally.kept_quarters[lane], rules.sam_moyenne_annuelle
    )
    base = truncated(min(award.rg_reference_wage * award.rg_rate * award.rg_prorata, award.rg_maximum))
    bonus = base * award.rg_surcote_rate
    award.rg_base, award.rg_other_pensions = base, other_pensions
    if award.rg_full_rate:
        award.rg_minimum = minimum_contributif(rules, _durations(dossier, rules, award, tally))
    award.rg_top_up = complement_minimum(rules, base, bonus, award.rg_minimum, other_pensions)
    award.rg_pension = truncated(base + bonus + award.rg_top_up)
    if dossier.block.children[lane] >= rules.enfants_pour_majoration:
        award.rg_supplement = truncated(award.rg_pension * rules.taux_majoration_enfants)

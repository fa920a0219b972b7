"""From an award to a person's outcome: totals over the schemes, and their value."""

import numpy as np

from microsim.compiled.jit import Record, rule
from microsim.epdr.annuities import AGIRC, ARRCO, CIVIL, GENERAL, TIME
from microsim.epdr.streams import Pensioner, at_survey, degressive_tier, level_of, pay
from microsim.liquidation.dossier import Dossier, quarters_by, rules_at
from microsim.liquidation.money import rounded
from microsim.population.blocks import ROWS, SEGMENT_PEOPLE

_AMOUNTS = """
    pension_regime_general pension_civil_service pension_complementary child_supplement pension
    pension_constant replacement_rate years_retired epdr epdr_regime_general epdr_civil_service
    epdr_complementary survey_liquidated survey_residual contributions_value
"""
_COUNTS = "age_months quarters_all missing_quarters decote_quarters surcote_quarters"
_FLAGS = "at_minimum long_career single_scheme skipped done"
# A column for each figure of a segment's people. NaN marks a figure that does not apply.
# Flags are bytes, as numba has no nested array of booleans.
OUTCOMES = np.dtype(
    [
        (name, kind, SEGMENT_PEOPLE)
        for names, kind in ((_AMOUNTS, "f8"), ("claim rg_claim", "i4"), (_COUNTS, "i2"), (_FLAGS, "u1"))
        for name in names.split()
    ]
)


@rule
def describe(dossier: Dossier, award: Record, annuity: Record, out: Record, person: int) -> None:
    """Dates, durations and amounts. Durations are those of the basic scheme that pays more."""
    cohort = dossier.block.cohort
    civil = award.fp_pension > award.rg_pension
    first = award.fp_claim if award.fp_vested and not award.rg_entitled else award.claim
    out.claim[person], out.rg_claim[person] = first, award.rg_claim
    out.age_months[person] = first - dossier.age_origin
    out.quarters_all[person] = award.fp_quarters_all if civil else award.rg_quarters_all
    required = award.fp_required if civil else rules_at(dossier, award.rg_claim).duree_requise
    out.missing_quarters[person] = max(0, required - out.quarters_all[person])
    here = award.rg_entitled
    out.decote_quarters[person] = award.fp_decote_quarters if civil else award.rg_decote_quarters * here
    out.surcote_quarters[person] = award.fp_surcote_quarters if civil else award.rg_surcote_quarters * here
    out.at_minimum[person] = award.fp_minimum > award.fp_base if civil else award.rg_top_up > 0
    out.long_career[person] = award.fp_long_career if civil else award.rg_long_career & here
    elsewhere = quarters_by(dossier.ledger.other, dossier, award.rg_close)
    elsewhere += quarters_by(dossier.ledger.aligned, dossier, award.rg_close)
    out.single_scheme[person] = here and not award.fp_vested and elsewhere == 0

    complementary = award.arrco_pension + award.agirc_pension
    supplements = award.rg_supplement + award.arrco_supplement + award.agirc_supplement
    private, public = award.rg_pension + complementary + supplements, award.fp_pension + award.fp_supplement
    out.pension_regime_general[person] = award.rg_pension
    out.pension_civil_service[person] = award.fp_pension
    out.pension_complementary[person] = rounded(complementary)
    out.child_supplement[person] = rounded(supplements + award.fp_supplement)
    out.pension[person] = rounded(private + public)
    constant = private * annuity.deflator[award.rg_claim // 12 - cohort]
    constant += public * annuity.deflator[award.fp_claim // 12 - cohort]
    out.pension_constant[person] = rounded(constant)
    last_year = award.claim // 12 - 1
    earned = _whole_years_pay(dossier, last_year - dossier.first_year) * annuity.deflator[last_year - cohort]
    out.replacement_rate[person] = np.floor(1e4 * constant / earned + 0.5) / 1e4 if earned > 0 else np.nan


@rule
def _whole_years_pay(dossier: Dossier, row: int) -> float:
    """Pay in the modelled schemes; 0 for a year with time off or in another scheme."""
    block, lane = dossier.block, dossier.lane
    if not 0 <= row < ROWS or dossier.ledger.credited[row, lane] or block.other_scheme[row, lane]:
        return 0.0
    pay: float = (block.wage[row, lane] + block.civil_pay[row, lane]) * 0.01
    return 0.0 if block.aligned_wage[row, lane] else pay


@rule
def _degressive_cuts(
    dossier: Dossier, award: Record, pensioner: Pensioner, degressive: Record, levels: tuple[float, ...]
) -> tuple[float, float]:
    """The share of each basic pension lost to the step that fell as total pensions rose."""
    month = degressive.month
    if award.claim >= month:
        return 0.0, 0.0
    index, before = pensioner.annuity.index, month - 1 - pensioner.first_month
    general, civil = award.rg_claim < month, award.fp_claim < month
    total = dossier.block.other_pensions[dossier.lane] + civil * levels[CIVIL] * index[CIVIL, before]
    for stream in (GENERAL, ARRCO, AGIRC):
        total += general * levels[stream] * index[stream, before]
    tier = degressive_tier(degressive, total / 12)
    if tier < 0:
        return 0.0, 0.0
    return general * (1 - degressive.regime_general[tier]), civil * (1 - degressive.civil_service[tier])


@rule
def value(
    dossier: Dossier, award: Record, pensioner: Pensioner, degressive: Record, out: Record, person: int
) -> None:
    """The EPDR at 60, child supplements included; and at the survey, of the main basic pensions alone."""
    claim = award.rg_claim
    levels = (
        level_of(pensioner, GENERAL, claim, award.rg_pension + award.rg_supplement),
        level_of(pensioner, CIVIL, award.fp_claim, award.fp_pension + award.fp_supplement),
        level_of(pensioner, ARRCO, claim, award.arrco_pension + award.arrco_supplement),
        level_of(pensioner, AGIRC, claim, award.agirc_pension + award.agirc_supplement),
    )
    cuts = _degressive_cuts(dossier, award, pensioner, degressive, levels)
    general = _pay_basic(pensioner, GENERAL, claim, levels[GENERAL], degressive.month, cuts[0])
    civil = _pay_basic(pensioner, CIVIL, award.fp_claim, levels[CIVIL], degressive.month, cuts[1])
    points = _pay_points(pensioner, ARRCO, award, levels[ARRCO], award.arrco_pension)
    points += _pay_points(pensioner, AGIRC, award, levels[AGIRC], award.agirc_pension)
    out.epdr_regime_general[person] = rounded(general)
    out.epdr_civil_service[person] = rounded(civil)
    out.epdr_complementary[person] = rounded(points)
    out.epdr[person] = rounded(rounded(general) + rounded(civil) + rounded(points))
    years = pay(pensioner, TIME, out.claim[person], 1.0) if out.pension[person] > 0 else 0.0
    out.years_retired[person] = np.floor(1e4 * years + 0.5) / 1e4

    liquidated = residual = 0.0
    end = pensioner.annuity.survey_end
    for stream, month, amount in (
        (GENERAL, claim, award.rg_pension),
        (CIVIL, award.fp_claim, award.fp_pension),
    ):
        if amount > 0 and month < end <= dossier.block.death_month[dossier.lane]:
            level = level_of(pensioner, stream, month, amount)
            past, future = at_survey(pensioner, stream, month, level)
            liquidated, residual = liquidated + past, residual + future
            if cuts[stream] > 0 and degressive.month < pensioner.annuity.survey_enacted_end:
                past, future = at_survey(pensioner, stream, degressive.month, level * cuts[stream])
                liquidated, residual = liquidated - past, residual - future
    out.survey_liquidated[person] = rounded(liquidated) if liquidated > 0 else np.nan
    out.survey_residual[person] = rounded(residual) if liquidated > 0 else np.nan


@rule
def _pay_basic(
    pensioner: Pensioner, stream: int, month: int, level: float, cut_month: int, cut: float
) -> float:
    if level == 0:
        return 0.0
    epdr = pay(pensioner, stream, month, level)
    return epdr + pay(pensioner, stream, cut_month, -level * cut) if cut > 0 else epdr


@rule
def _pay_points(pensioner: Pensioner, stream: int, award: Record, level: float, pension: float) -> float:
    if level == 0:
        return 0.0
    epdr = pay(pensioner, stream, award.rg_claim, level)
    if award.solidarity_cut > 0:
        cut = level_of(pensioner, stream, award.rg_claim, pension * award.solidarity_cut)
        epdr += pay(pensioner, stream, award.rg_claim, -cut) + pay(
            pensioner, stream, award.solidarity_end, cut
        )
    return epdr

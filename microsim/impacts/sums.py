"""Weighted sums over a segment. They add up across segments, so no table needs all people at once.

Only people with a pension count: under the law, or for a change under either of the two laws.
"""

import numpy as np

from microsim.compiled.jit import Array, Record, rule, stage
from microsim.population.categories import OCCUPATIONS

# Histograms have bins of equal width in the square root of the amount, so finer for small amounts.
CHANGE_BINS, LEVEL_BINS = 1024, 2048
_TOP_EPDR, _TOP_PENSION = 4e6, 160e3
CAREER_CLASSES = (0, 80, 120, 150, 170)  # lowest quarters of each
UNCHANGED_EUROS = 1.0  # a smaller change of EPDR is the rounding of cents

# A change's sums: five counts, then for each measure the six sums that give its errors.
ROWS, PEOPLE, SQUARED_WEIGHTS, LOSERS, WINNERS, FIRST_MEASURE = range(6)
MEASURES = ("claim_age", "years_retired", "pension", "epdr")
PER_MEASURE = 6
CHANGE_SUMS = 32
CHANGES = np.dtype(
    [
        ("by_group", "f8", (len(OCCUPATIONS) + 1, len(CAREER_CLASSES), CHANGE_SUMS)),
        ("by_epdr", "f8", (CHANGE_BINS, CHANGE_SUMS)),
        ("one", "f8", CHANGE_SUMS),  # scratch
    ]
)

MEANS = ("people", *MEASURES, "decote", "surcote", "at_minimum", "long_career")
OLDEST_CLAIM = 81
LEVELS = np.dtype(
    [
        ("means", "f8", len(MEANS)),
        ("claim_ages", "f8", OLDEST_CLAIM + 1),
        ("at_survey", "f8", 3),  # pensioners, liquidated EPDR, residual EPDR
        ("histograms", "f8", (2, LEVEL_BINS, 2)),  # pension and EPDR; people and their total
    ]
)


@rule
def _bin(amount: float, top: float, bins: int) -> np.uint64:
    return np.uint64(min(bins - 1.0, np.sqrt(amount * (1 / top)) * bins))


@rule
def _set_measure(one: Array, measure: int, weight: float, before: float, after: float) -> None:
    first = FIRST_MEASURE + PER_MEASURE * measure
    level, change = weight * before, weight * (after - before)
    one[first], one[first + 1], one[first + 2] = level, change, weight * change
    one[first + 3], one[first + 4], one[first + 5] = change * change, level * change, level * level


@stage
def add_changes(before: Record, after: Record, weights: Array, occupations: Array, sums: Record) -> None:
    one = sums.one
    for person in range(len(weights)):
        if before.pension[person] == 0 and after.pension[person] == 0:
            continue
        weight, gain = weights[person], after.epdr[person] - before.epdr[person]
        one[ROWS], one[PEOPLE], one[SQUARED_WEIGHTS] = 1.0, weight, weight * weight
        one[LOSERS], one[WINNERS] = weight * (gain < -UNCHANGED_EUROS), weight * (gain > UNCHANGED_EUROS)
        _set_measure(one, 0, weight, before.age_months[person] / 12, after.age_months[person] / 12)
        _set_measure(one, 1, weight, before.years_retired[person], after.years_retired[person])
        _set_measure(one, 2, weight, before.pension_constant[person], after.pension_constant[person])
        _set_measure(one, 3, weight, before.epdr[person], after.epdr[person])
        career = -1
        for lowest in CAREER_CLASSES:
            career += before.quarters_all[person] >= lowest
        by_group = sums.by_group[occupations[person], career]
        by_epdr = sums.by_epdr[_bin(before.epdr[person], _TOP_EPDR, CHANGE_BINS)]
        for position in range(CHANGE_SUMS):
            added = one[position]
            by_group[position] += added
            by_epdr[position] += added


@stage
def add_levels(out: Record, weights: Array, sums: Record) -> None:
    for person in range(len(weights)):
        if out.pension[person] == 0:
            continue
        weight, pension, epdr = weights[person], out.pension_constant[person], out.epdr[person]
        figures = (
            1.0,
            out.age_months[person] / 12,
            out.years_retired[person],
            pension,
            epdr,
            1.0 * (out.decote_quarters[person] > 0),
            1.0 * (out.surcote_quarters[person] > 0),
            1.0 * out.at_minimum[person],
            1.0 * out.long_career[person],
        )
        for position in range(len(figures)):
            sums.means[position] += weight * figures[position]
        sums.claim_ages[min(OLDEST_CLAIM, out.age_months[person] // 12)] += weight
        for kind, amount, top in ((0, pension, _TOP_PENSION), (1, epdr, _TOP_EPDR)):
            cell = sums.histograms[kind, _bin(amount, top, LEVEL_BINS)]
            cell[0] += weight
            cell[1] += weight * amount
        if out.survey_liquidated[person] > 0:
            sums.at_survey[0] += weight
            sums.at_survey[1] += weight * out.survey_liquidated[person]
            sums.at_survey[2] += weight * out.survey_residual[person]

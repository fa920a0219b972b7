"""The value of a pension's payments, and their place in the yearly flows."""

from typing import NamedTuple

import numpy as np

from microsim.compiled.jit import Record, rule
from microsim.epdr.annuities import STREAMS, TIME
from microsim.law.tables import DEGRESSIVE_TIERS
from microsim.population.mortality import N_AGES, N_GROUPS

PARTIAL_SUMS = 8
# Weighted sums before mortality, by the age at which a stream starts.
FLOWS = np.dtype(
    [
        ("starts", "f8", (N_GROUPS, N_AGES + 1, 2, STREAMS)),  # paid in that year; level from that year
        # Régime général, civil service and points schemes; after mortality.
        ("contributions", "f8", (3, N_AGES, PARTIAL_SUMS)),
    ]
)


class Pensioner(NamedTuple):
    annuity: Record
    flows: Record
    first_month: int  # January of the birth year
    group: int
    weight: float  # in the flows; 0 leaves them alone


@rule
def level_of(pensioner: Pensioner, stream: int, month: int, yearly_amount: float) -> float:
    index: float = pensioner.annuity.index[stream, np.uint64(month - pensioner.first_month)]
    return yearly_amount / index


@rule
def pay(pensioner: Pensioner, stream: int, month: int, level: float) -> float:
    """Pay `level` for life from `month`. Return its EPDR, or for `TIME` the years lived."""
    annuity, group = pensioner.annuity, np.uint64(pensioner.group)
    elapsed = np.uint64(min(month - pensioner.first_month, 12 * N_AGES - 1))
    age = elapsed // np.uint64(12)
    next_age = age + np.uint64(1)
    first_year = level * annuity.rest_of_year[stream, elapsed]
    if pensioner.weight > 0:
        pensioner.flows.starts[group, age, 0, stream] += pensioner.weight * first_year
        pensioner.flows.starts[group, next_age, 1, stream] += pensioner.weight * level
    factor = annuity.factor[0 if stream == TIME else 1, group, age]
    value: float = first_year * factor + level * annuity.from_age[stream, group, next_age]
    return value


@rule
def at_survey(pensioner: Pensioner, stream: int, month: int, level: float) -> tuple[float, float]:
    """The liquidated and residual EPDR of a basic pension paid from `month` (Daniel et al. 2017)."""
    elapsed = min(month - pensioner.first_month, 12 * N_AGES - 1)
    past = pensioner.annuity.survey_past[stream, elapsed]
    return level * past, level * pensioner.annuity.survey_future[stream, pensioner.group, elapsed // 12]


@rule
def degressive_tier(degressive: Record, monthly_total: float) -> int:
    """The tier of the revaluation of 2020 (loi n° 2019-1446, art. 81); -1 for the whole step."""
    tier = -1
    for position in range(DEGRESSIVE_TIERS):
        if monthly_total > degressive.above_monthly[position]:
            tier = position
    return tier

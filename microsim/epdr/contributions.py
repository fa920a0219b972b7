"""Old-age contributions, employees' and employers' together, until work stops."""

from typing import Annotated

import numpy as np

from microsim.base.arrays import Floats
from microsim.compiled.jit import lanewise, rule
from microsim.compiled.records import Lanes, Records, Series, lanes_of
from microsim.compiled.views import lane_of, series_of
from microsim.law.calendar import FIRST_YEAR
from microsim.liquidation.ledger import Accounts
from microsim.population.blocks import LANES, ROWS, Block, first_year_of
from microsim.population.career import FIRST_AGE
from microsim.schemes.award import BASIC_SCHEMES, CIVIL, GENERAL
from microsim.schemes.civil_service.parameters import CivilYear
from microsim.schemes.civil_service.pension import cotisations as civil_cotisations
from microsim.schemes.regime_general.parameters import GeneralYear
from microsim.schemes.regime_general.pension import cotisations as general_cotisations
from microsim.schemes.tables import Tables

PARTIAL_SUMS = 16


class Payer:
    """Months are floats here, like all that they are multiplied with."""

    weight: Annotated[Series[float], ROWS]  # times survival
    stop: float
    record_end: float
    counted: float  # the weight of the year in hand, times its share before `stop`


class Payers(Lanes[Payer]):
    paid: Annotated[Floats, BASIC_SCHEMES + 1, LANES]  # in the year in hand; last, the points scheme in hand


PAYERS = lanes_of(Payer, LANES, shared=Payers)


@rule
def _share_worked(payer: Payer, year: int) -> float:
    covered = min(12.0, max(1.0, payer.record_end - 12 * year))
    return min(1.0, max(0.0, payer.stop - 12 * year) / covered)


@rule
def add_contributions(
    block: Block, law: Tables, accounts: Records[Accounts], payers: Payers, sums: Floats
) -> None:
    """`sums` is [scheme, age, partial sum]."""
    general, civil = (
        series_of(law.general.years, (0,), FIRST_YEAR),
        series_of(law.civil.years, (0,), FIRST_YEAR),
    )
    first, last = first_year_of(block), 0.0
    for lane in range(block.size):
        last = max(last, lane_of(payers, lane).stop)
    for year in range(first, min(first + ROWS, int(last) // 12 + 1)):
        age = FIRST_AGE + year - first
        _weigh_basic(block, general[year], civil[year], payers, first, year)
        for scheme in range(BASIC_SCHEMES):
            _add_lanes(payers.paid[scheme], sums[scheme, age])
        for scheme in range(len(accounts)):
            _weigh_points(accounts[scheme], payers, first, year)
            _add_lanes(payers.paid[BASIC_SCHEMES], sums[BASIC_SCHEMES + scheme, age])


@lanewise
def _weigh_basic(
    block: Block, general: GeneralYear, civil: CivilYear, payers: Payers, first: int, year: int
) -> None:
    for lane in range(LANES):
        career, payer = lane_of(block, lane, first), lane_of(payers, lane, first)
        payer.counted = counted = payer.weight[year] * _share_worked(payer, year)
        payers.paid[GENERAL, lane] = counted * general_cotisations(general, float(career.wage[year]))
        payers.paid[CIVIL, lane] = counted * civil_cotisations(civil, float(career.civil_pay[year]))


@lanewise
def _weigh_points(accounts: Accounts, payers: Payers, first: int, year: int) -> None:
    for lane in range(LANES):
        paid = lane_of(accounts, lane, first).contributions[year]
        payers.paid[BASIC_SCHEMES, lane] = lane_of(payers, lane).counted * paid


@lanewise
def _add_lanes(paid: Floats, sums: Floats) -> None:
    """Partial sums vectorise in a fixed order. Left to the compiler, the order would vary by machine."""
    for part in range(len(sums)):
        for first in range(0, LANES, PARTIAL_SUMS):
            sums[part] += paid[np.uint64(first + part)]


@rule
def contributions_value(
    block: Block, law: Tables, accounts: Records[Accounts], payers: Payers, factor: Floats, lane: int
) -> float:
    """One person's contributions, valued like the EPDR with `factor` by age."""
    general, civil = (
        series_of(law.general.years, (0,), FIRST_YEAR),
        series_of(law.civil.years, (0,), FIRST_YEAR),
    )
    first, total = first_year_of(block), 0.0
    career, payer = lane_of(block, lane, first), lane_of(payers, lane, first)
    for year in range(first, first + ROWS):
        paid = general_cotisations(general[year], float(career.wage[year]))
        paid += civil_cotisations(civil[year], float(career.civil_pay[year]))
        for scheme in range(len(accounts)):
            paid += lane_of(accounts[scheme], lane, first).contributions[year]
        total += _share_worked(payer, year) * paid * factor[year - block.cohort]
    return total

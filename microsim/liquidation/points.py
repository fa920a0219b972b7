"""Arrco and Agirc points, year by year (agreements of 14 March 1947, 8 December 1961, 17 November 2017).

Each scheme keeps its own points. From 2019 all new points are Arrco's, as in the merged scheme.
"""

from typing import NamedTuple

import numpy as np

from microsim.compiled.jit import Array, Record, lanewise, rule, shared_rule
from microsim.liquidation.ledger import TOTALS, natural, year_of_row
from microsim.population.blocks import FIRST_AGE, LANES, ROWS
from microsim.population.categories import MANAGER

POINTS = np.dtype(
    [
        ("arrco", "f8", TOTALS),
        ("agirc", "f8", TOTALS),
        # Points times their year's rate of child supplement, for those with enough children.
        ("arrco_supplement", "f8", TOTALS),
        ("agirc_supplement", "f8", TOTALS),
        ("last_wage", "f8", TOTALS),  # the latest full-year rate of pay, in ceilings
        ("contributions", "f8", (ROWS, LANES)),  # euros, in the year
        ("further_children", "f8", LANES),  # beyond those that the supplement needs
        ("counted_rows", "i8"),  # that are up to date
    ]
)


class Earned(NamedTuple):
    arrco: float
    agirc: float
    contributions: float


@rule
def band(wage: float, low: float, high: float) -> float:
    return max(0.0, min(wage, high) - low)


@rule
def points_of_year(year: Record, wage: float, ceiling: float, manager: bool, part_of_year: float) -> Earned:
    """Points bought by `wage`, under a ceiling for the same months. Amounts are in euros."""
    # Factors of 0 or 1, as a branch would keep the loop over lanes from reading the rates once for all.
    in_agirc = manager * year.agirc_distinct
    under = min(wage, ceiling) * year.arrco_taux_t1
    above = band(wage, ceiling, year.arrco_limite_t2 * ceiling) * year.arrco_taux_t2
    arrco = in_agirc * under * year.arrco_cadres_t1 + (1 - in_agirc) * (under + above)
    band_b = band(wage, ceiling, year.agirc_limite_tb * ceiling) * year.agirc_taux_tb
    band_c = band(wage, year.agirc_limite_tb * ceiling, year.agirc_limite_tc * ceiling) * year.agirc_taux_tc
    # Garantie minimale de points: a manager paid little above the ceiling buys this many anyway.
    guaranteed = year.agirc_gmp * year.agirc_prix_point * part_of_year
    agirc = in_agirc * (wage > 0) * (max(band_b, guaranteed) + band_c)
    return Earned(
        arrco * (1 / year.arrco_prix_point),
        agirc * (1 / year.agirc_prix_point),
        arrco * year.arrco_taux_appel + agirc * year.agirc_taux_appel,
    )


@rule
def quarters_off_work(block: Record, year: Record, row: int, lane: int) -> float:
    """Quarters for which the last wage goes on earning points, free of charge."""
    ill = np.int32(block.sickness[row, lane] + block.maternity[row, lane] + block.invalidity[row, lane])
    quarters: float = year.points_chomage * block.unemployment[row, lane] + year.points_maladie * ill
    return min(4.0, quarters)


@rule
def earned_in_year(
    block: Record, year: Record, row: int, lane: int, last_wage: float, share: float, months: float
) -> Earned:
    """From a `share` of the year's record, which stands for `months` of the year."""
    part_of_year = months * (1 / 12)
    ceiling = year.plafond_cents * 0.01
    paid = block.wage[row, lane] * 0.01 * share
    free = last_wage * ceiling * quarters_off_work(block, year, row, lane) / 4 * share
    manager = block.occupation[lane] == MANAGER
    earned = points_of_year(year, paid + free, ceiling * part_of_year, manager, part_of_year)
    return Earned(earned.arrco, earned.agirc, earned.contributions * paid / max(paid + free, 0.01))


@rule
def supplement_rates(year: Record, further_children: float) -> tuple[float, float]:
    further = min(further_children, year.agirc_majoration_enfants_max)
    agirc = year.agirc_majoration_enfants + year.agirc_majoration_par_enfant * further
    return year.arrco_majoration_enfants, agirc


@shared_rule
def count_points(block: Record, years: Array, points: Record, end_row: int) -> None:
    """Bring the totals up to date before `end_row`, once `further_children` is set."""
    for row in range(points.counted_rows, end_row):
        _add_year(block, year_of_row(block, years, row), points, row)
    points.counted_rows = max(points.counted_rows, end_row)


@lanewise
def _add_year(block: Record, year: Record, points: Record, row: int) -> None:
    row = natural(row)
    per_ceiling = 1 / max(1.0, year.plafond_cents)
    january = 12 * (block.cohort + FIRST_AGE + row)
    for lane in range(LANES):
        last_wage, wage = points.last_wage[row, lane], block.wage[row, lane]
        covered = float(min(np.int32(12), max(np.int32(1), np.int32(block.record_end[lane] - january))))
        earned = earned_in_year(block, year, row, lane, last_wage, 1.0, covered)
        arrco_rate, agirc_rate = supplement_rates(year, points.further_children[lane])
        points.arrco[row + 1, lane] = points.arrco[row, lane] + earned.arrco
        points.agirc[row + 1, lane] = points.agirc[row, lane] + earned.agirc
        points.arrco_supplement[row + 1, lane] = (
            points.arrco_supplement[row, lane] + earned.arrco * arrco_rate
        )
        points.agirc_supplement[row + 1, lane] = (
            points.agirc_supplement[row, lane] + earned.agirc * agirc_rate
        )
        points.contributions[row, lane] = earned.contributions
        # A year with time off understates the rate of pay; one in another scheme ends the link.
        off = block.unemployment[row, lane] | block.sickness[row, lane]
        off |= block.maternity[row, lane] | block.invalidity[row, lane]
        points.last_wage[row + 1, lane] = last_wage if off else wage * per_ceiling

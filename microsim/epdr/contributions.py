"""Old-age contributions, employees' and employers' together, until work stops."""

import numpy as np

from microsim.compiled.jit import Array, Record, lanewise, rule, shared_rule
from microsim.epdr.streams import PARTIAL_SUMS
from microsim.liquidation.ledger import natural, year_of_row
from microsim.population.blocks import FIRST_AGE, LANES, ROWS

# What the pass needs to know of each lane. Months run from January of row 0.
PAYERS = np.dtype(
    [
        ("weight", "f8", (ROWS, LANES)),  # times survival
        ("stop", "f8", LANES),
        ("record_end", "f8", LANES),
        ("paid", "f8", (3, LANES)),  # in the year in hand, weighted
    ]
)


@rule
def contributions_of_year(
    block: Record, year: Record, points: Record, payers: Record, row: int, lane: int
) -> tuple[float, float, float]:
    """Euros paid to the régime général, the State and the points schemes."""
    covered = min(12.0, max(1.0, payers.record_end[lane] - 12 * row))
    share = min(1.0, max(0.0, payers.stop[lane] - 12 * row) / covered)
    wage = float(block.wage[row, lane])
    general = min(wage, year.plafond_cents) * year.cotisation_plafonnee + wage * year.cotisation_deplafonnee
    civil = block.civil_pay[row, lane] * (year.fp_cotisation_agent + year.fp_cotisation_etat)
    return share * 0.01 * general, share * 0.01 * civil, share * points.contributions[row, lane]


@shared_rule
def add_contributions(block: Record, years: Array, points: Record, payers: Record, flows: Record) -> None:
    last = 0.0
    for lane in range(block.size):
        last = max(last, payers.stop[lane])
    for row in range(min(ROWS, int(last) // 12 + 1)):
        _weigh_year(block, year_of_row(block, years, row), points, payers, row)
        for scheme in range(3):
            _add_lanes(payers.paid[scheme], flows.contributions[scheme, FIRST_AGE + row])


@lanewise
def _weigh_year(block: Record, year: Record, points: Record, payers: Record, row: int) -> None:
    row = natural(row)
    for lane in range(LANES):
        general, civil, complementary = contributions_of_year(block, year, points, payers, row, lane)
        weight = payers.weight[row, lane]
        payers.paid[0, lane], payers.paid[1, lane] = weight * general, weight * civil
        payers.paid[2, lane] = weight * complementary


@lanewise
def _add_lanes(paid: Array, sums: Array) -> None:
    """Partial sums vectorise in a fixed order. Left to the compiler, the order would vary by machine."""
    for first in range(0, LANES, PARTIAL_SUMS):
        for part in range(PARTIAL_SUMS):
            sums[part] += paid[natural(first + part)]


@rule
def contributions_value(
    block: Record, years: Array, points: Record, payers: Record, factor: Array, lane: int
) -> float:
    """One person's contributions, valued like the EPDR with `factor` by age."""
    total = 0.0
    for row in range(ROWS):
        paid = contributions_of_year(block, year_of_row(block, years, row), points, payers, row, lane)
        total += (paid[0] + paid[1] + paid[2]) * factor[FIRST_AGE + row]
    return total

"""The régime général's record at the claim: its quarters and its best years, for a block at once.

This is the hot spot. A sorting network makes the same comparisons whatever the data, so it sorts
every lane of the block together.
"""

import numpy as np

from microsim.compiled.jit import Array, Record, lanewise, rule, shared_rule
from microsim.law.catalogue import FIRST_YEAR
from microsim.liquidation.ledger import (
    Integer,
    least,
    natural,
    quarters_in,
    year_of_row,
)
from microsim.population.blocks import FIRST_AGE, LANES, ROWS

# A year's key is its revalued wage in cents, followed by three bits for its quarters; 0 if left out.
KEY_BITS = 3
_LARGEST_CENTS = float(2 ** (31 - KEY_BITS) - 1)
TALLY = np.dtype(
    [
        ("keys", "i4", (ROWS, LANES)),
        ("coefficient", "f8", LANES),
        ("kept_cents", "i8", LANES),
        # Set for each person before the pass.
        ("closing_quarter", "i2", LANES),  # calendar quarters from row 0 to the end of the record
        ("claim_row", "i2", LANES),
        ("first_row", "i2", LANES),
        ("least_quarters", "i2", LANES),  # that a year's wage must validate to be kept
        ("column", "i2", LANES),  # of the wage coefficients
        ("takes_civil", "i2", LANES),  # 1 if the civil service owes nothing (CSS art. D173-16)
        ("takes_aligned", "i2", LANES),  # 1 under the liquidation unique (CSS art. L173-1-2)
        ("best_years", "i2", LANES),
        # Of the year in hand.
        ("in_record", "i2", LANES),
        ("is_kept", "i2", LANES),
        ("year_quarters", "i2", LANES),
        # Found by the pass.
        ("has_wage", "i2", LANES),
        ("validated", "i2", LANES),
        ("contributed", "i2", LANES),
        ("avpf", "i2", LANES),
        ("kept_years", "i2", LANES),
        ("kept_quarters", "i2", LANES),
    ]
)


@shared_rule
def tally_years(
    block: Record, others: Record, ledger: Record, years: Array, coefficients: Array, tally: Record
) -> tuple[int, int]:
    """Count the scheme's quarters and revalue its wages (CSS art. R351-29). Return the span of rows used."""
    rows = 0
    for lane in range(block.size):
        rows = max(rows, min(ROWS, tally.closing_quarter[lane] // 4 + 1))
    for lane in range(LANES):
        tally.has_wage[lane] = tally.validated[lane] = tally.contributed[lane] = tally.avpf[lane] = 0
    one_date = True
    for lane in range(LANES):
        # A spare lane's column is an earlier block's, which this law may not have.
        tally.column[lane] = tally.column[lane if lane < block.size else 0]
        one_date &= tally.column[lane] == tally.column[0]
    first = 0
    while first < rows and _nobody_started(ledger, first):
        first += 1
    for row in range(first, rows):
        by_column = coefficients[:, block.cohort + FIRST_AGE + row - FIRST_YEAR]
        shared = by_column[tally.column[0]] if one_date else 0.0
        if shared == 0:
            _set_coefficients(by_column, tally)
        year = year_of_row(block, years, row)
        _count_year(block, others, ledger, row, tally)
        ceiling = np.int32(min(year.plafond_cents, _LARGEST_CENTS))
        _revalue_year(block, others, ceiling, shared, row, tally)
    return first, rows


@rule
def _nobody_started(ledger: Record, row: int) -> bool:
    started, after = np.int16(0), natural(row + 1)
    for lane in range(LANES):
        started = np.int16(started | ledger.insured[after, lane] | ledger.validated_days[after, lane])
    return bool(started == 0)


@lanewise
def _set_coefficients(by_column: Array, tally: Record) -> None:
    for lane in range(LANES):
        tally.coefficient[lane] = by_column[np.uint16(tally.column[lane])]


@lanewise
def _count_year(block: Record, others: Record, ledger: Record, row: int, tally: Record) -> None:
    row = natural(row)
    for lane in range(LANES):
        takes_civil, takes_aligned = tally.takes_civil[lane], tally.takes_aligned[lane]
        # Years taken over bring the quarters that the all-scheme duration gave them.
        aligned = ledger.aligned[row + 1, lane] - ledger.aligned[row, lane]
        taken = np.int16(takes_civil * quarters_in(others.civil_days[row, lane]) + takes_aligned * aligned)
        room = max(np.int16(0), least(4, tally.closing_quarter[lane] - 4 * row))
        paid = np.int16(ledger.paid[row, lane] + taken)
        contributed = least(room, ledger.worked[row, lane] + taken)
        validated = least(room, paid + ledger.credited[row, lane] + takes_civil * block.military[row, lane])
        tally.validated[lane] += validated
        tally.contributed[lane] += contributed
        tally.avpf[lane] += least(room, paid) - contributed
        in_period = (np.int16(row) >= tally.first_row[lane]) & (np.int16(row) < tally.claim_row[lane])
        tally.in_record[lane] = room > 0
        tally.is_kept[lane] = (room > 0) & in_period & (paid >= tally.least_quarters[lane])
        tally.year_quarters[lane] = validated


@rule
def _capped(cents: Integer, ceiling: np.int32) -> np.int32:
    return min(np.int32(cents), ceiling)


@lanewise
def _revalue_year(
    block: Record, others: Record, ceiling: np.int32, shared: float, row: int, tally: Record
) -> None:
    """`shared` is everyone's coefficient, or 0 if `tally` has each person's."""
    row = natural(row)
    for lane in range(LANES):
        own = _capped(block.wage[row, lane] + block.avpf_wage[row, lane], ceiling)
        civil = _capped(others.civil_pay[row, lane] * tally.takes_civil[lane], ceiling)
        aligned = _capped(others.aligned_wage[row, lane] * tally.takes_aligned[lane], ceiling)
        recorded = _capped(own + civil + aligned, ceiling)
        tally.has_wage[lane] |= tally.in_record[lane] * np.int16(recorded > 0)
        personal = tally.coefficient[lane]
        cents = np.int32(min(recorded * (personal if shared == 0 else shared) + 0.5, _LARGEST_CENTS))
        key = np.int32((cents << KEY_BITS) + tally.year_quarters[lane])
        tally.keys[row, lane] = np.int32(key * tally.is_kept[lane] * (recorded > 0))


@shared_rule
def keep_best_years(tally: Record, first: int, end: int) -> None:
    """Sum each person's `best_years` highest wages, or all if fewer (CSS art. R351-29-1)."""
    keys, rows = tally.keys[natural(first) :], end - first
    _sort_descending(keys, rows)
    most = 0
    for lane in range(LANES):
        most = max(most, tally.best_years[lane])
        tally.kept_cents[lane] = tally.kept_years[lane] = tally.kept_quarters[lane] = 0
    for rank in range(min(most, rows)):
        _add_rank(tally, natural(first + rank), rank)


@rule
def _add_rank(tally: Record, row: int, rank: int) -> None:
    for lane in range(LANES):
        key = tally.keys[row, lane] if np.int16(rank) < tally.best_years[lane] else np.int32(0)
        tally.kept_cents[lane] += key >> KEY_BITS
        tally.kept_quarters[lane] += key & (2**KEY_BITS - 1)
        tally.kept_years[lane] += key > 0


@rule
def _sort_descending(keys: Array, rows: int) -> None:
    """Batcher's merge exchange (Knuth, The Art of Computer Programming, 5.2.2, algorithm M)."""
    top = 1
    while 2 * top < rows:
        top *= 2
    bit = top
    while bit > 0:
        span, wanted, distance = top, 0, bit
        while distance > 0:
            for row in range(rows - distance):
                if row & bit == wanted:
                    _exchange(keys[np.uint64(row)], keys[np.uint64(row + distance)])
            distance, span, wanted = span - bit, span // 2, bit
        bit //= 2


@lanewise
def _exchange(upper: Array, lower: Array) -> None:
    for lane in range(LANES):
        first, second = upper[lane], lower[lane]
        upper[lane], lower[lane] = max(first, second), min(first, second)


@rule
def annees_sam_partagees(annees: int, quarters_here: int, quarters_aligned: int) -> int:
    """This scheme's share of the best years, to the nearest, half up (CSS art. R173-4-3)."""
    total = max(1, quarters_here + quarters_aligned)
    return max(1, (2 * annees * quarters_here + total) // (2 * total))


@rule
def salaire_annuel_moyen(kept_cents: int, kept_years: int, kept_quarters: int, over_years: bool) -> float:
    """The mean of the years kept; until June 1995, four times their mean by quarter (R351-29)."""
    quarters = 4 * kept_years if over_years else kept_quarters
    return 4 * kept_cents / (100 * quarters) if quarters > 0 else 0.0

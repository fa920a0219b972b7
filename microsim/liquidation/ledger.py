"""Quarters, year by year, as running totals: a duration at any date is then a single lookup."""

import numpy as np

from microsim.compiled.jit import Array, Record, lanewise, rule, shared_rule
from microsim.law.catalogue import FIRST_YEAR
from microsim.population.blocks import FIRST_AGE, LANES, QUARTER_DAYS, ROWS, YEAR_DAYS

TOTALS = (ROWS + 1, LANES)  # row `r` holds the total before the year of row `r`
LEDGER = np.dtype(
    [
        ("validated_days", "i2", TOTALS),  # all schemes, four quarters a year at most
        ("contributed_days", "i2", TOTALS),
        ("civil_days", "i2", TOTALS),
        ("civil_paid_days", "i2", TOTALS),
        ("active_days", "i2", TOTALS),
        ("national_days", "i2", TOTALS),  # national service, as the civil service counts it
        ("aligned", "i2", TOTALS),  # from here on, quarters
        ("other", "i2", TOTALS),
        ("insured", "i2", TOTALS),  # 1 once any scheme has recorded something
        # The year's own quarters: from wages, from wages with AVPF, and credited (national service apart).
        ("worked", "i2", (ROWS, LANES)),
        ("paid", "i2", (ROWS, LANES)),
        ("credited", "i2", (ROWS, LANES)),
        ("has_wage", "i2", LANES),  # in the year in hand
        # The details, which few laws and cohorts need: call `add_details` before reading them.
        ("general", "i2", TOTALS),
        ("restored", "i2", TOTALS),  # the same, with State service that vests no pension
        # Credited quarters, each within the room that contributions and those above it leave.
        ("military", "i2", TOTALS),
        ("maternity", "i2", TOTALS),
        ("sickness", "i2", TOTALS),
        ("unemployment", "i2", TOTALS),
        ("invalidity", "i2", TOTALS),
        ("detailed_rows", "i8"),  # whose details are up to date
        ("has_others", "i8"),  # whether the last block could have years in other schemes
    ]
)
Integer = int | np.int16 | np.int32
_LARGEST = 2**31 - 1


@rule
def natural(index: int) -> int:
    """An index that is not negative, in a form that tells LLVM so. Otherwise each use of it tests for
    Python's counting from the end, and loops lose their vector code."""
    return int(index) & _LARGEST


@rule
def year_of_row(block: Record, years: Array, row: int) -> Record:
    return years[block.cohort + FIRST_AGE + row - FIRST_YEAR]


@rule
def quarter_thresholds(year: Record) -> tuple[np.int32, np.int32, np.int32, np.int32]:
    """The wages in cents that validate one to four quarters. A wage in francs was rounded to the cent."""
    one = year.seuil_trimestre_cents
    return (
        np.int32(min(max(1.0, one + 0.5), _LARGEST)),
        np.int32(min(max(1.0, 2 * one + 0.5), _LARGEST)),
        np.int32(min(max(1.0, 3 * one + 0.5), _LARGEST)),
        np.int32(min(max(1.0, 4 * one + 0.5), _LARGEST)),
    )


@rule
def trimestres_valides(wage_cents: Integer, thresholds: tuple[np.int32, ...]) -> np.int16:
    """Quarters that a year's wage validates, however the work was spread (CSS art. R351-9)."""
    wage, quarters = np.int32(wage_cents), np.int32(len(thresholds))
    for threshold in thresholds:
        quarters = np.int32(quarters + (np.int32(wage - threshold) >> 31))  # -1 if the wage falls short
    return np.int16(quarters)


@rule
def least(first: Integer, second: Integer) -> np.int16:
    """`min` of days or quarters, in 16 bits. numba widens to 64, which leaves a vector few lanes."""
    return min(np.int16(first), np.int16(second))


@rule
def quarters_in(days: Integer) -> np.int16:
    """The whole quarters in a year's days, by comparisons, which vectorise."""
    days, quarters = np.int16(days), np.int16(0)
    for needed in (QUARTER_DAYS, 2 * QUARTER_DAYS, 3 * QUARTER_DAYS, YEAR_DAYS):
        quarters = np.int16(quarters + 1) if days >= np.int16(needed) else quarters
    return quarters


@shared_rule
def count_quarters(block: Record, others: Record, years: Array, ledger: Record, first_row: int) -> None:
    """Bring the totals up to date from `first_row` on. Row 0 of a ledger is always zero.

    `others` holds the years in other schemes: the block itself, or a blank one if it has none.
    """
    # With no other scheme here or in the block before, their totals are zero already.
    counts_others = not block.private_only or ledger.has_others > 0
    ledger.has_others = not block.private_only
    ledger.detailed_rows = min(ledger.detailed_rows, first_row)
    for row in range(first_row, ROWS):
        thresholds = quarter_thresholds(year_of_row(block, years, row))
        if counts_others:
            _add_others(block, others, thresholds, ledger, row)
        _count_wages(block, thresholds, ledger, row)
        _add_work(block, ledger, row)


@shared_rule
def add_details(block: Record, ledger: Record) -> None:
    for row in range(ledger.detailed_rows, ROWS):
        _add_general(block, ledger, row)
        _add_deemed(block, ledger, row)
    ledger.detailed_rows = ROWS


@rule
def _in_year(totals: Array, row: int, lane: int) -> np.int16:
    return np.int16(totals[row + 1, lane] - totals[row, lane])


@lanewise
def _count_wages(block: Record, thresholds: tuple[np.int32, ...], ledger: Record, row: int) -> None:
    """Apart from `_add_work`, whose vectors then hold twice as many lanes."""
    row = natural(row)
    for lane in range(LANES):
        wage, avpf = block.wage[row, lane], block.avpf_wage[row, lane]
        ledger.worked[row, lane] = trimestres_valides(wage, thresholds)
        ledger.paid[row, lane] = trimestres_valides(wage + avpf, thresholds)
        ledger.has_wage[lane] = np.int32(wage | avpf) > 0


@lanewise
def _add_work(block: Record, ledger: Record, row: int) -> None:
    row = natural(row)
    for lane in range(LANES):
        elsewhere = _days_elsewhere(ledger, row, lane)
        # Credited periods need earlier insurance (CSS art. L351-3).
        insured = np.int16(ledger.insured[row, lane] | ledger.has_wage[lane] | (elsewhere != 0))
        ill = block.sickness[row, lane] + block.maternity[row, lane] + block.invalidity[row, lane]
        credited = np.int16(insured * (block.unemployment[row, lane] + ill))
        worked, paid = ledger.worked[row, lane], ledger.paid[row, lane]
        general = least(4, paid + credited + block.military[row, lane])
        validated = least(YEAR_DAYS, QUARTER_DAYS * general + elsewhere)
        contributed = least(YEAR_DAYS, QUARTER_DAYS * worked + elsewhere)
        ledger.insured[row + 1, lane], ledger.credited[row, lane] = insured, credited
        ledger.validated_days[row + 1, lane] = ledger.validated_days[row, lane] + validated
        ledger.contributed_days[row + 1, lane] = ledger.contributed_days[row, lane] + contributed


@rule
def _days_elsewhere(ledger: Record, row: int, lane: int) -> np.int16:
    quarters = _in_year(ledger.aligned, row, lane) + _in_year(ledger.other, row, lane)
    return np.int16(QUARTER_DAYS * quarters + _in_year(ledger.civil_days, row, lane))


@lanewise
def _add_others(
    block: Record, others: Record, thresholds: tuple[np.int32, ...], ledger: Record, row: int
) -> None:
    row = natural(row)
    for lane in range(LANES):
        aligned = trimestres_valides(others.aligned_wage[row, lane], thresholds)
        ledger.aligned[row + 1, lane] = ledger.aligned[row, lane] + aligned
        ledger.other[row + 1, lane] = ledger.other[row, lane] + others.other_scheme[row, lane]
        days, paid = others.civil_days[row, lane], others.civil_paid_days[row, lane]
        national = least(QUARTER_DAYS * block.military[row, lane], YEAR_DAYS - days)
        ledger.national_days[row + 1, lane] = ledger.national_days[row, lane] + national
        ledger.civil_days[row + 1, lane] = ledger.civil_days[row, lane] + days
        ledger.civil_paid_days[row + 1, lane] = ledger.civil_paid_days[row, lane] + paid
        ledger.active_days[row + 1, lane] = (
            ledger.active_days[row, lane] + days * others.civil_active[row, lane]
        )


@lanewise
def _add_general(block: Record, ledger: Record, row: int) -> None:
    row = natural(row)
    for lane in range(LANES):
        general = least(4, ledger.paid[row, lane] + ledger.credited[row, lane] + block.military[row, lane])
        civil = quarters_in(_in_year(ledger.civil_days, row, lane))
        ledger.general[row + 1, lane] = ledger.general[row, lane] + general
        ledger.restored[row + 1, lane] = ledger.restored[row, lane] + least(4, general + civil)


@lanewise
def _add_deemed(block: Record, ledger: Record, row: int) -> None:
    row = natural(row)
    for lane in range(LANES):
        room = quarters_in(YEAR_DAYS - _in_year(ledger.contributed_days, row, lane))
        room = _fill(ledger.military, row, lane, block.military[row, lane], room)
        room = np.int16(room * ledger.insured[row + 1, lane])
        room = _fill(ledger.maternity, row, lane, block.maternity[row, lane], room)
        room = _fill(ledger.sickness, row, lane, block.sickness[row, lane], room)
        room = _fill(ledger.unemployment, row, lane, block.unemployment[row, lane], room)
        _fill(ledger.invalidity, row, lane, block.invalidity[row, lane], room)


@rule
def _fill(totals: Array, row: int, lane: int, quarters: int, room: np.int16) -> np.int16:
    taken = least(quarters, room)
    totals[row + 1, lane] = totals[row, lane] + taken
    return np.int16(room - taken)

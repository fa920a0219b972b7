"""One person's record under one law, as the rules read it."""

from typing import NamedTuple

from microsim.compiled.jit import Array, Record, expanded, rule
from microsim.law.catalogue import FIRST_MONTH
from microsim.law.parameters import NEVER
from microsim.law.tables import FIRST_BIRTH_MONTH, Tables
from microsim.liquidation.ledger import natural
from microsim.population.blocks import FIRST_AGE, MONTH_DAYS, QUARTER_DAYS, ROWS
from microsim.population.categories import FEMALE, FIT


class Dossier(NamedTuple):
    block: Record
    ledger: Record
    lane: int
    first_year: int  # of row 0
    birth_month: int
    age_origin: int
    children_credited: int
    unfit: bool
    rules: Array  # of the person's birth date, by epoch
    months: Array


@rule
def age_origin(birth_month: int, birth_day: int) -> int:
    """Ages run from the 1st of the month after birth, or from birth on a 1st (CSS art. R351-37)."""
    return birth_month + (birth_day > 1)


@expanded
def open_dossier(block: Record, ledger: Record, lane: int, law: Tables) -> Dossier:
    birth_month = block.birth_month[lane] + 0
    return Dossier(
        block,
        ledger,
        natural(lane),
        block.cohort + FIRST_AGE,
        birth_month,
        age_origin(birth_month, block.birth_day[lane]),
        block.children[lane] * (block.sex == FEMALE),
        block.health[lane] != FIT,
        law.rules[law.birth_class[birth_month - FIRST_BIRTH_MONTH]],
        law.months,
    )


@rule
def in_month(dossier: Dossier, month: int) -> Record:
    return dossier.months[natural(max(0, month - FIRST_MONTH))]


@rule
def rules_at(dossier: Dossier, month: int) -> Record:
    return dossier.rules[natural(in_month(dossier, month).epoch)]


@rule
def row_and_months(dossier: Dossier, month: int) -> tuple[int, int]:
    """The row of `month` and its months gone by. Past the last row, that row counts in full."""
    elapsed = max(0, month - 12 * dossier.first_year)
    row = min(elapsed // 12, ROWS - 1)
    return row, min(elapsed - 12 * row, 12)


@rule
def in_year(totals: Array, dossier: Dossier, row: int) -> int:
    days_or_quarters: int = totals[row + 1, dossier.lane] - totals[row, dossier.lane]
    return days_or_quarters


@rule
def days_by(totals: Array, dossier: Dossier, month: int) -> int:
    """A total in days as `month` starts."""
    row, months = row_and_months(dossier, month)
    before: int = totals[row, dossier.lane]
    return before + min(in_year(totals, dossier, row), MONTH_DAYS * months)


@rule
def quarters_by(totals: Array, dossier: Dossier, month: int) -> int:
    """A total in quarters at the end of the last calendar quarter before `month` (CSS art. R351-1)."""
    row, months = row_and_months(dossier, month)
    before: int = totals[row, dossier.lane]
    return before + min(in_year(totals, dossier, row), months // 3)


@rule
def whole_quarters_by(totals: Array, dossier: Dossier, month: int) -> int:
    """As `quarters_by`, for a total in days."""
    return max(0, days_by(totals, dossier, natural(month) // 3 * 3)) // QUARTER_DAYS


@rule
def day_reaching(totals: Array, dossier: Dossier, days: int) -> int:
    """When a total reaches `days`, in days since year 0. Each year's days run from January."""
    if totals[ROWS, dossier.lane] < days:
        return MONTH_DAYS * NEVER
    # A bisection without branches: the last row that starts short of `days`.
    row, step = 0, ROWS // 2
    while step > 0:
        row += step * (totals[natural(row + step), dossier.lane] < days)
        step //= 2
    row = natural(row)
    before: int = totals[row, dossier.lane]
    return 12 * MONTH_DAYS * (dossier.first_year + row) + max(0, days - before)


@rule
def month_reaching(totals: Array, dossier: Dossier, days: int) -> int:
    """The first month that starts with `days` in the total; `NEVER` if none does."""
    return (day_reaching(totals, dossier, days) + MONTH_DAYS - 1) // MONTH_DAYS

"""Collecting what is wrong in a table, to report several faults at once."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from microsim.base.errors import InputError, InputWarning, visible

FAULTS_SHOWN = 10

Cause = str | Callable[[dict[str, Any]], str]


def quoted(value: object) -> str:
    """A user's value, short and free of control characters, for a message."""
    text = str(value)
    text = text if len(text) <= 40 else f"{text[:37]}..."
    return f"'{visible(text)}'"


class _Doubt(NamedTuple):
    first_row: int
    cause: str
    rows: int


class Faults:
    """The faults and doubts of one table. `headers` gives the user's own name for each column."""

    def __init__(self, name: str, headers: Mapping[str, str] | None = None) -> None:
        self.name = name
        self.headers = dict(headers or {})
        self.count = 0
        self.partial = False  # reading stopped before the end
        # Whether a line with the wrong number of cells is no record, and so no fault.
        self.excuses: Callable[[int, Sequence[str]], bool] = lambda row, cells: False
        self._first: list[tuple[int, str]] = []
        self._doubts: dict[tuple[str | None, str], _Doubt] = {}

    def add(self, row: int, column: str | None, cause: str) -> None:
        self.count += 1
        self._first.append((row, f"{self._place(row, column)}: {cause}"))
        self._first.sort(key=lambda fault: fault[0])
        del self._first[FAULTS_SHOWN:]

    def check(
        self, frame: pl.DataFrame, wrong: pl.Expr | pl.Series, column: str | None, cause: Cause
    ) -> None:
        """Record a fault at each row where `wrong` is true (null is not).

        `frame` has a `row` column. `cause` is a template over its columns, or a function of a row.
        """
        mask = frame.select(wrong).to_series() if isinstance(wrong, pl.Expr) else wrong
        if not mask.any():
            return
        found = frame.filter(mask)
        first = found.bottom_k(FAULTS_SHOWN, by="row")
        for row in first.iter_rows(named=True):
            self.add(row["row"], column, cause.format(**row) if isinstance(cause, str) else cause(row))
        self.count += found.height - first.height

    def doubt(
        self, frame: pl.DataFrame, doubtful: pl.Expr | pl.Series, column: str | None, cause: str
    ) -> None:
        """As `check`, for rows that are usable. Each `cause` gives one warning, however many batches."""
        mask = frame.select(doubtful).to_series() if isinstance(doubtful, pl.Expr) else doubtful
        if not mask.any():
            return
        found = frame.filter(mask)
        first = found.bottom_k(1, by="row").row(0, named=True)
        new = _Doubt(first["row"], visible(cause.format(**first)), found.height)
        old = self._doubts.get((column, cause), new._replace(rows=0))
        self._doubts[column, cause] = min(old, new)._replace(rows=old.rows + new.rows)

    def unique(self, frame: pl.DataFrame, *key: str) -> None:
        """Record each row that repeats the key of an earlier one."""
        if frame.n_unique(key) == frame.height:
            return
        frame = frame.select(*key, "row", first_row=pl.col("row").min().over(key))

        def cause(row: dict[str, Any]) -> str:
            if len(key) == 1:
                return f"duplicate: {quoted(row[key[0]])} is already on row {row['first_row']}"
            return f"duplicate: same {' and '.join(key)} as row {row['first_row']}"

        self.check(frame, pl.col("row") != pl.col("first_row"), key[0], cause)

    def raise_if_any(self, *others: "Faults") -> None:
        """Raise one `InputError` for this table and any others. With no fault, warn of their doubts."""
        if lines := [line for faults in (self, *others) for line in faults._lines()]:
            raise InputError("\n".join(lines))
        for faults in (self, *others):
            for (column, _), doubt in faults._doubts.items():
                place = faults._place(doubt.first_row, column, doubt.rows - 1)
                warnings.warn(f"{place}: {doubt.cause}", InputWarning, stacklevel=2)
            faults._doubts.clear()

    def _place(self, row: int, column: str | None, others: int = 0) -> str:
        place = f"{self.name}, row {row}" + (f" (and {others:,} more)" if others else "")
        return f"{place}, column {self.headers.get(column, column)}" if column else place

    def _lines(self) -> list[str]:
        lines = [line for _, line in self._first]
        if more := self.count - len(lines):
            amount = f"at least {more:,}" if self.partial else f"{more:,}"
            lines.append(f"{self.name}: and {amount} more fault{'s' * (more > 1)}")
        return lines

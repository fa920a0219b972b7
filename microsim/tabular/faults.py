"""Collecting what is wrong in a table, to report several faults at once."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from microsim.base.errors import InputError

FAULTS_SHOWN = 10

Cause = str | Callable[[dict[str, Any]], str]


def quoted(value: object) -> str:
    """A user's value, short and free of control characters, for a message."""
    text = str(value)
    text = text if len(text) <= 40 else f"{text[:37]}..."
    return "'" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + "'"


class Faults:
    """The faults of one table. `headers` gives the user's own name for each column."""

    def __init__(self, name: str, headers: Mapping[str, str] | None = None) -> None:
        self.name = name
        self.headers = dict(headers or {})
        self.count = 0
        self.partial = False  # reading stopped before the end
        self._first: list[tuple[int, str]] = []

    def add(self, row: int, column: str | None, cause: str) -> None:
        place = f"{self.name}, row {row}"
        if column:
            place += f", column {self.headers.get(column, column)}"
        self.count += 1
        self._first.append((row, f"{place}: {cause}"))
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
        """Raise one `InputError` for this table and any others."""
        if lines := [line for faults in (self, *others) for line in faults._lines()]:
            raise InputError("\n".join(lines))

    def _lines(self) -> list[str]:
        lines = [line for _, line in self._first]
        if more := self.count - len(lines):
            amount = f"at least {more:,}" if self.partial else f"{more:,}"
            lines.append(f"{self.name}: and {amount} more fault{'s' * (more > 1)}")
        return lines

"""Finding the header among a table's first rows, and the declared columns in it."""

import re
import warnings
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

import polars as pl

from microsim.base.errors import InputError, InputWarning
from microsim.tabular.columns import Column, fold
from microsim.tabular.faults import Faults, quoted

HEADER_SEARCH_ROWS = 50
MAX_COLUMNS = 5_000

_EURO_UNIT = re.compile(r"[\s_(\[]+((en|in)[\s_]+)?(euros?|eur|€)[)\]\s]*$", re.IGNORECASE)


class Cells(NamedTuple):
    """An open table, before any conversion."""

    faults: Faults  # its `headers` are the declared columns that the table has
    batches: Iterator[pl.DataFrame]  # `row` and those columns, under their declared names
    decimal_mark: str | None = "."  # how to read 1.234 or 1,234 when the column does not tell
    typed_numbers: bool = False  # 12.5 may come from a cell that held a number, so its point tells nothing


def _key(header: str) -> str:
    return fold(_EURO_UNIT.sub("", header[:200]))


def _spellings(column: Column) -> set[str]:
    spellings = (column.header,) if column.header else (column.name, *column.aliases)
    return {_key(spelling) for spelling in spellings}


def find_header(rows: Sequence[Sequence[str]], columns: Sequence[Column]) -> tuple[tuple[int, int], int]:
    """The score (required columns named, all columns named) and position of the likeliest header."""
    spellings = [(column.required, _spellings(column)) for column in columns]
    best = (0, 0), next((at for at, cells in enumerate(rows) if "".join(cells).strip()), 0)
    for at, cells in enumerate(rows):
        keys = {_key(cell) for cell in cells[:MAX_COLUMNS]}
        named = [required for required, known in spellings if known & keys]
        if (score := (sum(named), len(named))) > best[0]:
            best = score, at
    return best


def refuse_records_above(rows: Sequence[Sequence[str]], header_at: int, name: str) -> None:
    """A title is skipped, but not records: sorting a sheet can move its header below some of them."""
    width = sum(bool(cell.strip()) for cell in rows[header_at])
    for at, cells in enumerate(rows[:header_at]):
        filled = [cell.strip() for cell in cells if cell.strip()]
        if len(filled) >= max(3, 0.6 * width) and any(re.fullmatch(r"[-\d.,/]+", cell) for cell in filled):
            raise InputError(
                f"{name}, row {at + 1}: looks like a record, but is above the header (row {header_at + 1}); "
                "move the header up, or delete this row"
            )


def match_columns(header: Sequence[str], columns: Sequence[Column], name: str) -> dict[str, int]:
    """The position of each declared column that the header names."""
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{name}: {len(header):,} columns; the limit is {MAX_COLUMNS:,}")
    keys = [_key(cell) for cell in header]
    positions, faults = {}, []
    mapped = {_key(column.header) for column in columns if column.header}
    for column in columns:
        known = _spellings(column) if column.header else _spellings(column) - mapped
        # A column's own name wins over an alias, which is then one more extra column.
        found = [at for at, key in enumerate(keys) if key in known and key == _key(column.name)]
        found = found or [at for at, key in enumerate(keys) if key in known]
        if len(found) > 1:
            both = " and ".join(f"{at + 1} ({quoted(header[at])})" for at in found[:2])
            faults.append(f"{name}: columns {both} both give {column.name}; keep one")
        if found:
            positions[column.name] = found[0]

    declared = set().union(*map(_spellings, columns))
    extra = {key: cell for key, cell in zip(keys, header, strict=True) if key and key not in declared}
    for column in columns:
        if column.name in positions:
            continue
        near = get_close_matches(_key(column.header or column.name), extra, n=1, cutoff=0.8)
        if column.required:
            also = f" (or {', '.join(column.aliases[:3])})" if column.aliases else ""
            wanted = f"{quoted(column.header)} (for {column.name})" if column.header else column.name + also
            hint = f"is it {quoted(extra[near[0]])}?" if near else f"the header has {_listed(header)}"
            faults.append(f"{name}: no column {wanted}; {hint}")
        elif near:
            message = f"{name}: column {quoted(extra[near[0]])} is ignored; did you mean {column.name}?"
            warnings.warn(message, InputWarning, stacklevel=2)
    if faults:
        raise InputError("\n".join(faults))
    return positions


def faults_for(name: str, header: Sequence[str], positions: dict[str, int]) -> Faults:
    return Faults(name, {column: " ".join(header[at].split()) for column, at in positions.items()})


def _listed(header: Sequence[str]) -> str:
    names = [quoted(cell) for cell in header if cell.strip()]
    return ", ".join(names[:8]) + (", ..." if len(names) > 8 else "") or "no name"

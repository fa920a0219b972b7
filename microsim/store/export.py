"""Writing tables of a results file as Parquet, CSV or xlsx."""

import io
import math
import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from microsim.base.errors import InputError
from microsim.base.staging import check_room, free_bytes, staged
from microsim.store.cells import csv_text, flattened
from microsim.store.results import Results

FORMATS = ("parquet", "csv", "xlsx")
MAX_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
MAX_CELL_CHARACTERS = 32_767
_EXACT_IN_EXCEL = 10**15
_BATCH_ROWS = 122_880
# A sheet is written as XML, copied, then zipped.
_SHEET_COPIES, _SHEET_CELL_BYTES = 2, 75

Batches = Iterable[pl.DataFrame]


def export_tables(
    results: Results, tables: str | Iterable[str], path: str | os.PathLike[str], *, overwrite: bool = False
) -> int:
    """Write a table or view in the format that the path's suffix names, and count the rows.

    An xlsx file can take several, a sheet each.
    """
    names = [tables] if isinstance(tables, str) else tables
    return _export(results, {name.lower(): results.select_all(name) for name in names}, Path(path), overwrite)


def export_query(
    results: Results, query: str, path: str | os.PathLike[str], *, overwrite: bool = False
) -> int:
    """Write the rows of a query, and count them."""
    return _export(results, {"query": query}, Path(path), overwrite)


def _export(results: Results, queries: Mapping[str, str], path: Path, overwrite: bool) -> int:
    format = path.suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{path}: the name must end in .parquet, .csv or .xlsx")
    if len(queries) > 1 and format != "xlsx":
        raise InputError(f"{path}: a {format} file holds one table; export them one by one, or to .xlsx")
    with staged(path, overwrite=overwrite) as draft:
        if format == "xlsx":
            return _write_workbook(results, queries, draft, path)
        (query,) = queries.values()
        write = _write_csv if format == "csv" else _write_parquet
        with results.stream(query, _BATCH_ROWS) as batches, draft.open("wb") as file:
            first = next(batches)
            write([first], sample := io.BytesIO())
            _check_room_for_rows(results, query, path, first.height, sample.tell())
            return write(chain([first], batches), file)


def _check_room_for_rows(results: Results, query: str, path: Path, first_rows: int, first_bytes: int) -> None:
    """The rows to come are taken to weigh as much as the first batch's."""
    if first_rows < _BATCH_ROWS:
        return check_room(path, first_bytes)
    row_bytes = first_bytes / first_rows
    too_many = int(2 * free_bytes(path) / row_bytes) + first_rows  # a mistaken join can be endless
    rows = results.count(query, too_many)
    advice = "; Parquet is smaller" if path.suffix.lower() == ".csv" else ""
    check_room(path, rows * row_bytes, advice, at_least=rows == too_many)


def _write_parquet(batches: Batches, file: BinaryIO) -> int:
    import pyarrow.parquet as pq

    tables = (batch.to_arrow() for batch in batches)
    first = next(tables)
    rows = 0
    with pq.ParquetWriter(file, first.schema, compression="zstd") as writer:
        for table in chain([first], tables):
            for field, expected in zip(table.schema, first.schema, strict=True):
                if field != expected:
                    raise InputError(
                        f"column {field.name}: some values do not fit its type; cast it to VARCHAR"
                    )
            writer.write_table(table)
            rows += table.num_rows
    return rows


def _write_csv(batches: Batches, file: BinaryIO) -> int:
    rows = 0
    for batch in batches:
        file.write(csv_text(batch, header=not rows).encode())
        rows += batch.height
    return rows


def _write_workbook(results: Results, queries: Mapping[str, str], draft: Path, path: Path) -> int:
    import xlsxwriter

    # Before minutes of writing.
    check_room(path, sum(_sheet_bytes(results, query, f"{path}: {name}") for name, query in queries.items()))
    total = 0
    options = {
        "constant_memory": True,
        "tmpdir": str(draft.parent),
        "remove_timezone": True,
        "use_zip64": True,
    }
    # No `with`: after an error or a Ctrl-C it would spend as long again packing a file to be deleted.
    book = xlsxwriter.Workbook(str(draft), options)
    formats = {
        str: book.add_format({"num_format": "@"}),
        date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    for name, query in queries.items():
        with results.stream(query) as batches:
            total += _write_sheet(book.add_worksheet(name[:31]), batches, formats, f"{path}: {name}")
    book.close()
    return total


def _sheet_bytes(results: Results, query: str, place: str) -> int:
    """The room that a sheet takes while the workbook is packed."""
    rows = size = 0
    with results.stream(query) as batches:
        for batch in batches:
            if (rows := rows + batch.height) > MAX_SHEET_ROWS:
                raise InputError(
                    f"{place} has more than the {MAX_SHEET_ROWS:,} rows that fit in a sheet; "
                    "use .parquet or .csv"
                )
            cells = sum(column.count() for column in batch)
            size += _SHEET_CELL_BYTES * cells + _SHEET_COPIES * len(csv_text(batch, header=False))
    return size


def _write_sheet(sheet: Any, batches: Batches, formats: Mapping[type, Any], place: str) -> int:
    row = 0
    for batch in batches:
        if not row:
            sheet.freeze_panes(1, 0)
            for at, name in enumerate(batch.columns):
                sheet.set_column(at, at, max(12, min(len(name), 60) + 2))
                sheet.write_string(0, at, name)
        for values in flattened(batch).iter_rows():
            row += 1
            for at, value in enumerate(values):
                if value is None:
                    continue
                if isinstance(value, bool):
                    sheet.write_boolean(row, at, value)
                elif isinstance(value, date) and value.year >= 1900:
                    sheet.write_datetime(row, at, value, formats[type(value)])
                elif _fits_as_number(value):
                    sheet.write_number(row, at, value)
                elif len(text := str(value)) <= MAX_CELL_CHARACTERS:
                    sheet.write_string(row, at, text, formats[str])
                else:
                    raise InputError(
                        f"{place}, row {row}, column {batch.columns[at]}: longer than the "
                        f"{MAX_CELL_CHARACTERS:,} characters that fit in a cell; use .parquet or .csv"
                    )
    return row


def _fits_as_number(value: object) -> bool:
    """Excel keeps 15 digits, which would change a long identifier, and has no NaN."""
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, int) and abs(value) < _EXACT_IN_EXCEL

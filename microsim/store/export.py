"""Writing tables of a results file as Parquet, CSV or xlsx."""

import math
import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from microsim.base.errors import InputError
from microsim.base.staging import staged
from microsim.store.results import Results, is_duckdb

FORMATS = ("parquet", "csv", "xlsx")
MAX_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
MAX_CELL_CHARACTERS = 32_767
_EXACT_IN_EXCEL = 10**15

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
    with staged(path, overwrite=overwrite, check_replaceable=_refuse_databases) as draft:
        if format == "xlsx":
            return _write_workbook(results, queries, draft, path)
        (query,) = queries.values()
        with results.stream(query) as batches:
            return _write_csv(batches, draft) if format == "csv" else _write_parquet(batches, draft)


def _refuse_databases(path: Path) -> None:
    if is_duckdb(path):
        raise InputError(f"{path}: is a database; an export does not overwrite it")


def _write_parquet(batches: Batches, draft: Path) -> int:
    import pyarrow.parquet as pq

    tables = (batch.to_arrow() for batch in batches)
    first = next(tables)
    with pq.ParquetWriter(draft, first.schema, compression="zstd") as writer:
        writer.write_table(first)
        rows = first.num_rows
        for table in tables:
            writer.write_table(table)
            rows += table.num_rows
    return rows


def _write_csv(batches: Batches, draft: Path) -> int:
    rows = 0
    with draft.open("wb") as file:
        for batch in batches:
            batch = flattened(batch)
            # A spreadsheet runs a cell that starts like a formula, quoted or not. A leading ' stops it.
            text = pl.col(pl.String)
            signed_number = text.str.contains(r"^[-+]\d+([.,]\d+)?$")
            guarded = pl.when(signed_number).then(text).otherwise(text.str.replace(r"^([=+\-@\t\r])", "'$1"))
            batch.with_columns(guarded.name.keep()).write_csv(file, include_header=not rows)
            rows += batch.height
    return rows


def flattened(frame: pl.DataFrame, *, keep_nested: bool = False) -> pl.DataFrame:
    """Lists, structures and bytes as text, for formats that have only plain cells."""
    return frame.with_columns(
        pl.Series(
            column.name, [None if value is None else str(value) for value in column.to_list()], pl.String
        )
        for column in frame
        if (column.dtype.is_nested() and not keep_nested) or column.dtype == pl.Binary
    )


def _write_workbook(results: Results, queries: Mapping[str, str], draft: Path, path: Path) -> int:
    import xlsxwriter

    for name, query in queries.items():  # before minutes of writing
        rows = 0
        with results.stream(query) as batches:
            for batch in batches:
                if (rows := rows + batch.height) > MAX_SHEET_ROWS:
                    raise InputError(
                        f"{path}: {name} has more than the {MAX_SHEET_ROWS:,} rows that fit in a sheet; "
                        "use .parquet or .csv"
                    )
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

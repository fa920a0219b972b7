"""Spreadsheets. Cells are read as text, since one column may mix numbers, dates and words."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import fastexcel
import polars as pl

from microsim.base.errors import InputError
from microsim.tabular.columns import Column, fold
from microsim.tabular.faults import quoted
from microsim.tabular.header import (
    HEADER_SEARCH_ROWS,
    MAX_GRID_CELLS,
    Cells,
    Grid,
    faults_for,
    find_header,
    match_columns,
    refuse_records_above,
)
from microsim.tabular.number_formats import column_number, rows_displaying
from microsim.tabular.numbers import EITHER_MARK

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SHEET_CELLS = 100_000_000


def open_workbook(file: io.BufferedReader, columns: Sequence[Column], name: str, role: str) -> Cells:
    """Open the sheet that has the columns. Among several, the one named `role` is taken."""
    content = file.read()
    with _book(content, name) as book:
        sheet, rows, at = _choose_sheet(book, columns, name, role)
        name = _sheet_name(book, name, sheet)
        positions = match_columns(rows[at], columns, name)
        refuse_records_above(rows, at, name)
        cells = _cells(book, sheet, positions, [c.name for c in columns if c.kind in ("integer", "number")])
    batches = iter([cells.with_row_index("row", 1).slice(at + 1)])
    return Cells(
        faults_for(name, rows[at], positions),
        batches,
        decimal_mark=None,
        typed_numbers=True,
        rows_displaying=lambda column, sign: rows_displaying(content, sheet, positions[column], sign),
    )


def sheet_grids(file: io.BufferedReader, name: str) -> list[Grid]:
    grids, size = [], 0
    with _book(file.read(), name) as book:
        for sheet in book.sheet_names:
            whole = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            if (size := size + whole.width * whole.height) > MAX_GRID_CELLS:
                raise InputError(f"{name}: over {MAX_GRID_CELLS:,} cells, the limit for this layout")
            if whole.width and whole.height:
                positions = {str(at): at for at in range(whole.width)}
                rows = _cells(book, sheet, positions, list(positions)).fill_null("").rows()
                grids.append(Grid(_sheet_name(book, name, sheet), sheet, list(map(list, rows)), None))
    return grids


@contextmanager
def _book(content: bytes, name: str) -> Iterator[fastexcel.ExcelReader]:
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if not any(part.startswith(("xl/", "content.xml")) for part in archive.namelist()):
                    raise InputError(f"{name}: an archive, not a workbook; unpack it first")
                _refuse_oversized(archive, name)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise InputError(f"{name}: not a readable workbook: damaged or cut short") from None
    try:
        yield fastexcel.read_excel(content)
    except fastexcel.FastExcelError:
        raise InputError(f"{name}: not a readable workbook: damaged, or protected by a password") from None


def _sheet_name(book: fastexcel.ExcelReader, name: str, sheet: str) -> str:
    return f"{name}, sheet {quoted(sheet)}" if len(book.sheet_names) > 1 else name


def _refuse_oversized(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is loaded as a full grid, so a small file with one far cell can exhaust memory."""
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name}: over {MAX_UNPACKED_BYTES:,} bytes unpacked, the limit; use CSV or Parquet")
    for part in archive.namelist():
        if not part.startswith("xl/worksheets/"):
            continue
        with archive.open(part) as sheet:
            corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
        if corner:
            width = column_number(corner[1].decode())
            if width * int(corner[2]) > MAX_SHEET_CELLS:
                raise InputError(
                    f"{name}: a sheet runs to cell {corner[1].decode()}{int(corner[2])}; "
                    f"the limit is {MAX_SHEET_CELLS:,} cells"
                )


def _choose_sheet(
    book: fastexcel.ExcelReader, columns: Sequence[Column], name: str, role: str
) -> tuple[str, list[list[str]], int]:
    found = []
    for sheet in book.sheet_names:
        top = book.load_sheet(sheet, header_row=None, skip_rows=0, n_rows=HEADER_SEARCH_ROWS, dtypes="string")
        if top.width and top.height:
            rows = [[cell or "" for cell in row] for row in top.to_polars().rows()]
            score, at = find_header(rows, columns)
            found.append((score, (sheet, rows, at)))
    if not found:
        raise InputError(f"{name}: the workbook is empty")
    required = sum(column.required for column in columns)
    complete = [choice for score, choice in found if score[0] == required and score[1]]
    if len(complete) < 2:
        return max(found, key=lambda entry: entry[0])[1]
    for choice in complete:
        if fold(choice[0]) == fold(role):
            return choice
    sheets = " and ".join(quoted(choice[0]) for choice in complete)
    raise InputError(f"{name}: sheets {sheets} could each be the table; name the right one '{role}'")


def _cells(
    book: fastexcel.ExcelReader, sheet: str, positions: dict[str, int], numeric: list[str]
) -> pl.DataFrame:
    batch, errors = book.load_sheet(
        sheet, header_row=None, skip_rows=0, dtypes="string"
    ).to_arrow_with_errors()
    grid = pl.DataFrame(batch)
    cells = {name: grid.to_series(at) for name, at in positions.items()}
    # A failed formula arrives as null, and must not pass for an empty cell.
    failed = [error.offset_position for error in errors.errors] if errors else []
    for name, at in positions.items():
        if rows := [row for row, column in failed if column == at]:
            cells[name] = cells[name].scatter(rows, "#ERROR")
    if numeric := [name for name in numeric if name in positions]:
        numbers = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
        # Read as booleans, cells of text are null: the only way to tell the text 1.234 from the number.
        typed = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
        for name in numeric:
            text, exact = cells[name], numbers.to_series(positions[name])
            shown = text.cast(pl.Float64, strict=False)
            # As text, numbers are cut at nine decimals: take back the other digits.
            text = exact.cast(pl.String).zip_with((shown != exact).fill_null(False), text)
            # A fourth decimal says that the point does not mark thousands.
            unclear = typed.to_series(positions[name]).is_not_null() & text.str.contains(EITHER_MARK)
            cells[name] = (text + "0").zip_with(unclear.fill_null(False), text)
    return pl.DataFrame(cells)

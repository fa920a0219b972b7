"""Reading a table against its declared columns."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import polars as pl

from microsim.base.errors import InputError
from microsim.tabular.columns import Column, fold_code
from microsim.tabular.convert import Converter, tidy
from microsim.tabular.faults import FAULTS_SHOWN
from microsim.tabular.header import Cells, refuse_too_long
from microsim.tabular.notes import Notes
from microsim.tabular.sources import Source, file_cells, frame_cells, open_file, reading

MAX_ROWS = 500_000_000


class TableReader:
    """A table whose header is read and whose rows can be read once.

    `name` says what the table is; it names a frame in messages, and picks a workbook's sheet.
    Faults in cells go to `faults`, which the caller must raise after adding its own.
    `only` gives a column and a code: rows with another code there are neither checked nor returned.
    """

    def __init__(
        self,
        source: Source | Cells,
        columns: Sequence[Column],
        *,
        name: str = "table",
        max_rows: int = MAX_ROWS,
        allow_empty: bool = False,
        only: tuple[str, str] | None = None,
    ) -> None:
        self._only = only
        self._schema = {name: dtype for column in columns for name, dtype in column.schema.items()}
        self._columns, self._max_rows, self._allow_empty = columns, max_rows, allow_empty
        with ExitStack() as stack:
            if isinstance(source, Cells):
                self._cells = source
            elif isinstance(source, str | os.PathLike):
                file = stack.enter_context(open_file(Path(source)))
                with reading(str(source)):
                    self._cells = file_cells(file, columns, name, max_rows)
            else:
                self._cells = frame_cells(source, columns, f"{name} frame", max_rows)
            self._open = stack.pop_all()
        self.faults = self._cells.faults
        self.name = self.faults.name
        self.present = frozenset(self.faults.headers)
        self.rows_displaying = self._cells.rows_displaying
        self._notes: Notes | None = None

    def allow_notes(self, dated_by: str) -> None:
        """For a table copied from a page. Elsewhere a row of totals or of words is a fault."""
        self._notes = Notes(self._columns, self.faults, dated_by)
        self.faults.excuses = self._notes.leaves_out

    def batches(self) -> Iterator[pl.DataFrame]:
        """The rows without a fault. Stops early once there are enough faults to report."""
        converters = [
            Converter(column, self._cells) for column in self._columns if column.name in self.present
        ]
        rows = 0
        with self._open, reading(self.name):
            for cells in self._cells.batches:
                if rows and self.faults.count > FAULTS_SHOWN:
                    self.faults.partial = True
                    return
                cells = self._filled_rows(cells)
                rows += cells.height
                refuse_too_long(rows, self._max_rows, self.name)
                if (cells := self._chosen_rows(cells)).height:
                    yield self._converted(cells, converters)
        if not (rows or self.faults.count or self._allow_empty):
            raise InputError(f"{self.name}: no rows below the header")

    def close(self) -> None:
        """For a table whose rows will not be read."""
        self._open.close()

    def read(self) -> pl.DataFrame:
        batches = list(self.batches())
        if not batches:
            return pl.DataFrame(schema={"row": pl.UInt32, **self._schema})
        # Identifiers are text as soon as one batch has text.
        return pl.concat(batches, how="vertical_relaxed", rechunk=True)

    def _filled_rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        cells = cells.with_columns(
            tidy(cells[column.name], column, self.name)
            for column in self._columns
            if column.name in self.present
        )
        if all(cells[name].null_count() for name in self.present):
            cells = cells.filter(pl.any_horizontal(pl.exclude("row").is_not_null()))
        return self._notes.records(cells) if self._notes else cells

    def _chosen_rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        if self._only is None or self._only[0] not in self.present:
            return cells
        name, code = self._only
        text = cells[name].cast(pl.String)
        spellings = [cell for cell in text.unique().drop_nulls() if fold_code(cell) == fold_code(code)]
        return cells.filter(text.is_in(spellings).fill_null(True))  # an empty cell stays, to be reported

    def _converted(self, cells: pl.DataFrame, converters: list[Converter]) -> pl.DataFrame:
        values: dict[str, pl.Series] = {}
        wrong = None
        for converter in converters:
            found, at_fault = converter.convert(cells[converter.column.name], cells["row"])
            values |= found
            if at_fault is not None:
                wrong = at_fault if wrong is None else wrong | at_fault
        defaults = {column.name: column.default for column in self._columns}
        absent = {name: pl.lit(defaults.get(name), kind) for name, kind in self._schema.items()}
        frame = cells.with_columns(**absent | values).select("row", *self._schema)
        return frame if wrong is None else frame.filter(~wrong)


def read_table(
    source: Source,
    columns: Sequence[Column],
    *,
    name: str = "table",
    unique: Sequence[str] = (),
    max_rows: int = MAX_ROWS,
) -> pl.DataFrame:
    """`row` and the declared columns, in the table's order. No two rows may share the `unique` columns."""
    table = TableReader(source, columns, name=name, max_rows=max_rows)
    frame = table.read()
    if unique:
        table.faults.unique(frame, *unique)
    table.faults.raise_if_any()
    return frame

"""What a printed table has beside its records: totals, footnotes, and its header again on each page."""

import re
from collections.abc import Sequence

import polars as pl

from microsim.tabular.columns import Column, fold_code
from microsim.tabular.faults import Faults

_DATED = r"(\d\d?[-/.]\d\d?[-/.])?(18|19|2\d)\d\d(\D|$)"
_TOTAL = re.compile(r"\W*((sous|sub)\W?)?(total|totaux|cumul)|dur[ée]e totale", re.IGNORECASE)
_FIGURE = re.compile(r"(?!\d[.)] )\d")  # but not a footnote's number
_CALL = r"([^\s*])\s*(\*+|\([1-9A-Da-d]\))$"  # (E) and (F) could be currencies


class Notes:
    """Leaves such rows out, with a warning. `dated_by` is a column that gives each record a year or a day."""

    def __init__(self, columns: Sequence[Column], faults: Faults, dated_by: str) -> None:
        present = [column for column in columns if column.name in faults.headers]
        self._numbers = [column.name for column in present if column.kind in ("integer", "number")]
        self._codes = {fold_code(code) for column in present for code in column.codes}
        self._faults, self._dated_by = faults, dated_by

    def leaves_out(self, row: int, cells: Sequence[object]) -> bool:
        filled = [text for cell in cells if cell is not None and (text := str(cell).strip())]
        if any(map(_TOTAL.match, filled)):
            is_note = not any(re.match(_DATED, cell) for cell in filled)
        else:
            is_note = not any(_FIGURE.match(cell) or fold_code(cell) in self._codes for cell in filled)
        if is_note:
            cause = "left out, as it is a total, a heading or a note"
            self._faults.doubt(pl.DataFrame({"row": [row]}), pl.Series([True]), None, cause)
        return is_note

    def records(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The other rows, whose numbers lose their calls to footnotes. A dash is an empty cell."""
        dated = pl.col(self._dated_by).cast(pl.String).str.contains(f"^{_DATED}").fill_null(False)
        undated = cells.filter(~dated).select("row", pl.exclude("row"))
        notes = [row for row, *others in undated.iter_rows() if self.leaves_out(row, others)]
        return cells.filter(~pl.col("row").is_in(notes)).with_columns(
            pl.col(name).str.replace(_CALL, "${1}").replace(["-", "–", "—"], None)
            for name in self._numbers
            if cells[name].dtype == pl.String
        )

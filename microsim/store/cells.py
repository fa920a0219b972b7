"""Frames as plain cells, for printing and for files that a spreadsheet opens."""

import polars as pl

# A spreadsheet runs a cell that starts like a formula, quoted or not. A leading ' stops it.
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r\n])"
_SIGNED_NUMBER = r"^[-+]\d+([.,]\d+)?([eE][-+]?\d+)?$"


def csv_text(frame: pl.DataFrame, *, header: bool = True) -> str:
    """CSV in which no cell, and no column's name, can run as a formula."""
    plain = flattened(frame).cast({pl.Categorical: pl.String, pl.Enum: pl.String})
    rows = plain.with_columns(_disarmed(pl.col(pl.String)).name.keep()).write_csv(include_header=False)
    if not header:
        return rows
    names = pl.select(_disarmed(pl.lit(pl.Series(frame.columns, dtype=pl.String))))
    return names.transpose().write_csv(include_header=False) + rows


def json_text(frame: pl.DataFrame) -> str:
    """A list with an object for each row."""
    return flattened(frame, keep_nested=True).write_json()


def _disarmed(text: pl.Expr) -> pl.Expr:
    is_formula = text.str.contains(_FORMULA) & ~text.str.contains(_SIGNED_NUMBER)
    return pl.when(is_formula).then("'" + text).otherwise(text)


def flattened(frame: pl.DataFrame, *, keep_nested: bool = False) -> pl.DataFrame:
    """Lists, structures and bytes as text. JSON can keep the first two, unless they hold bytes."""
    return frame.with_columns(
        as_text(column)
        for column in frame
        if _holds_bytes(column.dtype) or (column.dtype.is_nested() and not keep_nested)
    )


def as_text(column: pl.Series) -> pl.Series:
    return pl.Series(
        column.name, [None if value is None else str(value) for value in column.to_list()], pl.String
    )


def _holds_bytes(kind: object) -> bool:
    if isinstance(kind, pl.Struct):
        return any(_holds_bytes(field.dtype) for field in kind.fields)
    if isinstance(kind, pl.List | pl.Array):
        return _holds_bytes(kind.inner)
    if isinstance(kind, pl.Map):
        return _holds_bytes(kind.key) or _holds_bytes(kind.value)
    return kind == pl.Binary

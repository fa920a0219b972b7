"""A query's rows as a polars frame, whatever DuckDB's types.

A type that polars lacks comes as text. So does a column with a value that its type cannot hold in
Python, such as the date 'infinity' or a sum beyond 64 bits.
"""

import duckdb
import polars as pl
import pyarrow as pa
from duckdb.sqltypes import BIGINT, DOUBLE, VARCHAR, DuckDBPyType

from microsim.store.cells import as_text
from microsim.store.definitions import identifier

# Sums of integers, and literals like 1.5, would reach polars as decimals.
_NARROWED = {"hugeint": BIGINT, "uhugeint": BIGINT, "decimal": DOUBLE}
_INTEGERS = [sign + size for sign in ("", "u") for size in ("tinyint", "smallint", "integer", "bigint")]
_KEPT = {*_INTEGERS, "boolean", "float", "double", "varchar", "blob", "null"}
_DATED = ("date", "timestamp", "timestamp_s", "timestamp_ms", "timestamp with time zone")
# The types that polars takes only in part, with the test for a value that it does not.
_MISFITS = {
    **dict.fromkeys(("hugeint", "uhugeint"), "{0} IS NOT NULL AND TRY_CAST({0} AS BIGINT) IS NULL"),
    **dict.fromkeys(_DATED, "NOT isfinite({0}) OR year({0}) NOT BETWEEN 1 AND 9999"),
    **dict.fromkeys(("timestamp_ns", "timestamptz_ns"), "CAST({} AS VARCHAR) LIKE '%infinity'"),
    **dict.fromkeys(("time", "time_ns"), "hour({}) = 24"),
}
_SEQUENCES, _RECORDS = ("list", "array"), ("struct", "tuple")
_NESTED = (*_SEQUENCES, *_RECORDS, "map")


class PlainRows:
    """`relation` gives the rows in types that polars reads, and `frame` converts a batch of them."""

    def __init__(self, relation: duckdb.DuckDBPyRelation, *, text_keys: bool = False) -> None:
        self._names: list[str] = []
        for name in relation.columns:  # SQL allows one name twice, and polars does not
            while name in self._names:
                name += "_"
            self._names.append(name)
        values, misfits = [], {}
        for at, kind in enumerate(relation.types):
            value, plain = f"#{at + 1}", _plain_type(kind, text_keys)
            values.append(value if plain == kind else f"TRY_CAST({value} AS {plain})")
            if is_misfit := _misfit_test(value, kind):
                misfits[at] = f"CASE WHEN {is_misfit} THEN CAST({value} AS VARCHAR) END"
        self._may_not_fit = list(misfits)
        selected = (f"{sql} AS {identifier(str(at))}" for at, sql in enumerate([*values, *misfits.values()]))
        is_plain = not misfits and self._names == relation.columns and all(v[0] == "#" for v in values)
        self.relation = relation if is_plain else relation.project(", ".join(selected))

    def frame(self, rows: pa.Table) -> pl.DataFrame:
        columns = pl.DataFrame(rows).get_columns()
        values, misfits = columns[: len(self._names)], columns[len(self._names) :]
        for at, texts in zip(self._may_not_fit, misfits, strict=True):
            if texts.count():
                fitting = texts.is_null()
                values[at] = texts.scatter(fitting.arg_true(), as_text(values[at].filter(fitting)))
        return pl.DataFrame(dict(zip(self._names, values, strict=True)))


def frame_of(relation: duckdb.DuckDBPyRelation | None) -> pl.DataFrame:
    if relation is None:
        return pl.DataFrame()
    plain = PlainRows(relation)
    return plain.frame(plain.relation.to_arrow_table())


def _parts(kind: DuckDBPyType) -> list[tuple[str, DuckDBPyType]]:
    """An array's size is not among them."""
    return [(name, part) for name, part in kind.children if isinstance(part, DuckDBPyType)]


def _plain_type(kind: DuckDBPyType, text_keys: bool) -> DuckDBPyType:
    if kind.id not in _NESTED:
        return _NARROWED.get(kind.id, kind if kind.id in _KEPT or kind.id in _MISFITS else VARCHAR)
    names, parts = [name for name, _ in _parts(kind)], [part for _, part in _parts(kind)]
    plain = [_plain_type(part, text_keys) for part in parts]
    if not parts:  # Parquet has no empty structure
        return VARCHAR
    if kind.id == "map" and (text_keys or plain[0].id in _NESTED):  # a list is no key in Python
        plain[0] = VARCHAR
    if plain == parts:
        return kind
    if kind.id in _SEQUENCES:
        return duckdb.list_type(plain[0])
    if kind.id == "map":
        return duckdb.map_type(*plain)
    return duckdb.struct_type({name or f"element{at + 1}": plain[at] for at, name in enumerate(names)})


def _misfit_test(value: str, kind: DuckDBPyType) -> str | None:
    """SQL that is true where `value` holds a misfit, at any depth; None if its type has none."""
    if kind.id == "map":
        return _misfit_test(f"map_entries({value})", duckdb.list_type(duckdb.struct_type(dict(_parts(kind)))))
    if kind.id in _SEQUENCES:
        test = _misfit_test("item", _parts(kind)[0][1])
        return test and f"list_bool_or(list_transform({value}, lambda item: {test}))"
    if kind.id in _RECORDS:
        fields = enumerate(_parts(kind), 1)
        tests = (_misfit_test(f"struct_extract_at({value}, {at})", part) for at, (_, part) in fields)
        return " OR ".join(f"({test})" for test in tests if test) or None
    return _MISFITS[kind.id].format(value) if kind.id in _MISFITS else None

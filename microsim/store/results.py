"""Reading a results file."""

import os
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa

from microsim.base.errors import InputError, unknown
from microsim.store import schema
from microsim.store.definitions import identifier

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
# A read-only connection could still write other files, with COPY or by spilling to disk.
_READ_ONLY = OFFLINE | {"temp_directory": ""}
_SEAL = "SET enable_external_access = false; SET lock_configuration = true"
_LAW_AS_NUMBER = re.compile(r"convert string .* to INT32 .*column (reform|base|legislation)")
_SEALING = threading.Lock()
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)

Parameters = Sequence[Any] | Mapping[str, Any] | None


class Results:
    """A results file, read-only. It is open only during a call, so other programs can use it meanwhile."""

    def __init__(self, path: str | os.PathLike[str] = "results.duckdb") -> None:
        self.path = Path(path)
        self._absolute = self.path.absolute()
        with self._connection():
            pass

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    def sql(self, query: str, params: Parameters = None) -> pl.DataFrame:
        """Run one query. `params` fills its `?` (a sequence) or its `$name` (a mapping)."""
        with self._connection() as connection:
            return frame_of(_relation(connection, query, params))

    def table(self, name: str) -> pl.DataFrame:
        """A whole table or view."""
        return self.sql(self.select_all(name))

    def tables(self) -> pl.DataFrame:
        """`name`, `kind` (table or view), `rows` (null for a view, which would have to run) and `comment`."""
        return self.sql(
            """
            SELECT table_name AS name, 'table' AS kind, estimated_size AS rows, comment FROM duckdb_tables()
            UNION ALL
            SELECT view_name, 'view', NULL, comment FROM duckdb_views() WHERE NOT internal
            ORDER BY kind, name
            """
        )

    def columns(self, name: str) -> pl.DataFrame:
        """`name`, `type` and `comment` of each column of a table or view."""
        return self.sql(
            "SELECT column_name AS name, data_type AS type, comment FROM duckdb_columns() "
            "WHERE table_name = ? AND NOT internal ORDER BY column_index",
            [self._known(name)],
        )

    def select_all(self, name: str) -> str:
        """The query for a whole table or view, which must exist."""
        return f"SELECT * FROM {identifier(self._known(name))}"

    @contextmanager
    def stream(self, query: str, batch_rows: int = 122_880) -> Iterator[Iterator[pl.DataFrame]]:
        """A query's rows in batches, for results larger than memory.

        There is always a first batch, and each but the last has at least `batch_rows` rows.
        """

        def batches(reader: pa.RecordBatchReader) -> Iterator[pl.DataFrame]:
            pieces, rows, is_first = [], 0, True
            try:
                for piece in reader:  # of any size: each of DuckDB's threads ends its own
                    pieces.append(piece)
                    if (rows := rows + piece.num_rows) >= batch_rows:
                        yield pl.DataFrame(pa.Table.from_batches(pieces))
                        pieces, rows, is_first = [], 0, False
            except (OSError, pa.ArrowException) as error:  # how a late SQL error comes through Arrow
                raise duckdb.Error(str(error)) from None
            if rows or is_first:
                yield pl.DataFrame(pa.Table.from_batches(pieces, reader.schema))

        with self._connection() as connection:
            relation = _with_plain_types(_relation(connection, query, None))
            with relation.to_arrow_reader(batch_rows) as reader:
                yield batches(reader)

    def _known(self, name: str) -> str:
        names = {known.lower(): known for known in self.tables()["name"]}
        if name.lower() not in names:
            raise InputError(f"{self.path}: {unknown('table', name, names.values())}")
        return names[name.lower()]

    @contextmanager
    def _connection(self) -> Iterator[duckdb.DuckDBPyConnection]:
        with interruptible(), self._open() as connection:
            try:
                _seal(connection)
                self._check_format(connection)
                yield connection
            except duckdb.OutOfMemoryException:
                raise InputError(
                    f"{self.path}: the query needs more memory than there is; narrow it"
                ) from None
            except duckdb.PermissionException:
                raise InputError(
                    f"{self.path}: a query can read this file only, and change nothing"
                ) from None
            except duckdb.InterruptException:
                raise KeyboardInterrupt from None
            except duckdb.Error as error:
                hint = "\nnames of laws are text: write '1993'" if _LAW_AS_NUMBER.search(str(error)) else ""
                raise InputError(f"{self.path}: {error}{hint}") from None

    def _open(self) -> duckdb.DuckDBPyConnection:
        try:
            if not self._absolute.exists():
                raise InputError(f"{self.path}: no such file; `microsim run` makes one")
            if not self._absolute.is_file() or not is_duckdb(self._absolute):
                raise InputError(f"{self.path}: not a microsim results file")
            connection = duckdb.connect(self._absolute, read_only=True, config=_READ_ONLY)
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        except duckdb.Error as error:
            raise InputError(f"{self.path}: {_why_closed(error)}") from None
        return connection

    def _check_format(self, connection: duckdb.DuckDBPyConnection) -> None:
        try:
            versions = connection.execute("SELECT format_version FROM study LIMIT 2").fetchall()
        except (duckdb.CatalogException, duckdb.BinderException):
            versions = []
        if len(versions) != 1 or not isinstance(version := versions[0][0], int):
            raise InputError(f"{self.path}: a DuckDB database, but not a microsim results file")
        if version > schema.FORMAT_VERSION:
            raise InputError(
                f"{self.path}: has format {version}, and this microsim reads up to format "
                f"{schema.FORMAT_VERSION}; upgrade microsim"
            )


def _seal(connection: duckdb.DuckDBPyConnection) -> None:
    """Calls that overlap in one program share their settings, which only the first can change."""
    with _SEALING:
        if connection.execute("SELECT current_setting('lock_configuration')").fetchall() == [(False,)]:
            connection.execute(_SEAL)


def is_duckdb(path: Path) -> bool:
    """Asked first, because DuckDB opens a CSV or Parquet file as if it were a database."""
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def _why_closed(error: duckdb.Error) -> str:
    text = str(error)
    if isinstance(error, duckdb.ConnectionException):
        return "is open in another DuckDB connection of this program; close that one first"
    if re.search(r"set lock|already open|used by another", text):
        holder = re.search(r"\(PID (\d+)\)", text)
        return (
            f"is locked by another program{f' (process {holder[1]})' if holder else ''}; close it there first"
        )
    if re.search(r"version number|newer version", text):
        return "was written by a newer DuckDB; upgrade microsim"
    return f"is damaged ({text.splitlines()[0]})"


def _relation(
    connection: duckdb.DuckDBPyConnection, query: str, params: Parameters
) -> duckdb.DuckDBPyRelation:
    statements = connection.extract_statements(query)
    if len(statements) != 1:
        raise InputError(f"give one SQL query, not {len(statements)}")
    # PIVOT is a query that DuckDB runs as several statements.
    if statements[0].type not in _READING and statements[0].type.name != "MULTI":
        raise duckdb.PermissionException
    if isinstance(params, Mapping):
        return connection.sql(query, params={name: _native(value) for name, value in params.items()})
    return connection.sql(query, params=[_native(value) for value in params] if params else None)


def _native(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def frame_of(relation: duckdb.DuckDBPyRelation | None) -> pl.DataFrame:
    return pl.DataFrame() if relation is None else pl.DataFrame(_with_plain_types(relation).to_arrow_table())


def _with_plain_types(relation: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    """Sums of integers and literals like 1.5 would reach polars as decimals, and intervals not at all."""
    plain = {"HUGEINT": "BIGINT", "DECIMAL": "DOUBLE", "INTERVAL": "VARCHAR", "ENUM": "VARCHAR"}
    casts = [None if str(t).endswith("]") else plain.get(str(t).partition("(")[0]) for t in relation.types]
    names: list[str] = []
    for name in relation.columns:  # SQL allows one name twice, and polars does not
        while name in names:
            name += "_"
        names.append(name)
    if not any(casts) and names == relation.columns:
        return relation
    values = (f"CAST(#{at} AS {cast})" if cast else f"#{at}" for at, cast in enumerate(casts, 1))
    return relation.project(", ".join(f"{v} AS {identifier(n)}" for v, n in zip(values, names, strict=True)))


@contextmanager
def interruptible() -> Iterator[None]:
    """DuckDB wraps a Ctrl-C that arrives during a query in an error of its own: unwrap it."""
    try:
        yield
    except (RuntimeError, duckdb.Error) as error:
        if isinstance(cause := error.__cause__ or error.__context__, KeyboardInterrupt | SystemExit):
            raise cause from None
        if str(error) == "Query interrupted":  # during a commit, the cause is lost
            raise KeyboardInterrupt from None
        raise

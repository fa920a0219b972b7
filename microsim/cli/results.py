"""Commands that read a results file."""

import sys
from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microsim.base.errors import InputError
from microsim.cli.output import Format, FormatOption, print_frame, say

if TYPE_CHECKING:
    import polars as pl

DatabaseOption = Annotated[Path, typer.Option("--db", metavar="FILE", help="The results file.")]
DEFAULT_DATABASE = Path("results.duckdb")
MAX_TABLE_ROWS = 1_000


def sql(
    query: Annotated[
        str | None,
        typer.Argument(metavar="[QUERY]", help="DuckDB SQL. Without it, list tables and examples."),
    ] = None,
    db: DatabaseOption = DEFAULT_DATABASE,
    format: FormatOption = Format.table,
    decimals: Annotated[int, typer.Option(min=0, max=15, help="Decimals shown in a table.")] = 3,
    columns: Annotated[
        str | None, typer.Option(metavar="TABLE", help="List a table's columns, with meanings and units.")
    ] = None,
) -> None:
    """Query a results file, without changing it.

    \b
    Example:
      microsim sql "SELECT legislation, avg(claim_age) FROM outcomes GROUP BY ALL"
    """
    from microsim.store import schema
    from microsim.store.results import Results

    if columns is not None and query is not None:
        raise InputError("give a query or --columns, not both")
    results = Results(db)
    if columns is not None:
        print_frame(results.columns(columns), format)
    elif query is None:
        print_frame(results.tables(), format)
        if format is Format.table:
            for title, example in schema.EXAMPLES:
                print(f'\n# {title}\nmicrosim sql "{" ".join(example.split())}"')
    else:
        with results.stream(query, text_keys=format is Format.json) as batches:
            _print_batches(batches, format, decimals)


def _print_batches(batches: "Iterator[pl.DataFrame]", format: Format, decimals: int) -> None:
    """CSV and JSON stream every row, whatever their number. A table is for the eye, and is cut."""
    from microsim.store.cells import csv_text, json_text

    first = next(batches)
    if format is Format.table:
        print_frame(first.head(MAX_TABLE_ROWS), format, decimals)
        if first.height > MAX_TABLE_ROWS:
            say(f"these are the first {MAX_TABLE_ROWS:,} rows; --format csv prints them all")
    elif format is Format.csv:
        print_frame(first, format)
        for batch in batches:
            sys.stdout.write(csv_text(batch, header=False))
    else:
        for opening, batch in zip(chain("[", repeat(",")), chain([first], batches), strict=False):
            sys.stdout.write(opening + json_text(batch)[1:-1])
        print("]")


def export(
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Its ending sets the format: .parquet, .csv or .xlsx.")
    ],
    tables: Annotated[
        list[str] | None, typer.Argument(metavar="[TABLE]...", help="Tables or views; several only to .xlsx.")
    ] = None,
    query: Annotated[str | None, typer.Option(metavar="SQL", help="Export a query instead.")] = None,
    db: DatabaseOption = DEFAULT_DATABASE,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an existing file.")] = False,
) -> None:
    """Write tables of a results file to Parquet, CSV or xlsx.

    \b
    Examples:
      microsim export outcomes --out outcomes.parquet
      microsim export cohort_impacts flows --out summary.xlsx
    """
    from microsim.store.export import export_query, export_tables
    from microsim.store.results import Results

    if bool(tables) == (query is not None):
        raise InputError(
            "name the tables to export or give --query, one or the other; `microsim sql` lists tables"
        )
    results = Results(db)
    if query is None:
        rows = export_tables(results, tables or [], out, overwrite=overwrite)
    else:
        rows = export_query(results, query, out, overwrite=overwrite)
    say(f"wrote {rows:,} row{'s' * (rows != 1)} to {out}")

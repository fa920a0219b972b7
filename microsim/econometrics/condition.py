"""Choosing a model's rows with a SQL condition, in the dialect of the results file."""

import polars as pl

from microsim.base.errors import InputError

# A condition may come from someone else's study file: it sees the sample and nothing else.
_SEALED: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "threads": 1,  # an average in a subquery then has the same last bits at each run
    "lock_configuration": True,
}


def rows_where(sample: pl.DataFrame, condition: str) -> pl.DataFrame:
    """The rows that meet the condition, in their order. A subquery may read the table `sample`."""
    import duckdb

    with duckdb.connect(config=_SEALED) as connection:
        connection.register("sample", sample.with_row_index("__row"))
        try:
            # An expression object cannot carry a second statement, as pasted text could.
            chosen = connection.table("sample").filter(duckdb.SQLExpression(condition)).select("__row")
            rows = pl.DataFrame(chosen).to_series()
        except (duckdb.Error, pl.exceptions.PolarsError) as error:
            cause = " ".join(str(error).split("\n\nLINE")[0].split())
            raise InputError(f"cannot apply '{condition}': {cause}") from None
    return sample[rows.sort()]

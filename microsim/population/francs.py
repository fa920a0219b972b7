"""Earnings in francs: converting them when declared, and noticing them when not."""

import warnings

import numpy as np
import polars as pl

from microsim.base.errors import InputWarning
from microsim.tabular.faults import quoted

FRANCS_PER_EURO = 6.55957
FIRST_NEW_FRANC_YEAR, FIRST_EURO_YEAR = 1960, 2002

# Mean gross yearly wage in current euros (INSEE, national accounts base 2020), rounded.
# A yardstick for the warning only: no pension uses it.
_MEAN_WAGES = {1950: 400, 1960: 1_100, 1970: 2_700, 1980: 9_500, 1990: 18_400, 2000: 23_200, 2020: 34_300}


def in_euros(earnings: pl.Expr, year: pl.Expr) -> pl.Expr:
    """Convert amounts given in the currency of their year."""
    return earnings / (
        pl.when(year < FIRST_NEW_FRANC_YEAR)
        .then(100 * FRANCS_PER_EURO)
        .when(year < FIRST_EURO_YEAR)
        .then(FRANCS_PER_EURO)
        .otherwise(1.0)
    )


def signs_of_francs(careers: pl.DataFrame, birth_years: pl.Series) -> pl.DataFrame:
    """A row per suspect: `high` if paid far above the mean before 2002, `telling` if unlikely in euros."""
    mean_wage = np.exp(np.interp(np.arange(2400), list(_MEAN_WAGES), np.log(list(_MEAN_WAGES.values()))))
    person, year = careers["person"].to_numpy(), careers["year"].to_numpy()
    wages = careers["earnings"].to_numpy() / mean_wage[year]
    before, paid = year < FIRST_EURO_YEAR, wages > 0
    young = year < birth_years.to_numpy()[person] + 25
    # Rows come sorted by person, so each one's total is the sum of a run.
    starts = np.flatnonzero(np.diff(person, prepend=-1))

    def mean(chosen: np.ndarray) -> pl.Series:
        count = pl.Series(np.add.reduceat(chosen & paid, starts, dtype=np.int32))
        return (pl.Series(np.add.reduceat(wages * chosen, starts)) / count).fill_nan(None)

    people = pl.DataFrame(
        {
            "person": person[starts],
            "row": careers["row"].gather(starts),
            "before": mean(before),
            "after": mean(~before),
            "young": mean(before & young),
            "fall": mean(year == FIRST_EURO_YEAR - 1) / mean(year == FIRST_EURO_YEAR),
        }
    )
    level = pl.col("before")
    falls_with_the_euro = pl.col("fall").is_between(5, 8) & (level / pl.col("after") > 4) & (level > 2)
    high = (level > 4) & (pl.col("after") < level / 2).fill_null(True)
    telling = falls_with_the_euro | (high & (pl.col("young") > 3)) | (high & (level > 30))
    signs = people.select("person", "row", high=high.fill_null(False), telling=telling.fill_null(False))
    return signs.filter(pl.col("high") | pl.col("telling"))


def warn_if_undeclared(signs: pl.DataFrame, ids: pl.Series, name: str) -> None:
    """Any large sample has a few top earners, so a sign counts only when it is too common to be theirs."""
    if signs["telling"].sum() < len(ids) / 1000 and signs["high"].sum() < len(ids) / 10:
        return
    suspects = signs.sort("telling", "row", descending=[True, False])
    first = suspects.row(0, named=True)
    others = f" (and {suspects.height - 1:,} more)" if suspects.height > 1 else ""
    warnings.warn(
        f"{name}, row {first['row']}: the earnings of person {quoted(ids[first['person']])}{others} before "
        f"{FIRST_EURO_YEAR} look like francs, but are read as euros; "
        "if they are francs, set the currency to francs",
        InputWarning,
        stacklevel=3,
    )

"""A user's own life table: `sex, age, qx`, by year, by cohort or alone."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl

from microsim.base.caller import option
from microsim.base.errors import InputError, InputWarning
from microsim.population.categories import SEXES
from microsim.population.record_columns import SEX
from microsim.tabular import Column, TableReader

# "reached": qx covers the calendar year in which the age is reached. "exact": it runs from the birthday.
AgeConvention = Literal["reached", "exact"]

OLDEST = 130
_COLUMNS = (
    SEX,
    Column("age", "integer", minimum=0, maximum=OLDEST),
    Column("qx", "number", aliases=("quotient",), minimum=0, maximum=1),
    Column("year", "integer", aliases=("annee",), required=False, minimum=1800, maximum=2300),
    Column("cohort", "integer", aliases=("generation",), required=False, minimum=1700, maximum=2300),
)


@dataclass(frozen=True)
class LifeTable:
    """`qx[key, sex, age]`: NaN where the file is silent, and 1 after its last age."""

    name: str
    key: Literal["year", "cohort"] | None
    keys: np.ndarray
    qx: np.ndarray
    ages: AgeConvention

    def in_years(self, years: np.ndarray) -> np.ndarray:
        """`qx[row, sex, age]`, by age reached, in the calendar `years[row, age]`.

        Years or cohorts between the table's are interpolated; those beyond it take its nearest.
        """
        wanted = years - np.arange(years.shape[1]) if self.key == "cohort" else years
        first, last = self.keys[[0, -1]]
        pensioners = wanted[:, 60:96]  # beyond these ages a stand-in changes little
        if first < last and ((pensioners < first) | (pensioners > last)).any():
            warnings.warn(
                f"{self.name}: covers {self.key}s {first}-{last}; the nearest one stands in for "
                f"the rest of {pensioners.min()}-{pensioners.max()}",
                InputWarning,
                stacklevel=2,
            )
        qx = self._counted("reached")
        found = np.full((len(years), len(SEXES), years.shape[1]), np.nan)
        for sex, age in np.ndindex(found.shape[1:]):
            given = ~np.isnan(qx[:, sex, age])
            if given.any():
                found[:, sex, age] = np.interp(wanted[:, age], self.keys[given], qx[given, sex, age])
        return found

    def single(self, key: int | None, ages: AgeConvention) -> np.ndarray:
        """`qx[sex, age]` of one year or cohort."""
        if self.key is None and key is not None:
            raise InputError(f"{self.name}: has no year or cohort column to find {key} in")
        if key is None and len(self.keys) == 1:
            return self._counted(ages)[0]
        if key not in self.keys.tolist():
            cause = f"choose one with {option('year')}" if key is None else f"{key} is not among them"
            raise InputError(f"{self.name}: has {self.key}s from {self.keys[0]} to {self.keys[-1]}; {cause}")
        return self._counted(ages)[self.keys.tolist().index(key)]

    def _counted(self, ages: AgeConvention) -> np.ndarray:
        """A year in one convention spans halves of two years in the other."""
        if ages == self.ages:
            return self.qx
        neighbour = np.arange(self.qx.shape[-1]) + (1 if ages == "exact" else -1)
        other = self.qx.take(neighbour, axis=-1, mode="clip")
        return 1 - np.sqrt((1 - self.qx) * (1 - np.where(np.isnan(other), self.qx, other)))


def read_life_table(path: Path, ages: AgeConvention) -> LifeTable:
    """Read and check a table of single ages for both sexes."""
    reader = TableReader(path, _COLUMNS, name="life table", max_rows=1_000_000)
    frame = reader.read()
    key: Literal["year", "cohort"] | None = "cohort" if "cohort" in reader.present else None
    key = "year" if "year" in reader.present else key
    series = [key, "sex"] if key else ["sex"]
    reader.faults.unique(frame, "age", *series)
    reader.faults.raise_if_any()  # a row left out would look like a missing age below

    frame = frame.sort(*series, "age").with_columns(previous=pl.col("age").shift().over(series))
    skipped = pl.col("age") > pl.col("previous") + 1
    reader.faults.check(frame, skipped, "age", "{age} follows {previous}: every single age needs a row")
    closed = (pl.col("qx") == 1) & (pl.col("age") <= 60)
    reader.faults.check(frame, closed, "qx", "1 at age {age} leaves nobody to draw a pension")
    reader.faults.raise_if_any()
    for code, sex in enumerate(SEXES):
        rows = frame.filter(sex=code)
        if rows.is_empty():
            raise InputError(f"{reader.name}: no row for sex {sex}; both sexes are needed")
        if (oldest := int(rows["age"].to_numpy().max())) <= 60:
            raise InputError(f"{reader.name}: sex {sex} stops at age {oldest}, before any pension is drawn")
        if oldest < 95 and rows.filter(qx=1).is_empty():
            message = f"{reader.name}: sex {sex} stops at age {oldest}, so nobody lives past {oldest + 1}"
            warnings.warn(message, InputWarning, stacklevel=2)

    keys, positions = np.unique(
        frame[key].to_numpy() if key else np.zeros(len(frame), int), return_inverse=True
    )
    qx = np.full((len(keys), len(SEXES), OLDEST + 2), np.nan)
    qx[positions, frame["sex"].to_numpy(), frame["age"].to_numpy()] = frame["qx"].to_numpy()
    for code, oldest in frame.group_by("sex").agg(pl.col("age").max()).iter_rows():
        qx[:, code, oldest + 1 :] = 1.0
    return LifeTable(reader.name, key, keys, qx, ages)

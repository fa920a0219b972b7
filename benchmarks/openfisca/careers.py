"""One set of careers, in the form that each engine takes."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from microsim.compiled.jit import Array
from microsim.law import Assumptions, legislation
from microsim.law.catalogue import FIRST_YEAR
from microsim.law.tables import compile_laws


class Careers(NamedTuple):
    persons: pl.DataFrame
    years: Array
    wages: Array  # [year, person], in euros

    def rows(self) -> pl.DataFrame:
        """For microsim."""
        person, year = np.nonzero(self.wages.T)
        return pl.DataFrame().select(
            person_id=self.persons["person_id"].gather(person),
            year=pl.Series(self.years[year]),
            status=pl.lit("private"),
            earnings=pl.Series(self.wages[year, person]),
        )

    def arrays(self) -> dict[str, Any]:
        """For OpenFisca."""
        columns = self.persons.select("birth_date", "claim_date", "children", woman=pl.col("sex") == "F")
        return {"years": self.years, "wages": self.wages} | {each.name: each.to_numpy() for each in columns}


def ceilings(years: Array) -> Array:
    """The social security ceiling, in euros: the scale on which careers are drawn."""
    tables = compile_laws([legislation("actual")], Assumptions())
    return tables.years[0]["plafond_cents"][years - FIRST_YEAR] / 100

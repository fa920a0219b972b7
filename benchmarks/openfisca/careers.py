"""One set of careers, in the form that each engine takes."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from microsim.base.arrays import Floats, Integers
from microsim.law import Assumptions, legislation
from microsim.law.calendar import FIRST_YEAR
from microsim.schemes.tables import compile_law


class Careers(NamedTuple):
    persons: pl.DataFrame
    years: Integers
    wages: Floats  # [year, person], in euros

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


def ceilings(years: Integers) -> Floats:
    """The social security ceiling, in euros: the scale on which careers are drawn."""
    tables = compile_law(legislation("actual"), Assumptions())
    return tables.general.years["plafond_cents"][0, years - FIRST_YEAR] / 100

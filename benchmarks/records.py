"""Parquet files of invented people with 45 career rows each: python -m benchmarks.records PEOPLE"""

import sys

import numpy as np
import polars as pl

from microsim.law import COHORTS, Assumptions
from microsim.law.calendar import FIRST_YEAR
from microsim.law.economy import mean_wage

CAREER_YEARS = 45


def write(people: int) -> None:
    random = np.random.default_rng(0)
    born = random.integers(COHORTS.start, COHORTS.stop, people).astype(np.int16)
    persons = pl.DataFrame(
        {"person_id": np.arange(people), "born": born, "sex": random.choice(["F", "M"], people)}
    )
    dates = {"birth_date": pl.date("born", 3, 4), "claim_date": pl.date(pl.col("born") + 63, 4, 1)}
    persons.with_columns(**dates).drop("born").write_parquet("persons.parquet")
    person, position = np.divmod(np.arange(people * CAREER_YEARS), CAREER_YEARS)
    year = born[person] + 18 + position
    status = random.choice(3, len(year), p=[0.85, 0.05, 0.1])
    earnings = random.lognormal(0, 0.5, len(year)) * mean_wage(Assumptions())[year - FIRST_YEAR]
    careers = {
        "person_id": person,
        "year": year,
        "status": pl.Series(["private", "unemployment", "civil_service"]).gather(status),
        "earnings": earnings.round(2),
        "quarters": pl.Series([None, 4, 4]).gather(status),
    }
    pl.DataFrame(careers).write_parquet("careers.parquet")


if __name__ == "__main__":
    write(int(sys.argv[1]))

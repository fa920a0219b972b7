"""Life expectancy of a generated population, beside INSEE's."""

import csv
from collections.abc import Iterator

import numpy as np

from microsim.base.arrays import Floats
from microsim.population.categories import OCCUPATIONS, SEXES
from microsim.population.mortality import N_HEALTH_STATES, death_probabilities, life_expectancy_at_60
from microsim.population.synthetic.generator import Generator
from microsim.population.synthetic.parameters import DATA
from microsim.validation.published import Figure

_TOLERANCE, _GAP_TOLERANCE = 0.2, 0.5
_PERIOD = (2000, 2008)  # of the figures by occupation


def life_expectancies(generator: Generator) -> Iterator[tuple[Figure, float]]:
    """From the death probabilities that deaths are drawn from, so free of simulation noise."""
    with (DATA / "life_expectancy.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if row["cohort"] and (cohort := int(row["cohort"])) in generator.cohorts:
            place = generator.cohorts.index(cohort), SEXES.index(row["sex"])
            value = float(row["published"])
            figure = Figure(
                row["indicator"], "cohort", cohort, row["sex"], value, _TOLERANCE, row["publisher"], True
            )
            yield figure, _mean_life(generator.qx[place], generator.shares[place])

    shares = generator.shares.mean(axis=0, keepdims=True)
    in_period = generator.mortality.updated(basis="period", period=_PERIOD)
    qx = death_probabilities(in_period, generator.cohorts[:1], shares)
    for code, sex in enumerate(SEXES):
        by_occupation = {row["category"]: row for row in rows if row["sex"] == sex}
        published, simulated = [], []
        for name in ("manager", "manual"):
            members = np.arange(shares.shape[-1]) // N_HEALTH_STATES == OCCUPATIONS.index(name)
            published.append(float(by_occupation[name]["published"]))
            simulated.append(_mean_life(qx[0, code], shares[0, code] * members))
        gap, source = round(published[0] - published[1], 1), by_occupation["manual"]["publisher"]
        figure = Figure(
            "life_expectancy_gap", "managers_less_manual", None, sex, gap, _GAP_TOLERANCE, source, True
        )
        yield figure, simulated[0] - simulated[1]


def _mean_life(qx: Floats, shares: Floats) -> float:
    at_birthday = shares * (1 - qx[:, 60] / 2)
    return float(at_birthday @ life_expectancy_at_60(qx) / at_birthday.sum()) if shares.any() else np.nan

"""Prices and wages: INSEE's series, then the study's assumptions."""

import tomllib
from functools import cache

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from microsim.base.settings import Settings
from microsim.law.catalogue import ENACTED_UNTIL, YEARS
from microsim.law.parameters import FOLDER

Floats = NDArray[np.float64]


class Assumptions(Settings):
    """What the law leaves open. Rates are yearly fractions."""

    inflation: float = Field(0.0175, ge=-0.05, le=0.2)
    real_wage_growth: float = Field(0.007, ge=-0.05, le=0.1)
    # Of basic pensions after the last enacted step; None follows inflation.
    future_indexation: float | None = Field(None, ge=-0.05, le=0.2)
    first_wage_indexed_year: int = Field(1994, ge=1987, le=ENACTED_UNTIL)
    # What firms paid under the ceiling (Arrco) and above it (Agirc), where above the legal minimum.
    arrco_contractual_rate: float = Field(0.0, ge=0, le=0.08)
    agirc_contractual_rate: float = Field(0.0, ge=0, le=0.17)


def prices(assumptions: Assumptions) -> Floats:
    """The consumer price index for each of `YEARS`."""
    return _extended("prices", 1 + assumptions.inflation)


def mean_wage(assumptions: Assumptions) -> Floats:
    """The mean gross wage in current euros for each of `YEARS`."""
    return _extended("mean_wage", (1 + assumptions.inflation) * (1 + assumptions.real_wage_growth))


@cache
def _extended(name: str, future_growth: float) -> Floats:
    published = tomllib.loads((FOLDER / "economy.toml").read_text(encoding="utf-8"))
    series = np.array(published[name])
    position = YEARS - published["first_year"]
    known = position.clip(0, len(series) - 1)
    growth = np.where(position < 0, series[1] / series[0], future_growth)
    extended: Floats = series[known] * growth ** (position - known)
    extended.flags.writeable = False
    return extended

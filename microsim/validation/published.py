"""The published figures, a row for each."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from microsim.population.categories import SEXES

Role = Literal["not_fitted", "implied", "fitted"]


class Figure(NamedTuple):
    indicator: str
    scope: str
    cohort: int | None
    sex: str | None
    published: float
    tolerance: float | None  # in the indicator's unit
    source: str
    fitted: bool
    implied_by: str | None = None  # the calibration's targets that all but decide it

    @property
    def is_target(self) -> bool:
        return self.fitted and not self.implied_by


@cache
def figures() -> tuple[Figure, ...]:
    found = []
    for series in tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))["series"]:
        points: list[tuple[int | None, str | None, float]]
        points = [(cohort, sex, value) for sex in SEXES for cohort, value in series.get(sex, ())]
        points += [(cohort, None, value) for cohort, value in series.get("both", ())]
        points += [(None, None, series["pooled"])] if "pooled" in series else []
        for cohort, sex, value in points:
            relative = series.get("relative_tolerance")
            tolerance = round(relative * value, 2) if relative else series.get("tolerance")
            names = series["indicator"], series["scope"]
            origin = series["source"], series["fitted"], series.get("implied_by")
            found.append(Figure(*names, cohort, sex, value, tolerance, *origin))
    return tuple(found)


def role(indicator: str, scope: str, fitted: bool) -> Role:
    """A stored series' part in the calibration. Older files hold the implied ones as not fitted."""
    if any(figure.implied_by and figure[:2] == (indicator, scope) for figure in figures()):
        return "implied"
    return "fitted" if fitted else "not_fitted"

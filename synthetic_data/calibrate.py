"""Fit the causes behind the population (careers and tastes) to the published figures.

    python synthetic_data/calibrate.py

Writes microsim/population/data/population_fitted.toml, in about four minutes on one core. The same
people are drawn at every step, so a difference between two runs comes from the parameters alone.

A cohort and sex depends only on its own parameters, so one run gives a parameter's effect on all of
them. scipy then solves the problem made linear by those slopes, and the step is repeated.
"""

import argparse
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.optimize import least_squares
from scipy.special import expit, logit

from microsim.law import COHORTS, Assumptions, legislation
from microsim.liquidation.kernel import BY_TASTE, Method
from microsim.liquidation.segments import awards_of
from microsim.population.blocks import SEGMENT_PEOPLE
from microsim.population.categories import SEXES
from microsim.population.mortality import Mortality, interpolation_weights
from microsim.population.synthetic import Generator, Part, Synthetic
from microsim.population.synthetic.parameters import DATA, catalogue, interpolated
from microsim.schemes.tables import compile_law
from microsim.validation import compare, tally, verdicts
from microsim.validation.comparison import strata_of
from microsim.validation.indicators import tally_rows, unit_of
from microsim.validation.published import Figure, figures

SEED = 20_081_231  # no study's default, so that validation meets other people than those fitted
ENDS, THIRDS = [1934, 1956], [1934, 1945, 1956]
FINE = [1934, 1940, 1944, 1948, 1952, 1956]
CIVIL = [1934, 1940, 1944, 1947, 1950, 1952, 1956]


class Free(NamedTuple):
    """A fitted parameter. It moves on the logit scale of its range, about `spread` from its assumed value."""

    name: str
    knots: list[int]
    spread: float
    sexes: str = "FM"


FREE = (
    Free("inactive", THIRDS, 0.4),
    Free("unfit", FINE, 0.4),
    Free("invalid", THIRDS, 0.3),
    Free("born_abroad", [1934, 1938, 1940, 1944, 1946, 1951, 1956], 0.4),
    Free("arrives_late", THIRDS, 0.5),
    Free("arrival_years", ENDS, 0.3),
    Free("leaves_france", THIRDS, 0.6),
    Free("starts_at_once", FINE, 0.5),
    Free("start_age", FINE, 0.25),
    Free("start_spread", ENDS, 0.4),
    Free("youth_gap", THIRDS, 0.7),
    Free("gap", THIRDS, 0.6),
    Free("career_break", THIRDS, 0.5, "F"),
    Free("break_years", THIRDS, 0.4, "F"),
    Free("never_returns", THIRDS, 0.5, "F"),
    Free("civil_service", ENDS, 0.05),
    Free("active_category", FINE, 0.25),
    Free("other_public", ENDS, 0.2),
    Free("other_public_early", THIRDS, 0.6),
    Free("other_spell", FINE, 0.5),
    Free("early_exit", THIRDS, 0.4),
    Free("wage_level", FINE, 0.12),
    Free("civil_index", FINE, 0.15),
    Free("takes_early_route", [1944, 1946, 1951, 1956], 1.0),
    Free("impatient_at_work", THIRDS, 0.6),
    Free("impatient_idle", FINE, 0.7),
    Free("stays_on", FINE, 0.6),
    Free("stays_to_an_age", THIRDS, 0.7),
    Free("short_delay", THIRDS, 0.5),
    Free("claims_late", THIRDS, 0.7),
    Free("civil_early_route", THIRDS, 0.8),
    Free("civil_early_age", THIRDS, 0.5),
    Free("civil_impatient", CIVIL, 1.0),
    Free("civil_stays_on", CIVIL, 0.8),
    Free("civil_short_delay", THIRDS, 0.8),
    Free("civil_stays_to_an_age", THIRDS, 0.8),
)
ROUGHNESS = 1.5  # how much more a change from one knot to the next costs than a change of level
SLOPE_STEP = 0.6  # in spreads
DAMPING = 2.0  # the cost of a step, beyond which the slopes no longer hold

Levels = dict[str, np.ndarray]  # [cohort, sex] for each parameter, on its logit scale


def to_scale(name: str, values: np.ndarray) -> np.ndarray:
    lowest, highest = catalogue()[name].range
    return logit(np.clip((values - lowest) / (highest - lowest), 1e-9, 1 - 1e-9))


def from_scale(name: str, levels: np.ndarray) -> np.ndarray:
    lowest, highest = catalogue()[name].range
    return lowest + (highest - lowest) * expit(levels)


class Unknowns:
    """One vector for all knots, in spreads from the assumed values."""

    def __init__(self) -> None:
        self.curves = [(free, SEXES.index(sex)) for free in FREE for sex in free.sexes]
        self.ends = np.cumsum([len(free.knots) for free, _ in self.curves])
        self._assumed = [
            to_scale(free.name, interpolated(catalogue()[free.name].assumed[sex], free.knots))
            for free, sex in self.curves
        ]
        self._lines = {free.name: interpolation_weights(np.array(COHORTS), free.knots) for free in FREE}

    def at_knots(self, vector: np.ndarray) -> list[np.ndarray]:
        pieces = zip(self.curves, self._assumed, np.split(vector, self.ends[:-1]), strict=True)
        return [from_scale(free.name, assumed + free.spread * moved) for (free, _), assumed, moved in pieces]

    def levels(self, vector: np.ndarray) -> Levels:
        levels = {free.name: np.zeros((len(COHORTS), len(SEXES))) for free in FREE}
        for (free, sex), values in zip(self.curves, self.at_knots(vector), strict=True):
            levels[free.name][:, sex] = to_scale(free.name, self._lines[free.name] @ values)
        return levels

    def penalties(self, vector: np.ndarray) -> np.ndarray:
        return np.concatenate([vector, ROUGHNESS * np.delete(np.diff(vector), self.ends[:-1] - 1)])

    def as_toml(self, vector: np.ndarray) -> str:
        lines: dict[int, list[str]] = {sex: [f"\n[{name}]"] for sex, name in enumerate(SEXES)}
        for (free, sex), values in zip(self.curves, self.at_knots(vector), strict=True):
            points = ", ".join(
                f"{knot} = {value:.4g}" for knot, value in zip(free.knots, values, strict=True)
            )
            lines[sex].append(f"{free.name} = {{ {points} }}")
        heading = "# Written by synthetic_data/calibrate.py. population.toml says what each parameter means."
        return "\n".join([heading, *(line for section in lines.values() for line in section), ""])


def simulate(levels: Levels, people: int) -> np.ndarray:
    """`tallies[cohort, sex, row, 2]`, with so many people in each cohort and sex."""
    overrides: list[dict[str, dict[str, float]]] = [{}, {}]
    for free in FREE:
        for sex in map(SEXES.index, free.sexes):
            values = from_scale(free.name, levels[free.name][:, sex]).tolist()
            overrides[sex][free.name] = dict(zip(map(str, COHORTS), values, strict=True))
    population = Synthetic(women=overrides[0], men=overrides[1])
    generator = Generator(population, Mortality(), Assumptions(), SEED)
    law = compile_law(legislation("actual"), Assumptions())
    tallies = np.zeros((len(COHORTS), len(SEXES), len(tally_rows()), 2))
    for position, sex in np.ndindex(tallies.shape[:2]):
        cohort, first_id = COHORTS[position], 10**7 * (2 * position + sex)
        weight = float(interpolated(population.value("cohort_size", sex), cohort)) / people
        for done in range(0, people, SEGMENT_PEOPLE):
            segment = generator.segment(
                Part(cohort, sex, first_id + done, min(SEGMENT_PEOPLE, people - done), weight)
            )
            tallies[position, sex] += tally(segment, awards_of(segment, law, Method(BY_TASTE)), law)
    return tallies


def measure_slopes(levels: Levels, people: int) -> np.ndarray:
    """`slopes[parameter, cohort, sex, row, 2]`."""
    base, slopes = simulate(levels, people), []
    for free in FREE:
        step = SLOPE_STEP * free.spread
        slopes.append((simulate(levels | {free.name: levels[free.name] + step}, people) - base) / step)
    return np.array(slopes)


def accepted_gap(figure: Figure) -> float:
    """The gap that costs as much as moving one knot by its spread."""
    if figure.tolerance:
        return figure.tolerance / 4
    return {"per cent": 2.0, "years": 0.2}.get(unit_of(figure.indicator), 0.04 * figure.published)


class Targets:
    def __init__(self) -> None:
        fitted = [figure for figure in figures() if figure.is_target]
        self._published = np.array([figure.published for figure in fitted])
        self._accepted = np.array([accepted_gap(figure) for figure in fitted])
        self._rows = [tally_rows()[figure.indicator, figure.scope] for figure in fitted]
        self._cohorts = [COHORTS.index(figure.cohort) for figure in fitted]
        self._sexes = np.array(
            [[(f.cohort, sex) in strata_of(f) for sex in range(len(SEXES))] for f in fitted]
        )

    def gaps(self, tallies: np.ndarray) -> np.ndarray:
        sums = (tallies[self._cohorts, :, self._rows] * self._sexes[..., None]).sum(axis=1)
        gaps = (sums[:, 0] / sums[:, 1] - self._published) / self._accepted
        return gaps * np.sqrt(1 + (gaps / 3) ** 2)  # several small gaps are better than a large one


def improve(
    vector: np.ndarray, unknowns: Unknowns, targets: Targets, tallies: np.ndarray, slopes: np.ndarray
) -> np.ndarray:
    start = np.array(list(unknowns.levels(vector).values()))

    def residuals(trial: np.ndarray) -> np.ndarray:
        moves = np.array(list(unknowns.levels(trial).values())) - start
        expected = tallies + np.einsum("pcs,pcsrk->csrk", moves, slopes)
        return np.concatenate([targets.gaps(expected), unknowns.penalties(trial), DAMPING * (trial - vector)])

    return least_squares(residuals, vector, max_nfev=8).x


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the parameters of the synthetic population.")
    parser.add_argument(
        "--people", type=int, default=48_000, help="in each cohort and sex; a sixth for slopes"
    )
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--out", type=Path, default=DATA / "population_fitted.toml")
    options = parser.parse_args()

    unknowns, targets = Unknowns(), Targets()
    vector = np.zeros(unknowns.ends[-1])
    tallies = simulate(unknowns.levels(vector), options.people)
    for done in range(options.rounds):
        if done % 3 == 0:
            slopes = measure_slopes(unknowns.levels(vector), options.people // 6)
        vector = improve(vector, unknowns, targets, tallies, slopes)
        tallies = simulate(unknowns.levels(vector), options.people)
        print(
            f"round {done + 1}: mean squared gap {np.mean(targets.gaps(tallies) ** 2):.3f}", file=sys.stderr
        )
    options.out.write_text(unknowns.as_toml(vector), encoding="utf-8")
    by_stratum = {
        (COHORTS[position], sex): tallies[position, sex] for position, sex in np.ndindex(tallies.shape[:2])
    }
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=160, fmt_str_lengths=40, float_precision=2):
        print(verdicts(compare(by_stratum)))


if __name__ == "__main__":
    main()

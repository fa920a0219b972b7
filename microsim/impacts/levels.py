"""Each law on its own: means by cohort, claim ages, inequality and the pensioners' aggregate EPDR."""

import numpy as np
import polars as pl

from microsim.base.arrays import Floats
from microsim.impacts.sums import MEANS, MEASURES
from microsim.impacts.totals import Totals, joined, ratio


def _named(frame: pl.DataFrame, law: str) -> pl.DataFrame:
    return frame.select(pl.lit(law).alias("legislation"), pl.all())


def cohort_outcomes(totals: Totals) -> pl.DataFrame:
    frames = []
    for law in totals.names("means"):
        strata, sums = totals.stacked("means", law)
        columns = {"people": sums[:, 0]}
        for name, mean in zip(MEANS[1:], ratio(sums[:, 1:], sums[:, :1]).T, strict=True):
            columns |= {name: mean} if name in MEASURES else {f"{name}_pct": 100 * mean}
        frames.append(_named(strata.with_columns(**columns), law).filter(pl.col("people") > 0))
    return joined(frames)


def claim_ages(totals: Totals) -> pl.DataFrame:
    frames = []
    for law in totals.names("claim_ages"):
        strata, people = totals.stacked("claim_ages", law)
        stratum, age = np.nonzero(people)
        frames.append(_named(strata[stratum].with_columns(age=age, people=people[stratum, age]), law))
    return joined(frames)


def aggregate_epdr(totals: Totals, year: int) -> pl.DataFrame:
    rows = [
        (law, year, *totals.stacked("at_survey", law)[1].sum(axis=0)) for law in totals.names("at_survey")
    ]
    return pl.DataFrame(rows, ["legislation", "year", "pensioners", "liquidated", "residual"], orient="row")


def inequality(totals: Totals) -> pl.DataFrame:
    frames = []
    for law in totals.names("means"):
        strata, means = totals.stacked("means", law)
        women, men = (means[(strata["sex"] == sex).to_numpy()].sum(axis=0) for sex in "FM")
        for measure, histogram in zip(("pension", "epdr"), totals.pooled["histograms", law], strict=True):
            if histogram[:, 0].any():
                low, median, high = percentiles(histogram, (0.1, 0.5, 0.9))
                column = MEANS.index(measure)
                gap = 1 - ratio(ratio(women[column], women[0]), ratio(men[column], men[0]))
                figures = {"gini": gini(histogram), "p10": low, "p50": median, "p90": high}
                figures |= {"p90_p10": float(ratio(high, low)), "women_gap_pct": float(100 * gap)}
                frames.append(pl.DataFrame({"legislation": law, "measure": measure, **figures}))
    return joined(frames)


def gini(histogram: Floats) -> float:
    """From the people and the total of each bin, by the area under the Lorenz curve."""
    people, amount = histogram.T
    return float(1 - np.sum(people * (2 * amount.cumsum() - amount)) / (people.sum() * amount.sum()))


def percentiles(histogram: Floats, shares: tuple[float, ...]) -> list[float]:
    """The mean of the bin that holds each."""
    people, amount = histogram.T
    bins = np.searchsorted(people.cumsum(), np.array(shares) * people.sum())
    return [float(amount[one] / people[one]) for one in bins]

"""How far each law's scale is from the neutral one."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from microsim.actuarial.checks import require_between
from microsim.actuarial.neutral import PAPER, NeutralBasis, neutral_rates
from microsim.actuarial.scales import LAST_AGE, LAWS, scale, scale_parameters
from microsim.base.errors import InputError

START_AGES = (20, 25)


def distance_from_neutrality(
    assumptions: NeutralBasis = PAPER, laws: Sequence[str] = LAWS, start_ages: Sequence[int] = START_AGES
) -> pl.DataFrame:
    """`law, start_age, reference_age, age, duration_years, law_pct, neutral_pct, gap_points`.

    Someone works without a break from `start_age` until they claim. Both rates compare the pension
    with the one claimed at the reference age, or at the law's minimum age if that is later.
    A positive gap means that the law pays more than the neutral pension at that age.
    """
    if not laws or not start_ages:
        raise InputError("the distance from neutrality needs at least one law and one start age")
    require_between("reference_age", assumptions.reference_age, 50, LAST_AGE)
    for start_age in start_ages:
        require_between("start_age", start_age, 14, 49)
    careers = []
    for law in dict.fromkeys(laws):
        ages = range(scale_parameters(law).first_age, LAST_AGE + 1)
        reference = max(assumptions.reference_age, ages[0])
        neutral = neutral_rates(replace(assumptions, reference_age=reference), ages)["rate_pct"]
        for start_age in dict.fromkeys(start_ages):
            durations = [age - start_age for age in ages]
            grid = scale(law, "total", wage_growth=assumptions.wage_growth, durations=durations)
            pension = 100 + pl.col("rate_pct")
            careers.append(
                grid.filter(pl.col("age") - pl.col("duration_years") == start_age).select(
                    law=pl.lit(law),
                    start_age=pl.lit(start_age),
                    reference_age=pl.lit(reference),
                    age="age",
                    duration_years="duration_years",
                    law_pct=100 * (pension / pension.get(reference - ages[0]) - 1),
                    neutral_pct=neutral,
                )
            )
    return pl.concat(careers).with_columns(gap_points=pl.col("law_pct") - pl.col("neutral_pct"))


def summarise_distance(distance: pl.DataFrame) -> pl.DataFrame:
    """A row per law and start age: the mean gap before and after the reference age, and its mean size."""
    gap, delay = pl.col("gap_points"), pl.col("age") - pl.col("reference_age")
    return distance.group_by("law", "start_age", maintain_order=True).agg(
        early_gap_points=gap.filter(delay < 0).mean(),
        late_gap_points=gap.filter(delay > 0).mean(),
        distance_points=gap.filter(delay != 0).abs().mean(),
    )

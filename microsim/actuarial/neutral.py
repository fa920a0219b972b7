"""Actuarially neutral rates at the margin (Briard and Mahfouz 2011, Économie et Statistique 441-442).

A rate is neutral when claiming at another age leaves pensions net of contributions unchanged in
present value. All rates are in real terms.
"""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from microsim.actuarial.checks import require_between
from microsim.base.errors import InputError, unknown, warn_of_no_effect
from microsim.population.categories import OCCUPATIONS, SEXES
from microsim.population.mortality import (
    N_AGES,
    N_GROUPS,
    N_HEALTH_STATES,
    SHARES_AGE,
    Mortality,
    death_probabilities,
    default_shares,
)

CLAIM_AGES = range(60, 71)
YOUNGEST, OLDEST = 50, 80


@dataclass(frozen=True)
class Lives:
    """The people whose life table replaces a fixed age at death. None stands for all together."""

    cohort: int
    sex: str | None = None
    occupation: str | None = None
    mortality: Mortality = field(default_factory=Mortality)

    def __post_init__(self) -> None:
        if not 1850 <= self.cohort <= 2100:
            raise InputError(f"cohort: must be a year of birth between 1850 and 2100, not {self.cohort}")
        if self.sex is not None and self.sex not in SEXES:
            raise InputError(unknown("sex", self.sex, SEXES))
        if self.occupation is not None and self.occupation not in OCCUPATIONS:
            raise InputError(unknown("occupation", self.occupation, OCCUPATIONS))
        if self.mortality.table is None and self.mortality.table_ages != Mortality().table_ages:
            warn_of_no_effect({"table_ages": "without a table"})

    def alive(self) -> np.ndarray:
        """The share alive at each age from 0, in the middle of that year of age, per person aged 60."""
        qx = death_probabilities(self.mortality, range(self.cohort, self.cohort + 1))[0]
        weights = default_shares()
        if self.sex is not None:
            weights[np.array(SEXES) != self.sex] = 0
        if self.occupation is not None:
            weights[:, np.arange(N_GROUPS) // N_HEALTH_STATES != OCCUPATIONS.index(self.occupation)] = 0
        alive = np.cumprod(1 - qx, axis=-1)
        return np.tensordot(weights / weights.sum(), alive / alive[..., SHARES_AGE - 1, None])


@dataclass(frozen=True)
class NeutralBasis:
    """What neutrality depends on. The defaults are the paper's; rates are yearly fractions."""

    reference_age: int = 65
    last_age: int = 87  # the last age paid, when there is no life table
    replacement: float = 0.44  # pension over wage, at the reference age
    contribution: float = 0.1665  # 0 leaves contributions out
    discount: float = 0.02
    wage_growth: float = 0.01
    indexation: float = 0.0
    survivor_share: float = 0.0  # share of pensioners who leave a survivor's pension
    survivor_rate: float = 0.54
    survivor_years: int = 6
    lives: Lives | None = None

    def __post_init__(self) -> None:
        require_between("reference_age", self.reference_age, YOUNGEST, OLDEST)
        require_between("last_age", self.last_age, YOUNGEST, 120)
        require_between("replacement", self.replacement, 0.01, 2)
        require_between("survivor_years", self.survivor_years, 0, 50)
        for name in ("contribution", "survivor_share", "survivor_rate"):
            require_between(name, getattr(self, name), 0, 1)
        for name in ("discount", "wage_growth", "indexation"):
            require_between(name, getattr(self, name), -0.1, 0.25)
        needs = {
            "survivor_rate": "survivor_share",
            "survivor_years": "survivor_share",
            "replacement": "contribution",
        }
        for name, switch in needs.items():
            if getattr(self, name) != getattr(NeutralBasis, name) and not getattr(self, switch):
                warn_of_no_effect({name: f"while {switch} is 0"})


PAPER = NeutralBasis()


def neutral_rates(assumptions: NeutralBasis = PAPER, ages: range = CLAIM_AGES) -> pl.DataFrame:
    """`age, rate_pct`: the neutral change in the whole pension, against a claim at the reference age."""
    if not ages or min(ages) < YOUNGEST or max(ages) > OLDEST:
        raise InputError(
            f"claim ages: must rise within {YOUNGEST}-{OLDEST}, not {ages.start}-{ages.stop - 1}"
        )
    reference = assumptions.reference_age
    age = np.arange(121 + assumptions.survivor_years)
    if assumptions.lives is None:
        alive = (age <= assumptions.last_age).astype(float)
    else:
        alive = np.pad(assumptions.lives.alive(), (0, len(age) - N_AGES))
    latest = max(*ages, reference)
    if alive[latest] == 0:
        place = "last_age" if assumptions.lives is None else "life table"
        raise InputError(f"{place}: nobody lives to claim at {latest}")

    # Values are at the reference age, in units of the pension claimed at that age.
    discounted = (1 + assumptions.discount) ** (reference - age).astype(float)
    indexed = discounted * (1 + assumptions.indexation) ** (age - reference).astype(float)
    wages = alive * discounted * (1 + assumptions.wage_growth) ** (age - reference).astype(float)
    contributions = wages * assumptions.contribution / assumptions.replacement
    # What a death just after each age's payment leaves, times the chance of that death.
    after_death = np.array([indexed[last + 1 : last + 1 + assumptions.survivor_years].sum() for last in age])
    survivors = (
        assumptions.survivor_share * assumptions.survivor_rate * -np.diff(alive, append=0) * after_death
    )
    paid = alive * indexed + survivors

    def rate(claim: int) -> float:
        # Someone who dies while waiting leaves a survivor's pension without décote or surcote.
        waiting = slice(*sorted((claim, reference)))
        gained = np.sign(claim - reference) * (contributions[waiting].sum() - survivors[waiting].sum())
        annuity = paid[claim:].sum() / (1 + assumptions.indexation) ** (claim - reference)
        return (paid[reference:].sum() + gained) / annuity - 1

    return pl.DataFrame({"age": list(ages), "rate_pct": [100 * rate(claim) for claim in ages]})


def neutral_decote(
    assumptions: NeutralBasis = PAPER, ages: range = CLAIM_AGES, required_years: float = 40
) -> pl.DataFrame:
    """`age, rate_pct`: the neutral décote or surcote alone (the paper's table 6).

    It leaves out what proratisation and a reference wage rising with wages already do, for a
    career that reaches `required_years` at the reference age.
    """
    require_between("required_years", required_years, OLDEST - YOUNGEST + 1, 60)
    delay = pl.col("age") - assumptions.reference_age
    already = (1 + assumptions.wage_growth) ** delay * (1 + delay / required_years).clip(upper_bound=1)
    return neutral_rates(assumptions, ages).with_columns(rate_pct=(100 + pl.col("rate_pct")) / already - 100)

"""The annuity rate and the pay-as-you-go identity (COR, plenary of 28 January 2009, document 3)."""

import math
import warnings

import polars as pl

from microsim.actuarial.checks import require_between
from microsim.base.errors import InputError, InputWarning

# In each identity, the product of the left names equals the product of the right ones.
IDENTITIES = (
    (("contribution_rate", "contributors"), ("pension_ratio", "retirees")),
    (("mean_pension",), ("pension_ratio", "mean_wage")),
    (("pension_ratio",), ("duration_years", "annuity_rate", "reference_wage_ratio")),
    (("liquidation_rate", "quarters_a_year"), ("annuity_rate", "required_quarters")),
)
# The fractions, each with the most that makes sense. They are reported in per cent.
FRACTIONS = {
    "contribution_rate": 1.0,
    "pension_ratio": 3.0,
    "annuity_rate": 0.2,
    "reference_wage_ratio": 3.0,
    "liquidation_rate": 2.0,
}
_MOST = {**FRACTIONS, "duration_years": 70.0, "required_quarters": 280.0}


def annuity_rate(liquidation_rate: float, required_quarters: float) -> float:
    """The share of the reference wage that one year of insurance earns, without décote or surcote."""
    given = {"liquidation_rate": liquidation_rate, "required_quarters": required_quarters}
    return _solve(given)["annuity_rate"]


def payg_balance(
    *,
    contribution_rate: float | None = None,
    pension_ratio: float | None = None,
    retirees: float | None = None,
    contributors: float | None = None,
    mean_pension: float | None = None,
    mean_wage: float | None = None,
    annuity_rate: float | None = None,
    duration_years: float | None = None,
    reference_wage_ratio: float | None = None,
    liquidation_rate: float | None = None,
    required_quarters: float | None = None,
) -> pl.DataFrame:
    """Solve for whatever the given quantities determine: `quantity, value, origin`.

        contribution_rate = pension_ratio * retirees / contributors
        pension_ratio     = mean_pension / mean_wage = duration_years * annuity_rate * reference_wage_ratio
        annuity_rate      = liquidation_rate / (required_quarters / 4)

    Rates go in as fractions and come out in per cent. `reference_wage_ratio` is the reference wage
    over the mean wage, taken as 1 when it is needed and not given.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    solved = _solve(given)
    assumed: dict[str, float] = {}
    if (
        sum(name in given or name in solved for name in ("pension_ratio", "duration_years", "annuity_rate"))
        == 2
    ):
        assumed = {} if "reference_wage_ratio" in given else {"reference_wage_ratio": 1.0}
        solved = _solve(given | assumed)
    if not solved:
        raise InputError(f"nothing to solve for: {_advice(given)}")
    for name, value in solved.items():
        if value > _MOST.get(name, math.inf):
            warnings.warn(f"{name} would have to be {value:.4g}, which is absurd", InputWarning, stacklevel=2)
    rows = [
        (f"{name}_pct", 100.0 * value, origin) if name in FRACTIONS else (name, float(value), origin)
        for origin, values in (("given", given), ("assumed", assumed), ("solved", solved))
        for name, value in values.items()
    ]
    return pl.DataFrame(rows, schema=["quantity", "value", "origin"], orient="row")


def _solve(given: dict[str, float]) -> dict[str, float]:
    """Use each identity that has a single unknown, until none is left."""
    for name, value in given.items():
        if value <= 0:
            raise InputError(f"{name}: must be above 0, not {value:g}")
        require_between(name, value, 1e-9, _MOST.get(name, 1e15))
    known = {**given, "quarters_a_year": 4.0}
    solved = {}
    for left, right in IDENTITIES * len(IDENTITIES):
        missing = [name for name in left + right if name not in known]
        ratio = math.prod(known.get(name, 1) for name in right) / math.prod(
            known.get(name, 1) for name in left
        )
        if len(missing) == 1:
            solved[missing[0]] = known[missing[0]] = ratio if missing[0] in left else 1 / ratio
        elif not missing and not math.isclose(ratio, 1.0, rel_tol=1e-6):
            names = ", ".join(name for name in left + right if name != "quarters_a_year")
            raise InputError(f"{names} disagree by {abs(ratio - 1):.2%}: leave out the one to solve for")
    return solved


def _advice(given: dict[str, float]) -> str:
    identities = [[name for name in left + right if name != "quarters_a_year"] for left, right in IDENTITIES]
    nearest = max(identities, key=lambda names: sum(name in given for name in names))
    return f"give all but one of {', '.join(nearest)}"

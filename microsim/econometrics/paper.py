"""The treatments, model and printed figures of Daniel et al. (2017, hal-01616826)."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import polars as pl

from microsim.base.errors import InputError, unknown

FORMULA = "depart04 * report * decote + female + born_in_france + C(department)"
QUANTILES = (0.01, 0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95, 0.99)
REFERENCE_LEVELS = {"department": "06"}

# Table 5: each situation's double difference is a sum of coefficients.
DOUBLE_DIFFERENCES = {
    "report_only": ("depart04:report",),
    "decote_only": ("depart04:decote",),
    "both": ("depart04:report", "depart04:decote", "depart04:report:decote"),
}

SITUATIONS_SCHEMA = pl.Schema(
    {
        "cohorts": pl.String,
        "situation": pl.String,
        "n": pl.Int64,
        "mean_epdr": pl.Float64,
        "share_pct": pl.Float64,
        "published_pct": pl.Float64,
    }
)


def treatments() -> list[pl.Expr]:
    """`report`, `decote` and `depart04`, from `claim_age_months`, `claim_date` and `missing_quarters`."""
    age = pl.col("claim_age_months")
    flags = {
        "report": age > 60 * 12 + 1,
        # The paper does not flag those who miss more than 20 quarters, though the law penalises them.
        "decote": (age < 65 * 12) & pl.col("missing_quarters").is_between(1, 20),
        "depart04": pl.col("claim_date").dt.year() < 2004,
    }
    return [flag.cast(pl.Int8).alias(name) for name, flag in flags.items()]


def situations(sample: pl.DataFrame) -> pl.DataFrame:
    """Weighted shares of the four situations, then those of table 2, for the paper's two cohort groups."""
    names = ("cohort", "report", "decote", "epdr", "weight")
    for name in names:
        if name not in sample.columns:
            raise InputError(f"regression sample: {unknown('column', name, sample.columns)}")
    cohort, report, decote, epdr, weight = (sample[name].to_numpy() for name in names)
    report, decote = report == 1, decote == 1
    rows = []
    for printed in _printed()["shares"]:
        first, last = printed["cohorts"]
        born = (cohort >= first) & (cohort <= last)
        for situation, flagged, among in (
            ("neither", ~report & ~decote, born),
            ("report_only", report & ~decote, born),
            ("decote_only", ~report & decote, born),
            ("both", report & decote, born),
            ("report", report, born),
            ("decote_among_report", decote, born & report),
            ("decote_among_others", decote, born & ~report),
        ):
            inside = flagged & among
            part, whole = weight[inside].sum(), weight[among].sum()
            mean = np.sum(weight[inside] * epdr[inside]) / part if part else None
            share = 100 * part / whole if whole else None
            rows.append((f"{first}-{last}", situation, inside.sum(), mean, share, printed.get(situation)))
    return pl.DataFrame(rows, schema=SITUATIONS_SCHEMA, orient="row")


def published(quantile: float | None) -> dict[str, float]:
    """What the paper prints for a quantile (None: least squares), by term, situation or statistic."""
    printed = _printed()
    columns = [None, *printed["quantiles"]]
    if quantile not in columns:
        return {}
    column = columns.index(quantile)
    figures = {term: float(values[column]) for term, values in printed["coefficients"].items()}
    figures |= {name: sum(figures[term] for term in terms) for name, terms in DOUBLE_DIFFERENCES.items()}
    figures["mean_predicted"] = float(printed["mean_predicted"][column])
    if quantile is None:
        figures["adjusted_r2"] = printed["adjusted_r2"]
    return figures


@cache
def _printed() -> dict[str, Any]:
    return tomllib.loads(files("microsim.econometrics").joinpath("daniel_2017.toml").read_text("utf-8"))

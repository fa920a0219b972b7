"""Estimating a model, and the tables that result."""

from typing import Any, NamedTuple

import polars as pl

from microsim.econometrics.model import Model

_TYPES = dict.fromkeys(["model", "term", "situation", "stars", "reason"], pl.String) | {"n": pl.Int64}
_COLUMNS = {
    "coefficients": "model quantile term estimate std_error ci_low ci_high p_value stars n published",
    "double_differences": "model quantile situation estimate std_error ci_low ci_high published",
    "fits": "model quantile n mean_predicted adjusted_r2 loss published_mean_predicted published_adjusted_r2",
    "dropped_terms": "model term reason",
}
SCHEMAS = {
    table: pl.Schema({name: _TYPES.get(name, pl.Float64) for name in names.split()})
    for table, names in _COLUMNS.items()
}
_STARS = (("***", 0.01), ("**", 0.05), ("*", 0.10), ("", 1.0))


class Estimates(NamedTuple):
    """`quantile` is null for least squares. A figure that the sample cannot give is null, never NaN."""

    coefficients: pl.DataFrame
    double_differences: pl.DataFrame
    fits: pl.DataFrame
    dropped_terms: pl.DataFrame


def estimate(sample: pl.DataFrame, model: Model, seed: int = 0) -> Estimates:
    """Fit least squares and the model's quantiles, weighted by the column `weight` if there is one.

    The caller chooses the rows of `model.legislation`; `model.sample` is applied here.
    """
    from microsim.econometrics.fitting import fit_model  # scipy is slow to import

    records = fit_model(sample, model, seed)
    return Estimates(**{table: _table(records.get(table, []), model, SCHEMAS[table]) for table in SCHEMAS})


def _table(records: list[dict[str, Any]], model: Model, schema: pl.Schema) -> pl.DataFrame:
    stars = pl.coalesce(pl.when(pl.col("p_value") <= level).then(pl.lit(mark)) for mark, level in _STARS)
    table = pl.DataFrame(records, schema=schema).fill_nan(None).with_columns(model=pl.lit(model.name))
    return table.with_columns(stars=stars) if "stars" in schema else table

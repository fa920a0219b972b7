"""The paper's estimates beside the true effect of the 1993 reform."""

from collections.abc import Mapping

import polars as pl

from microsim.econometrics import Model, estimate, situations
from microsim.econometrics.paper import DOUBLE_DIFFERENCES
from microsim.law import Law, legislation
from microsim.law.catalogue import SWITCHES
from microsim.law.laws import switch

PAPER_COHORTS = range(1934, 1949)
PLACEBO = "placebo"
_SITUATIONS = ("neither", "report_only", "decote_only", "both")


def without_1993() -> Law:
    """Actual law in a world where the 1993 reform was never voted."""
    undone = tuple(switch(name, False) for name, entry in SWITCHES.items() if entry.legislation == "1993")
    return Law(PLACEBO, "Actual law without the 1993 reform", legislation("actual"), (("undone", undone),))


def replica_tables(
    sample: pl.DataFrame, tables: Mapping[str, pl.DataFrame], model: str | None
) -> dict[str, pl.DataFrame]:
    """Table 2, and with `epdr_without_1993` in the sample the true effects."""
    found = {"situations": situations(sample)}
    if "epdr_without_1993" in sample.columns:
        paired = sample.drop_nulls("epdr_without_1993").with_columns(
            effect=pl.col("epdr") - pl.col("epdr_without_1993")
        )
        found["true_effects"] = _true_effects(paired)
        if model is not None and paired.height:
            found["replica_comparison"] = _comparison(paired, tables["double_differences"], model)
    return found


def _true_effects(paired: pl.DataFrame) -> pl.DataFrame:
    rows = []
    code = (paired["report"] + 2 * paired["decote"]).to_numpy()
    early, weight, effect, without = (
        paired[name].to_numpy() for name in ("depart04", "weight", "effect", "epdr_without_1993")
    )
    for position, situation in enumerate(_SITUATIONS):
        for period, among in (("all", True), ("before_2004", early == 1), ("from_2004", early == 0)):
            inside = (code == position) & among
            if inside.any():
                total, people = (weight * effect)[inside].sum(), weight[inside].sum()
                share = 100 * total / (weight * without)[inside].sum()
                rows.append((situation, period, int(inside.sum()), total / people, share))
    return pl.DataFrame(rows, ["situation", "claimed", "n", "effect", "effect_pct"], orient="row")


def _comparison(paired: pl.DataFrame, differences: pl.DataFrame, model: str) -> pl.DataFrame:
    """The same contrast of least squares, on the EPDR, in the placebo world, and on the true effect."""
    truth = estimate(paired, Model(name="true effect", outcome="effect", quantiles=())).double_differences
    table = pl.DataFrame({"situation": list(DOUBLE_DIFFERENCES)})
    least_squares = differences.filter(pl.col("quantile").is_null())
    for rows, columns in (
        (least_squares.filter(model=model), {name: name for name in ("published", "estimate", "std_error")}),
        (least_squares.filter(model=PLACEBO), {"placebo": "estimate"}),
        (truth, {"true_double_difference": "estimate"}),
    ):
        table = table.join(rows.select("situation", **columns), "situation", "left", maintain_order="left")
    return table

"""Users' formulas, outcomes and samples, and terms that cannot be estimated."""

import numpy as np
import polars as pl
import pytest

from benchmarks.planted import planted_sample
from microsim.base.errors import InputWarning
from microsim.econometrics import SCHEMAS, Model, estimate
from tests.econometrics.reference import figures

SAMPLE = planted_sample(2000, 1, 6, 0.3).with_columns(cohort=1934 + pl.int_range(2000) % 15)


def fit(rows=SAMPLE, **keys):
    return estimate(rows, Model(**{"quantiles": (), **keys}))


def mean(*conditions):
    rows = SAMPLE.filter(*conditions)
    return np.average(rows["epdr"], weights=rows["weight"])


def dropped(result):
    return dict(result.dropped_terms.select("term", "reason").rows())


def test_own_formula_outcome_sample_and_quantiles():
    result = fit(
        name="women",
        outcome="log(epdr / 1000)",
        formula="I(cohort >= 1944)",
        sample="female = 1 AND epdr > 0 AND department <> '01'",
        quantiles=(0.8, 0.3, 0.8),
    )
    rows = SAMPLE.filter(pl.col("female") == 1, pl.col("epdr") > 0, pl.col("department") != "01")
    y, weights, young = (
        np.log(rows["epdr"].to_numpy() / 1000),
        rows["weight"].to_numpy(),
        rows["cohort"] >= 1944,
    )
    groups = (~young.to_numpy(), young.to_numpy())
    levels = {None: [np.average(y[group], weights=weights[group]) for group in groups]}
    for q in (0.3, 0.8):
        levels[q] = [float(np.quantile(y[g], q, weights=weights[g], method="inverted_cdf")) for g in groups]
    for quantile, (before, after) in levels.items():
        expected = {"intercept": before, "(cohort >= 1944)": after - before}
        assert figures(result.coefficients, quantile) == pytest.approx(expected)
    assert result.fits.select("model", "quantile", "n").rows() == [("women", q, rows.height) for q in levels]
    assert result.double_differences.is_empty()


@pytest.mark.parametrize(
    ("formula", "reference"),
    [("department", "06"), ("C(department, reference='02')", "02"), ("C(department, Treatment('03'))", "03")],
)
def test_reference_category(formula, reference):
    means = {name: mean(pl.col("department") == name) for name in set(SAMPLE["department"])}
    base = means.pop(reference)
    expected = {"intercept": base} | {f"department={name}": value - base for name, value in means.items()}
    assert figures(fit(formula=formula).coefficients) == pytest.approx(expected)


def test_crossed_categories_are_named_in_the_right_order():
    found = figures(fit(formula="0 + C(female):C(department)").coefficients)
    assert found == pytest.approx(
        {
            f"female={female}:department={name}": mean(
                pl.col("female") == female, pl.col("department") == name
            )
            for female, name in SAMPLE.select("female", "department").unique().rows()
        }
    )


def test_a_polynomial_in_calendar_years_keeps_its_precision():
    sample = SAMPLE.with_columns(epdr=(pl.col("cohort") - 1940.0) ** 2)
    result = fit(sample, formula="cohort + I(cohort ** 2)", quantiles=(0.5,))
    for quantile in (None, 0.5):
        found = list(figures(result.coefficients, quantile).values())
        assert found == pytest.approx([1940**2, -2 * 1940, 1], rel=1e-8)


def test_an_empty_cell_is_named_and_dropped_with_its_sum():
    result = fit(sample="depart04 + report + decote < 3", quantiles=(0.5,))
    assert set(dropped(result)) == {"depart04:report:decote", "double difference both"}
    assert "empty cell" in dropped(result)["depart04:report:decote"]
    assert "depart04:report:decote" not in result.coefficients["term"]
    assert set(result.double_differences["situation"]) == {"report_only", "decote_only"}


def test_a_sum_survives_an_empty_group_that_it_does_not_compare():
    result = fit(
        formula="depart04 * report * decote", sample="NOT (depart04 = 1 AND report = 0 AND decote = 1)"
    )
    cell = {
        (early, both): mean(pl.col("depart04") == early, pl.col("report") == both, pl.col("decote") == both)
        for early in (0, 1)
        for both in (0, 1)
    }
    sums = figures(result.double_differences)
    assert sums["both"] == pytest.approx(cell[1, 1] - cell[0, 1] - cell[1, 0] + cell[0, 0])
    assert "decote_only" not in sums
    assert "double difference decote_only" in dropped(result)


def test_a_collinear_term_is_named_with_its_twins():
    result = fit(SAMPLE.with_columns(male=1 - pl.col("female")), formula="female + male", quantiles=(0.5,))
    assert dropped(result) == {"male": "collinear with intercept, female"}
    men, women = (mean(pl.col("female") == flag) for flag in (0, 1))
    assert figures(result.coefficients) == pytest.approx({"intercept": men, "female": women - men})


def test_a_category_with_one_value_is_dropped():
    result = fit(formula="female + C(cohort)", sample="cohort = 1940")
    assert dropped(result) == {"cohort": "takes a single value in the sample"}


def test_a_missing_category_is_one_more_category():
    sample = SAMPLE.with_columns(pl.col("department").replace("02", None))
    gap = mean(pl.col("department") == "02") - mean(pl.col("department") == "06")
    assert figures(fit(sample, formula="department").coefficients)["department=missing"] == pytest.approx(gap)


def test_rows_without_a_number_or_a_weight_are_left_out():
    sample = pl.DataFrame({"epdr": [None, np.nan, 1e9] + [1.0, 3.0] * 10, "weight": [1, 1, 0] + [1] * 20})
    with pytest.warns(InputWarning, match="2 rows left out, where epdr"):
        result = fit(sample, formula="1")
    assert result.coefficients.select("estimate", "n").row(0) == pytest.approx((2, 20))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"sample": "cohort > 3000"}, "the sample is empty"),
        ({"outcome": "epdr * 0"}, "the outcome is the same in every row"),
        ({"formula": "0 + female", "sample": "female = 0"}, "every term is zero in every row"),
    ],
)
def test_nothing_to_estimate_gives_empty_tables_and_the_reason(keys, reason):
    with pytest.warns(InputWarning, match=reason):
        result = fit(**keys)
    assert result.coefficients.is_empty()
    assert set(dropped(result).values()) == {reason}
    assert {name: table.schema for name, table in result._asdict().items()} == SCHEMAS


def test_more_coefficients_than_rows():
    with pytest.warns(InputWarning, match="only 5 rows"):
        result = estimate(SAMPLE.head(5), Model())
    assert result.coefficients["ci_low"].is_null().all()
    assert result.fits["loss"].max() == pytest.approx(0, abs=1e-6)

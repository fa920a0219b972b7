from itertools import combinations

import polars as pl
import pytest

from microsim.actuarial import cor_baseline, cor_projection, read_cor_paths
from microsim.base.errors import InputError, InputWarning

TARGETS = {"t": 0.32, "p": 0.45, "a": 64.0, "s": 0.001, "r_nv": 0.98, "spending": 0.14}
TIED = [{"t", "s", "spending"}, {"p", "a", "spending"}, {"t", "p", "r_nv"}]
MODES = [mode for mode in combinations(TARGETS, 3) if set(mode) not in TIED]


def in_year(projection, year):
    return projection.filter(year=year).row(0, named=True)


@pytest.mark.filterwarnings("ignore:.*needs cohorts after")
def test_the_45_runs_of_the_cor_simulator(reference_data):
    cases = pl.read_csv(reference_data / "data" / "cor_cases.csv")
    assert len(cases) == 45
    for case in cases.iter_rows(named=True):
        hold = {name: case[f"target_{name}"] for name in case["mode"].split("+") if name != "baseline"}
        ours = in_year(cor_projection(case["scenario"], hold), case["year"])
        assert ours == pytest.approx({name: case[name] for name in ours}, abs=1e-8, rel=0), case["case_id"]


def test_the_baseline_of_every_scenario_and_year(reference_data):
    published = pl.read_csv(reference_data / "data" / "cor_baseline.csv")
    ours = pl.concat(cor_projection(scenario) for scenario in range(1, 7))
    assert ours.to_numpy() == pytest.approx(published.select(ours.columns).to_numpy(), abs=1e-8, rel=0)


@pytest.mark.parametrize(
    ("year", "expected"),
    [  # Scherrer's simulator, scenario 3, at 62: halves round to cohorts 1968 and 1970
        (2030, {"s": -0.0145437549466, "r_nv": 0.9672013593, "r_ev": 0.305697630335}),
        (2031, {"s": -0.0151111303452, "r_nv": 0.961094978638, "r_ev": 0.308140410618}),
    ],
)
def test_holding_the_age_alone(year, expected):
    ours = in_year(cor_projection(3, {"a": 62}), year)
    assert {name: ours[name] for name in expected} == pytest.approx(expected, abs=1e-8, rel=0)


@pytest.mark.filterwarnings("ignore:.*needs cohorts after")
@pytest.mark.parametrize("mode", MODES, ids="+".join)
def test_every_inversion_fed_back_through_the_forward_model_returns_its_targets(mode):
    for scenario in range(1, 7):
        solved = cor_projection(scenario, {name: TARGETS[name] for name in mode})
        assert solved.head(15).equals(cor_projection(scenario).head(15))
        levers = {name: dict(solved.select("year", name).iter_rows()) for name in "tpa"}
        forward = cor_projection(scenario, levers).filter(pl.col("year") >= 2020)
        for name in mode:
            assert forward[name].to_list() == pytest.approx([TARGETS[name]] * 51, abs=1e-12, rel=0)


def test_a_path_leaves_the_baseline_at_its_first_year_and_is_interpolated(tmp_path):
    (tmp_path / "paths.csv").write_text("year;a;t\n2030;63;\n2035;;0,31\n2040;65;\n")
    ours = cor_projection(2, read_cor_paths(tmp_path / "paths.csv"))
    baseline = cor_baseline(2)
    ages = [in_year(ours, year)["a"] for year in (2029, 2030, 2035, 2070)]
    assert ages == [in_year(baseline, 2029)["a"], 63, 64, 65]
    assert [in_year(ours, year)["t"] for year in (2034, 2035)] == [in_year(baseline, 2034)["t"], 0.31]
    assert ours["p"].equals(baseline["p"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,t\n2030,0.3\n2030,0.31\n", "2030"),
        ("year,t\n2030,high\n", "high"),
        ("year,rate\n2030,0.3\n", "t, p, a"),
        ("year,t\n2010,0.3\n", "no value for any year from 2020"),
    ],
)
def test_bad_paths_are_refused(tmp_path, content, message):
    (tmp_path / "paths.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        cor_projection(1, read_cor_paths(tmp_path / "paths.csv"))


@pytest.mark.parametrize(
    ("hold", "message"),
    [
        ({"s": 0, "t": 0.1, "p": 0.9}, "in 2020: the mean claim age would be 7[5-9]"),
        ({"s": 0.05, "t": 0.1, "a": 62}, "in 2020: the pension would be negative"),
        ({"s": 0, "p": 1.9, "a": 55}, "in 2020: contributions would take the whole wage"),
        ({"s": -0.3, "p": 0.4, "a": 62}, "in 2020: the contribution rate would be negative"),
        ({"t": {2049: 0.3, 2050: 0.0}, "s": 0, "a": None}, "in 2050: the pension would be negative"),
        ({"s": 0}, "does not say which of t, p, a adjusts; hold 2 more"),
        ({"s": 0, "t": None, "p": None, "a": None}, "three targets, not 4"),
        ({"t": 32}, "for 32 %, write 0.32"),
        ({"t": float("nan")}, "contribution rate must be between"),
        ({"spendng": 0.14}, "did you mean 'spending'"),
        *[(dict.fromkeys(names), "cannot be solved") for names in TIED],
    ],
)
def test_what_cannot_be_solved_says_when_and_why(hold, message):
    with pytest.raises(InputError, match=message):
        cor_projection(3, hold)


def test_an_age_that_points_past_the_last_cohort_warns():
    # At 57, the year 2067 reads cohort 2010.5, which rounds to 2010.
    with pytest.warns(InputWarning, match="from 2068"):
        ours = cor_projection(1, {"a": 57})
    assert in_year(ours, 2070)["r_ev"] == pytest.approx(1 - 57 / (60 + 34.697353171))

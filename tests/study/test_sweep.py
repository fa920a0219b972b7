import numpy as np
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import microsim
from microsim import InputError
from tests.people import assert_same_rows

AGE = "measure.age.age_ouverture_droits"
REFORM = {"name": "later", "title": "Later", "base": "1982", "measure": {"age": {"age_ouverture_droits": 61}}}
STUDY = {"population": {"people": 300, "cohorts": [1945, 1946]}}


def plan(**changes):
    return microsim.Sweep(**{"study": STUDY, "reform": REFORM} | changes)


GRID = plan(seeds=[1, 2, 3], grid={AGE: [61, 63], "valuation.discount_rate": [0.0]})


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    return microsim.sweep(GRID, out=tmp_path_factory.mktemp("sweep") / "sweep.duckdb")


def impact_at(run, age, **settings):
    reform = REFORM | {"measure": {"age": {"age_ouverture_droits": age}}}
    return run(300, **STUDY, **{"legislations": [], "reforms": [reform]} | settings).table("group_impacts")


def test_each_point_is_its_own_study(swept, run):
    assert swept.table("points").rows() == [(1, 61, 0), (2, 63, 0)]
    expected = impact_at(run, 63, seed=3, valuation={"discount_rate": 0.0})
    assert_frame_equal(swept.table("group_impacts").filter(point=2, seed=3).drop("point", "seed"), expected)


def test_intervals_are_students(swept):
    values = swept.table("group_impacts").filter(point=2, dimension="all")["epdr_change"].to_numpy()
    expected = stats.t.interval(0.95, 2, np.mean(values), stats.sem(values))
    found = swept.table("intervals").filter(point=2, dimension="all", indicator="epdr_change")
    assert found.select("ci_low", "ci_high").row(0) == pytest.approx(expected)


def test_an_interrupted_sweep_resumes(swept, tmp_path):
    def interrupt(stage, done, total):
        if done == 4:
            raise KeyboardInterrupt

    out = tmp_path / "sweep.duckdb"
    with pytest.raises(KeyboardInterrupt):
        microsim.sweep(GRID, out=out, progress=interrupt)
    assert not out.exists()
    next((tmp_path / "sweep.duckdb.resume").glob("*/flows.parquet")).write_bytes(b"cut short")
    resumed = microsim.sweep(GRID, out=out)
    assert resumed.table("study")["resumed_runs"].item() == 3
    assert_same_rows(swept, resumed)
    assert list(tmp_path.iterdir()) == [out]


def test_the_solution_is_the_nearest_month(run, tmp_path):
    solve = {"key": AGE, "between": [60, 72], "target": "1993"}
    found = microsim.sweep(plan(solve=solve), out=tmp_path / "s.duckdb").table("solutions").row(0, named=True)
    gaps = []
    for months in (-1, 0, 1):
        impacts = impact_at(run, found["value"] + months / 12, legislations=["1993"]).filter(dimension="all")
        target, achieved = impacts["epdr_change"]
        gaps.append(abs(achieved - target))
    assert gaps[1] == min(gaps) == abs(found["achieved"] - found["target"])


def test_a_continuous_value_meets_a_number(tmp_path):
    solve = {
        "key": "measure.age.taux_plein",
        "between": [0.3, 0.5],
        "indicator": "epdr_change_pct",
        "target": -10,
    }
    found = microsim.sweep(plan(solve=solve), out=tmp_path / "s.duckdb").table("solutions")
    assert found["achieved"].item() == pytest.approx(-10, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"grid": {AGE: [61, 99]}}, "99 is outside"),
        ({"grid": {"valuation.discount": [0.1]}}, "discount_rate"),
        ({"grid": {"measure.ages.taux_plein": [0.4]}}, "unknown measure 'ages'"),
        ({"grid": {"title.first": ["a"]}}, "no such place"),
        ({"seeds": [1, -1]}, "seed"),
        ({"solve": {"key": AGE, "between": [60, 61], "target": -1e6}}, "never meets"),
    ],
)
def test_faults_are_named_and_leave_no_file(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        microsim.sweep(plan(**changes), out=tmp_path / "s.duckdb")
    assert not (tmp_path / "s.duckdb").exists()

"""What was released keeps working. `data/` has a folder for each release, which is never edited."""

import shutil
from pathlib import Path

import pytest

import microsim
from tests.release.interface import interface

RELEASES = sorted(path for path in (Path(__file__).parent / "data").iterdir() if path.is_dir())


def files(pattern):
    found = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert found
    return pytest.mark.parametrize("path", found, ids=lambda path: "/".join(path.parts[-3:]))


@files("interface.txt")
def test_nothing_released_is_gone_or_changed(path, tmp_path):
    released = set(path.read_text(encoding="utf-8").splitlines())
    assert len(released) > 1000
    assert sorted(released - interface(tmp_path)) == []


@files("configs/*.toml")
def test_a_released_study_runs(path, cli, tmp_path):
    out = tmp_path / "results.duckdb"
    done = cli("run", path, "--people", 6000, "--out", out, "--no-report")
    assert done.code == 0, done.err
    assert microsim.Results(out).sql("SELECT max(epdr) FROM outcomes").item() > 0


@files("configs/reforms/*.toml")
def test_a_released_reform_moves_pension_wealth(path, people):
    assert people.impacts(path)["epdr_change"].item() != 0


@files("configs/sweeps/*.toml")
def test_a_released_sweep_runs(path, tmp_path):
    shutil.copytree(path.parent.parent, tmp_path / "configs")
    plan = microsim.Sweep.from_file(tmp_path / "configs" / "sweeps" / path.name)
    few = plan.study.updated(population=plan.study.population.updated(people=500))
    results = microsim.sweep(plan.updated(study=few), out=tmp_path / "sweep.duckdb")
    assert results.table("points").height > 0


@pytest.fixture(scope="module")
def people():
    return microsim.Simulation(people=3000)

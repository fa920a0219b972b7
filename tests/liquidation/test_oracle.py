import io
from pathlib import Path

import polars as pl
import pytest

import microsim.study.pensions

DATA = Path(__file__).parent / "data"
EXPECTED = pl.read_csv(DATA / "expected.csv", infer_schema_length=None)


@pytest.fixture(scope="module")
def compared():
    ours = microsim.study.pensions.liquidate(DATA / "persons.csv", DATA / "careers.csv", basic_only=True)
    assert ours.height == EXPECTED.height
    return EXPECTED.join(ours, on=["person_id", "scheme"], how="left", suffix="_ours")


@pytest.mark.parametrize("column", EXPECTED.columns[2:])
def test_every_filled_cell_agrees(compared, column):
    filled = compared.filter(pl.col(column).is_not_null())
    tolerance = 0 if "quarters" in column else 1e-3
    assert filled.height > 200
    assert filled[f"{column}_ours"].to_list() == pytest.approx(filled[column].to_list(), rel=tolerance)


def test_the_manual_counts_only_confirmed_pensions():
    confirmed = EXPECTED.drop_nulls("pension")
    civil = confirmed.filter(scheme="civil_service").height
    readme = " ".join((DATA.parents[2] / "README.md").read_text(encoding="utf-8").split())
    assert f"{confirmed.height} have a confirmed pension, {civil} of the 50 civil servants" in readme


def test_the_command_prints_the_oracles_columns(cli):
    done = cli("liquidate", DATA / "persons.csv", DATA / "careers.csv", "--basic-only", "--format", "csv")
    assert done.code == 0
    assert set(EXPECTED.columns) <= set(pl.read_csv(io.StringIO(done.out)).columns)

import io
import json
import subprocess
import sys

import polars as pl
import pytest


def table(cli, *arguments):
    code, out, _ = cli(*arguments, "--format", "csv")
    assert code == 0
    return pl.read_csv(io.StringIO(out), infer_schema_length=None)


def test_scale(cli):
    grid = table(cli, "scale", "--law", "2003", "--kind", "total")
    assert grid.columns == ["duration_years", "age", "rate_pct"]
    assert grid.filter(duration_years=37, age=60)["rate_pct"].item() == pytest.approx(-25.2, abs=0.05)


def test_neutral(cli):
    rates = table(cli, "neutral", "--contribution", 0, "--discount", 0.03)
    assert rates.columns == ["age", "rate_pct"]
    assert rates.row(0) == pytest.approx((60, -24.4), abs=0.06)


def test_payg_prints_json(cli):
    out = cli("payg", "--liquidation-rate", 0.75, "--required-quarters", 161, "--format", "json").out
    assert json.loads(out)[-1] == {
        "quantity": "annuity_rate_pct",
        "value": pytest.approx(300 / 161),
        "origin": "solved",
    }


def test_avs_says_which_table_it_uses(cli):
    assert "UN's 2019 projection" in cli("avs").err
    assert table(cli, "avs", "--yearly")["official_pct"].to_list() == [
        -11.4,
        -7.9,
        -4.1,
        4.4,
        9.1,
        14.2,
        19.7,
        25.7,
    ]


def test_lpp(cli):
    figures = table(cli, "lpp", "--maximum-pension", 32_000)
    assert figures.filter(figure="entry_threshold")["francs"].item() == 24_000


def test_cor_holds_a_value_a_baseline_and_a_column_of_a_file(cli, tmp_path):
    steered = table(cli, "cor", "--scenario", 1, "--hold", "s=0", "--hold", "t", "--hold", "p")
    assert steered.columns == ["year", "t", "p", "a", "s", "r_nv", "r_ev", "spending"]
    assert steered.filter(year=2040)["a"].item() == pytest.approx(
        63.4704953742, abs=1e-8
    )  # the COR simulator
    steered.write_csv(tmp_path / "steered.csv")
    again = table(cli, "cor", "--scenario", 1, "--hold", f"a={tmp_path / 'steered.csv'}")
    assert again.to_numpy() == pytest.approx(steered.to_numpy(), abs=1e-12)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ("scale --law 1993", "Years of insurance"),
        ("neutral --kind decote", "neutral décote"),
        ("neutral --kind distance --law 2003", "Starts work at 25"),
        ("avs", "Official"),
        ("cor --hold a=64", "Steered"),
    ],
)
def test_charts(cli, tmp_path, arguments, text):
    assert cli(*arguments.split(), "--chart", tmp_path / "chart.svg").code == 0
    assert text in (tmp_path / "chart.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cor --scenario 7", "scenario: must be between 1 and 6"),
        ("cor --hold t=0,32", "neither a number"),
        ("cor --hold t=0.3 --hold t=0.31", "already held"),
        ("cor --hold t=absent.csv", "absent.csv"),
        ("neutral --sex F", "add --cohort"),
        ("neutral --cohort 1950 --last-age 90", "give only one"),
        ("neutral --cohort 1950 --occupation manger", "did you mean 'manager'"),
        ("neutral --law 2003", "need --kind distance"),
        ("neutral --chart chart.docx", "unknown chart format"),
        ("neutral --chart absent/chart.svg", "there is no folder"),
        ("cor --overwrite", "goes with --chart"),
        ("avs --women-share 50", "write 0.5"),
        ("lpp --maximum-pension -1", "--maximum-pension"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    code, out, err = cli(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_nothing_is_compiled():
    script = """
import sys
from microsim import actuarial
actuarial.neutral_rates(actuarial.NeutralBasis(lives=actuarial.Lives(1950)))
actuarial.avs_rates(), actuarial.cor_projection()
assert not {"numba", "scipy", "altair"} & set(sys.modules)
from numba.core import event
with event.install_recorder("numba:compile") as compilations:
    actuarial.distance_from_neutrality()
assert not compilations.buffer
"""
    subprocess.run([sys.executable, "-c", script], check=True)

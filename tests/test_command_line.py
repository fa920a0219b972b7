"""What every command has in common: how it fails, and how it prints."""

import csv
import errno
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest

import microsim
from microsim import InputError
from microsim.actuarial import avs_rates
from microsim.store.cells import csv_text
from tests.store.small import write

MICROSIM = [sys.executable, "-m", "microsim"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "results.duckdb")


def own_files(person_id, claim_date):
    Path("persons.csv").write_text(
        f"person_id,birth_date,sex,claim_date\n{person_id},1956-03-14,F,{claim_date}\n"
    )
    years = "".join(f"{person_id},{year},private,20000\n" for year in range(1980, 2015))
    Path("careers.csv").write_text(f"person_id,year,status,earnings\n{years}")
    return "persons.csv", "careers.csv"


def failing(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize("error", [EOFError("Ran out of input"), BrokenPipeError(errno.EPIPE, "A socket")])
def test_an_internal_error_is_shown_not_taken_for_an_interrupt(cli, monkeypatch, error):
    monkeypatch.setattr("microsim.actuarial.lpp.lpp_figures", failing(error))
    with pytest.raises(Exception, match=type(error).__name__) as raised:
        cli("lpp")
    assert raised.value.__cause__ is error


def test_a_query_that_duckdb_stops_itself_is_an_error(cli, folder, monkeypatch):
    monkeypatch.setattr(
        "microsim.store.results._relation", failing(duckdb.InterruptException("Interrupted!"))
    )
    assert cli("sql", "SELECT 1") == (2, "", "error: results.duckdb: Interrupted!\n")


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
def test_ctrl_c_stops_a_long_query(folder):
    script = """
import signal, microsim.cli
signal.signal(signal.SIGINT, signal.default_int_handler)  # ignored in a background job
microsim.cli.main()
"""
    endless = "FROM range(100000000000000) WHERE range < 5000000 OR hash(range) = 5"
    command = [sys.executable, "-c", script, "sql", endless, "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=120)[1], process.returncode) == (b"", 130)
        finally:
            process.kill()


def test_a_reader_that_leaves_gets_no_traceback(folder):
    command = [*MICROSIM, "sql", "FROM range(1000000)", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"range\n"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("number", "code", "said"),
    [
        pytest.param(errno.EINVAL, 1, "", id="a closed pipe on Windows"),
        pytest.param(errno.ENOSPC, 2, "error: standard output: Full\n", id="a full disk"),
    ],
)
def test_output_that_cannot_be_written(cli, monkeypatch, number, code, said):
    class Broken(io.StringIO):
        write = failing(OSError(number, "Full"))

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Broken())
        assert cli("lpp") == (code, "", said)


def test_printed_csv_disarms_an_identifier(cli, folder):
    done = cli("liquidate", *own_files("=1+1", "2020-01-01"), "--format", "csv")
    assert set(pl.read_csv(io.StringIO(done.out))["person_id"]) == {"'=1+1"}


def test_every_batch_of_a_query_is_disarmed_as_in_an_export(cli, folder):
    query = """SELECT '=A1' AS "@name", -1.5 AS number, '-2e-3' AS text FROM range(250000)"""
    printed = cli("sql", query, "--format", "csv").out
    assert set(printed.splitlines()) == {"'@name,number,text", "'=A1,-1.5,-2e-3"}
    cli("export", "--query", query, "--out", "query.csv")
    assert Path("query.csv").read_text() == printed


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical, pl.Enum])
def test_each_start_of_a_formula_is_disarmed(kind):
    formulas, others = ["=1", "+A1", "-1+1", "@A", " =1", "\t1", "\r1", "＝1"], ["-5", "+0,5", "a=1", "'x"]
    texts = pl.Series("a,b", formulas + others, pl.Enum(formulas + others) if kind is pl.Enum else kind)
    cells = [cell for (cell,) in csv.reader(io.StringIO(csv_text(texts.to_frame()), newline=""))]
    assert cells == ["a,b", *(f"'{text}" for text in formulas), *others]


@pytest.mark.parametrize(("claim_date", "is_noted"), [("2026-12-01", False), ("2027-01-01", True)])
def test_liquidate_notes_projections(cli, folder, claim_date, is_noted):
    code, out, err = cli("liquidate", *own_files("a", claim_date), "--format", "csv")
    assert (code, "after 2026 are projections" in err, "projections" in out) == (0, is_noted, False)


@pytest.mark.parametrize(
    ("command", "flag", "call", "argument"),
    [
        ("run --people 50", "add --overwrite", lambda: microsim.run(people=50), "pass overwrite=True"),
        ("sql --db no", "`microsim run`", lambda: microsim.Results("no"), "`microsim.run()`"),
        (
            "report --out notes",
            "add --overwrite",
            lambda: microsim.write_report(out="notes"),
            "pass overwrite=True",
        ),
        (
            "run reform.toml",
            "--reform reform.toml",
            lambda: microsim.run("reform.toml"),
            "reforms=['reform.toml']",
        ),
        ("avs --women-share 2", "--women-share: ", lambda: avs_rates(women_share=2), "women_share: "),
        ("avs --table life.csv", "with --year", lambda: avs_rates("life.csv"), "with year"),
    ],
)
def test_advice_is_in_the_callers_terms(cli, folder, command, flag, call, argument):
    Path("notes").write_text("Mine")
    Path("reform.toml").write_text('base = "actual"\n[measure]')
    life = [(year, sex, age, 0.1) for year in (2000, 2001) for sex in "FM" for age in range(121)]
    pl.DataFrame(life, ["year", "sex", "age", "qx"], orient="row").write_csv("life.csv")
    assert flag in cli(*command.split()).err
    with pytest.raises(InputError) as raised:
        call()
    assert argument in str(raised.value) and "--" not in str(raised.value)


def test_an_explanation_advises_no_flag_in_python(cli, small_study):
    assert "--format csv" in cli("explain", 1, "--db", small_study.path).out
    page = str(microsim.explain(1, small_study))
    assert "--format" not in page and "--law" not in page

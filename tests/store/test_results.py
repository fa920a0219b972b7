import json

import duckdb
import numpy as np
import polars as pl
import pytest

from microsim.base.errors import InputError
from microsim.store import schema
from microsim.store.results import Results
from tests.store.small import write


def test_parameters_are_values_not_sql(small_results):
    results = Results(small_results)
    assert results.sql("SELECT pension FROM persons WHERE person_id = ?", [np.int64(1)]).item() == 1000.5
    assert results.sql("SELECT $text, 1.5", {"text": "'; --"}).row(0) == ("'; --", 1.5)


def test_results_have_plain_types_and_distinct_names(small_results):
    query = "SELECT sum(person_id) AS a, 1.5 AS a, INTERVAL 2 MONTH AS b FROM persons"
    frame = Results(small_results).sql(query)
    assert frame.schema == {"a": pl.Int64, "a_": pl.Float64, "b": pl.String}
    assert frame.row(0) == (6, 1.5, "2 months")


def test_tables_and_columns_are_listed_with_their_comments(small_results):
    results = Results(small_results)
    assert results.tables().rows() == [
        ("persons", "table", 3, "A person's row"),
        ("study", "table", 1, "One row"),
        ("totals", "view", None, "Sums"),
    ]
    assert results.columns("Totals").rows() == [("total", "DOUBLE", "Euros")]
    with pytest.raises(InputError, match="did you mean 'persons'"):
        results.table("person")


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("DESCRIBE persons", 4),
        ("SUMMARIZE persons", 4),
        ("SHOW TABLES", 3),
        ("FROM persons; -- all", 3),
        ("SELECT 1.5, 'éé;' ;; /* the */ -- end", 1),
        ("PIVOT persons ON person_id USING sum(pension)", 3),
        ("EXPLAIN FROM persons", 1),
    ],
)
def test_every_way_of_reading_works(small_results, cli, query, rows):
    assert Results(small_results).sql(query).height == rows
    assert len(json.loads(cli("sql", query, "--db", small_results, "--format", "json").out)) == rows


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM persons",
        "DROP TABLE persons",
        "EXPLAIN ANALYZE DELETE FROM persons",
        "SELECT 1; DELETE FROM persons",
        "COPY persons TO 'copy.csv'",
        "EXPLAIN ANALYZE COPY persons TO 'copy.csv'",
        "EXPORT DATABASE 'copy'",
        "ATTACH 'other.duckdb'",
        "SET enable_external_access = true",
        "PRAGMA profiling_output = 'profile.json'",
        "FROM 'mine.csv'",
        "FROM read_text('mine.csv')",
    ],
)
def test_sql_changes_nothing_and_touches_no_other_file(small_results, tmp_path, monkeypatch, query):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("a\n1\n")
    before = small_results.read_bytes()
    with pytest.raises(InputError):
        Results(small_results).sql(query)
    assert small_results.read_bytes() == before
    assert [entry.name for entry in tmp_path.iterdir()] == ["mine.csv"]


def test_the_network_is_switched_off(small_results):
    settings = ("enable_external_access", "autoinstall_known_extensions", "autoload_known_extensions")
    query = "SELECT " + ", ".join(f"current_setting('{name}')" for name in settings)
    assert Results(small_results).sql(query).row(0) == (False, False, False)


def test_no_lock_is_held_between_calls_and_a_new_file_is_seen(tmp_path):
    results = Results(write(tmp_path / "r.duckdb"))
    assert results.table("study")["title"].item() == "first"
    with duckdb.connect(results.path), pytest.raises(InputError, match="close that one first"):
        results.table("study")
    write(results.path, title="second", overwrite=True)
    assert results.table("study")["title"].item() == "second"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "no such file; `microsim run` makes one"),
        (lambda path: path.touch(), "not a microsim results file"),
        (lambda path: path.mkdir(), "not a microsim results file"),
        (lambda path: duckdb.connect(path).close(), "a DuckDB database, but not a microsim results file"),
        (lambda path: write(path, version=schema.FORMAT_VERSION + 1), "upgrade microsim"),
        (lambda path: path.write_bytes(write(path).read_bytes()[:20_000]), "is damaged"),
    ],
)
def test_an_unusable_file_gets_a_plain_message(tmp_path, cli, make, message):
    make(path := tmp_path / "r.duckdb")
    code, out, err = cli("sql", "SELECT 1", "--db", path)
    assert (code, out) == (2, "")
    assert err.startswith(f"error: {path}: ") and message in err


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELEC 1", "syntax error"),
        ("SELECT pensio FROM persons", "pension"),
        ("", "give one SQL query"),
        ("SELECT if(range < 900000, 1, error('late')) FROM range(1000000)", "late"),
    ],
)
def test_a_wrong_query_exits_with_2(small_results, cli, query, message):
    code, _, err = cli("sql", query, "--db", small_results, "--format", "csv")
    assert code == 2 and message in err


def test_a_wrong_stream_raises_on_entering(small_results):
    with pytest.raises(InputError, match="syntax error"):
        Results(small_results).stream("SELEC 1").__enter__()


def test_sql_alone_lists_tables_and_examples(small_results, cli):
    out = cli("sql", "--db", small_results).out
    assert "A person's row" in out and schema.EXAMPLES[0][0] in out
    assert "Euros a year" in cli("sql", "--db", small_results, "--columns", "persons").out


@pytest.mark.parametrize("rows", [0, 130_000])
def test_csv_and_json_print_every_row(small_results, cli, rows):
    command = ("sql", f"SELECT range AS n FROM range({rows})", "--db", small_results, "--format")
    assert cli(*command, "csv").out.split() == ["n", *map(str, range(rows))]
    assert json.loads(cli(*command, "json").out) == [{"n": n} for n in range(rows)]


def test_a_table_has_every_row_when_duckdb_gives_them_in_pieces(small_results, cli):
    query = "SELECT range % 7, count(*) FROM range(1000000) GROUP BY ALL UNION ALL SELECT 7, 0"
    _, out, err = cli("sql", query, "--db", small_results)
    assert len(out.splitlines()) == 2 + 8 and not err


def test_a_long_table_is_cut_and_says_so(small_results, cli):
    _, out, err = cli("sql", "FROM range(5000)", "--db", small_results)
    assert len(out.splitlines()) == 1002 and "first 1,000 rows" in err

import os
import signal
import subprocess
import sys
import weakref
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

from microsim.base.errors import InputError
from microsim.store import schema
from microsim.store.results import Results
from microsim.store.writer import ResultsWriter
from tests.store.small import PERSONS, stamp, write, writer

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals, links or limits")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.duckdb"


def title(path):
    return Results(path).sql("SELECT title FROM study").item()


def names(folder):
    return sorted(entry.name for entry in folder.iterdir())


@contextmanager
def child(code, path):
    """Another Python process, given back once it has printed a line."""
    command = [sys.executable, "-c", code, str(path)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], text=True, **pipes) as process:
        try:
            assert process.stdout.readline(), process.stderr.read()
            yield process
        finally:
            process.kill()


RUNNING = """
import signal, sys
from tests.store.small import *
signal.signal(signal.SIGINT, signal.default_int_handler)  # ignored in a background job
with writer(sys.argv[1], overwrite=True) as results:
    stamp(results, "second")
    results.append("persons", PERSONS)
    results.query("SELECT 1")
    print("writing", flush=True)
    results.query("SELECT sum(hash(range)) FROM range(1000000000000)")
"""


def test_rows_come_back_and_only_the_file_remains(path):
    write(path)
    assert_frame_equal(Results(path).table("persons"), PERSONS, check_exact=True)
    assert names(path.parent) == ["results.duckdb"]


def test_rows_keep_their_order_across_a_flush(path):
    with writer(path) as results:
        stamp(results)
        results.append("persons", PERSONS[:1])
        results.flush()
        results.append("persons", PERSONS[1:])
    assert_frame_equal(Results(path).table("persons"), PERSONS, check_exact=True)


def test_columns_go_by_name_and_missing_ones_are_null(path):
    with writer(path, id_type="VARCHAR") as results:
        stamp(results)
        results.append("persons", pl.DataFrame({"pension": [5], "person_id": ["007"]}))
        results.append("persons", pl.DataFrame({"person_id": ["x'); DROP TABLE study; --"]}).to_arrow())
        results.append("persons", PERSONS.clear())
    assert Results(path).table("persons").rows() == [
        ("007", None, 5.0, None),
        ("x'); DROP TABLE study; --", None, None, None),
    ]


def test_rows_keep_their_order_over_batches(path, monkeypatch):
    monkeypatch.setattr("microsim.store.writer.BATCH_BYTES", 1_500_000)
    with writer(path) as results:
        stamp(results)
        for chunk in range(7):
            ids = np.arange(70_000) + chunk * 70_000
            results.append("persons", pl.DataFrame({"person_id": ids}))
    assert np.array_equal(Results(path).table("persons")["person_id"], np.arange(490_000))


def test_a_query_sees_rows_appended_so_far(path):
    with writer(path) as results:
        stamp(results)
        results.append("persons", PERSONS)
        assert results.query("SELECT sum(person_id) FROM persons").item() == 6
        results.append("persons", PERSONS)
        assert not path.exists()
    assert Results(path).table("persons").height == 6


def test_the_study_schema_is_created_with_every_comment(path):
    with ResultsWriter(path, overwrite=False) as results:
        results.append("study", pl.DataFrame({"format_version": [schema.FORMAT_VERSION]}))
    results = Results(path)
    declared = {name: relation.comment for name, relation in (schema.TABLES | schema.VIEWS).items()}
    assert dict(results.tables().select("name", "comment").rows()) == declared
    bare = "SELECT column_name FROM duckdb_columns() WHERE NOT internal AND coalesce(comment, '') = ''"
    assert results.sql(bare).rows() == []


def test_storage_is_that_of_duckdb_1(path):
    assert int.from_bytes(write(path).read_bytes()[12:20], "little") == 64  # DuckDB 0.9 to 1.1 write 64


def test_an_unknown_column_is_refused(path):
    with pytest.raises(KeyError, match="no column pensoin"):
        write(path, pl.DataFrame({"pensoin": [1]}))
    assert names(path.parent) == []


def test_a_value_that_does_not_fit_publishes_nothing_even_if_the_error_is_caught(path):
    with pytest.raises(duckdb.ConversionException), writer(path) as results:
        stamp(results)
        results.append("persons", pl.DataFrame({"person_id": ["abc"]}))
        with pytest.raises(duckdb.ConversionException):
            results.query("SELECT 1")
    assert names(path.parent) == []


def test_a_file_without_its_study_row_is_not_published(path):
    with pytest.raises(RuntimeError, match="format_version"), writer(path):
        pass
    assert names(path.parent) == []


def test_an_existing_file_is_replaced_only_when_asked(path):
    write(path)
    with pytest.raises(InputError, match="already exists; pass overwrite=True"):
        write(path, title="second")
    assert title(path) == "first"
    assert title(write(path, title="second", overwrite=True)) == "second"


def foreign_database(path):
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE thesis AS SELECT 1")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda path: path.write_text("person_id\n1\n"),
            "not a microsim results file; it is not overwritten",
        ),
        (foreign_database, "a DuckDB database, but not a microsim results file"),
        (lambda path: write(path, version=99), "has format 99"),
    ],
)
def test_other_files_are_never_overwritten(path, make, message):
    make(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        write(path, overwrite=True)
    assert path.read_bytes() == before


def test_an_empty_placeholder_can_be_overwritten(path):
    path.touch()
    assert title(write(path, overwrite=True)) == "first"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("absent/results.duckdb", {}, "there is no folder"),
        (".", {"overwrite": True}, "is a folder"),
        ("results.duckdb", {"expected_bytes": 10**18}, "needs about .* MB, and the disk has"),
        ("x" * 300, {}, "cannot be written"),
    ],
)
def test_what_cannot_be_written_is_refused_before_starting(tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        writer(tmp_path / name, **options).__enter__()
    assert names(tmp_path) == []


def test_a_file_locked_by_another_program_gets_a_plain_message(path):
    write(path)
    with child("import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); input()", path):
        for attempt in (lambda: write(path, overwrite=True), lambda: Results(path)):
            with pytest.raises(InputError, match="is locked by another program"):
                attempt()


def test_an_error_leaves_the_earlier_results(path):
    before = write(path).read_bytes()
    with pytest.raises(ZeroDivisionError), writer(path, overwrite=True) as results:
        stamp(results, "second")
        raise ZeroDivisionError
    assert path.read_bytes() == before
    assert names(path.parent) == ["results.duckdb"]


@posix_only
@pytest.mark.parametrize(("name", "code"), [("SIGINT", -2), ("SIGTERM", 143)])
def test_a_signal_leaves_the_earlier_results_and_nothing_else(path, name, code):
    before = write(path).read_bytes()
    with child(RUNNING, path) as run:
        run.send_signal(getattr(signal, name))
        assert run.wait(60) == code, run.stderr.read()
    assert path.read_bytes() == before
    assert names(path.parent) == ["results.duckdb"]


def test_a_live_run_is_left_alone_and_a_killed_one_is_cleared(path):
    before = write(path).read_bytes()
    with child(RUNNING, path) as run:
        with pytest.raises(InputError, match="another run is writing it"):
            write(path, overwrite=True)
        write(path.with_name("other.duckdb"))
        run.kill()
        run.wait()
    assert path.read_bytes() == before
    assert (path.parent / ".results.duckdb.microsim-draft" / "unfinished").exists()
    write(path.with_name("next.duckdb"))
    assert names(path.parent) == ["next.duckdb", "other.duckdb", "results.duckdb"]


@posix_only
def test_a_full_disk_leaves_the_earlier_results(path):
    import resource

    before = write(path).read_bytes()
    pensions = pl.DataFrame({"pension": np.random.default_rng(0).random(500_000)})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, limits[1]))
    try:
        with pytest.raises(InputError, match="no room left on the disk"):
            write(path, pensions, overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before
    assert names(path.parent) == ["results.duckdb"]


def test_a_file_that_appears_during_the_run_stays_and_the_results_are_kept_aside(path):
    with pytest.raises(InputError, match=r"kept as .*results-2\.duckdb"), writer(path) as results:
        stamp(results)
        path.write_text("mine")
    assert path.read_text() == "mine"
    assert title(path.with_name("results-2.duckdb")) == "first"


def test_an_old_log_does_not_spoil_the_new_file(path):
    path.with_name("results.duckdb.wal").write_bytes(b"left by a crashed client")
    assert title(write(path)) == "first"
    assert names(path.parent) == ["results.duckdb"]


@posix_only
def test_overwriting_keeps_links_and_permissions(path):
    write(path).chmod(0o600)
    link = path.with_name("latest.duckdb")
    link.symlink_to(path)
    write(link, title="second", overwrite=True)
    assert (link.is_symlink(), title(path), path.stat().st_mode & 0o777) == (True, "second", 0o600)


def test_written_rows_are_let_go_before_the_end(path, monkeypatch):
    monkeypatch.setattr("microsim.store.writer.BATCH_BYTES", 1)
    with writer(path) as results:
        stamp(results)
        held = []
        for _ in range(5):
            ids = np.arange(1000)
            held.append(weakref.ref(ids))
            results.append("persons", pa.table({"person_id": ids}))
        assert [array() is None for array in held[:3]] == [True] * 3

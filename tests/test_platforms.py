"""What differs on Windows and macOS, as far as Linux can show it."""

import ast
import errno
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from microsim import InputError, Results
from microsim.base.signals import termination_as_exit
from microsim.base.staging import staged
from tests.store.small import write

PACKAGE = Path(__file__).parent.parent / "microsim"
UNIX_ONLY = {"os.kill", "os.fork", "os.getuid", "os.sched_getaffinity", "signal.SIGHUP", "signal.SIGPIPE"}


def nodes(kind):
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        yield from (node for node in ast.walk(tree) if isinstance(node, kind))


def test_no_call_is_for_unix_alone():
    assert {ast.unparse(node) for node in nodes(ast.Attribute)} & UNIX_ONLY == set()
    assert {name.name for node in nodes(ast.Import) for name in node.names} & {"fcntl", "resource"} == set()


def test_no_text_file_is_read_in_the_locales_encoding():
    calls = [
        call for call in nodes(ast.Call) if getattr(call.func, "attr", "") in ("read_text", "write_text")
    ]
    assert calls and [text for text in map(ast.unparse, calls) if "utf-8" not in text] == []


def test_a_swallowed_signal_comes_again_without_os_kill(monkeypatch):
    monkeypatch.delattr(os, "kill")
    monkeypatch.setattr("microsim.base.signals._REPEAT_SECONDS", 0.01)
    waits = 0
    with pytest.raises(SystemExit) as stop, termination_as_exit():
        with suppress(SystemExit):
            signal.raise_signal(signal.SIGTERM)
        for waits in range(1, 6001):  # noqa: B007
            threading.Event().wait(0.01)
    assert stop.value.code == 128 + signal.SIGTERM and waits < 6000


def refuse_renames(monkeypatch, times):
    replace, refusals = Path.replace, iter(range(times))

    def held_open(draft, target):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr("time.sleep", lambda _: None)


def test_a_file_held_open_for_a_moment_is_replaced(tmp_path, monkeypatch):
    refuse_renames(monkeypatch, 2)
    with staged(tmp_path / "out.csv", overwrite=True) as draft:
        draft.write_text("new")
    assert (tmp_path / "out.csv").read_text() == "new"


def test_a_file_that_stays_open_is_left_and_the_new_one_kept(tmp_path, monkeypatch):
    refuse_renames(monkeypatch, 99)
    (out := tmp_path / "out.csv").write_text("old")
    with pytest.raises(InputError, match=r"kept as .*out-2\.csv"), staged(out, overwrite=True) as draft:
        draft.write_text("new")
    assert (out.read_text(), out.with_stem("out-2").read_text()) == ("old", "new")


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "Espace insuffisant"), OSError("Espace insuffisant (os error 112)")]
)
def test_a_full_disk_is_known_in_any_language(tmp_path, error):
    with pytest.raises(InputError, match="no room left"), staged(tmp_path / "out.csv", overwrite=False):
        raise error


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse these names themselves")
@pytest.mark.parametrize("name", ["why?", "a\\b", os.fsdecode(b"caf\xe9")])
def test_a_path_that_duckdb_cannot_take_is_refused_at_once(tmp_path, name):
    (tmp_path / name).mkdir()
    with pytest.raises(InputError, match="DuckDB cannot"):
        write(tmp_path / name / "results.duckdb")
    assert not list((tmp_path / name).iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse this name themselves")
def test_results_moved_to_such_a_path_get_a_plain_message(tmp_path):
    moved = write(tmp_path / "results.duckdb").rename(tmp_path / os.fsdecode(b"caf\xe9.duckdb"))
    with pytest.raises(InputError, match="not UTF-8"):
        Results(moved)

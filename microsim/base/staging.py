"""Writing a file so that it appears whole or not at all.

The draft grows in a hidden folder beside its target and is renamed when complete. A lock that the
system releases when a process dies tells a live run's folder from the leftovers of a killed one.
"""

import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from microsim.base.errors import InputError

_LOCK, _DRAFT = ".microsim-lock", ".microsim-draft"
# The libraries that write for us pass on the system's words, not its error numbers.
_NO_ROOM = ("No space left", "Disk quota exceeded", "File too large", "not enough space")


@contextmanager
def staged(
    path: str | os.PathLike[str],
    *,
    overwrite: bool,
    expected_bytes: int = 0,
    advice_if_short: str = "",
    check_replaceable: Callable[[Path], None] | None = None,
    companions: tuple[str, ...] = (),
) -> Iterator[Path]:
    """Give a path to write to, which becomes `path` if the block ends without an error.

    `check_replaceable` raises an `InputError` for an existing file that must stay in spite of
    `overwrite`. `companions` are the suffixes of files that would not match the new one.
    """
    shown = Path(path)

    def check() -> None:
        _check_target(shown, overwrite, check_replaceable)

    with ExitStack() as stack:
        try:
            check()
            target = Path(os.path.realpath(shown))  # write through a link, not over it
            stack.enter_context(_termination_as_exit())
            _clear_leftovers(target.parent)
            folder = stack.enter_context(_reserved(target))
            _check_room(shown, folder, expected_bytes, advice_if_short)
            folder.mkdir()
        except Timeout:
            raise InputError(f"{shown}: another run is writing it; wait, or choose another name") from None
        except OSError as error:
            raise InputError(f"{shown}: cannot be written: {error.strerror}") from None
        draft = folder / "unfinished"
        try:
            yield draft
            _sync(draft)
        except Exception as error:
            if not isinstance(error, InputError) and any(words in str(error) for words in _NO_ROOM):
                raise InputError(f"{shown}: no room left on the disk; nothing was changed") from None
            raise
        try:
            check()  # again: a run can last an hour
            _publish(draft, target, companions)
        except (InputError, OSError) as error:
            cause = f"{shown}: {error.strerror}" if isinstance(error, OSError) else str(error)
            raise InputError(f"{cause}\nthe new file is kept as {_keep_aside(draft, target)}") from None


def _check_target(path: Path, overwrite: bool, check_replaceable: Callable[[Path], None] | None) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path}: is a {'folder' if path.is_dir() else 'device'}; give a file name")
    if not overwrite:
        raise InputError(f"{path}: already exists; add --overwrite to replace it, or choose another name")
    if not os.access(path, os.W_OK):
        raise InputError(f"{path}: is read-only; choose another name")
    if check_replaceable:
        check_replaceable(path)


def _check_room(path: Path, folder: Path, expected_bytes: int, advice: str) -> None:
    if (free := shutil.disk_usage(folder.parent).free) < expected_bytes:
        sizes = f"needs about {expected_bytes / 1e6:,.0f} MB, and the disk has {free / 1e6:,.0f} MB free"
        raise InputError(f"{path}: {sizes}{advice}")


@contextmanager
def _reserved(target: Path) -> Iterator[Path]:
    """Hold the target's lock, and leave neither the lock nor a draft behind."""
    lock, folder = (target.with_name(f".{target.name}{suffix}") for suffix in (_LOCK, _DRAFT))
    with FileLock(lock, blocking=False):
        try:
            shutil.rmtree(folder, ignore_errors=True)
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            with suppress(OSError):
                lock.unlink()


def _clear_leftovers(folder: Path) -> None:
    for suffix in (_LOCK, _DRAFT):
        for leftover in folder.glob(f".?*{suffix}"):
            with suppress(OSError, ValueError), _reserved(folder / leftover.name[1:].removesuffix(suffix)):
                pass


@contextmanager
def _termination_as_exit() -> Iterator[None]:
    """Turn the signals that stop a run into exceptions, so that its clean-up runs."""

    received: list[int] = []
    finished = threading.Event()

    def repeat(number: int) -> None:
        if not finished.is_set():
            os.kill(os.getpid(), number)

    def stop(number: int) -> BaseException:
        return KeyboardInterrupt() if number == signal.SIGINT else SystemExit(128 + number)

    def leave(number: int, _: object) -> None:
        received.append(number)
        # DuckDB can swallow an exit raised during a commit, so the signal repeats until it is heeded.
        again = threading.Timer(1, repeat, [number])
        again.daemon = True
        again.start()
        if len(received) == 1 or sys.exception() is None:
            raise stop(number)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for name in ("SIGINT", "SIGTERM", "SIGHUP"):
                number = getattr(signal, name, None)
                if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    stack.callback(signal.signal, number, signal.signal(number, leave))
        try:
            yield
        finally:
            finished.set()
            if received:
                raise stop(received[0]) from None


def _sync(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _publish(draft: Path, target: Path, companions: tuple[str, ...]) -> None:
    with suppress(OSError):
        shutil.copymode(target, draft)  # confidential results stay as private as they were
    for suffix in companions:
        target.with_name(target.name + suffix).unlink(missing_ok=True)
    draft.replace(target)
    with suppress(OSError):  # not every system can sync a folder
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _keep_aside(draft: Path, target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
    return draft.rename(next(name for name in names if not os.path.lexists(name)))

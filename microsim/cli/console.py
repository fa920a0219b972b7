"""Standard output that behaves alike on every system, and whose failures are told from a command's."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TextIO, cast

from microsim.base.errors import InputError

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second


class ReaderLeft(Exception):
    """The program that read our output has all that it wants, as `head` does."""


class _Watched:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._failures():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._failures():
            self._stream.flush()

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())  # or Python would fail again at exit
            if error.errno in _CLOSED_PIPE:
                raise ReaderLeft from None
            raise InputError(f"standard output: {error.strerror}") from None


@contextmanager
def standard_streams() -> Iterator[None]:
    """Whatever the locale, a pipe or a file gets UTF-8, with its line ends untouched."""
    for stream, errors in ((sys.stdout, "replace"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=errors)
            if not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors=errors, newline="\n")
    watched = _Watched(sys.stdout or io.StringIO())  # there is none under pythonw, or once it is closed
    with redirect_stdout(cast(TextIO, watched)):
        try:
            yield
        finally:
            watched.flush()

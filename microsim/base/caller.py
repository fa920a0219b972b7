"""Whether the user typed a command or called Python, so that advice is given in their own terms."""

from collections.abc import Iterator
from contextlib import contextmanager

_is_command = False  # not a context variable, which worker threads would not inherit


@contextmanager
def on_command_line() -> Iterator[None]:
    global _is_command
    before, _is_command = _is_command, True
    try:
        yield
    finally:
        _is_command = before


def for_caller(*, command: str, python: str) -> str:
    return command if _is_command else python


def option(name: str) -> str:
    """A Python argument's name, or the flag that stands for it."""
    return for_caller(command=f"--{name.replace('_', '-')}", python=name)

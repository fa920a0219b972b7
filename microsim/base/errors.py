"""What microsim raises and warns."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """Something the user gave is wrong. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Something the user gave is usable, but probably not what they meant."""


def warn_of_no_effect(reasons: Mapping[str, str], place: str = "") -> None:
    """`reasons` completes "KEY has no effect ..." for each key. Those with one reason share a warning."""
    for why in dict.fromkeys(reasons.values()):
        keys = [key for key in reasons if reasons[key] == why]
        message = f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect {why}"
        warnings.warn(f"{place}: {message}" if place else message, InputWarning, stacklevel=3)


def visible(text: str) -> str:
    """Spell out the characters that cannot be seen, such as a no-break space."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


@contextmanager
def opening(path: Path) -> Iterator[None]:
    """Refuse a file that does not open, showing any hidden character in its name."""
    if "\0" in str(path):
        raise InputError(f"{visible(str(path))}: not the name of a file")
    try:
        yield
    except OSError as error:
        raise InputError(f"{visible(str(path))}: {error.strerror}") from None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Word the refusal of an unknown name, with the nearest known one."""
    names = list(known)
    if nearest := get_close_matches(name, names, n=1):
        return f"unknown {kind} '{visible(name)}'; did you mean '{nearest[0]}'?"
    shown = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return f"unknown {kind} '{visible(name)}'; choose from {shown}"

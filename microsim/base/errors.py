"""What microsim raises and warns."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave is wrong. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Something the user gave is usable, but probably not what they meant."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Word the refusal of an unknown name, with the nearest known one."""
    names = list(known)
    if nearest := get_close_matches(name, names, n=1):
        return f"unknown {kind} '{name}'; did you mean '{nearest[0]}'?"
    shown = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return f"unknown {kind} '{name}'; choose from {shown}"

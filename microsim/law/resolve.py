"""A law from any of the ways in which users name one."""

import os
from pathlib import Path

from microsim.law.catalogue import LEGISLATIONS
from microsim.law.idle import warn_of_idle_changes
from microsim.law.laws import Law, legislation
from microsim.law.reforms import Reform

LawLike = str | os.PathLike[str] | Reform | Law


def resolve_law(given: LawLike) -> Law:
    """From a legislation's name, a reform, or a reform's file."""
    if isinstance(given, Law):
        return given
    if not isinstance(given, Reform):
        name = str(given)
        if name in LEGISLATIONS or not (name.lower().endswith(".toml") or Path(name).is_file()):
            return legislation(name)
        given = Reform.from_file(name)
    warn_of_idle_changes(given)
    return given.law()

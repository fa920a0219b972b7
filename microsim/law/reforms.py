"""Reforms: a few named measures over a legislation, from a TOML file or from Python."""

import os
from datetime import date
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from microsim.base.dates import first_day
from microsim.base.errors import unknown
from microsim.base.settings import Settings, check, read_toml
from microsim.law.catalogue import LEGISLATIONS, SWITCHES
from microsim.law.laws import Law, legislation, switch
from microsim.law.parameters import (
    ALWAYS,
    FORMS,
    NEVER,
    Parameter,
    Version,
    parameters,
    parse_month,
    parse_version,
)
from microsim.law.values import Change

_DATES = ("effective", "until")


class Reform(Settings):
    """`measure` maps each measure's name to its changes, exactly as a reform file writes them."""

    name: str = Field("reform", min_length=1)
    title: str
    base: str
    effective: date | None = None
    measure: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Reform":
        path = Path(path)
        return check(cls, {"name": path.stem, **read_toml(path)}, str(path))

    @field_validator("base", mode="before")
    @classmethod
    def _known_base(cls, base: Any) -> str:
        if str(base) not in LEGISLATIONS:
            raise ValueError(unknown("legislation", str(base), LEGISLATIONS))
        return str(base)

    @field_validator("effective", mode="before")
    @classmethod
    def _first_of_a_month(cls, effective: Any) -> date | None:
        return None if effective is None else first_day(parse_month(effective))

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.name in LEGISLATIONS:
            raise ValueError(f"a reform cannot be named '{self.name}', like a legislation")
        values = self.law().values()
        for change in values.changes:
            if change.version.add:
                values[change.name]  # Evaluating a sum checks its range.
        return self

    def law(self) -> Law:
        parts = tuple((name, self._changes(name)) for name in self.measure)
        return Law(self.name, self.title, legislation(self.base), parts)

    def _changes(self, measure: str) -> tuple[Change, ...]:
        entries = self.measure[measure]
        shared = {"effective": self.effective} | {key: entries[key] for key in _DATES if key in entries}
        changes: list[Change] = []
        for key, given in entries.items():
            try:
                if key in _DATES:
                    parse_month(given)
                elif key == "switch":
                    changes += _switches(given, shared)
                elif key in parameters():
                    several = isinstance(given, list) and given and all(isinstance(g, dict) for g in given)
                    context = shared | {"reference": f"{self.name}, measure {measure}"}
                    for one in given if several else [given]:
                        changes.append(Change(key, _version(parameters()[key], one, context)))
                elif key in SWITCHES:
                    raise ValueError(f"this is a measure of a past reform: write switch.{key} = false")
                else:
                    refusal = unknown("parameter", key, [*parameters(), *_DATES, "switch"])
                    raise ValueError(f"{refusal} (`microsim law --find WORDS` searches them)")
            except ValueError as error:
                raise ValueError(f"measure.{measure}.{key}: {error}") from None
        return tuple(changes)


def _window(dates: dict[str, Any]) -> tuple[int, int]:
    effective = ALWAYS if dates.get("effective") is None else parse_month(dates["effective"])
    until = NEVER if dates.get("until") is None else parse_month(dates["until"])
    if until <= effective:
        raise ValueError("until must come after effective")
    return effective, until


def _switches(given: Any, dates: dict[str, Any]) -> list[Change]:
    if not isinstance(given, dict) or not all(isinstance(on, bool) for on in given.values()):
        raise ValueError("write switch.NAME = true or false")
    for name in given:
        if name not in SWITCHES:
            raise ValueError(unknown("measure", name, SWITCHES))
    return [switch(name, on, *_window(dates)) for name, on in given.items()]


def _version(parameter: Parameter, given: Any, context: dict[str, Any]) -> Version:
    given = given if isinstance(given, dict) else {"value": given}
    keys = (*FORMS, *_DATES, "add")
    for key in given:
        if key not in keys:
            raise ValueError(unknown("key", key, keys))
    allowed = ["value", "series", "born_from"][: 3 if parameter.by_cohort else 2]
    allowed = ["steps"] if parameter.unit == "steps" else allowed
    forms = [form for form in FORMS if given.get(form) is not None]
    if len(forms) != 1 or forms[0] not in allowed:
        raise ValueError(f"give exactly one of: {', '.join(allowed)}")
    if forms[0] in ("born_from", "series") and not given[forms[0]]:
        raise ValueError(f"{forms[0]} is empty")
    add = given.get("add", False)
    if not isinstance(add, bool) or (add and parameter.unit in ("flag", "steps")):
        raise ValueError("add is true or false, and applies to numbers only")
    effective, until = _window(context | given)
    span = parameter.range[1]
    version = parse_version(context | given, parameter.unit, (-span, span) if add else parameter.range)
    if version.steps is not None and effective == ALWAYS:
        raise ValueError("steps replace all those from a date: give effective")
    if any(not effective <= month < until for month, _ in version.steps or ()):
        raise ValueError("a step falls outside the dates effective and until")
    if parameter.follows and effective == ALWAYS and not version.series:
        raise ValueError("an amount is in the euros of a date: give effective, or a series")
    return version

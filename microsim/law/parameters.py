"""The dated parameters of the law, as the package's data files state them."""

import re
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from microsim.base.dates import month_of

FOLDER = Path(__file__).parent
ALWAYS, NEVER = 0, 12 * 9999
EURO_IN_FRANCS = 6.55957


class Unit(NamedTuple):
    whole: bool
    low: float
    high: float


# Ranges are as files write values: ages in years, which are then held in months.
UNITS = {
    "age": Unit(True, 50, 75),
    "quarters": Unit(True, 0, 240),
    "count": Unit(True, 0, 100),
    "year": Unit(True, 1946, 2200),
    "flag": Unit(True, 0, 1),
    "rate": Unit(False, 0, 1),
    "number": Unit(False, 0, 100),
    "euros": Unit(False, 0, 1e6),
    "steps": Unit(False, 0.5, 1.5),
}
_HINTS = {"rate": " (rates are fractions: 0.0125 is 1.25 %)", "quarters": " (in quarters: 43 years are 172)"}
Steps = tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Version:
    """One text's values for a parameter. Exactly one of the four forms of value is set."""

    reference: str
    measures: tuple[str, ...] = ()
    effective: int = ALWAYS
    until: int = NEVER
    add: bool = False
    value: float | None = None
    born_from: Steps = ()
    series: Steps = ()
    steps: Steps | None = None


@dataclass(frozen=True)
class Parameter:
    """`read_at` is the date that selects a value.

    "claim" and "opening" (of a civil servant's rights) may also vary by cohort. "month" is a
    calendar series, "year" its mean over a wage year, "january" its value as that year starts.
    `follows` names the index that moves an amount after its last stated value.
    """

    name: str
    topic: str
    label: str
    unit: str
    range: tuple[float, float]
    read_at: str
    follows: str | None
    versions: tuple[Version, ...]

    @property
    def by_cohort(self) -> bool:
        return self.read_at in ("claim", "opening")


def parse_month(given: Any) -> int:
    if isinstance(given, date):
        if given.day != 1:
            raise ValueError(f"{given} is not the 1st of a month")
        return month_of(given)
    match = re.fullmatch(r"(\d{4})(?:-(0[1-9]|1[0-2])(?:-01)?)?", str(given))
    if not match or not 1900 <= int(match[1]) <= 2200:
        raise ValueError(f'{given!r} is not a month; write it like "1955-01"')
    return 12 * int(match[1]) + int(match[2] or 1) - 1


def parse_value(given: list[Any], unit: str, bounds: tuple[float, float] | None) -> float:
    """Read `[number]`, or `[years, months]` for an age."""
    if not given or len(given) > (2 if unit == "age" else 1):
        raise ValueError(f"expected {'years, or years and months' if unit == 'age' else 'one value'}")
    for part in given:
        if not isinstance(part, int | float) or isinstance(part, bool) != (unit == "flag"):
            raise ValueError(f"expected {'true or false' if unit == 'flag' else 'a number'}, not {part!r}")
    if len(given) == 2 and given[1] not in range(12):
        raise ValueError(f"the months of an age run from 0 to 11, not {given[1]}")
    value = given[0] + (given[1] / 12 if len(given) == 2 else 0)
    if bounds and not bounds[0] <= value <= bounds[1]:
        hint = _HINTS.get(unit, "")
        raise ValueError(f"{value:g} is outside the range {bounds[0]:g} to {bounds[1]:g}{hint}")
    value *= 12 if unit == "age" else 1
    if UNITS[unit].whole and abs(value - round(value)) > 1e-9:
        raise ValueError(f"{given[0]} is not a whole number of {'months' if unit == 'age' else unit}")
    return round(value) if UNITS[unit].whole else float(value)


def parse_version(given: dict[str, Any], unit: str, bounds: tuple[float, float] | None) -> Version:
    def dated(key: str) -> Steps:
        rows = given.get(key, [])
        if not isinstance(rows, list | tuple) or not all(isinstance(r, list | tuple) and r for r in rows):
            raise ValueError(f'{key} is a list of rows such as ["1955-01", 63]')
        steps = [(parse_month(row[0]), parse_value(list(row[1:]), unit, bounds)) for row in rows]
        if [month for month, _ in steps] != sorted({month for month, _ in steps}):
            raise ValueError(f"the dates of {key} must increase")
        if given.get("francs"):
            return tuple((month, value / francs_per_euro(month // 12)) for month, value in steps)
        return tuple(steps)

    value = given.get("value")
    if value is not None:
        value = parse_value(list(value) if isinstance(value, list | tuple) else [value], unit, bounds)
    return Version(
        reference=given["reference"],
        measures=tuple(given.get("measures", ())),
        effective=parse_month(given["effective"]) if given.get("effective") else ALWAYS,
        until=parse_month(given["until"]) if given.get("until") else NEVER,
        add=given.get("add", False),
        value=value,
        born_from=dated("born_from"),
        series=dated("series"),
        steps=dated("steps") if "steps" in given else None,
    )


def francs_per_euro(year: int) -> float:
    """Units of that year's currency in one euro: old francs to 1959, francs to 2001."""
    return 1.0 if year >= 2002 else EURO_IN_FRANCS * (100 if year < 1960 else 1)


@cache
def parameters() -> dict[str, Parameter]:
    found = {}
    for path in sorted((FOLDER / "data").glob("*.toml")):
        for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
            unit = entry["unit"]
            found[name] = Parameter(
                name=name,
                topic=path.stem,
                label=entry["label"],
                unit=unit,
                range=tuple(entry.get("range", UNITS[unit][1:])),
                read_at=entry.get("read_at", "claim"),
                follows=entry.get("follows"),
                versions=tuple(parse_version(version, unit, None) for version in entry["version"]),
            )
    return found

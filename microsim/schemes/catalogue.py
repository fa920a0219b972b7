"""The schemes. Each is a TOML file that starts with a `title`; its folder names its formula."""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal

from pydantic import Field

from microsim.base.errors import InputError
from microsim.base.settings import Settings, check
from microsim.compiled.records import dtype_of
from microsim.law.parameters import data_files, parameters
from microsim.schemes.award import BASIC_SCHEMES

MOST_BANDS = 3
PaidStatus = Literal["private", "aligned_scheme", "civil_service", "civil_service_active"]


class Band(Settings):
    """A slice of pay. Its rate is the parameter `<scheme>_taux_<name>`."""

    name: str
    from_ceilings: float | None = Field(None, ge=0)  # by default, the top of the band before
    up_to_ceilings: float | None = Field(None, gt=0)  # by default, the parameter `<scheme>_limite_<name>`
    # Who contributes: all, none, or all in the years when one of these flags holds ("not " negates one).
    managers: bool | tuple[str, ...] = True
    others: bool | tuple[str, ...] = True


class Scheme(Settings):
    name: str = Field(pattern="^[a-z][a-z0-9_]*$")
    file: Path
    title: str
    group: str  # schemes of one group share their totals in the results
    position: int = 100
    prefix: str  # of its parameters' names
    borrows: tuple[str, ...] = ()  # patterns of the names of other schemes' parameters that apply

    @property
    def formula(self) -> str:
        return self.file.parent.name

    def parameter_names(self, *kinds: type) -> dict[str, str]:
        """The parameter behind each field of some record classes, where there is one."""
        found = {}
        for field in (field for kind in kinds for field in dtype_of(kind).names or ()):
            if self.prefix + field in parameters():
                found[field] = self.prefix + field
            elif field in parameters() and (parameters()[field].file == self.file or self._borrows(field)):
                found[field] = field
        return found

    def _borrows(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.borrows)


class PointsScheme(Scheme):
    statuses: tuple[PaidStatus, ...] = Field(min_length=1)
    claims_with: Literal["regime_general", "civil_service"]
    bands: tuple[Band, ...] = Field(min_length=1, max_length=MOST_BANDS)
    supplement_bears_reduction: bool = False  # whether an early claim cuts the child supplement too


def _read() -> tuple[Scheme, ...]:
    found: list[Scheme] = []
    for path, entries in data_files().items():
        heading = {key: value for key, value in entries.items() if not isinstance(value, dict)}
        is_points = path.parent.name == "points"
        if is_points or set(heading) - {"topic"}:
            defaults = {"name": path.stem, "file": path, "group": path.stem, "prefix": f"{path.stem}_"}
            found.append(check(PointsScheme if is_points else Scheme, defaults | heading, str(path)))
    found.sort(key=lambda scheme: (scheme.formula == "points", scheme.position, scheme.name))
    basic = [scheme.group for scheme in found[:BASIC_SCHEMES]]
    for scheme in found[BASIC_SCHEMES:]:
        if scheme.formula != "points":
            raise InputError(f"{scheme.file}: only the folder points takes further schemes")
        if {scheme.name, scheme.group} & {*basic, "none", "all", "total", "epdr", "constant"}:
            raise InputError(f"{scheme.file}: the results already use this name or group; choose another")
    groups = [scheme.group for scheme in found]
    return tuple(sorted(found, key=lambda scheme: groups.index(scheme.group)))


SCHEMES = _read()
POINTS_SCHEMES = tuple(scheme for scheme in SCHEMES if isinstance(scheme, PointsScheme))
# The positions in `SCHEMES` of each group's schemes, which follow one another.
GROUPS = {
    scheme.group: [position for position, other in enumerate(SCHEMES) if other.group == scheme.group]
    for scheme in SCHEMES
}
# The results give these groups columns of their own. Every scheme is in the tables by scheme.
GROUPS_WITH_COLUMNS = ("regime_general", "civil_service", "complementary")


def title_of(group: str) -> str:
    return " and ".join(SCHEMES[position].title for position in GROUPS[group])

"""Records: one annotated class tells mypy the fields, and gives numpy and numba their layout.

    class Award:
        claim: Annotated[int, np.int32]
        pension: float

No such class is ever instantiated. It stands for one element of a structured array.
"""

from collections.abc import Iterator
from functools import cache
from types import EllipsisType
from typing import Any, Generic, Protocol, TypeVar, cast, get_args, get_origin, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

CACHE_LINE = 64
_STORED_AS = {bool: np.bool_, int: np.int64, float: np.float64}


class Records(Protocol[T_co]):
    """A structured array. Python reads a whole field by its name."""

    @overload
    def __getitem__(self, at: int | tuple[int, ...], /) -> T_co: ...
    @overload
    def __getitem__(self, at: slice | tuple[int, EllipsisType], /) -> "Records[T_co]": ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    def __len__(self) -> int: ...


class Lanes(Generic[T_co]):
    """A record of several people, each field holding their values side by side. See `lane_of`."""


class Series(Generic[T]):
    """Values indexed from `first`, such as a year or a month. Compiled code has its own form."""

    def __init__(self, values: NDArray[Any], first: int) -> None:
        self._values, self._first = values, first

    def __getitem__(self, at: int) -> T:
        found = self._values[self._position(at)]
        return cast(T, _Fields(found) if found.dtype.names else found.item())

    def __setitem__(self, at: int, value: T) -> None:
        self._values[self._position(at)] = value

    def _position(self, at: int) -> int:
        if at < self._first:
            raise IndexError(f"{at} is before {self._first}")
        return at - self._first


class _Fields:
    """A record in Python. numpy's own would give a method for a field such as `base`, and 16-bit sums."""

    def __init__(self, record: np.void) -> None:
        self._record = record

    def __getitem__(self, name: str) -> Any:
        return self._record[name]

    def __getattr__(self, name: str) -> object:
        if name not in (self._record.dtype.names or ()):
            raise AttributeError(name)
        return self[name] if self[name].ndim else self[name].item()


@cache
def dtype_of(kind: type) -> np.dtype[np.void]:
    """`Annotated` gives a field a narrower type than its own, a shape, or both."""
    return np.dtype(list(_fields(kind)), align=True)


def lanes_of(kind: type, width: int, shared: type | None = None) -> np.dtype[np.void]:
    """The layout of `Lanes[kind]` for `width` people. The fields of `shared` are held once for all."""
    once = dtype_of(shared) if shared else np.dtype([])
    fields = dict(once.fields or {})
    end = _whole_lines(once.itemsize)
    for name, stored, shape in _fields(kind):
        if name not in fields:
            # numba has no nested array of booleans, so a view reads unsigned bytes as flags.
            column = np.dtype((np.uint8 if stored is np.bool_ else stored, (*shape, width)))
            fields[name], end = (column, end), _whole_lines(end + column.itemsize)
    formats, offsets = [field[0] for field in fields.values()], [field[1] for field in fields.values()]
    layout = {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": end}
    return np.dtype(layout, align=True)  # type: ignore[call-overload]


def _whole_lines(size: int) -> int:
    return -(-size // CACHE_LINE) * CACHE_LINE


def _fields(kind: type) -> Iterator[tuple[str, type, tuple[int, ...]]]:
    for name, hint in get_type_hints(kind, include_extras=True).items():
        plain, *details = get_args(hint) if hasattr(hint, "__metadata__") else (hint,)
        if get_origin(plain) is Series:
            (plain,) = get_args(plain)
        stored = next((detail for detail in details if isinstance(detail, type)), None)
        shape = tuple(detail for detail in details if isinstance(detail, int))
        yield name, stored or _STORED_AS.get(plain, np.float64), shape

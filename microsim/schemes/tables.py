"""Every scheme's parameters under some laws, as the arrays that the rules read."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microsim.base.arrays import Floats, Integers
from microsim.compiled.jit import rule
from microsim.compiled.records import Records
from microsim.law.economy import Assumptions
from microsim.law.laws import Law
from microsim.law.tables import Dated, Month, Rules, Tabulator, Year
from microsim.law.values import Change, values_of
from microsim.schemes.award import CIVIL, GENERAL
from microsim.schemes.catalogue import POINTS_SCHEMES, SCHEMES
from microsim.schemes.civil_service.parameters import CivilTables
from microsim.schemes.civil_service.parameters import tabulate as tabulate_civil
from microsim.schemes.common.indexation import Degressive
from microsim.schemes.common.indexation import tabulate as tabulate_degressive
from microsim.schemes.points.parameters import PointsTables
from microsim.schemes.points.parameters import tabulate as tabulate_points
from microsim.schemes.regime_general.coefficients import wage_coefficients
from microsim.schemes.regime_general.parameters import GeneralTables
from microsim.schemes.regime_general.parameters import tabulate as tabulate_general


class Tables(NamedTuple):
    """One law, or several with a leading axis on every array."""

    general: GeneralTables
    civil: CivilTables
    points: PointsTables
    birth_class: Integers  # [birth month]
    coefficients: Floats  # [table, wage year]
    degressive: Records[Degressive]  # [scheme]


def compile_laws(laws: Sequence[Law], assumptions: Assumptions) -> Tables:
    general, civil, points, *arrays = zip(*(_compile(law.changes, assumptions) for law in laws), strict=True)
    return Tables(_together(general), _together(civil), _together(points), *map(_stacked, arrays))


def compile_law(law: Law, assumptions: Assumptions) -> Tables:
    return _compile(law.changes, assumptions)


@rule
def one_law(laws: Tables, position: int) -> Tables:
    return Tables(
        _part(laws.general, position),
        _part(laws.civil, position),
        _part(laws.points, position),
        laws.birth_class[position],
        laws.coefficients[position],
        laws.degressive[position, ...],
    )


def indexes(tables: Tables) -> Floats:
    """[..., scheme, month]: the level of a pension in payment."""
    return np.concatenate([formula.months["index"] for formula in tables[:3]], axis=-2)


@rule
def _part(dated: Dated[Rules, Month, Year], position: int) -> Dated[Rules, Month, Year]:
    return Dated(dated.rules[position, ...], dated.months[position, ...], dated.years[position, ...])


@lru_cache(maxsize=16)
def _compile(changes: tuple[Change, ...], assumptions: Assumptions) -> Tables:
    law = Tabulator(values_of(changes, assumptions))
    coefficients, in_force = wage_coefficients(law.values)
    return Tables(
        _together([tabulate_general(law, SCHEMES[GENERAL], in_force)]),
        _together([tabulate_civil(law, SCHEMES[CIVIL])]),
        _together([tabulate_points(law, scheme) for scheme in POINTS_SCHEMES]),
        law.birth_class(),
        coefficients,
        tabulate_degressive(law.values),
    )


def _together(parts: Sequence[Dated[Rules, Month, Year]]) -> Dated[Rules, Month, Year]:
    return Dated(*map(_stacked, zip(*parts, strict=True)))


def _stacked(parts: Sequence[ArrayLike]) -> NDArray[Any]:
    """Along a new first axis, each padded with zeros to the largest shape."""
    arrays = [np.asarray(part) for part in parts]
    stack = np.zeros((len(arrays), *np.max([array.shape for array in arrays], axis=0)), arrays[0].dtype)
    for position, array in enumerate(arrays):
        stack[position][tuple(slice(length) for length in array.shape)] = array
    return stack

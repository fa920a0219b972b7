"""Which year each of the kernel's revalued wages belongs to. The kernel's sort forgets it."""

from typing import NamedTuple

import numpy as np

from microsim.compiled.jit import Array, stage
from microsim.law.tables import Tables
from microsim.liquidation.kernel import Workspace
from microsim.liquidation.reference_wage import KEY_BITS, tally_years
from microsim.population.blocks import ROWS


class Wages(NamedTuple):
    """By row. Amounts are euros, and 0 in a year that the reference wage may not use."""

    recorded: Array  # under the ceiling
    revalued: Array
    kept: Array


@stage
def _tally_again(blocks: Array, ledger: Array, years: Array, coefficients: Array, tally: Array) -> None:
    tally_years(blocks[0], blocks[0], ledger[0], years, coefficients, tally[0])


def wages_by_year(blocks: Array, law: Tables, work: Workspace) -> Wages:
    """For the first lane, after `awards_of`: the same pass, stopped before the sort."""

    def keys(coefficients: Array) -> Array:
        tally = work.tally.copy()
        tally["keys"] = 0
        _tally_again(blocks, work.ledger, law.years, coefficients, tally)
        return tally["keys"][0, :, 0]

    revalued = keys(law.coefficients)
    kept = np.zeros(ROWS, bool)
    kept[np.argsort(-revalued, kind="stable")[: work.tally["kept_years"][0, 0]]] = True
    return Wages((keys(np.ones_like(law.coefficients)) >> KEY_BITS) / 100, (revalued >> KEY_BITS) / 100, kept)

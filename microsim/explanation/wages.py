"""Which year each of the kernel's revalued wages belongs to. The kernel's sort forgets it."""

from typing import NamedTuple

import numpy as np

from microsim.base.arrays import Flags, Floats, Integers
from microsim.compiled.jit import stage
from microsim.compiled.records import Records
from microsim.liquidation.best_years import KEY_BITS, Tally, tally_years
from microsim.liquidation.ledger import Ledger
from microsim.liquidation.workspace import Workspace
from microsim.population.blocks import ROWS, Block
from microsim.schemes.tables import Tables


class Wages(NamedTuple):
    """By row. Amounts are euros, and 0 in a year that the reference wage may not use."""

    recorded: Floats  # under the ceiling
    revalued: Floats
    kept: Flags


@stage
def _tally_again(blocks: Records[Block], ledger: Records[Ledger], law: Tables, tally: Records[Tally]) -> None:
    tally_years(blocks[0], ledger[0], law, tally[0])


def wages_by_year(blocks: Records[Block], law: Tables, work: Workspace) -> Wages:
    """For the first lane, after `awards_of`: the same pass, stopped before the sort."""

    def keys(coefficients: Floats) -> Integers:
        tally = np.array(work.tally)
        tally["keys"] = 0
        _tally_again(blocks, work.ledger, law._replace(coefficients=coefficients), tally)
        return tally["keys"][0, :, 0]

    revalued = keys(law.coefficients)
    kept = np.zeros(ROWS, bool)
    kept[np.argsort(-revalued, kind="stable")[: work.tally["kept_years"][0, 0]]] = True
    return Wages((keys(np.ones_like(law.coefficients)) >> KEY_BITS) / 100, (revalued >> KEY_BITS) / 100, kept)

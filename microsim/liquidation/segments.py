"""Liquidating a segment from Python, with every detail of each award."""

import numpy as np

from microsim.compiled.buffers import recycled
from microsim.compiled.jit import Array
from microsim.law.tables import Tables
from microsim.liquidation.award import AWARD
from microsim.liquidation.kernel import Method, Workspace, liquidate_blocks, workspace
from microsim.population.blocks import Segment


def given_dates(segment: Segment) -> Array:
    return np.stack([segment.column("given_claim"), segment.column("given_claim_general")])


def one_law(laws: Tables, position: int = 0) -> Tables:
    return Tables(*(array[position] for array in laws))


def awards_of(
    segment: Segment, law: Tables, method: Method, dates: Array | None = None, work: Workspace | None = None
) -> Array:
    """An `AWARD` record for each person. `dates` default to those observed; `work` is left as the
    last block used it."""
    awards = recycled(segment.size, AWARD)
    dates = given_dates(segment) if dates is None else np.ascontiguousarray(dates, np.int32)
    if liquidate_blocks(segment.blocks, law, method, dates, work or workspace(), awards) != segment.size:
        check_rows(segment, awards["done"])
    return awards


def check_rows(segment: Segment, valid: Array) -> None:
    """Compiled code can skip a row without raising, so each row must say that it was computed."""
    if not valid.all():
        person = segment.person_id[np.argmin(valid)]
        raise RuntimeError(f"the kernel gave no valid result for person {person}; nothing was stored")

"""Liquidation of a block of people under one law: the order in which the rules apply."""

from typing import NamedTuple

import numpy as np

from microsim.compiled.jit import Array, Record, prefetch, rule, shared_rule, stage
from microsim.law.catalogue import FIRST_YEAR
from microsim.law.tables import Tables
from microsim.liquidation.award import AWARD
from microsim.liquidation.civil_rights import service_of
from microsim.liquidation.civil_service import set_civil_pension
from microsim.liquidation.claim_date import Wish, choose_dates
from microsim.liquidation.complementary import set_complementary_pension
from microsim.liquidation.dossier import Dossier, in_month, open_dossier
from microsim.liquidation.ledger import LEDGER, add_details, count_quarters
from microsim.liquidation.points import POINTS, count_points
from microsim.liquidation.reference_wage import TALLY, keep_best_years, tally_years
from microsim.liquidation.regime_general import prepare_tally, set_pension, set_rate
from microsim.population.blocks import BLOCK, FIRST_AGE, LANES

# How people without a date choose one: by their own tastes, at the full rate, or at one age.
BY_TASTE, AT_FULL_RATE, AT_AGE = range(3)
_BLOCK_BYTES, _AWARD_BYTES, _LINE_BYTES = BLOCK.itemsize, AWARD.itemsize, 64
_PRIVATE_BYTES = dict(BLOCK.fields or {})["aligned_wage"][1]


class Workspace(NamedTuple):
    """Scratch arrays for one thread. The first four hold one record each."""

    ledger: Array
    points: Array
    tally: Array
    blank: Array  # a block with nothing in it
    dates: Array  # [2, lane]: the first claim and the régime général's, to be kept if legal; 0 for none
    skipped: Array  # [lane]: true for people whose award is not wanted


class Method(NamedTuple):
    claiming: int
    age_months: int
    complementary: bool


def workspace() -> Workspace:
    ledger, points, tally, blank = (_aligned(kind) for kind in (LEDGER, POINTS, TALLY, BLOCK))
    return Workspace(ledger, points, tally, blank, np.zeros((2, LANES), np.int32), np.zeros(LANES, bool))


def _aligned(kind: np.dtype) -> Array:
    memory = np.zeros(kind.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + kind.itemsize].view(kind)


@rule
def law_at(laws: Tables, position: int) -> Tables:
    return Tables(
        laws.rules[position],
        laws.birth_class[position],
        laws.months[position],
        laws.years[position],
        laws.coefficients[position],
        laws.degressive[position],
    )


@rule
def _other_schemes(block: Record, work: Workspace) -> Record:
    """Zeros come faster from one blank block that stays in cache."""
    return work.blank[0] if block.private_only else block


@shared_rule
def open_records(block: Record, law: Tables, method: Method, from_year: int, work: Workspace) -> None:
    """Count quarters. Those before `from_year`, and the points, are kept from the last law on this block."""
    first_row = max(0, from_year - block.cohort - FIRST_AGE)
    count_quarters(block, _other_schemes(block, work), law.years, work.ledger[0], first_row)
    if method.complementary:
        points = work.points[0]
        for lane in range(block.size):
            needed = open_dossier(block, work.ledger[0], lane, law).rules[0].enfants_pour_majoration
            points.further_children[lane] = max(0, block.children[lane] - needed)
        points.counted_rows = min(points.counted_rows, first_row)


@rule
def _wish(dossier: Dossier, method: Method, dates: Array) -> Wish:
    block, lane = dossier.block, dossier.lane
    if dates[0, lane] > 0:
        return Wish(dates[0, lane] + 0, False, 0, True, dates[1, lane] + 0)
    if method.claiming == BY_TASTE:
        month = dossier.age_origin + block.wanted_age[lane]
        return Wish(month, block.waits_full_rate[lane] > 0, block.extra_months[lane] + 0, False, 0)
    return Wish(dossier.age_origin + method.age_months, method.claiming == AT_FULL_RATE, 0, False, 0)


@rule
def _other_pensions(dossier: Dossier, award: Record) -> float:
    """What the cap on the minimum counts besides the régime général, child supplements apart."""
    total: float = dossier.block.other_pensions[dossier.lane] + award.arrco_pension + award.agirc_pension
    if award.fp_vested:
        since_claim = in_month(dossier, max(award.rg_claim, award.fp_claim)).index_civil_service
        total += award.fp_pension * since_claim / in_month(dossier, award.fp_claim).index_civil_service
    return total


@rule
def _fetch_next_block(block: Record, lane: int, third: int, is_first_pass: bool) -> None:
    """A few lines at a time, while each person's rules keep the processor busy."""
    lines = (_PRIVATE_BYTES if block.private_only else _BLOCK_BYTES) // (3 * LANES * _LINE_BYTES) + 1
    first = (third * LANES + lane) * lines
    for line in range(first, first + lines * is_first_pass):
        prefetch(block, _BLOCK_BYTES + _LINE_BYTES * line)


@rule
def _fetch_next_award(awards: Array, lane: int) -> None:
    if LANES + lane < len(awards):
        for offset in range(0, _AWARD_BYTES, _LINE_BYTES):
            prefetch(awards[LANES + lane], offset)


@shared_rule
def liquidate_block(
    block: Record, law: Tables, method: Method, work: Workspace, awards: Array, is_first_pass: bool
) -> None:
    """Fill `awards[lane]`, after `open_records` for the same block and law."""
    ledger, tally = work.ledger[0], work.tally[0]
    words = awards[: block.size].view(np.int64)
    for word in range(len(words)):
        words[word] = 0
    for lane in range(block.size):
        if work.skipped[lane]:
            continue
        _fetch_next_block(block, lane, 0, is_first_pass)
        dossier, award = open_dossier(block, ledger, lane, law), awards[lane]
        service = service_of(dossier)
        choose_dates(dossier, service, _wish(dossier, method, work.dates), award)
        if award.fp_vested:
            set_civil_pension(dossier, service, award)
        prepare_tally(dossier, award, tally)

    first_row, end_row = tally_years(
        block, _other_schemes(block, work), ledger, law.years, law.coefficients, tally
    )
    for lane in range(block.size):
        if not work.skipped[lane]:
            _fetch_next_block(block, lane, 1, is_first_pass)
            _fetch_next_award(awards, lane)
            set_rate(open_dossier(block, ledger, lane, law), awards[lane], tally)
    keep_best_years(tally, first_row, end_row)
    if method.complementary:
        count_points(block, law.years, work.points[0], end_row)

    for lane in range(block.size):
        if work.skipped[lane]:
            continue
        _fetch_next_block(block, lane, 2, is_first_pass)
        dossier, award = open_dossier(block, ledger, lane, law), awards[lane]
        if method.complementary:
            set_complementary_pension(dossier, law.years, work.points[0], award)
        if award.rg_entitled:
            set_pension(dossier, award, tally, _other_pensions(dossier, award))
        award.done = np.isfinite(award.rg_pension + award.fp_pension + award.arrco_pension)


@stage
def liquidate_blocks(
    blocks: Array, law: Tables, method: Method, dates: Array, work: Workspace, awards: Array
) -> int:
    """Fill `awards[person]`, and return how many are valid. `dates[2, person]` is as in `Workspace`."""
    valid = 0
    for position in range(len(blocks)):
        block, first = blocks[position], position * LANES
        for lane in range(block.size):
            work.dates[0, lane], work.dates[1, lane] = dates[0, first + lane], dates[1, first + lane]
        open_records(block, law, method, FIRST_YEAR, work)
        liquidate_block(block, law, method, work, awards[first:], len(blocks) > 1)
        for lane in range(block.size):
            valid += awards[first + lane].done
    if len(blocks):
        add_details(blocks[-1], work.ledger[0])  # for `explain`, which would count them in plain Python
    return valid

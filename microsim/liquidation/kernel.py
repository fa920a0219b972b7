"""Liquidation of a block of people under one law: each step of `schemes/order.py`, for all of them."""

from typing import NamedTuple

import numpy as np

from microsim.base.arrays import Integers
from microsim.compiled.jit import rule, stage
from microsim.compiled.records import Records, Series
from microsim.compiled.views import clear, lane_of, series_of
from microsim.law.calendar import FIRST_YEAR
from microsim.liquidation.best_years import keep_best_years, tally_years
from microsim.liquidation.claim_date import Wish, choose_dates
from microsim.liquidation.ledger import count_points, count_quarters
from microsim.liquidation.workspace import Workspace, open_dossier, parameters_of, scheme_count
from microsim.population.blocks import LANES, Block, first_year_of
from microsim.schemes.award import BASIC_SCHEMES, Award
from microsim.schemes.civil_service.rights import service_of
from microsim.schemes.dossier import Dossier
from microsim.schemes.order import open_rights, pay_general, pay_points, set_general_rate
from microsim.schemes.points.account import open_account
from microsim.schemes.tables import Tables

# How people without a date choose one: by their own tastes, at the full rate, or at one age.
BY_TASTE, AT_FULL_RATE, AT_AGE = range(3)


class Method(NamedTuple):
    claiming: int
    age_months: int = 0


@rule
def liquidate_block(block: Block, law: Tables, method: Method, from_year: int, work: Workspace) -> None:
    """Fill `work.awards`. Totals before `from_year` are kept from the last law on this block."""
    ledger, tally, first = work.ledger[0], work.tally[0], first_year_of(block)
    count_quarters(block, law, ledger, from_year)

    for lane in range(block.size):
        if not work.skipped[lane]:
            dossier = open_dossier(block, ledger, lane, law)
            service = service_of(dossier)
            claims = choose_dates(dossier, service, _wish(dossier, method, work.dates, lane))
            open_rights(dossier, service, claims, lane_of(tally, lane), _blank_awards(work, lane))

    start, end = tally_years(block, ledger, law, tally)
    for lane in range(block.size):
        if not work.skipped[lane]:
            dossier, awards = open_dossier(block, ledger, lane, law), series_of(work.awards, (lane,), 0)
            set_general_rate(dossier, lane_of(tally, lane), awards)
    keep_best_years(tally, start - first, end - first)

    for scheme in range(len(work.accounts)):
        _pay_points(block, law, scheme, from_year, end, work)

    for lane in range(block.size):
        if not work.skipped[lane]:
            dossier, awards = open_dossier(block, ledger, lane, law), series_of(work.awards, (lane,), 0)
            pay_general(dossier, lane_of(tally, lane), awards, scheme_count(work))


@rule
def _pay_points(block: Block, law: Tables, scheme: int, from_year: int, end: int, work: Workspace) -> None:
    ledger, accounts, first = work.ledger[0], work.accounts[scheme], first_year_of(block)
    if from_year <= first:
        for lane in range(block.size):
            open_account(open_dossier(block, ledger, lane, law), lane_of(accounts, lane, first))
    accounts.counted_until = min(accounts.counted_until, from_year)
    count_points(block, law, scheme, accounts, end)
    for lane in range(block.size):
        if not work.skipped[lane]:
            dossier, awards = open_dossier(block, ledger, lane, law), series_of(work.awards, (lane,), 0)
            parameters = parameters_of(dossier.career, law.birth_class, law.points, scheme)
            pay_points(
                dossier, parameters, lane_of(accounts, lane, first), awards, awards[BASIC_SCHEMES + scheme]
            )


@rule
def _blank_awards(work: Workspace, lane: int) -> Series[Award]:
    """A rule that writes to an award sets its claim, so a scheme that a person never met costs little."""
    awards = series_of(work.awards, (lane,), 0)
    for scheme in range(scheme_count(work)):
        if awards[scheme].claim:
            clear(awards[scheme])
    return awards


@rule
def _wish(dossier: Dossier, method: Method, dates: Integers, lane: int) -> Wish:
    career = dossier.career
    if dates[0, lane] > 0:
        return Wish(dates[0, lane], False, 0, True, dates[1, lane])
    if method.claiming == BY_TASTE:
        return Wish(
            dossier.age_origin + career.wanted_age, career.waits_full_rate, career.extra_months, False, 0
        )
    return Wish(dossier.age_origin + method.age_months, method.claiming == AT_FULL_RATE, 0, False, 0)


@stage
def liquidate_blocks(
    blocks: Records[Block],
    law: Tables,
    method: Method,
    dates: Integers,
    work: Workspace,
    awards: Records[Award],
) -> int:
    """Fill `awards[person, scheme]`. Return how many people come before the first invalid amount."""
    for position in range(len(blocks)):
        block, first = blocks[position], position * LANES
        for lane in range(block.size):
            work.dates[0, lane], work.dates[1, lane] = dates[0, first + lane], dates[1, first + lane]
        liquidate_block(block, law, method, FIRST_YEAR, work)
        for lane in range(block.size):
            found, kept = series_of(work.awards, (lane,), 0), series_of(awards, (first + lane,), 0)
            for scheme in range(scheme_count(work)):
                kept[scheme] = found[scheme]
                if not np.isfinite(found[scheme].pension):
                    return first + lane
    return len(awards)

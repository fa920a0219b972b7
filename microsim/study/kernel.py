"""The compiled loop of a study: each block goes through every run while it is in cache."""

import numpy as np

from microsim.compiled.jit import Array, Record, rule, shared_rule, stage
from microsim.epdr.contributions import add_contributions, contributions_value
from microsim.epdr.outcome import describe, value
from microsim.epdr.streams import Pensioner
from microsim.law.tables import Tables
from microsim.liquidation.dossier import open_dossier
from microsim.liquidation.kernel import Method, Workspace, law_at, liquidate_block, open_records
from microsim.liquidation.ledger import natural
from microsim.population.blocks import FIRST_AGE, LANES, ROWS
from microsim.population.mortality import N_HEALTH_STATES

NO_RUN = -1
RUN = np.dtype(
    [
        ("law", "i8"),
        ("from_year", "i8"),  # first year whose parameters differ from those of the run before
        ("claiming", "i8"),
        ("age_months", "i8"),
        ("dates_from", "i8"),  # the run whose dates to keep: an earlier one, or itself if prefilled
        ("repeats", "i8"),  # the run just before, on the same law: people with its dates are skipped
        ("counts_flows", "?"),
        ("values_contributions", "?"),
    ],
    align=True,
)


@rule
def mortality_group(block: Record, lane: int) -> int:
    group: int = block.occupation[lane] * N_HEALTH_STATES + block.health[lane]
    return natural(group)


@stage
def run_blocks(
    blocks: Array,
    laws: Tables,
    annuities: Array,
    runs: Array,
    complementary: bool,
    work: Workspace,
    awards: Array,
    payers: Array,
    outcomes: Array,
    flows: Array,
) -> None:
    """Fill `outcomes[run]` and add to `flows[run]`."""
    has_payers = False
    for index in range(len(runs)):
        has_payers |= runs[index].counts_flows or runs[index].values_contributions
    for position in range(len(blocks)):
        block, first = blocks[position], position * LANES
        if has_payers:
            _set_payers(block, annuities[0], payers[0])
        for index in range(len(runs)):
            run = runs[index]
            law, method = law_at(laws, run.law), Method(run.claiming, run.age_months, complementary)
            if not _set_dates(block, run, outcomes, index, first, work):
                continue
            open_records(block, law, method, run.from_year, work)
            liquidate_block(block, law, method, work, awards, index == 0)
            _value_block(
                block,
                law,
                annuities[run.law],
                run,
                work,
                awards,
                payers[0],
                outcomes[index],
                flows[index],
                first,
            )


@rule
def _set_dates(block: Record, run: Record, outcomes: Array, index: int, first: int, work: Workspace) -> bool:
    """Give each lane the dates to keep. Return whether anyone is left to compute."""
    out, kept, before = outcomes[index], outcomes[max(0, run.dates_from)], outcomes[max(0, run.repeats)]
    keeps, anyone = run.dates_from != NO_RUN, False
    for lane in range(block.size):
        person = natural(first + lane)
        claim, general = kept.claim[person], kept.rg_claim[person]
        work.dates[0, lane], work.dates[1, lane] = claim * keeps, general * keeps
        same = (claim == before.claim[person]) & (general == before.rg_claim[person])
        skipped = same & keeps & (run.repeats != NO_RUN)
        work.skipped[lane] = out.skipped[person] = out.done[person] = skipped
        anyone |= not skipped
    return anyone


@rule
def _set_payers(block: Record, annuity: Record, payers: Record) -> None:
    for lane in range(LANES):
        payers.record_end[lane] = block.record_end[lane] - 12 * (block.cohort + FIRST_AGE)
        alive = annuity.factor[0, mortality_group(block, lane)]
        for row in range(ROWS):
            payers.weight[row, lane] = block.weight[lane] * alive[FIRST_AGE + row]


@shared_rule
def _value_block(
    block: Record,
    law: Tables,
    annuity: Record,
    run: Record,
    work: Workspace,
    awards: Array,
    payers: Record,
    out: Record,
    flows: Record,
    first: int,
) -> None:
    points = work.points[0]
    for lane in range(block.size):
        if work.skipped[lane]:
            continue
        dossier, award = open_dossier(block, work.ledger[0], lane, law), awards[lane]
        group, person = mortality_group(block, lane), natural(first + lane)
        pensioner = Pensioner(annuity, flows, 12 * block.cohort, group, block.weight[lane] * run.counts_flows)
        describe(dossier, award, annuity, out, person)
        value(dossier, award, pensioner, law.degressive[0], out, person)
        payers.stop[lane] = award.rg_close - 12 * dossier.first_year
        if run.values_contributions:
            factor = annuity.factor[1, group]
            out.contributions_value[person] = contributions_value(
                block, law.years, points, payers, factor, lane
            )
        out.done[person] = award.done and out.epdr[person] >= 0 and out.pension[person] >= 0
    if run.counts_flows:
        add_contributions(block, law.years, points, payers, flows)

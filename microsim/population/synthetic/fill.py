"""Drawing blocks of people: the order in which the steps apply."""

import numpy as np

from microsim.compiled.jit import Array, Record, rule, stage
from microsim.population.blocks import FIRST_AGE, LANES
from microsim.population.categories import FEMALE, SELF_EMPLOYED
from microsim.population.synthetic.career import draw_year, pay_year, share_out_year
from microsim.population.synthetic.course import draw_exit, draw_family, draw_scheme, draw_start, draw_traits
from microsim.population.synthetic.draws import hashed
from microsim.population.synthetic.person import draw_person
from microsim.population.synthetic.plan import LAST_AGE, PRIVATE
from microsim.population.synthetic.tastes import draw_tastes

_FIRST_ROW, _LAST_ROW, _ROW_AT_60 = 14 - FIRST_AGE, LAST_AGE - FIRST_AGE, 60 - FIRST_AGE
_FULL_CAREER_QUARTERS = 160


@rule
def _leave_empty(plan: Record, lane: int) -> None:
    """The yearly loops cover every lane: with empty spans they write zeros."""
    plan.work_until[lane] = plan.service_until[lane] = plan.avpf_until[lane] = 0.0
    plan.jobless_until[lane] = plan.invalid_until[lane] = 0.0


@rule
def _add_maternity(stratum: Record, plan: Record, block: Record, lane: int) -> None:
    for child in range(block.children[lane]):
        row = min(_LAST_ROW, int(plan.first_birth[lane] + child * stratum.birth_spacing) - FIRST_AGE)
        block.maternity[row, lane] = block.wage[row, lane] > 0


@rule
def _add_other_pensions(stratum: Record, plan: Record, block: Record, lane: int) -> None:
    """A rough amount at 60, in proportion to the quarters and to the person's level of pay."""
    quarters = 0
    for row in range(_ROW_AT_60 + 1):
        quarters += block.other_scheme[row, lane]
    rate = stratum.other_pension_rate[
        SELF_EMPLOYED if plan.sector[lane] == PRIVATE else block.occupation[lane]
    ]
    full_pension = rate * plan.wage[lane] * stratum.mean_wage[_ROW_AT_60] / 100
    block.other_pensions[lane] = np.floor(full_pension * min(1.0, quarters / _FULL_CAREER_QUARTERS))


@stage
def fill_blocks(strata: Array, seed: np.uint64, first_id: int, plans: Array, blocks: Array) -> None:
    """Fill empty `blocks` with the people from `first_id` on. `strata` and `plans` hold one record each."""
    stratum, plan = strata[0], plans[0]
    for position in range(len(blocks)):
        block = blocks[position]
        for lane in range(block.size):
            plan.key[lane] = hashed(seed, first_id + position * LANES + lane)
            draw_person(stratum, plan, block, lane)
            draw_start(stratum, plan, block, lane)
            draw_scheme(stratum, plan, block, lane)
            draw_family(stratum, plan, block, lane)
            draw_exit(stratum, plan, block, lane)
            draw_traits(stratum, plan, block, lane)
            draw_tastes(stratum, plan, block, lane)
        for lane in range(block.size, LANES):
            _leave_empty(plan, lane)
        for row in range(_FIRST_ROW, _LAST_ROW + 1):
            draw_year(plan, row)
            share_out_year(stratum, plan, block, row)
            pay_year(stratum, plan, block, row)
        for lane in range(block.size):
            if block.sex == FEMALE:
                _add_maternity(stratum, plan, block, lane)
            if plan.scheme_until[lane] > 0:
                _add_other_pensions(stratum, plan, block, lane)

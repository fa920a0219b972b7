"""One year of the careers of a block. Each loop runs over the lanes without a branch, so it vectorises."""

import numpy as np

from microsim.compiled.jit import Record, rule
from microsim.population.blocks import FIRST_AGE, LANES, YEAR_DAYS
from microsim.population.synthetic.draws import Event, hashed
from microsim.population.synthetic.plan import CIVIL

_YOUTH_ENDS = 22
_ADULT_AGE = 18
_MOST_CENTS = 1e9  # within what a block holds, with room to add two amounts
_BITS = 16  # a year's hash makes four draws
_MASK = np.uint64(2**_BITS - 1)


@rule
def _within(age: float, start: float, end: float) -> float:
    """The share of the year of `age` that lies between two ages."""
    return max(0.0, min(end, age + 1) - max(start, age))


@rule
def _quarters(share: float) -> np.int32:
    return np.int32(4 * share + 0.5)


@rule
def _cents(amount: float) -> np.int32:
    return np.int32(min(amount + 0.5, _MOST_CENTS))


@rule
def _slice(bits: np.uint64, position: int) -> float:
    return (float(np.int32((bits >> np.uint64(_BITS * position)) & _MASK)) + 0.5) * 2.0**-_BITS


@rule
def draw_year(plan: Record, row: int) -> None:
    event = Event.YEAR.value + row
    for lane in range(LANES):
        bits = hashed(plan.key[lane], event)
        plan.job_draw[lane], plan.gap_draw[lane] = _slice(bits, 0), _slice(bits, 1)
        plan.health_draw[lane], plan.wage_draw[lane] = _slice(bits, 2), _slice(bits, 3)


@rule
def share_out_year(stratum: Record, plan: Record, block: Record, row: int) -> None:
    """Record the credited periods, and leave in `plan.worked` the share of the year spent at work."""
    age, avpf_wage = float(FIRST_AGE + row), stratum.avpf_wage[row]
    job_loss = stratum.job_loss * stratum.unemployment_cycle[row] * stratum.job_loss_by_age[row]
    gap = stratum.youth_gap if age < _YOUTH_ENDS else stratum.gap
    stays_unemployed, gap_goes_on = stratum.stays_unemployed, stratum.gap_goes_on
    for lane in range(LANES):
        start, risk, health_draw = plan.work_from[lane], plan.job_risk[lane], plan.health_draw[lane]
        service = _within(age, plan.service_from[lane], plan.service_until[lane])
        at_home = _within(age, plan.break_from[lane], plan.break_until[lane])
        available = max(0.0, _within(age, start, plan.work_until[lane]) - at_home - service)
        in_scheme = (plan.scheme_from[lane] <= age) & (age < plan.scheme_until[lane])
        exposed = (not in_scheme) & (start < age)

        was_unemployed, was_in_gap = plan.unemployed[lane] > 0, plan.in_gap[lane] > 0
        unemployed = exposed & (
            plan.job_draw[lane] < (stays_unemployed if was_unemployed else job_loss * risk)
        )
        in_gap = exposed & (plan.gap_draw[lane] < (gap_goes_on if was_in_gap else gap * risk))
        plan.unemployed[lane], plan.in_gap[lane] = unemployed, in_gap
        # A spell starts at any time in its first year.
        present = available * (1.0 - in_gap * (1.0 if was_in_gap else health_draw))
        looking = present * unemployed * (1.0 if was_unemployed else health_draw)
        sick = (not in_scheme) & (health_draw < plan.sickness[lane]) & (present - looking > 0.5)
        plan.worked[lane] = worked = present - looking - 0.25 * sick

        in_post = in_scheme & (plan.sector[lane] == CIVIL) & (worked > 0.5)
        jobless = _within(age, plan.jobless_from[lane], plan.jobless_until[lane])
        block.unemployment[row, lane] = _quarters(min(1.0, looking + jobless))
        block.invalidity[row, lane] = _quarters(
            _within(age, plan.invalid_from[lane], plan.invalid_until[lane])
        )
        block.military[row, lane] = _quarters(0.0 if in_post else service)
        block.sickness[row, lane] = sick
        block.avpf_wage[row, lane] = _cents(
            avpf_wage * _within(age, plan.avpf_from[lane], plan.avpf_until[lane])
        )


@rule
def pay_year(stratum: Record, plan: Record, block: Record, row: int) -> None:
    """Record the work of the year in its scheme."""
    age = float(FIRST_AGE + row)
    usual_wage, promotion = stratum.mean_wage[row] * stratum.wage_by_age[row], stratum.promotion_by_age[row]
    point = stratum.index_point[row] * stratum.index_by_age[row]
    minimum = stratum.minimum_wage[row] if age >= _ADULT_AGE else 0.0  # apprentices earned less
    part_time = stratum.part_time * stratum.part_time_trend[row] * min(1.1, max(0.3, (age - 15) / 20))
    persistence = stratum.shock_persistence
    innovation = stratum.shock_spread * np.sqrt(12 * (1 - persistence * persistence))
    for lane in range(LANES):
        shock = persistence * plan.shock[lane] + innovation * (plan.wage_draw[lane] - 0.5)
        plan.shock[lane] = shock
        luck = (1 + 0.5 * shock) * (1 + 0.5 * shock)  # close to exp(shock)
        full_time = max(minimum, usual_wage * plan.wage[lane] * (1 + promotion * plan.promotion[lane]) * luck)
        reduced, worked = plan.hours[lane], plan.worked[lane]
        hours = reduced if plan.part_time_rank[lane] < part_time else 1.0

        in_scheme = (plan.scheme_from[lane] <= age) & (age < plan.scheme_until[lane])
        civil = plan.sector[lane] == CIVIL
        in_post = in_scheme & civil & (worked > 0.5)
        block.wage[row, lane] = _cents(full_time * hours * worked * (not in_scheme))
        block.other_scheme[row, lane] = _quarters(worked * (in_scheme & (not civil)))
        block.civil_pay[row, lane] = _cents(point * plan.index[lane] * hours * in_post)
        block.civil_days[row, lane] = YEAR_DAYS * in_post
        block.civil_paid_days[row, lane] = np.int32(YEAR_DAYS * hours * in_post + 0.5)
        block.civil_active[row, lane] = plan.active[lane] * in_post

"""Who a person is: birth, occupation, health, origin, children and death."""

from microsim.compiled.jit import Record, rule
from microsim.population.mortality import N_HEALTH_STATES, SHARES_AGE
from microsim.population.synthetic.draws import Event, category, uniform
from microsim.population.synthetic.plan import LAST_AGE
from microsim.population.synthetic.stratum import ABROAD

_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@rule
def draw_person(stratum: Record, plan: Record, block: Record, lane: int) -> None:
    key = plan.key[lane]
    birth = 12 * uniform(key, Event.BIRTH)
    month = int(birth)
    block.birth_month[lane] = 12 * block.cohort + month
    block.birth_day[lane] = 1 + int((birth - month) * _DAYS_IN_MONTH[month])
    block.record_end[lane] = 12 * (block.cohort + LAST_AGE + 1)
    block.children[lane] = category(stratum.children_totals, uniform(key, Event.CHILDREN))

    group = category(stratum.group_totals, uniform(key, Event.GROUP))
    occupation = group // N_HEALTH_STATES
    block.occupation[lane], block.health[lane] = occupation, group % N_HEALTH_STATES
    abroad = uniform(key, Event.ABROAD) < stratum.abroad_share[occupation]
    department = category(stratum.department_totals, uniform(key, Event.DEPARTMENT))
    block.born_abroad[lane], block.department[lane] = abroad, ABROAD if abroad else department

    dead_by, death = stratum.dead_by[group], uniform(key, Event.DEATH)
    year = category(dead_by, death) - 1
    within_year = (death - dead_by[year]) / (dead_by[year + 1] - dead_by[year])
    block.death_month[lane] = 12 * (block.cohort + SHARES_AGE + year) + min(11, int(12 * within_year))

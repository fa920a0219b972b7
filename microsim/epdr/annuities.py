"""What one euro of pension is worth, tabulated for a cohort and sex so that a value is a few lookups.

A pension in payment is its `level` (amount over the scheme's index at the claim) times that index.
An age is the one reached during the calendar year.
"""

import numpy as np

from microsim.compiled.jit import Array
from microsim.epdr.settings import Survey, Valuation
from microsim.law.catalogue import FIRST_MONTH, FIRST_YEAR
from microsim.law.economy import Floats
from microsim.population.mortality import N_AGES, N_GROUPS

VALUATION_AGE = 60
# TIME is a pension of one that never moves: its flows count pensioners.
GENERAL, CIVIL, ARRCO, AGIRC, TIME = range(5)
_INDEXES = ("index_regime_general", "index_civil_service", "arrco_valeur_point", "agirc_valeur_point")
STREAMS, BASIC_STREAMS = 5, 2

_BY_MONTH = (STREAMS, 12 * N_AGES)  # months from January of the birth year
ANNUITY = np.dtype(
    [
        ("index", "f8", _BY_MONTH),
        ("rest_of_year", "f8", _BY_MONTH),  # paid to a level of one, from that month to December
        ("in_year", "f8", (STREAMS, N_AGES)),
        ("from_age", "f8", (STREAMS, N_GROUPS, N_AGES + 1)),  # value of all years from that age on
        ("factor", "f8", (2, N_GROUPS, N_AGES)),  # survival alone, then discounted and deflated too
        ("deflator", "f8", N_AGES),
        ("survey_past", "f8", (BASIC_STREAMS, 12 * N_AGES)),  # from that month to the survey
        ("survey_future", "f8", (BASIC_STREAMS, N_GROUPS, N_AGES + 1)),
        ("survey_end", "i8"),  # first month after the survey year
        ("survey_enacted_end", "i8"),  # and after the last of the law's own steps
    ]
)


def survival(qx: Floats) -> Floats:
    """The share of each year that someone alive on 1 January of the year of their 60th birthday lives."""
    at_year_end = np.ones(qx.shape)
    at_year_end[..., VALUATION_AGE:] = np.cumprod(1 - qx[..., VALUATION_AGE:], axis=-1)
    lived = at_year_end.copy()
    lived[..., 1:] = (at_year_end[..., 1:] + at_year_end[..., :-1]) / 2
    return lived


def annuities(
    months: Array,
    cohort: int,
    qx: Floats,
    survey_qx: Floats,
    prices: Floats,
    valuation: Valuation,
    survey: Survey,
) -> Array:
    """An `ANNUITY` for each law. `months` is [law, month]; both `qx` are [group, age]."""
    table = np.zeros(len(months), ANNUITY)
    ages = np.arange(N_AGES)
    lifetime = months[:, (12 * cohort - FIRST_MONTH + np.arange(12 * N_AGES)).clip(0)]
    table["index"] = np.stack([*(lifetime[name] for name in _INDEXES), np.ones(lifetime.shape)], axis=1)
    rest_of_year = _to_the_end(table["index"].reshape(len(months), STREAMS, N_AGES, 12) / 12)
    table["rest_of_year"] = rest_of_year.reshape(len(months), STREAMS, -1)
    table["in_year"] = in_year = rest_of_year[..., 0]

    deflator = prices[valuation.price_year - FIRST_YEAR] / prices[(cohort + ages - FIRST_YEAR).clip(0)]
    alive = survival(qx)
    factor = alive * deflator * (1 + valuation.discount_rate) ** (VALUATION_AGE - ages)
    table["deflator"], table["factor"] = deflator, (alive, factor)
    table["from_age"][:, :TIME, :, :-1] = _to_the_end(in_year[:, :TIME, None, :] * factor)
    table["from_age"][:, TIME, :, :-1] = _to_the_end(alive)
    _add_survey(table, cohort, survey_qx, survey)
    return table


def _add_survey(table: Array, cohort: int, qx: Floats, survey: Survey) -> None:
    """The survey year counts once, among the pensions already paid."""
    ages, survey_age = np.arange(N_AGES), survey.year - cohort
    at_survey = (1 + survey.discount_rate) ** (survey_age - ages)
    past = table["index"][:, :BASIC_STREAMS] / 12 * np.repeat(at_survey * (ages <= survey_age), 12)
    table["survey_past"] = _to_the_end(past)

    enacted = min(max(survey.year, survey.enacted_until) - cohort, N_AGES - 1)
    paid = table["in_year"][:, :BASIC_STREAMS, ages.clip(max=enacted)]
    paid = paid * (1 + survey.future_indexation) ** (ages - enacted).clip(0)
    later = ages > survey_age
    # The table's last age is the last one paid, so its certain death applies from the next year.
    dies = np.where(qx < 1, qx, np.roll(qx, 1, axis=-1))
    alive = np.cumprod(np.where(later, 1 - dies, 1), axis=-1) * later
    table["survey_future"][..., :-1] = _to_the_end(paid[:, :, None, :] * alive * at_survey)
    table["survey_end"], table["survey_enacted_end"] = 12 * (survey.year + 1), 12 * (cohort + enacted + 1)


def _to_the_end(values: Floats) -> Floats:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]

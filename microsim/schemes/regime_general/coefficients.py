"""The coefficients that revalue recorded wages (CSS art. L351-11), by claim month and wage year."""

import numpy as np

from microsim.base.arrays import Floats, Integers
from microsim.law.calendar import FIRST_MONTH
from microsim.law.parameters import parameters
from microsim.law.values import Values


def wage_coefficients(values: Values) -> tuple[Floats, Integers]:
    """Return each successive column of coefficients, and the column in force in each month.

    CNAV's tables are reproduced by starting from its column of January 1994 and truncating to
    three decimals at every later step.
    """
    steps = values.monthly("revalorisation_salaires")
    enacted = values.enacted_steps("revalorisation_salaires")
    start = (parameters()["revalorisation_salaires"].versions[0].steps or ())[0][0] - FIRST_MONTH
    published = np.where(
        values.months[start] // 12 > values.years, values.monthly("coefficients_initiaux")[::12], 1.0
    )
    column = published / np.where(values.months[start] // 12 > values.years, enacted[start], 1.0)

    # Wage indexation from before 1994 undoes the steps of those years, taken to be the pensions'.
    pension_steps = values.enacted_steps("revalorisation_pensions")
    for month in np.flatnonzero(~values.takes_steps("revalorisation_salaires")[:start]):
        column[: month // 12] *= steps[month] / pension_steps[month]

    # No published column serves a claim before 1994, which only a reform can open.
    earlier = [month for month in range(start) if pension_steps[month] != 1]
    columns = [np.maximum(1, column / pension_steps[month:start].prod()) for month in earlier] + [column]
    later = start + np.flatnonzero(steps[start:] != 1)
    takes_steps = values.takes_steps("revalorisation_salaires")
    for month in later:
        # A January step reaches earlier wage years; any other reaches its own year too.
        reached = (month + 11) // 12
        column = column.copy()
        column[:reached] *= steps[month]
        if takes_steps[month]:
            column[:reached] = np.floor(column[:reached] * 1000 + 1e-7) / 1000
        columns.append(column)
    in_force = np.searchsorted([*earlier, *later], np.arange(len(values.months)), side="right")
    return np.array(columns), in_force

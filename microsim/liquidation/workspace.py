"""The scratch memory of one thread, and one person's view of it and of the law."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microsim.base.arrays import Flags, Integers
from microsim.compiled.arithmetic import natural
from microsim.compiled.jit import rule
from microsim.compiled.records import CACHE_LINE, Records
from microsim.compiled.views import lane_of, series_of
from microsim.law.calendar import FIRST_COHORT, FIRST_MONTH, FIRST_YEAR
from microsim.law.tables import Dated
from microsim.liquidation.best_years import TALLY, Tally
from microsim.liquidation.ledger import ACCOUNTS, LEDGER, Accounts, Ledger
from microsim.population.blocks import LANES, Block, first_year_of
from microsim.population.career import Career
from microsim.schemes.award import AWARD, BASIC_SCHEMES, Award
from microsim.schemes.catalogue import SCHEMES
from microsim.schemes.common.parameters import Month, Parameters, Rules, Year
from microsim.schemes.dossier import Dossier, age_origin
from microsim.schemes.tables import Tables


class Workspace(NamedTuple):
    ledger: Records[Ledger]  # one record
    tally: Records[Tally]  # one record
    accounts: Records[Accounts]  # [points scheme]
    awards: Records[Award]  # [lane, scheme]
    dates: Integers  # [2, lane]: the first claim and the régime général's, to be kept if legal; 0 for none
    skipped: Flags  # [lane]: true for people whose awards are not wanted


def workspace(complementary: bool) -> Workspace:
    """The kernel computes the schemes that its workspace has room for."""
    schemes = len(SCHEMES) if complementary else BASIC_SCHEMES
    return Workspace(
        _aligned(1, LEDGER),
        _aligned(1, TALLY),
        _aligned(schemes - BASIC_SCHEMES, ACCOUNTS),
        _aligned(LANES * schemes, AWARD).reshape(LANES, schemes),
        np.zeros((2, LANES), np.int64),
        np.zeros(LANES, bool),
    )


def _aligned(count: int, kind: np.dtype[np.void]) -> NDArray[np.void]:
    memory = np.zeros(count * kind.itemsize + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + count * kind.itemsize].view(kind)


@rule
def scheme_count(work: Workspace) -> int:
    return BASIC_SCHEMES + len(work.accounts)


@rule
def parameters_of(
    career: Career, birth_class: Integers, formula: Dated[Rules, Month, Year], scheme: int
) -> Parameters[Rules, Month, Year]:
    """`scheme` is a position among those of the formula."""
    return Parameters(
        series_of(formula.rules, (scheme, birth_class[natural(career.birth_month - 12 * FIRST_COHORT)]), 0),
        series_of(formula.months, (scheme,), FIRST_MONTH),
        series_of(formula.years, (scheme,), FIRST_YEAR),
    )


@rule
def open_dossier(block: Block, ledger: Ledger, lane: int, law: Tables) -> Dossier:
    first_year = first_year_of(block)
    career = lane_of(block, lane, first_year)
    return Dossier(
        career,
        lane_of(ledger, lane, first_year),
        first_year,
        age_origin(career.birth_month, career.birth_day),
        parameters_of(career, law.birth_class, law.general, 0),
        parameters_of(career, law.birth_class, law.civil, 0),
    )

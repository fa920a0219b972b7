"""The parameters that apply to one person, and what every formula's records have in common."""

from typing import Generic, NamedTuple, TypeVar

from microsim.compiled.jit import rule
from microsim.compiled.records import Series
from microsim.law.calendar import FIRST_MONTH


class SchemeMonth:
    epoch: int  # which rules are in force
    index: float  # the level of a pension in payment


Rules = TypeVar("Rules")
Month = TypeVar("Month", bound=SchemeMonth)
Year = TypeVar("Year")


class Parameters(NamedTuple, Generic[Rules, Month, Year]):
    """One scheme's, under one law, for one date of birth. Ages are in months and rates are fractions."""

    rules: Series[Rules]  # by epoch
    months: Series[Month]
    years: Series[Year]


@rule
def in_month(scheme: Parameters[Rules, Month, Year], month: int) -> Month:
    return scheme.months[max(month, FIRST_MONTH)]


@rule
def rules_at(scheme: Parameters[Rules, Month, Year], month: int) -> Rules:
    return scheme.rules[in_month(scheme, month).epoch]


@rule
def revalued(scheme: Parameters[Rules, Month, Year], amount: float, since: int, month: int) -> float:
    """What a pension of `since` has become by `month`."""
    if month <= since:
        return amount
    return amount * in_month(scheme, month).index / in_month(scheme, since).index

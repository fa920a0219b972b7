"""The sum of the schemes and its value, as a study stores them."""

from collections.abc import Sequence
from math import isnan

from microsim.explanation.case import Case
from microsim.explanation.sheet import Sheet, Step
from microsim.study.settings import Study

_SCHEMES = {
    "regime_general": "Régime général",
    "civil_service": "Civil service",
    "complementary": "Arrco and Agirc",
}


def total_steps(case: Case, study: Study) -> list[Step]:
    sheet = Sheet(case, "total", case.award.claim)
    sheet.add("claim_date", "First claim", case.outcome("claim"), "date")
    sheet.add("claim_age", "Age", case.outcome("age_months"), "age")
    parts = {f"pension_{scheme}": label for scheme, label in _SCHEMES.items()}
    for name, label in (parts | {"child_supplement": "Child supplements"}).items():
        sheet.add(name, label, case.outcome(name), "euros", when=case.outcome(name))
    sheet.add("pension", "Pension", case.outcome("pension"), "euros")
    label = f"  in euros of {study.valuation.price_year}"
    sheet.add("pension_constant", label, case.outcome("pension_constant"), "euros")
    if not isnan(replaced := case.outcome("replacement_rate")):
        sheet.add("replacement_rate", "Replacement rate", replaced, "rate")
    return sheet.steps


def epdr_steps(case: Case, study: Study, shown: Sequence[Case]) -> list[Step]:
    sheet, epdr = Sheet(case, "epdr", case.award.claim), case.outcome("epdr")
    sheet.add("years_retired", "Expected years of pension", case.outcome("years_retired"), "duration")
    for scheme, label in _SCHEMES.items():
        part = case.outcome(f"epdr_{scheme}")
        sheet.add(f"epdr_{scheme}", label, part, "constant_euros", when=part)
    sheet.add("epdr", "EPDR", epdr, "constant_euros")
    if (base := _compared_with(case, shown)) and (before := base.outcome("epdr")):
        sheet.add("epdr_change", "  change", epdr / before - 1, "change")
        sheet.add("against", "  against", base.law.name, "name")
    if not isnan(paid := case.outcome("survey_liquidated")):
        label = f"Survey EPDR, euros of {study.survey.year}"
        sheet.add("survey_epdr", label, paid + case.outcome("survey_residual"), "constant_euros")
    return sheet.steps


def _compared_with(case: Case, shown: Sequence[Case]) -> Case | None:
    """The nearest law shown that this one builds on."""
    base = case.law.base
    while base:
        for other in shown:
            if other.law == base:
                return other
        base = base.base
    return None

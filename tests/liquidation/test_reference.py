"""The kernel against a slow second reading of the law, on random careers."""

import numpy as np
import pytest

from microsim.law.catalogue import SWITCHES
from tests.liquidation import reference_law
from tests.liquidation.people import month, reform
from tests.liquidation.random_careers import random_sample
from tests.liquidation.reference_civil import civil, is_vested
from tests.liquidation.reference_general import general
from tests.liquidation.reference_law import ADDED, switches

# The kernel rounds each revalued wage to the cent, which can move a truncated amount by two.
CENTS = 0.021
LAST_ENACTED = month("2026-12")


def differences(on, one, ours):
    """Where the kernel's award departs from the reference, on the kernel's dates."""
    claim, rg_claim, fp_claim = int(ours.claim), int(ours.rg_claim), int(ours.fp_claim)
    vested = is_vested(on, one, claim)
    expected, civil_pension = {"fp_is_owed": vested}, 0
    if vested:
        expected |= civil(on, one, claim, fp_claim) or {"fp_claim": "illegal"}
        growth = reference_law.civil_index(on, max(rg_claim, fp_claim)) / reference_law.civil_index(
            on, fp_claim
        )
        civil_pension = expected.get("fp_pension", 0) * growth
    expected |= general(on, one, int(ours.rg_close), rg_claim, vested, civil_pension) or {
        "rg_claim": "illegal"
    }
    if claim > one.claim:
        before = claim - 1
        ends_in_service = [year for year in one.years.values() if year.service or is_paid(year)][-1:]
        if ends_in_service and ends_in_service[0].service and is_vested(on, one, before):
            earlier = civil(on, one, before, before)
        else:
            earlier = general(on, one, before, before, is_vested(on, one, before))
        expected["claim"] = "legal a month earlier" if earlier else claim
    return {
        name: (ours[name], value)
        for name, value in expected.items()
        if isinstance(value, str) or abs(float(ours[name]) - value) > (1e-12 if "rate" in name else CENTS)
    }


def is_paid(year):
    return year.private or year.aligned_scheme or year.other_scheme


def disagreements(sample, law, on, chosen):
    awards = sample.awards(law)
    enacted = [number for number in chosen if awards[number].rg_claim <= LAST_ENACTED]
    found = {number: differences(on, sample.people[number], awards[number]) for number in enacted}
    return {number: fault for number, fault in found.items() if fault}


@pytest.fixture(scope="module")
def sample():
    return random_sample(1000, seed=1)


@pytest.mark.parametrize("name", ADDED)
def test_each_legislation_agrees_with_the_reference(sample, name):
    chosen = range(0, 1000, 1 if name == "actual" else 3)
    assert disagreements(sample, name, switches(name), chosen) == {}


@pytest.mark.parametrize("base", ["actual", "pre1982"])
@pytest.mark.parametrize("name", SWITCHES)
def test_each_switch_works_alone(sample, name, base):
    """Off alone in the law in force, and on alone in the oldest, for some of those whom it touches."""
    law = reform(base, switch={name: base == "pre1982"})
    touched = np.flatnonzero(sample.awards(law) != sample.awards(base))
    if base == "actual":
        assert len(touched)
    elif name in reference_law.NEEDS:
        assert not len(touched)
    assert disagreements(sample, law, switches(base, flipped=name), [*touched[:15], *range(2)]) == {}


def test_the_random_careers_reach_the_rare_rules(sample):
    ours = sample.awards()
    served = np.array([any(year.service for year in one.years.values()) for one in sample.people])
    cases = {
        "long career": ours.rg_long_career,
        "civil long career": ours.fp_long_career,
        "active category": ours.fp_active,
        "mother of three": ours.fp_is_owed & ~ours.fp_active & (ours.fp_opening < ours.fp_claim - 180),
        "deferred civil pension": ours.fp_is_owed & (ours.fp_claim > ours.fp_leaving + 12),
        "service that vests nothing": served & ~ours.fp_is_owed,
        "two pensions on two dates": ours.fp_is_owed & ours.rg_is_owed & (ours.rg_claim != ours.fp_claim),
        "best years shared": ours.rg_is_owed & (ours.rg_best_years < 11),
        "uplift": ours.rg_prorated_quarters > ours.rg_quarters,
        "minimum with surcote": (ours.rg_top_up > 0) & (ours.rg_surcote_quarters > 0),
        "minimum capped": ours.rg_pension < ours.rg_minimum - 1,
        "minimum garanti": ours.fp_minimum > ours.fp_base,
        "minimum garanti refused": ours.fp_is_owed & (ours.fp_minimum == 0),
        "maximum": ours.rg_base > ours.rg_maximum - 0.01,
    }
    assert [name for name, met in cases.items() if met.sum() < 3] == ["maximum"]
    assert (sample.awards("1982").rg_base > ours.rg_maximum - 0.01).any()

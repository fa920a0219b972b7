import pytest

from microsim.actuarial import annuity_rate, payg_balance
from microsim.base.errors import InputError, InputWarning

# 40 years at 1.25 % pay half the wage; three retirees for five contributors then cost 30 %.
BY_MEANS = {
    "contribution_rate": 0.3,
    "mean_pension": 1500,
    "mean_wage": 3000,
    "retirees": 3,
    "contributors": 5,
}
BY_RULES = {"contribution_rate": 0.3, "duration_years": 40, "retirees": 3, "contributors": 5}
BY_RULES |= {"liquidation_rate": 0.625, "required_quarters": 160, "reference_wage_ratio": 0.8}


def solved(**given):
    rows = payg_balance(**given).filter(origin="solved").iter_rows()
    return {name.removesuffix("_pct"): value / 100 if "_pct" in name else value for name, value, _ in rows}


@pytest.mark.parametrize(("liquidation_rate", "printed"), [(0.5, 1.24), (0.75, 1.86)])
def test_the_cors_annuity_rates_for_cohort_1949(liquidation_rate, printed):
    assert round(100 * annuity_rate(liquidation_rate, 161), 2) == printed


@pytest.mark.parametrize(
    ("system", "name"), [(system, name) for system in (BY_MEANS, BY_RULES) for name in system]
)
def test_any_one_unknown_is_solved(system, name):
    given = {other: value for other, value in system.items() if other != name}
    assert solved(**given)[name] == pytest.approx(system[name])


def test_the_reference_wage_is_the_mean_wage_unless_given():
    given = {"contribution_rate": 0.3, "retirees": 3, "contributors": 5, "duration_years": 40}
    assert solved(**given)["annuity_rate"] == pytest.approx(0.0125)
    assert payg_balance(**given).filter(origin="assumed").rows() == [
        ("reference_wage_ratio_pct", 100, "assumed")
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"retirees": 3, "contributors": 5}, "give all but one of contribution_rate, contributors"),
        ({**BY_MEANS, "retirees": 4}, "disagree"),
        ({"retirees": 3, "contributors": 0, "pension_ratio": 0.5}, "contributors: must be above 0"),
        ({"retirees": 3, "contributors": 5, "contribution_rate": 28}, "write 0.28"),
    ],
)
def test_bad_systems_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        payg_balance(**given)


def test_a_rate_above_the_whole_wage_warns():
    with pytest.warns(InputWarning, match="contribution_rate would have to be 1.5"):
        payg_balance(retirees=3, contributors=1, pension_ratio=0.5)

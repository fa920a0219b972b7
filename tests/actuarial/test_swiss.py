import polars as pl
import pytest

from microsim.actuarial import avs_official_rates, avs_rates, lpp_figures, monthly_rates
from microsim.base.errors import InputError

# Sommer and Polanco Schäfer print these to one decimal; the second is fitted to their monthly tables.
UNROUNDED = {62: -11.38, 63: -7.88, 64: -4.08, 66: 4.39, 67: 9.10, 68: 14.22, 69: 19.73, 70: 25.66}


def yearly(*arguments, **options):
    rates = avs_rates(*arguments, rounded=False, **options).filter(age_months=0)
    return dict(rates.select("age_years", "rate_pct").iter_rows())


@pytest.fixture
def certain_lives(tmp_path):
    """Women die at 84 and men at 74."""
    rows = [
        f"{sex},{age},{int(age == last)}\n"
        for sex, last in (("F", 84), ("M", 74))
        for age in range(60, last + 1)
    ]
    (tmp_path / "table.csv").write_text("sex,age,qx\n" + "".join(rows))
    return tmp_path / "table.csv"


def test_the_85_monthly_cells_follow_from_the_unrounded_yearly_rates():
    assert len(avs_official_rates()) == 85
    assert monthly_rates(UNROUNDED).rows() == avs_official_rates().rows()


def test_the_default_table_comes_within_a_point_of_the_official_rates():
    rates = avs_rates()
    gaps = rates["rate_pct"] - avs_official_rates()["rate_pct"]
    assert gaps.abs().max() < 1
    assert rates["gap_points"].to_list() == pytest.approx(gaps.to_list())


@pytest.mark.parametrize(
    ("name", "label"),
    [("ofs_1998_2003", "OFS 1998/2003 (pymort 2717/2716)"), ("un_2035_2040", "UN WPP 2019, 2035-2040")],
)
@pytest.mark.parametrize(("sex", "women_share"), [("F", 1), ("M", 0), ("both", 0.5)])
def test_rates_from_real_tables(reference_data, tmp_path, name, label, sex, women_share):
    tables = pl.read_csv(reference_data / "data" / "swiss_life_tables.csv")
    tables.filter(table=name).drop("table").write_csv(tmp_path / "table.csv")
    row = (
        pl.read_csv(reference_data / "data" / "swiss_rates.csv")
        .filter(table=label, sex=sex)
        .row(0, named=True)
    )
    expected = {65 - n: -row[f"early_{n}"] for n in (1, 2, 3)} | {
        65 + n: row[f"late_{n}"] for n in range(1, 6)
    }
    assert yearly(tmp_path / "table.csv", women_share=women_share) == pytest.approx(expected, abs=0.001)


def test_sexes_are_weighted_after_their_rates_are_computed(certain_lives):
    rates = yearly(certain_lives, payments_a_year=1, women_share=0.75)
    assert rates[70] == pytest.approx(100 * (0.75 * 20 / 15 + 0.25 * 10 / 5 - 1))
    assert rates[62] == pytest.approx(100 * (0.75 * 20 / 23 + 0.25 * 10 / 13 - 1))


def test_monthly_payments_take_11_24ths_off_the_annuity(certain_lives):
    assert yearly(certain_lives, women_share=0)[66] == pytest.approx(
        100 * ((10 - 11 / 24) / (9 - 11 / 24) - 1)
    )


def test_the_corrected_rate_nets_growth_off_interest():
    assert yearly(interest=0.05, pension_growth=0.02) == pytest.approx(yearly(interest=1.05 / 1.02 - 1))
    assert yearly(interest=0.02)[70] > yearly()[70]


def test_biennial_adjustment_steps_every_second_year(certain_lives):
    values = [1.1**raises / 1.05**year for year, raises in enumerate([0, 0, 2, 2, 4, 4, 6, 6, 8, 8])]
    options = {"interest": 0.05, "pension_growth": 0.1, "women_share": 0, "payments_a_year": 1}
    rate = yearly(certain_lives, adjustment="biennial", **options)[68]
    assert rate == pytest.approx(100 * (sum(values) / sum(values[3:]) - 1))


def test_another_reference_age_has_no_official_rates():
    rates = avs_rates(reference_age=64)
    assert (rates["age_years"].min(), rates["age_years"].max(), rates["official_pct"].count()) == (61, 69, 0)


@pytest.mark.parametrize(("age", "message"), [(62, "from 59 to 67"), (70, "from 67 to 75")])
def test_a_table_must_cover_the_claim_ages(certain_lives, age, message):
    with pytest.raises(InputError, match=message):
        avs_rates(certain_lives, reference_age=age)


def test_the_printed_lpp_figures():
    assert dict(lpp_figures().select("figure", "francs").iter_rows()) == {
        "maximum_avs_pension": 28_200,
        "minimum_avs_pension": 14_100,
        "entry_threshold": 21_150,
        "coordination_deduction": 24_675,
        "minimum_coordinated_wage": 3_525,
        "maximum_coordinated_wage": 59_925,
        "maximum_insured_wage": 84_600,
        "maximum_insurable_wage": 846_000,
        "guarantee_fund_limit": 126_900,
        "pillar_3a_with_second_pillar": 6_768,
        "pillar_3a_without_second_pillar": 33_840,
        "retirement_savings": 326_201,
        "old_age_pension": 22_182,
        "widow_pension": 13_309,
        "orphan_pension": 4_436,
        "daily_entry_threshold": 81.20,
        "daily_coordination_deduction": 94.75,
        "daily_maximum_insured_wage": 324.90,
    }

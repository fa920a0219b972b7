"""Both sides of the thresholds in the rules themselves. Those of the parameters are in tests/law."""

from datetime import date

import pytest

from microsim.law.economy import Assumptions, mean_wage
from tests.liquidation.people import Sample, award, employed, month, person, reform, serving, spell


def test_someone_born_on_the_first_claims_a_month_earlier():
    people = [person(born, None, employed(1969, 2015)) for born in ("1950-06-01", "1950-06-02")]
    assert Sample(people).awards().claim.tolist() == [month("2010-06"), month("2010-07")]


@pytest.mark.parametrize(
    ("year", "wage", "quarters"),
    [
        (1971, 437.5 / 6.55957, 1),
        (1972, 200 * 3.94 / 6.55957, 1),
        (2013, 200 * 9.43, 1),
        (2014, 150 * 9.53, 1),
        (2014, 600 * 9.53, 4),
    ],
)
def test_one_cent_less_than_the_threshold_loses_the_quarter(year, wage, quarters):
    people = [
        person("1950-06-15", "2015-07", employed(year, year, round(wage, 2) - less)) for less in (0, 0.01)
    ]
    assert Sample(people).awards().rg_quarters.tolist() == [quarters, quarters - 1]


@pytest.mark.parametrize(
    ("claim", "quarters"), [("2011-03", 0), ("2011-04", 1), ("2011-12", 3), ("2012-01", 4)]
)
def test_the_claim_year_gives_its_finished_quarters(claim, quarters):
    assert award(person("1950-06-15", claim, employed(2001, 2011))).rg_quarters == 40 + quarters


@pytest.mark.parametrize(
    ("claim", "missing"), [("2015-03", 2), ("2015-04", 1), ("2015-06", 1), ("2015-07", 0)]
)
def test_decote_near_the_full_rate_age(claim, missing):
    assert award(person("1950-06-15", claim, employed(1990, 2009))).rg_decote_quarters == missing


@pytest.mark.parametrize(("claim", "uplifted"), [("2015-09", 80), ("2015-10", 82)])
@pytest.mark.parametrize("unfit", [False, True])
def test_the_uplift_needs_a_whole_quarter_past_the_ordinary_age(claim, uplifted, unfit):
    assert (
        award(person("1950-06-15", claim, employed(1990, 2009), unfit=unfit)).rg_prorated_quarters == uplifted
    )


@pytest.mark.parametrize(("born", "quarters"), [("1949-03-31", 3), ("1949-04-01", 2)])
def test_the_surcote_starts_the_calendar_quarter_after_the_birthday(born, quarters):
    assert award(person(born, "2010-01", employed(1967, 2009))).rg_surcote_quarters == quarters


def test_the_graded_surcote_by_rank_and_after_65():
    ours = award(person("1942-05-15", "2009-04", employed(1962, 2009)))
    # 14 quarters from 2004 to June 2007, 6 after the quarter of the 65th birthday, 1 in 2009.
    assert ours.rg_surcote_rate == pytest.approx(4 * 0.0075 + 10 * 0.01 + 7 * 0.0125)


@pytest.mark.parametrize(("claim", "years"), [("1995-06", 1.5), ("1995-07", 2)])
def test_the_reference_wage_was_a_mean_over_quarters_until_june_1995(claim, years):
    career = employed(1992, 1992, 10_000), employed(1993, 1993, 2_100)  # 4 quarters, then 2
    coefficient = 1.032 if claim == "1995-06" else 1.037  # 1.02, then steps of 1.2 % and 0.5 %
    ours = award(person("1934-06-15", claim, *career))
    assert ours.rg_reference_wage == pytest.approx(12_100 * coefficient / years, abs=0.01)


@pytest.mark.parametrize(("quarters", "raised"), [(3, False), (4, True)])
def test_the_raised_minimum_needs_120_contributed_quarters(quarters, raised):
    career = (
        spell(1970, 1970, other_scheme=quarters),
        spell(1971, 1998, other_scheme=4),
        employed(2000, 2000, 6_000),
    )
    ours = award(person("1945-03-15", "2010-04", *career))
    assert ours.rg_minimum == pytest.approx((7810.53 if raised else 7147.75) * 4 / 154, abs=0.01)


@pytest.mark.parametrize(
    ("other", "top_up"),
    [(0, None), (8_000, 12 * 1005 - 8_000), (12 * 1005, 0)],
    ids=["not at all", "in part", "in whole"],
)
def test_the_cap_of_2012_cuts_the_top_up(other, top_up):
    career = spell(1965, 2003, military=4), employed(2004, 2004, 6_000)
    people = [person("1946-11-15", claim, *career, other_pensions=other) for claim in ("2011-12", "2012-01")]
    before, capped = Sample(people).awards()
    assert before.rg_pension == 7297.85
    expected = 7297.85 if top_up is None else max(capped.rg_base, top_up)
    assert capped.rg_pension == pytest.approx(expected, abs=0.01)
    assert capped.rg_base < 12 * 1005 - 8_000


def test_the_cap_counts_arrco_and_a_civil_pension():
    one = person("1947-02-15", "2012-03", serving(1975, 1989, pay=5_000), employed(1990, 2009, 6_500))
    basic, total = award(one), award(one, points=True)
    assert 0 < total.rg_top_up < basic.rg_top_up
    assert total.rg_pension + total.fp_pension + total.arrco_pension == pytest.approx(12 * 1005, abs=0.01)


@pytest.mark.parametrize(
    ("born", "first_quarters", "early"),
    [("1948-09-15", 1, True), ("1948-09-15", 0, False), ("1948-10-15", 0, True)],
)
def test_an_early_start_is_five_quarters_or_four_for_those_born_from_october(born, first_quarters, early):
    # Only route B is in reach: 168 quarters by 58, from the year of the 16th birthday.
    career = spell(1963, 1963, other_scheme=first_quarters), employed(1964, 2010)
    assert award(person(born, "2007-01", *career)).claim == month("2007-01" if early else "2007-10")


def test_the_claim_year_cannot_hold_a_contributed_and_a_deemed_quarter_at_once():
    # 164 quarters by 2013 and 166 required. April 2015 adds one quarter, not one of each kind.
    career = (
        employed(1972, 2012),
        spell(2013, 2014, avpf=20_000),
        spell(2015, 2015, private=3_000, sickness=2),
    )
    assert award(person("1955-01-15", "2015-04", *career)).claim == month("2015-07")


@pytest.mark.parametrize(
    ("last_year", "quarters", "vested"),
    [(2009, 60, True), (2009, 59, False), (2010, 8, True), (2010, 7, False)],
)
def test_vesting_goes_by_the_leaving_date(last_year, quarters, vested):
    first = last_year - (quarters - 1) // 4
    career = serving(first, last_year), serving(first, first, service=(quarters - 1) % 4 + 1)
    ours = award(person("1950-06-15", "2015-07", *career))
    assert (ours.fp_is_owed, ours.rg_quarters) == (vested, 0 if vested else quarters)


def test_service_that_vests_nothing_is_paid_like_private_work():
    careers = serving(1980, 1989, pay=9_000), employed(1980, 1989, 9_000)
    people = [person("1950-06-15", "2010-07", career, employed(1990, 1999, 9_000)) for career in careers]
    restored, private = Sample(people).awards()
    assert restored.rg_pension == private.rg_pension > 0


def test_restored_service_counts_towards_a_womans_full_rate_before_1983():
    one = person("1940-06-15", "2000-07", serving(1962, 1971), employed(1972, 2000), female=True)
    assert award(one, "pre1982").rg_rate == 0.5


def test_national_service_is_service_even_in_a_year_with_a_wage():
    career = spell(1970, 1970, private=2_000, military=3), serving(1971, 2009)
    assert award(person("1950-06-15", "2010-07", *career)).fp_prorated_quarters == 3 + 4 * 39


@pytest.mark.parametrize(
    ("claim", "months", "quarters"),
    [("2003-12", 2, 120), ("2003-12", 3, 122), ("2004-01", 1.4, 120), ("2004-01", 1.5, 121)],
)
def test_service_is_rounded_to_half_years_then_to_quarters(claim, months, quarters):
    career = serving(1970, 2000), serving(1970, 1970, service=months / 3)
    assert award(person("1942-06-15", claim, *career)).fp_prorated_quarters == quarters


@pytest.mark.parametrize(
    ("born", "earliest", "required"),
    [
        ("1948-12-15", "2004-01", 150),
        ("1949-01-15", "2004-02", 152),
        ("1955-12-15", "2011-01", 162),
        ("1956-06-15", "2011-07", 163),
        ("1956-07-15", "2011-12", 163),
        ("1956-08-15", "2012-01", 163),
        ("1956-09-15", "2012-02", 164),
    ],
)
def test_the_active_category(born, earliest, required):
    ours = award(person(born, "2000-01", serving(1980, 2015, active=True)))
    assert (ours.claim, ours.fp_required_quarters) == (month(earliest), required)


@pytest.mark.parametrize(("quarters", "earliest"), [(4, "2005-07"), (3, "2010-07")])
def test_the_active_category_needs_15_years(quarters, earliest):
    career = (
        serving(1975, 1989, active=True),
        serving(1975, 1975, service=quarters, active=True),
        serving(1990, 2012),
    )
    assert award(person("1950-06-15", "2005-07", *career)).claim == month(earliest)


@pytest.mark.parametrize(
    ("born", "claim", "active", "required"),
    [
        ("1956-01-15", "2011-06", False, 150),
        ("1956-01-15", "2011-07", False, 166),
        ("1955-12-15", "2011-07", False, 150),
        ("1956-01-15", "2011-07", True, 150),
    ],
)
def test_a_mother_of_three_keeps_the_parameters_of_her_15th_year(born, claim, active, required):
    ours = award(person(born, claim, serving(1980, 2012, active=active), female=True, children=3))
    assert (ours.claim, ours.fp_required_quarters) == (month(claim), required)


@pytest.mark.parametrize(
    ("first", "children", "is_open"), [(1997, 3, True), (1998, 3, False), (1997, 2, False)]
)
def test_her_route_closed_at_the_end_of_2011(first, children, is_open):
    one = person("1956-06-15", "2013-01", serving(first, 2020), female=True, children=children)
    assert (award(one).claim == month("2013-01")) == is_open


def test_a_supplement_from_the_second_child_opens_no_early_route():
    one = person("1950-06-15", "2000-01", serving(1975, 2012), female=True, children=2)
    ours = award(one, reform(enfants_pour_majoration=2))
    assert (ours.claim, ours.fp_supplement > 0) == (month("2010-07"), True)


def test_a_switch_can_start_on_a_date():
    law = reform(effective=date(2010, 7, 1), switch={"surcote": False})
    people = [person("1948-06-15", claim, employed(1966, 2012)) for claim in ("2010-06", "2010-07")]
    assert Sample(people).awards(law).rg_surcote_quarters.tolist() == [7, 0]


@pytest.mark.parametrize("pay", [27_781.75, 27_781.75 * 3 / 4], ids=["a year's pay", "nine months' pay"])
def test_a_last_year_given_as_whole_does_not_distort_the_salary(pay):
    """Index 500 at 55.5635 euros, with the four quarters that an empty cell stands for."""
    career = serving(1975, 2012, pay=27_781.75), serving(2013, 2013, pay=pay)
    assert award(person("1950-06-15", "2013-10", *career)).fp_reference_wage == 27_781.75


def test_a_deferred_salary_follows_the_point_and_then_pensions():
    ours = award(person("1945-06-15", "2005-07", serving(1970, 1996, pay=500 * 49.1557)))
    assert ours.fp_reference_wage == pytest.approx(500 * 52.4933 * 1.015 * 1.02, abs=0.01)


@pytest.mark.parametrize(("claim", "quarters"), [("2000-02", 84), ("2000-04", 80)])
def test_a_career_goes_on_only_if_it_ran_to_the_quarter_of_the_claim(claim, quarters):
    sample = Sample([person("1939-06-15", claim, employed(1980, 1999))], mean_wage(Assumptions()))
    assert sample.awards(dates=month("2001-01")).rg_quarters == quarters


@pytest.mark.parametrize(
    ("born", "opening", "required", "pivot", "minimum"),
    [
        ("1946-12", 2006, 156, (61, 0), None),
        ("1947-01", 2007, 158, (61, 6), None),
        ("1950-12", 2010, 162, (62, 6), None),
        ("1951-01", 2011, 163, (62, 9), (60, 6)),
        ("1951-06", 2011, 163, (62, 9), (60, 6)),
        ("1951-07", 2011, 163, (63, 1), (60, 10)),
        ("1951-08", 2011, 163, (63, 1), (60, 10)),
        ("1951-09", 2012, 163, (63, 4), (61, 7)),
        ("1952-03", 2012, 164, (63, 9), (62, 0)),
        ("1952-04", 2013, 164, (64, 0), (62, 9)),
        ("1953-10", 2014, 165, (64, 8), (63, 11)),
        ("1953-11", 2015, 165, (64, 11), (64, 8)),
        ("1954-05", 2015, 165, (65, 4), (65, 1)),
        ("1954-06", 2016, 165, (65, 7), (65, 7)),
        ("1955-01", 2017, 166, (66, 3), (66, 3)),
        ("1956-12", 2018, 166, (66, 6), (66, 6)),
    ],
)
def test_a_civil_servants_parameters_go_by_the_year_rights_open(born, opening, required, pivot, minimum):
    sample = Sample([person(f"{born}-15", None, serving(1985, 2004, pay=5_000))])
    granted = month(born) + 1 + (12 * minimum[0] + minimum[1] if minimum else 720)
    before, ours = (sample.awards(dates=claim)[0] for claim in (granted - 1, granted))
    assert (ours.fp_opening // 12, ours.fp_required_quarters, divmod(ours.fp_full_rate_age, 12)) == (
        opening,
        required,
        pivot,
    )
    assert (before.fp_minimum > 0, ours.fp_minimum > 0) == (minimum is None, True)

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from microsim.actuarial import Lives, NeutralBasis, neutral_decote, neutral_rates
from microsim.base.errors import InputError
from microsim.population.mortality import Mortality

PRINTED = pl.read_csv(Path(__file__).parent / "data" / "neutral_rates.csv", infer_schema_length=None)
KEYS = ["reference_age", "last_age", "replacement", "contribution", "discount", "wage_growth"]


def rate_at(age, **changes):
    return neutral_rates(NeutralBasis(**changes)).filter(age=age)["rate_pct"].item()


def own_table(folder, qx_by_age):
    path = folder / "table.csv"
    path.write_text("sex,age,qx\n" + "".join(f"{s},{a},{q}\n" for s in "FM" for a, q in qx_by_age.items()))
    return Lives(1950, mortality=Mortality(table=path, by_occupation=False, by_health=False))


@pytest.mark.parametrize(
    "printed", PRINTED.partition_by(KEYS), ids=lambda rows: str(rows.select(KEYS).row(0))
)
def test_tables_1_and_2(printed):
    ours = neutral_rates(NeutralBasis(**printed.select(KEYS).row(0, named=True)))
    by_age = dict(ours.iter_rows())
    assert [by_age[age] for age in printed["age"]] == pytest.approx(printed["rate_pct"].to_list(), abs=0.06)


def test_table_6():
    printed = [-16.2, -13.5, -10.5, -7.3, -3.8, 0, 6.7, 14.1, 22.2, 31.1, 40.9]
    assert neutral_decote()["rate_pct"].to_list() == pytest.approx(printed, abs=0.1)


@pytest.mark.parametrize(("share", "printed"), [(0, 7.8), (1, 7.0), (0.25, 7.6)])
def test_a_survivors_pension_lowers_the_rate_as_printed(share, printed):
    assert round(rate_at(66, survivor_share=share), 1) == printed


def test_indexation_at_the_discount_rate_leaves_a_count_of_years():
    # Each payment is worth the first: 23 from 65, against 18 from 70 that start five years later.
    assert rate_at(70, indexation=0.02, contribution=0) == pytest.approx(100 * (23 / 18 * 1.02**5 - 1))


def test_a_table_in_which_everyone_dies_at_88_is_the_papers_fixed_age(tmp_path):
    lives = own_table(tmp_path, {**dict.fromkeys(range(60, 88), 0), 88: 1})
    fixed = NeutralBasis(survivor_share=0.5, indexation=0.01)
    by_table = neutral_rates(replace(fixed, lives=lives))["rate_pct"]
    assert by_table.to_list() == pytest.approx(neutral_rates(fixed)["rate_pct"].to_list())


@pytest.mark.parametrize("claim", [60, 64, 66, 70])
def test_the_rate_equalises_expected_wealth_summed_over_ages_at_death(tmp_path, claim):
    lives = own_table(tmp_path, {**dict.fromkeys(range(60, 100), 0.04), 100: 1})

    def wealth(claim, pension):
        total = 0.0
        for last in range(60, 100):  # the last age paid
            flows = np.zeros(110)
            for age in range(60, last + 1):
                flows[age] = pension if age >= claim else -0.1665 / 0.44 * 1.01 ** (age - 65)
            # Someone who dies before claiming leaves a share of the plain pension.
            flows[last + 1 : last + 7] = 0.54 * (pension if last >= claim else 1.0)
            total += 0.96 ** (last - 59) * (0.04 if last < 99 else 1) * (flows / 1.02 ** np.arange(110)).sum()
        return total

    rate = rate_at(claim, lives=lives, survivor_share=1)
    assert wealth(claim, 1 + rate / 100) == pytest.approx(wealth(65, 1.0))


def test_shorter_lives_need_a_larger_reward_for_waiting():
    longest_first = [(1970, "F", "manager"), (1950, "F", "manager"), (1950, "F", None), (1950, None, None)]
    longest_first += [(1950, "M", None), (1950, "M", "manual")]
    rates = [rate_at(66, lives=Lives(*who)) for who in longest_first]
    assert (np.diff(rates) > 0).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"discount": 2}, "discount: .* for 2 %, write 0.02"),
        ({"discount": float("nan")}, "discount"),
        ({"replacement": 0}, "replacement"),
        ({"last_age": 69}, "last_age: nobody lives to claim at 70"),
    ],
)
def test_bad_assumptions_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        rate_at(66, **changes)

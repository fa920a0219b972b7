"""Known rates, laid out as their publishers do, must come back."""

import numpy as np
import polars as pl
import pytest

from microsim.base.errors import InputError, InputWarning
from microsim.population.life_table import read_life_table
from microsim.population.mortality import Mortality, national_probabilities
from tests.tabular.saving import save, save_workbook

pytestmark = pytest.mark.filterwarnings("error::microsim.InputWarning")

AGES, YEARS = range(101), (2018, 2019)


def deaths(sex, year, age):
    """Per 100,000, by Gompertz's law."""
    return round({"F": 400, "M": 800}[sex] * 1.1 ** (age - 60) * 0.98 ** (year - 2018)) + 1


RATES = np.array([[[deaths(sex, year, age) for age in AGES] for sex in "FM"] for year in YEARS]) / 100_000


def assert_reads(path, ages="reached", key="year", keys=YEARS, rates=RATES):
    table = read_life_table(str(path), ages)
    assert (table.key, tuple(table.keys), table.ages) == (key, keys, ages)
    np.testing.assert_allclose(table.qx[..., : len(AGES)], rates, rtol=1e-12)
    assert (table.qx[..., len(AGES) :] == 1).all()


def refusal(path):
    with pytest.raises(InputError) as error:
        read_life_table(path, "reached")
    return str(error.value)


def text(rows, separator=";"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def by_age(sex, title="Quotients de mortalité pour 100 000 survivants à l'âge indiqué", factor=1):
    """INSEE's long series: a row for each year."""
    return [
        [title],
        [],
        ["Année", "Âge atteint dans l'année"],
        ["", *(f"{age} an{'s' * (age > 1)}" for age in AGES)],
        *(
            [label, *(factor * deaths(sex, year, age) for age in AGES)]
            for year, label in ((2018, 2018), (2019, "2019 (p)"))
        ),
        [],
        ["(p) résultats provisoires arrêtés à fin 2019."],
        ["Lecture : en 2019, sur 100 000 hommes et femmes de 60 ans, 400 décèdent."],
    ]


def by_year(sex, per=100_000):
    """INSEE's projections: a column for each year, and other figures below."""
    return [
        [f"Quotients de mortalité par âge pour {per:,}".replace(",", " ")],
        ["Âge atteint dans l'année", *YEARS],
        *([age, *(deaths(sex, year, age) * per / 100_000 for year in YEARS)] for age in AGES),
        ["Espérance de vie à la naissance", 80.1, 80.2],
        ["Survie par âge"],
        *([age, 100_000 - age, 100_000 - age] for age in AGES),
    ]


def by_sex(year):
    """INSEE's table of three years."""
    figures = [
        "Survivants S(x) à l'âge x",
        "Quotient de mortalité Q(x, x+1) pour 100 000",
        "Espérance de vie E(x)",
    ]
    return [
        [f"Tableau 68 - Table de mortalité des années {year - 1} - {year + 1}"],
        ["Âge x", "Sexe masculin", "", "", "Sexe féminin", "", "", "Les deux sexes", "", ""],
        ["", *figures * 3],
        *([age, *(cell for sex in "MFM" for cell in (90_000, deaths(sex, year, age), 20.5))] for age in AGES),
        ["Champ : France métropolitaine"],
    ]


def hmd(sex, kind="period"):
    who = {"F": "Females", "M": "Males"}[sex]
    title = f"France, Total Population, Life tables ({kind} 1x1), {who}\tLast modified: 12 Aug 2022;  v6"
    rows = [
        f"  {year} {age:>9}{'+' * (age == 100):1}  0.10000  {deaths(sex, year, age) / 1e5:.5f}  0.50  900  50"
        for year in YEARS
        for age in AGES
    ]
    return "\n".join([title, "", "  Year          Age         mx       qx    ax      lx      Lx", *rows, ""])


def test_insees_long_series(tmp_path):
    assert_reads(
        save_workbook(tmp_path, **{"Lisez-moi": [["Notes"]], "Qmort-H": by_age("M"), "Qmort-F": by_age("F")})
    )


def test_of_two_territories_the_first_is_read(tmp_path):
    sheets = {
        f"{field}-{who}": by_age(sex, factor=factor)
        for field, factor in (("FR", 1), ("FM", 1.25))
        for sex, who in (("F", "Femmes"), ("M", "Hommes"))
    }
    with pytest.warns(InputWarning, match="sheet 'FM-Femmes' and sheet 'FM-Hommes' left out"):
        assert_reads(save_workbook(tmp_path, **sheets))


@pytest.mark.parametrize("separator", ";\t")
def test_both_sheets_pasted_in_one_text_file(tmp_path, separator):
    rows = [*by_age("F", "Quotients pour 100 000, femmes"), *by_age("M", "Quotients pour 100 000, hommes")]
    assert_reads(save(tmp_path, text(rows, separator), "cp1252"))


def test_columns_of_ages_in_any_order_beside_a_note(tmp_path):
    def sheet(sex):
        rows = ([*(deaths(sex, year, age) for age in AGES[::-1]), year, "vu"] for year in YEARS)
        return [["Quotients pour 100 000"], [*AGES[::-1], "Année", "Note"], *rows]

    assert_reads(save_workbook(tmp_path, Femmes=sheet("F"), Hommes=sheet("M")))


@pytest.mark.parametrize("per", [10_000, 100_000])
def test_insees_projections(tmp_path, per):
    people = [["Population au 1er janvier"], ["Âge au 1er janvier", *YEARS], *([age, 5, 6] for age in AGES)]
    sheets = {"populationH": people, "hyp_mortaliteH": by_year("M", per), "hyp_mortaliteF": by_year("F", per)}
    assert_reads(save_workbook(tmp_path, **sheets))


def test_insees_tables_of_three_years(tmp_path):
    assert_reads(save_workbook(tmp_path, **{str(year + 1): by_sex(year) for year in YEARS}), "exact")


@pytest.mark.parametrize("header", ["Âge;Femmes;Hommes", "age;qx_f;qx_h", "age;qx women;qx men"])
def test_a_column_for_each_sex(tmp_path, header):
    rows = [[header], *([age, *(f"{q:.5f}".replace(".", ",") for q in RATES[0, :, age])] for age in AGES)]
    assert_reads(save(tmp_path, text(rows)), key=None, keys=(0,), rates=RATES[:1])


@pytest.mark.parametrize(("kind", "short", "key"), [("period", "per", "year"), ("cohort", "coh", "cohort")])
def test_the_human_mortality_databases_pair_of_files(tmp_path, kind, short, key):
    paths = [tmp_path / f"FRATNP.{sex}lt{short}_1x1.txt" for sex in "fm"]
    for path, sex in zip(paths, "FM", strict=True):
        path.write_text(hmd(sex, kind))
    for path in (*paths, save(tmp_path, hmd("M", kind) + hmd("F", kind))):
        assert_reads(path, "exact", key)
    assert Mortality(table=paths[0]).files() == paths


def test_a_file_that_states_its_ages_overrules_the_setting(tmp_path):
    with pytest.warns(InputWarning, match="says that its ages are exact"):
        assert read_life_table(save(tmp_path, hmd("F") + hmd("M")), "reached").ages == "exact"


def test_the_human_mortality_databases_death_rates(tmp_path):
    """With deaths in mid-year, m = q / (1 - q / 2)."""
    rates = RATES / (1 - RATES / 2)
    rows = [
        ["France, Total Population, Death rates (period 1x1),"],
        [],
        ["Year", "Age", "Female", "Male", "Total"],
    ]
    for position, year in enumerate(YEARS):
        rows += [[year, age, *rates[position, :, age].tolist(), 0.1] for age in AGES]
        rows += [[year, 101, ".", ".", "."], [year, "102+", 6.0, ".", 6.0]]
    assert_reads(save(tmp_path, text(rows, "    ")), "exact")


def long_form(per, header="qx"):
    rows = [
        (year, sex, age, deaths(sex, year, age) * per / 1e5) for year in YEARS for sex in "FM" for age in AGES
    ]
    return pl.DataFrame(rows, ["year", "sex", "age", header], orient="row")


@pytest.mark.parametrize("per", [100, 1000, 10_000, 100_000])
def test_the_oldest_ages_tell_the_scale(tmp_path, per):
    with pytest.warns(InputWarning, match=f"read as deaths per {per:,}$"):
        assert_reads(save(tmp_path, long_form(per).write_csv()))


@pytest.mark.parametrize(
    ("per", "header"), [(100, "qx (%)"), (1000, "qx ‰"), (100_000, "quotient_pour_100_000")]
)
def test_a_header_states_the_scale(tmp_path, per, header):
    assert_reads(save(tmp_path, long_form(per, header).write_csv()))


def test_scales_that_cannot_be_trusted(tmp_path):
    assert "on its stated scale" in refusal(save(tmp_path, long_form(1000, "qx per 100000").write_csv()))
    (line,) = refusal(save(tmp_path, long_form(100_000).filter(pl.col("age") < 90).write_csv())).splitlines()
    assert "for deaths per 100,000, name the column" in line
    slip = long_form(1).with_columns(pl.when(age=97, sex="F", year=2018).then(14).otherwise("qx").alias("qx"))
    assert refusal(save(tmp_path, slip.write_csv())).endswith("row 99, column qx: 14 is above 1, the maximum")


def test_among_fractions_typed_as_text_1_000_is_one(tmp_path):
    rows = [[sex, age, "1.000" if age == 62 else "0.010"] for sex in "FM" for age in (60, 61, 62)]
    table = read_life_table(save_workbook(tmp_path, a=[["sex", "age", "qx"], *rows]), "reached")
    assert table.qx[0, 0, 60:63].tolist() == [0.01, 0.01, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2019 (p)", "2O19", "row 6, column year: '2O19' is not a number"),
        (";401;", ";4O1;", "row 5, column qx: '4O1' is not a number"),
        (";401;", ";;", "row 5, column age: 61 follows 59"),
        (";401;", ";401", "row 5: 101 cells where the header has 102"),
        (", femmes", "", "no title or sheet says women or men"),
        ("hommes\n", "femmes\n", "two tables for the same sex and years"),
    ],
)
def test_a_damaged_layout(tmp_path, old, new, message):
    rows = [*by_age("F", "Quotients pour 100 000, femmes"), *by_age("M", "Quotients pour 100 000, hommes")]
    assert message in refusal(save(tmp_path, text(rows).replace(old, new, 1)))


def test_other_figures_are_not_taken_for_deaths(tmp_path):
    rows = [["Âge", "Femmes", "Hommes"], *([age, 0.99**age, 0.98**age] for age in range(1, 101))]
    assert "do not rise with age" in refusal(save(tmp_path, text(rows, ",")))
    assert "no column qx" in refusal(save(tmp_path, text([["Survivants"], *rows], ",")))
    assert "both sexes together" in refusal(save(tmp_path, hmd("F").replace("Females", "Total")))


def test_warnings(tmp_path):
    one_year = long_form(1).filter(year=2018)
    with pytest.warns(InputWarning, match="period has no effect"):
        mortality = Mortality(table=save(tmp_path, one_year.write_csv()), basis="period", period=(2015, 2019))
        national_probabilities(mortality, range(1950, 1951))
    closed = one_year.filter(pl.col("age") < 85).write_csv() + "2018,F,85+,1\n2018,M,85 ans ou plus,1\n"
    with pytest.warns(InputWarning, match="85 and over is one group"):
        read_life_table(save(tmp_path, closed), "reached")
    with pytest.warns(InputWarning, match="both sexes together, so left out"):
        assert_reads(save(tmp_path, long_form(1).write_csv() + "2018,Ensemble,60,0.006\n"))

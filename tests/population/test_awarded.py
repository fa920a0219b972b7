from datetime import date

import polars as pl
import pytest

from microsim.base.errors import InputError, InputWarning
from microsim.population.awarded import AWARDED_SCHEMA, EIR_2012, read_awarded
from microsim.population.categories import FEMALE, MALE, UNKNOWN_OCCUPATION

pytestmark = pytest.mark.filterwarnings("error::microsim.base.errors.InputWarning")

# Invented people. The first also has a complementary pension, in scheme 6000.
EIR = """noind;an;mn;sexe;cc;entddaa;entddmm;m1;typdd;das;duree_req;nbddir_base;pond12_cal_gen;naiss;dr
1;1942;10;1;0010;2002;11;1 000,50;21;165;160;1;45,125;1;1
1;1942;10;1;6000;2002;11;400;99;;;1;45,125;1;1
2;1938;4;2;10;2003;5;600;22;101;160;2;1200,5;2;2A
"""
EXPECTED = [
    (2, date(1938, 4, 15), FEMALE, date(2003, 5, 1), 7200, "unfit", 101, 160, 2, 1200.5),
    (1, date(1942, 10, 15), MALE, date(2002, 11, 1), 12006, "normal", 165, 160, 1, 45.125),
]


def eir(**first_row):
    frame = pl.read_csv(EIR.encode(), separator=";", infer_schema=False)
    for name, cell in first_row.items():
        frame[0, name] = cell
    return frame


def read(source, columns=EIR_2012, **options):
    return read_awarded(source, columns, survey_year=2012, **options)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as error:
        read(*arguments, **options)
    return str(error.value)


def test_a_file_shaped_like_the_eir(tmp_path):
    (tmp_path / "avant.csv").write_text(EIR)
    found = read(tmp_path / "avant.csv")
    assert found.schema == AWARDED_SCHEMA
    assert found.rows() == [
        (*EXPECTED[0], UNKNOWN_OCCUPATION, True, "2A", 4),
        (*EXPECTED[1], UNKNOWN_OCCUPATION, False, "01", 2),
    ]


def test_usual_names_need_no_mapping():
    row = {"id": "a", "naissance": "01/02/1940", "sexe": "H", "date_effet": "03/2000", "pension": 9000}
    found = read(pl.DataFrame([row | {"trimestres": 150}]), None)
    assert found.row(0)[:10] == (
        "a",
        date(1940, 2, 1),
        MALE,
        date(2000, 3, 1),
        9000,
        None,
        150,
        None,
        None,
        1,
    )


def test_the_number_of_schemes_may_come_from_a_second_table():
    persons = pl.DataFrame({"NOIND": [3, 2, 1], "NBDDIR_base": [1, 2, 3]})
    assert read(eir().drop("nbddir_base"), persons=persons)["basic_schemes"].to_list() == [2, 3]
    assert "row 1, column noind: '1' has no number of basic schemes" in refusal(
        eir(), persons=persons.head(2)
    )


def test_cohorts_and_scheme_choose_the_rows():
    with pytest.warns(
        InputWarning, match="row 3: born outside 1940-1942, .* 1 of 2 rows, for 1,200 of 1,246"
    ):
        assert read(eir(), cohorts=range(1940, 1943))["person_id"].to_list() == [1]
    with pytest.warns(InputWarning, match="no column scheme, so every row is read, not only '0012'"):
        unmapped = {name: header for name, header in EIR_2012.items() if name != "scheme"}
        assert read(eir()[[0, 2]].drop("cc"), unmapped, scheme="0012").height == 2
    assert "no own-right pension in scheme '0012'" in refusal(eir(), scheme="0012")


def test_a_survivors_pension_alone_is_left_out_with_a_warning():
    survivor = eir(entddaa=None, entddmm=None, m1=None, typdd=None, das=None)
    with pytest.warns(InputWarning, match="row 1: neither a claim date nor a pension"):
        assert read(survivor)["person_id"].to_list() == [2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"noind": "2"}, "row 3, column noind: duplicate: '2' is already on row 1"),
        ({"m1": "-1"}, "row 1, column m1: '-1' is negative"),
        ({"m1": None}, "row 1, column m1: is empty"),
        ({"cc": None}, "row 1, column cc: is empty"),
        ({"das": None}, "row 1, column das: is empty"),
        ({"nbddir_base": None}, "row 1, column nbddir_base: is empty"),
        ({"entddmm": None}, "row 1, column entddmm: is empty"),
        ({"mn": "13"}, "row 1, column mn: '13' is above 12"),
        ({"typdd": "99"}, "row 1, column typdd: '99' is unknown"),
        ({"entddaa": "2013"}, "row 1, column entddaa: 2013-11-01 is after 2012"),
        ({"entddaa": "1960"}, "row 1, column entddaa: 1960-11-01 is before age 30"),
        ({"entddaa": "1993"}, "row 1, column entddaa: 1993-11-01 is before 1994"),
    ],
)
def test_a_wrong_row(change, message):
    (line,) = refusal(eir(**change), first_year=1994).splitlines()
    assert message in line


def test_a_wrong_mapping():
    assert "did you mean 'weight'" in refusal(eir(), {**EIR_2012, "wieght": "x"})
    assert "needs the header of a column" in refusal(eir(), {**EIR_2012, "weight": ""})
    assert "no column 'pond16' (for weight)" in refusal(eir(), {**EIR_2012, "weight": "pond16"})
    assert "pension is given twice" in refusal(eir(), {**EIR_2012, "pension": "m1"})
    unmapped = {name: header for name, header in EIR_2012.items() if name != "monthly_pension"}
    assert "no column for pension, or monthly_pension" in refusal(eir(), unmapped)

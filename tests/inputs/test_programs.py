"""What R, SAS, Stata and SPSS write."""

import sys
from datetime import UTC, date, datetime
from pathlib import Path

import pandas as pd
import polars as pl
import pyreadstat
import pytest

from microsim.base.errors import InputWarning
from microsim.population.categories import FEMALE, INTERMEDIATE, MALE, MANUAL, UNKNOWN_OCCUPATION
from microsim.population.record_columns import DEPARTMENT, PERSON_COLUMNS, PERSON_ID, SEX
from microsim.tabular import Column, read_table
from tests.tabular.saving import TEXT, refusal, save, values

pytestmark = pytest.mark.filterwarnings("error::microsim.InputWarning")

FROM_R = Path(__file__).parent / "data" / "r"
NAMES = ("person_id", "birth_date", "sex", "children", "unfit", "claim_date", "weight", "occupation")
PERSONS = [
    (100_000, date(1950, 3, 14), FEMALE, 3, False, date(2012, 1, 1), 100_000, MANUAL),
    (123_456, date(1951, 6, 30), FEMALE, 1, False, date(2013, 7, 1), 1234.567, UNKNOWN_OCCUPATION),
    (11_000_000, date(1952, 1, 1), MALE, 0, True, None, 1.5, INTERMEDIATE),
]
DAY, MONTH = [Column("x", "date")], [Column("x", "month")]
WRITERS = {"dta": pyreadstat.write_dta, "sas7bdat": pyreadstat.write_sas7bdat}


def column(*cells):
    return pl.DataFrame({"x": cells})


def dataset(folder, kind, frame, **options):
    WRITERS[kind](frame, folder / "table", **options)
    return folder / "table"


@pytest.mark.parametrize(
    "path", [p for p in sorted(FROM_R.iterdir()) if p.suffix != ".rds"], ids=lambda p: p.name
)
def test_what_r_wrote(path):
    assert sorted(read_table(path, PERSON_COLUMNS).select(NAMES).rows()) == PERSONS


def test_formats_that_are_not_read_are_named(tmp_path):
    assert "R's own format; write it with write.csv" in refusal(FROM_R / "saved.rds")
    assert "a PDF" in refusal(save(tmp_path, "%PDF-1.7\n"))


def test_feather(tmp_path):
    column(1.5).write_ipc(tmp_path / "table")
    assert values(tmp_path / "table", [Column("x", "number")]) == [(1.5,)]


def test_decimal_commas_are_not_taken_for_row_names(tmp_path):
    message = refusal(save(tmp_path, TEXT.replace("12345.5", "12345,5").replace(",0,0", ",0,5,0")))
    assert "row 2: 6 cells where the header has 5; with decimal commas" in message
    assert "row.names = FALSE" in message


def test_a_cell_lost_between_spaces_is_a_fault(tmp_path):
    text = TEXT.replace(",", "  ").replace("12345.5", "")
    assert "row 2: 4 cells where the header has 5; between spaces" in refusal(save(tmp_path, text))


def test_only_the_exact_powers_of_ten_are_written_in_full():
    exact = {"1e+05": "100000", "1,1e+07": "11000000", "1e5": "1e5", "A1e+05": "A1e+05", "1e+15": "1e+15"}
    assert values(column(*exact), [Column("x", "id")]) == [(id_,) for id_ in exact.values()]
    for rounded in ("1.23457e+06", "1.00e+07", "1.1E+07"):
        assert "was rounded" in refusal(column(rounded), [Column("x", "id")])


@pytest.mark.parametrize(
    "cell",
    [
        *("14MAR1950", "14mar1950", "14-MAR-1950", "14MAR1950:00:00:00", "14MAR1950:08:30:00.000"),
        *("14mar1950 00:00:00", "14MAR1950:12:00:00 AM", "14031950", "14:03:1950", "1950 03 14"),
        *("19500314T000000", "Tuesday, March 14, 1950", "mardi 14 mars 1950", "1950-03-14 00:00:00 CET"),
    ],
)
def test_days(cell):
    assert values(column(cell), DAY) == [(date(1950, 3, 14),)]


@pytest.mark.parametrize(
    "cell",
    ["OCT2012", "2012m10", "2012M10", "10M2012", "2012OCT", "201210", 201210, "102012", "2012.10", "2012:10"],
)
def test_months(cell):
    assert values(column(cell), MONTH) == [(date(2012, 10, 1),)]
    assert "has no day" in refusal(column(cell), DAY)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        *(
            (cell, "has a year of two digits")
            for cell in ("14MAR50", "14MAR50:00:00:00", "JAN12", "janv.-12")
        ),
        *((cell, "export it with a date format") for cell in ("-3580", "624")),
        (2012.1, "is not a date"),
    ],
)
def test_dates_that_cannot_be_told(cell, cause):
    assert cause in refusal(column(cell), MONTH)


def test_special_missing_values():
    columns = [Column("x", "number", nullable=True), Column("y", "integer")]
    assert values(column(".a", ".Z", "._", "<NA>").with_columns(y=1), columns) == [(None, 1)] * 4


@pytest.mark.parametrize(
    ("instant", "day"),
    [
        pytest.param(datetime(1951, 12, 31, 23), date(1952, 1, 1), id="midnight in Paris, in winter"),
        pytest.param(datetime(2010, 6, 30, 22), date(2010, 7, 1), id="in summer time"),
        pytest.param(datetime(1952, 1, 1, 0), date(1952, 1, 1), id="midnight in universal time"),
        pytest.param(datetime(1952, 1, 1, 14, 30), date(1952, 1, 1), id="the same day in both"),
    ],
)
def test_instants(instant, day):
    frame = column(instant.replace(tzinfo=UTC))
    in_paris = frame.select(pl.col("x").dt.convert_time_zone("Europe/Paris"))
    for source in (frame, in_paris, pd.DataFrame({"x": [instant.replace(tzinfo=UTC)]})):
        assert values(source, DAY) == [(day,)]


def test_instants_whose_day_is_in_doubt():
    assert "its day is uncertain" in refusal(column(datetime(1951, 12, 31, 23, 30, tzinfo=UTC)), DAY)
    for cell in (datetime(1951, 12, 31, 23), "31DEC1951:23:00:00", datetime(1951, 12, 31, 20, tzinfo=UTC)):
        with pytest.warns(InputWarning, match="may be the next day's midnight"):
            assert values(column(cell), DAY) == [(date(1951, 12, 31),)]


# 1 January 2012 is 52 years, of which 13 were leap years, after the origin of both programs.
DAYS = 52 * 365 + 13


@pytest.mark.parametrize(
    ("kind", "display", "count"),
    [
        ("dta", "%td", DAYS),
        ("dta", "%tdDD/NN/CCYY", DAYS),
        ("dta", "%tm", 52 * 12),
        ("dta", "%tc", DAYS * 86_400_000),
        ("dta", "%10.0g", 20120101),
        *(("sas7bdat", name, DAYS) for name in ("DATE9.", "DDMMYY10.", "MONYY7.", "YYMMN6.", "FRADFDD10.")),
        *(("sas7bdat", name, DAYS * 86_400) for name in ("DATETIME20.", "E8601DT19.", "DTDATE9.")),
    ],
)
def test_a_datasets_dates_follow_their_format(tmp_path, kind, display, count):
    path = dataset(tmp_path, kind, column(float(count)), variable_format={"x": display})
    assert values(path, MONTH) == [(date(2012, 1, 1),)]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_bare_count_is_not_taken_for_excels(tmp_path, kind):
    assert "column x: holds numbers with no format" in refusal(dataset(tmp_path, kind, column(DAYS)), DAY)


@pytest.mark.parametrize(
    ("declared", "labels", "expected"),
    [
        pytest.param(SEX, {1: "F", 2: "M"}, [FEMALE, MALE], id="encode reverses INSEE's digits"),
        pytest.param(SEX, {1: "Homme", 2: "Femme"}, [MALE, FEMALE], id="labels that agree"),
        pytest.param(PERSON_ID, {1: "A17", 2: "B2"}, ["A17", "B2"], id="encoded identifiers"),
        pytest.param(Column("n", "integer"), {1: "0", 2: "3"}, [0, 3], id="encoded numbers"),
        pytest.param(Column("n", "integer"), {2: "2 ou plus"}, [1, 2], id="labels that describe"),
        pytest.param(Column("b", "boolean"), {1: "non", 2: "oui"}, [False, True], id="a factor"),
    ],
)
def test_value_labels(tmp_path, declared, labels, expected):
    frame = pl.DataFrame({declared.name: [1, 2]})
    path = dataset(tmp_path, "dta", frame, variable_value_labels={declared.name: labels})
    assert values(path, [declared]) == [(value,) for value in expected]


def test_unknown_labels(tmp_path):
    frame = pl.DataFrame({"dep": [1, 2], "sex": [1, 2]})
    labels = {"dep": {1: "Ain", 2: "Aisne"}, "sex": {1: "Femme", 2: "Garçon"}}
    path = dataset(tmp_path, "dta", frame, variable_value_labels=labels)
    with pytest.warns(InputWarning, match="the label 'Ain' is unknown, so the number 1 is read"):
        assert values(path, [DEPARTMENT]) == [("01",), ("02",)]
    assert "'Garçon' is unknown" in refusal(path, [SEX])


def test_statas_short_floats(tmp_path):
    frame = pd.DataFrame({"x": [0.8], "id": [123_456_789]}, dtype="float32")
    frame.to_stata(tmp_path / "table.dta", write_index=False)
    assert values(tmp_path / "table.dta", [Column("x", "number")]) == [(0.8,)]
    assert "is not an exact whole number" in refusal(tmp_path / "table.dta", [PERSON_ID])


@pytest.mark.parametrize("kind", WRITERS)
def test_a_dataset_too_long_cut_short_or_without_the_extra(tmp_path, monkeypatch, kind):
    path, columns = dataset(tmp_path, kind, column(*range(3000))), [Column("x", "integer")]
    assert "more than 10 rows" in refusal(path, columns, max_rows=10)
    path.write_bytes(path.read_bytes()[:-9000])
    assert "not a readable" in refusal(path, columns)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert 'pip install "microsim[sas-stata]"' in refusal(path, columns)

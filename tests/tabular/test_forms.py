"""However a table is saved, it reads as the clean one."""

from datetime import date, datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

from microsim.base.errors import InputWarning
from microsim.tabular import Column, delimited, read_table
from tests.tabular.saving import COLUMNS, HEADER, TEXT, VALUES, save, save_workbook, values

FRENCH = (
    "Identifiant;Date naissance;Métier;Rémunération (€);Inapte\r\n"
    "1;01/02/1950;Employé;12\xa0345,50 €;oui\r\n"
    "2;31/12/1961;CADRE;0,00 €;non\r\n"
)
TYPED = [[1, date(1950, 2, 1), "clerk", 12345.5, True], [2, date(1961, 12, 31), "manager", 0.0, False]]


def cells(kind, *texts, **options):
    return [value for (value,) in values(pl.DataFrame({"x": texts}), [Column("x", kind, **options)])]


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_french_export(tmp_path, encoding, separator):
    assert values(save(tmp_path, FRENCH.replace(";", separator), encoding)) == VALUES


LAYOUTS = {
    "clean": TEXT,
    "no last line end": TEXT.strip(),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "title": "Extract, 2012; do not share\n\n" + TEXT,
    "Excel's separator line": "sep=,\n" + TEXT,
    "empty rows": TEXT.replace("\n", "\n\n,,,,\n  \n"),
    "stray spaces": TEXT.replace(",", " , "),
    "capitals": TEXT.upper(),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in TEXT.split()),
    "quoted decimal comma": TEXT.replace("12345.5", '"12345,5"'),
    "trailing separators": TEXT.replace("\n", ",,\n"),
    "extra column of two lines": "".join(f'"a, ""b""\nc",{line}\n' for line in TEXT.split()).replace(
        '"a, ""b""\nc"', "note", 1
    ),
    "columns in another order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in TEXT.split()),
}


@pytest.mark.parametrize("block", [7, delimited.BLOCK_CHARACTERS])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, monkeypatch, layout, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    monkeypatch.setattr(delimited, "HEADER_SEARCH_ROWS", 3)
    assert values(save(tmp_path, LAYOUTS[layout])) == VALUES


def test_rows_are_numbered_as_an_editor_shows_them(tmp_path):
    path = save(tmp_path, "Title\n\n" + TEXT.replace("\n2", "\n\n2"))
    assert read_table(path, COLUMNS)["row"].to_list() == [4, 6]


def test_frames_and_parquet(tmp_path):
    frame = pl.DataFrame(TYPED, schema=HEADER, orient="row")
    narrow = frame.cast({"id": pl.Float64, "born": pl.Datetime, "job": pl.Categorical, "pay": pl.Float32})
    frame.write_parquet(tmp_path / "named wrong.csv")
    narrow.write_parquet(tmp_path / "narrow.parquet", row_group_size=1)
    pandas = pd.DataFrame(TYPED, columns=HEADER)
    for source in (
        frame,
        frame.lazy(),
        narrow,
        tmp_path / "named wrong.csv",
        str(tmp_path / "narrow.parquet"),
        pandas,
        pandas.set_index("id"),
        pandas.astype({"born": "datetime64[ns]", "job": "category"}),
    ):
        assert values(source) == VALUES


def test_pandas_nan_is_an_empty_cell():
    column = Column("x", "number", nullable=True)
    assert values(pd.DataFrame({"x": [1.5, float("nan")], "y": 1}), [column, Column("y", "integer")]) == [
        (1.5, 1),
        (None, 1),
    ]


def test_workbook_with_title_notes_and_mixed_cells(tmp_path):
    rows = [["Extract"], [], HEADER, TYPED[0], [], ["2", "31/12/1961", " Cadre ", "0,00 €", "non"]]
    path = save_workbook(tmp_path, notes=[["Read me"]], data=rows)
    assert values(path) == VALUES
    assert read_table(path, COLUMNS)["row"].to_list() == [4, 6]


def test_the_sheet_named_after_the_table_is_taken(tmp_path):
    path = save_workbook(tmp_path, old=[HEADER, TYPED[0]], Persons=[HEADER, *TYPED])
    assert values(path, name="persons") == VALUES


def test_a_sheet_tells_the_number_1_234_from_the_text(tmp_path):
    path = save_workbook(tmp_path, data=[["x"], [5.719], ["5.719"], ["1.234,5"], [1 / 3], [1e-12]])
    assert values(path, [Column("x", "number")]) == [(5.719,), (5719,), (1234.5,), (1 / 3,), (1e-12,)]


@pytest.mark.parametrize(
    "text",
    ["1234,5", "1 234,50", "1\u202f234,5 €", "€1,234.50", "1.234,5", "1'234.5", "1234.5 EUR", "1,2345E+03"],
)
def test_numbers(text):
    assert cells("number", text) == [1234.5]


def test_other_numbers():
    assert cells("number", Decimal("12.34")) == [12.34]
    assert cells("number", "80 %", "0,5", percent=True) == [0.8, 0.5]
    assert cells("integer", "1 950", "1950,0", "−3") == [1950, 1950, -3]


def test_the_rest_of_a_column_settles_its_decimal_mark():
    assert cells("number", "1.234", "2,5") == [1234, 2.5]
    assert cells("number", "1,234", "2,5") == [1.234, 2.5]
    assert cells("number", "1,234", "2.5") == [1234, 2.5]
    assert cells("number", "1,234", maximum=4) == [1.234]
    assert cells("integer", "1,978", "2.000", minimum=1800) == [1978, 2000]


# Excel shows 1 January 1950 as 18264.
@pytest.mark.parametrize(
    "cell",
    [
        *("1950-02-01", "01/02/1950", "1/2/1950", "01.02.1950", "19500201", "1er février 1950"),
        *("01FEB1950", "1950-02-01 00:00:00", "18295", 18295, 18295.0, datetime(1950, 2, 1, 12)),
    ],
)
def test_dates(cell):
    assert cells("date", cell) == [date(1950, 2, 1)]


def test_a_month_needs_no_day():
    assert cells("month", "2010-07", "07/2010", "juillet 2010", "01/07/2010") == [date(2010, 7, 1)] * 4


def test_booleans():
    assert cells("boolean", "oui", "VRAI", "True", "1", "Non", "faux", "0") == [True] * 4 + [False] * 3


def test_identifiers_keep_their_zeros_and_digits():
    assert cells("id", "007", "7", "NA") == ["007", "7", "NA"]
    assert cells("id", "9007199254740993") == [9007199254740993]
    assert cells("id", "7.0", "8.0") == [7, 8]
    assert cells("id", "e\u0301") == ["é"]


def test_a_misspelt_optional_column_gets_a_warning():
    columns = [Column("id", "id"), Column("weight", "number", required=False, default=1)]
    with pytest.warns(InputWarning, match="'wieght' is ignored; did you mean weight"):
        assert values(pl.DataFrame({"id": [1], "wieght": [2]}), columns) == [(1, 1)]

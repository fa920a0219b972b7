"""A small table, and ways to save it."""

from datetime import date

import pytest
import xlsxwriter

from microsim.base.errors import InputError
from microsim.tabular import Column, read_table

COLUMNS = (
    Column("id", "id", ("identifiant",)),
    Column("born", "date", ("date_naissance",)),
    Column("job", "code", ("métier",), codes={"clerk": 0, "employé": 0, "manager": 1, "cadre": 1}),
    Column("pay", "number", ("rémunération",), minimum=0),
    Column("unfit", "boolean", ("inapte",)),
)
HEADER = ["id", "born", "job", "pay", "unfit"]
VALUES = [(1, date(1950, 2, 1), 0, 12345.5, True), (2, date(1961, 12, 31), 1, 0.0, False)]
TEXT = "id,born,job,pay,unfit\n1,1950-02-01,clerk,12345.5,1\n2,1961-12-31,manager,0,0\n"


def save(folder, text, encoding="utf-8"):
    path = folder / "table.csv"
    path.write_bytes(text.encode(encoding))
    return path


def save_workbook(folder, **sheets):
    path = folder / "table.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return path


def values(source, columns=COLUMNS, **options):
    return read_table(source, columns, **options).drop("row").rows()


def refusal(source, columns=COLUMNS, **options):
    with pytest.raises(InputError) as error:
        read_table(source, columns, **options)
    return str(error.value)

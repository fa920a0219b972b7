"""The command on users' own careers."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from microsim.cli.output import Format, FormatOption, print_frame, say


class Currency(StrEnum):
    euros = "euros"
    francs = "francs"


CurrencyOption = Annotated[
    Currency, typer.Option(help="With francs, earnings are in the currency of their year.")
]


def liquidate(
    persons: Annotated[Path, typer.Argument(help="A row for each person: CSV, Parquet or xlsx.")],
    careers: Annotated[Path, typer.Argument(help="A row for each person, year and status.")],
    law: Annotated[str, typer.Option(help="A legislation, or a reform's file.")] = "actual",
    basic_only: Annotated[
        bool, typer.Option("--basic-only", help="Leave out the points schemes (Arrco and Agirc).")
    ] = False,
    currency: CurrencyOption = Currency.euros,
    format: FormatOption = Format.table,
) -> None:
    """Compute the pensions of your own careers, a row for each person and scheme.

    Example: microsim liquidate persons.csv careers.csv --law 1993 --format csv
    """
    from microsim.law.catalogue import ENACTED_UNTIL
    from microsim.study import pensions

    frame = pensions.liquidate(persons, careers, law, basic_only=basic_only, currency=currency.value)
    print_frame(frame, format, decimals=3)
    if late := frame.filter(frame["claim_date"].dt.year() > ENACTED_UNTIL)["person_id"].n_unique():
        who = "1 person claims" if late == 1 else f"{late:,} people claim"
        say(f"Amounts and coefficients after {ENACTED_UNTIL} are projections: {who} after that year.")

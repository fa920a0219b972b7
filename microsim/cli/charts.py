"""The options of the commands that draw."""

from pathlib import Path
from typing import Annotated

from typer import Option

from microsim.base.errors import InputError

ChartOption = Annotated[Path | None, Option(metavar="FILE", help="Also draw it: a .svg, .png or .html file.")]
OverwriteChartOption = Annotated[
    bool, Option("--overwrite", help="Let --chart replace a file that is not an earlier chart.")
]


def check_chart_options(chart: Path | None, overwrite: bool) -> None:
    if overwrite and chart is None:
        raise InputError("--overwrite goes with --chart FILE; without it nothing is written")

"""The chart of effects by cohort and sex as an SVG file: python -m microsim.report.image RESULTS OUT."""

import re
from pathlib import Path

import typer

from microsim.base.caller import on_command_line
from microsim.base.errors import InputError
from microsim.base.staging import Redrawn, staged
from microsim.report.rendering import render
from microsim.report.sections.impacts import cohort_chart
from microsim.report.source import Source
from microsim.report.words import Words
from microsim.store.results import Results

_HEAD = re.compile(rb'<svg [^>]* font-family="Helvetica, Arial, sans-serif" fill="#1c1c1c" role="img">')


def write_image(results: Path, out: Path, overwrite: bool = False) -> None:
    """Write each reform's effect on EPDR by cohort and sex. Only an earlier image is replaced unasked."""
    if out.suffix != ".svg":
        raise InputError(f"{out}: the image's name must end in .svg")
    source = Source(Results(results), Words("en"))
    if not (chart := cohort_chart(source)):
        raise InputError(f"{results}: compares no laws, so there is no effect to draw")
    with staged(out, overwrite=overwrite, redrawn=Redrawn("image", _is_image)) as draft:
        draft.write_text(
            render("image.svg", source.words, chart=chart, people=source.people), encoding="utf-8"
        )


def _is_image(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_HEAD.match(file.read(512).lstrip()))


if __name__ == "__main__":
    try:
        with on_command_line():
            typer.run(write_image)
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        raise SystemExit(2) from None

"""The chart of effects by cohort and sex as an SVG file: python -m microsim.report.image RESULTS OUT."""

from pathlib import Path

import typer

from microsim.base.errors import InputError
from microsim.base.staging import staged
from microsim.report.rendering import render
from microsim.report.sections.impacts import cohort_chart
from microsim.report.source import Source
from microsim.report.words import Words
from microsim.store.results import Results


def write_image(results: Path, out: Path) -> None:
    """Write each reform's effect on EPDR by cohort and sex, replacing an earlier image."""
    if out.suffix != ".svg":
        raise InputError(f"{out}: the image's name must end in .svg")
    source = Source(Results(results), Words("en"))
    if not (chart := cohort_chart(source)):
        raise InputError(f"{results}: compares no laws, so there is no effect to draw")
    with staged(out, overwrite=True) as draft:
        draft.write_text(
            render("image.svg", source.words, chart=chart, people=source.people), encoding="utf-8"
        )


if __name__ == "__main__":
    try:
        typer.run(write_image)
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        raise SystemExit(2) from None

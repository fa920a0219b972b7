"""Charts of the actuarial tables. Series differ by dash or shape as well as by colour."""

import io
import os
from pathlib import Path

import altair as alt
import polars as pl

from microsim.actuarial.chart_files import is_chart, marked
from microsim.actuarial.cor import QUANTITIES
from microsim.base.errors import InputError, unknown
from microsim.base.staging import Redrawn, staged

Chart = alt.Chart | alt.LayerChart | alt.FacetChart | alt.ConcatChart

FORMATS = ("svg", "png", "html")
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito
GREY = "#767676"

_AGE = alt.X(
    "age:Q", title="Claim age", scale=alt.Scale(zero=False), axis=alt.Axis(tickMinStep=1, format="d")
)


def save_chart(chart: Chart, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """The suffix chooses the format. An earlier chart is replaced; another file needs `overwrite`."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{path}: {unknown('chart format', format, FORMATS)}")
    content = _rendered(chart, format)

    def is_earlier(old: Path) -> bool:
        return is_chart(old) or (old.stat().st_size == len(content) and old.read_bytes() == content)

    with staged(path, overwrite=overwrite, redrawn=Redrawn("chart", is_earlier)) as draft:
        draft.write_bytes(marked(content))


def _rendered(chart: Chart, format: str) -> bytes:
    styled = (
        chart.configure_view(stroke=None).configure_axis(gridColor="#ececec").configure_title(anchor="start")
    )
    if format == "png":
        styled.save(image := io.BytesIO(), format="png", scale_factor=2)
        return image.getvalue()
    if format == "html":
        styled.save(text := io.StringIO(), format="html", inline=True)  # with its scripts, to open offline
    else:
        styled.save(text := io.StringIO(), format="svg")
    return text.getvalue().encode()


def rates_chart(rates: pl.DataFrame, title: str) -> Chart:
    """One line, for `neutral_rates` or `neutral_decote`."""
    line = alt.Chart(rates, title=title, width=480, height=300).mark_line(color=COLOURS[0], point=True)
    return line.encode(
        _AGE, alt.Y("rate_pct:Q", title="Against the reference age (%)"), tooltip=rates.columns
    )


def scale_chart(scale: pl.DataFrame, title: str) -> Chart:
    """The grid of `scale`, as a heat map that prints each rate."""
    reach = scale.select(pl.col("rate_pct").abs().max()).item() or 1.0
    cells = alt.Chart(scale).encode(
        alt.X("age:O", title="Claim age", axis=alt.Axis(labelAngle=0)),
        alt.Y("duration_years:O", title="Years of insurance"),
    )
    colours = alt.Scale(domain=[-reach, 0, reach], range=["#F0954A", "#FFFFFF", "#56A4D9"], interpolate="rgb")
    heat = cells.mark_rect().encode(alt.Color("rate_pct:Q", scale=colours, legend=None))
    figures = cells.mark_text(fontSize=11).encode(alt.Text("rate_pct:Q", format=".1f"))
    return alt.layer(heat, figures).properties(title=title, width=alt.Step(46), height=alt.Step(21))


def distance_chart(distance: pl.DataFrame) -> Chart:
    """Each law against the neutral scale, a row per career, for `distance_from_neutrality`."""
    laws = distance["law"].unique(maintain_order=True).to_list()
    lines = distance.select(
        "law", "age", career=pl.format("Starts work at {}", "start_age"), Law="law_pct", Neutral="neutral_pct"
    )
    base = alt.Chart(width=150, height=190).encode(_AGE)
    gap = base.mark_area(color=COLOURS[0], opacity=0.15).encode(alt.Y("Law:Q"), alt.Y2("Neutral:Q"))
    series = base.transform_fold(["Law", "Neutral"], as_=["series", "rate"]).mark_line()
    series = series.encode(
        alt.Y("rate:Q", title="Against the reference age (%)"),
        alt.Color("series:N", title=None, scale=alt.Scale(range=[COLOURS[0], GREY])),
        alt.StrokeDash("series:N", title=None),
    )
    return (
        alt.layer(gap, series, data=lines)
        .facet(column=alt.Column("law:N", sort=laws, title=None), row=alt.Row("career:N", title=None))
        .properties(title="Pension by claim age: each law and the actuarially neutral scale")
    )


def avs_chart(rates: pl.DataFrame) -> Chart:
    """Computed and official rates, for `avs_rates`."""
    lines = rates.select(
        age=pl.col("age_years") + pl.col("age_months") / 12, Computed="rate_pct", Official="official_pct"
    )
    lines = lines.unpivot(index="age", variable_name="series").drop_nulls()
    lines = lines.with_columns(deferred=pl.col("value") > 0)  # no line across the first year of deferral
    return (
        alt.Chart(lines, title="AVS reduction and increase by claim age", width=480, height=300)
        .mark_line()
        .encode(
            _AGE,
            alt.Y("value:Q", title="Against the reference age (%)"),
            alt.Color("series:N", title=None, scale=alt.Scale(range=COLOURS)),
            alt.StrokeDash("series:N", title=None),
            alt.Detail("deferred:N"),
        )
    )


def cor_chart(projection: pl.DataFrame, baseline: pl.DataFrame, title: str) -> Chart:
    """A panel per quantity of `cor_projection`, against the scenario's baseline."""
    paths = baseline.with_columns(path=pl.lit("Baseline"))
    if not projection.equals(baseline):
        paths = pl.concat([paths, projection.with_columns(path=pl.lit("Steered"))])
    lines = alt.Chart(width=230, height=150).mark_line()
    lines = lines.encode(
        alt.X("year:Q", title=None, axis=alt.Axis(format="d", tickCount=4), scale=alt.Scale(nice=False)),
        alt.Color("path:N", title=None, scale=alt.Scale(range=[GREY, COLOURS[0]])),
        alt.StrokeDash("path:N", title=None, scale=alt.Scale(range=[[4, 3], [1, 0]])),
    )
    panels = [
        lines.encode(
            alt.Y(f"{name}:Q", title=None, scale=alt.Scale(zero=False)).axis(
                format="~f" if name == "a" else "~%"
            )
        ).properties(title=alt.Title(f"{label[0].upper()}{label[1:]} ({name})", fontSize=11))
        for name, label in QUANTITIES.items()
    ]
    return alt.concat(*panels, columns=3, data=paths, title=title)

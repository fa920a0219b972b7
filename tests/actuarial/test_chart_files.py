"""A chart replaces an earlier chart, and no other file unless asked to."""

import base64
from xml.etree import ElementTree

import altair as alt
import duckdb
import polars as pl
import pytest
import vl_convert

from microsim import InputError
from microsim.actuarial import charts, neutral_rates
from microsim.actuarial.chart_files import is_chart

COMMANDS = ["scale", "neutral", "neutral --kind distance --law 2003", "avs", "cor"]


@pytest.fixture
def draw_unmarked(cli, monkeypatch):
    """Without its mark, a chart is byte for byte what version 0.1.0 wrote."""

    def draw(command, path):
        with monkeypatch.context() as patch:
            patch.setattr(charts, "marked", lambda chart: chart)
            assert cli(*command.split(), "--chart", path).code == 0

    return draw


@pytest.mark.parametrize("command", COMMANDS)
def test_another_file_needs_overwrite(cli, tmp_path, command):
    (notes := tmp_path / "notes.html").write_text("<p>A microsim chart: Years of insurance</p>")
    before = notes.read_bytes()
    code, out, err = cli(*command.split(), "--chart", notes)
    assert (code, out, notes.read_bytes()) == (2, "", before)
    assert "is not a microsim chart; add --overwrite" in err
    assert cli(*command.split(), "--chart", notes, "--overwrite").code == 0
    assert is_chart(notes) and list(tmp_path.iterdir()) == [notes]


@pytest.mark.parametrize("format", charts.FORMATS)
def test_a_script_redraws_its_chart(cli, tmp_path, format):
    (path := tmp_path / f"chart.{format}").touch()  # as mktemp leaves it
    assert cli("neutral", "--chart", path).code == 0
    first = path.read_bytes()
    assert cli("neutral", "--discount", 0.03, "--chart", path).code == 0
    assert path.read_bytes() != first


@pytest.mark.parametrize("format", charts.FORMATS)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_chart_of_the_first_release_is_known(draw_unmarked, tmp_path, command, format):
    draw_unmarked(command, path := tmp_path / f"chart.{format}")
    assert b"microsim" not in path.read_bytes() and is_chart(path)


def test_an_old_chart_without_colour_is_redrawn_by_its_command(cli, draw_unmarked, tmp_path):
    all_zero = "scale --law 1982 --duration 40"
    draw_unmarked(all_zero, path := tmp_path / "chart.png")
    assert cli(*all_zero.split(), "--chart", path).code == 0 and is_chart(path)


@pytest.mark.parametrize("format", charts.FORMATS)
def test_a_users_own_altair_chart_stays(cli, tmp_path, format):
    own = alt.Chart(pl.DataFrame({"x": [1, 2]})).mark_line(color=charts.COLOURS[0]).encode(x="x", y="x")
    own.save(path := tmp_path / f"mine.{format}")
    before = path.read_bytes()
    assert (cli("neutral", "--chart", path).code, path.read_bytes()) == (2, before)


def test_a_cut_image_is_no_chart(draw_unmarked, tmp_path):
    draw_unmarked("neutral", path := tmp_path / "chart.png")
    path.write_bytes(path.read_bytes()[:5000])
    assert not is_chart(path)


def test_the_mark_changes_no_picture(cli, draw_unmarked, tmp_path):
    def shown(path):
        data = base64.b64encode(path.read_bytes()).decode()
        image = f'<image width="200" height="140" href="data:image/png;base64,{data}"/>'
        return vl_convert.svg_to_png(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="200" height="140">{image}</svg>'
        )

    for format in ("png", "svg"):
        draw_unmarked("neutral", tmp_path / f"old.{format}")
        cli("neutral", "--chart", tmp_path / f"new.{format}")
    assert shown(tmp_path / "old.png") == shown(tmp_path / "new.png")
    old, new = (ElementTree.canonicalize(from_file=tmp_path / f"{name}.svg") for name in ("old", "new"))
    assert old == new


def test_python_is_refused_in_its_own_terms(tmp_path):
    chart = charts.rates_chart(neutral_rates(), "Mine")
    (path := tmp_path / "mine.svg").write_text("<svg/>")
    with pytest.raises(InputError, match="not a microsim chart; pass overwrite=True"):
        charts.save_chart(chart, path)
    charts.save_chart(chart, str(path), overwrite=True)
    assert is_chart(path)


def test_a_database_is_never_replaced(cli, tmp_path):
    duckdb.connect(path := tmp_path / "results.svg").close()
    assert "is a database" in cli("neutral", "--chart", path, "--overwrite").err


def test_the_longest_name_can_be_written(cli, tmp_path):
    assert cli("neutral", "--chart", path := tmp_path / f"{'é' * 125}.svg").code == 0
    assert list(tmp_path.iterdir()) == [path]

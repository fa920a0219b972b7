import shutil
from xml.etree import ElementTree

import duckdb
import pytest

from microsim.base.errors import InputError
from microsim.report.image import write_image
from microsim.report.page import check_target, write_report


def test_the_command_refreshes_its_own_report(cli, results, pages, tmp_path):
    out = shutil.copy(pages["en"].path, tmp_path / "report.html")
    assert cli("report", "--db", results.path, "--out", out, "--lang", "fr") == (0, "", f"wrote {out}\n")
    assert out.read_bytes() == pages["fr"].path.read_bytes()


def test_another_file_needs_overwrite(cli, results, tmp_path):
    out = tmp_path / "notes.html"
    out.write_text("<p>My notes on microsim</p>")
    refused = cli("report", "--db", results.path, "--out", out)
    assert refused.code == 2 and "not a microsim report; add --overwrite" in refused.err
    assert out.read_text() == "<p>My notes on microsim</p>"
    assert cli("report", "--db", results.path, "--out", out, "--overwrite").code == 0
    assert out.read_bytes().startswith(b"<!doctype html>")


def test_a_chart_does_not_replace_a_report(cli, pages, tmp_path):
    out = shutil.copy(pages["en"].path, tmp_path / "report.html")
    assert (cli("neutral", "--chart", out).code, out.read_bytes()) == (2, pages["en"].path.read_bytes())


def test_the_image_replaces_only_an_earlier_one(results, tmp_path):
    (out := tmp_path / "logo.svg").write_text("<svg/>")
    with pytest.raises(InputError, match="is not a microsim image"):
        write_image(results.path, out)
    write_image(results.path, out, overwrite=True)
    write_image(results.path, out)
    assert "Year of birth" in out.read_text(encoding="utf-8")


def test_checking_a_target_writes_nothing(tmp_path):
    check_target(tmp_path / "report.html", False)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent/report.html", "no folder"), (".", "is a folder"), ("results.duckdb", "database")],
)
def test_targets_refused_even_with_overwrite(results, name, cause):
    with pytest.raises(InputError, match=cause):
        check_target(results.path.parent / name, True)


def test_bad_sources_and_languages(results, tmp_path):
    out = tmp_path / "report.html"
    with pytest.raises(InputError, match="no such file"):
        write_report(tmp_path / "absent.duckdb", out)
    with pytest.raises(InputError, match="unknown language 'de'"):
        write_report(results, out, lang="de")
    with duckdb.connect(tmp_path / "sweep.duckdb") as connection:
        connection.execute("CREATE TABLE study AS SELECT 1 AS format_version")
    with pytest.raises(InputError, match="holds a sweep"):
        write_report(tmp_path / "sweep.duckdb", out)
    assert not out.exists()


def test_the_image_is_an_svg_that_names_its_population(results, tmp_path):
    write_image(results.path, tmp_path / "impacts.svg")
    text = " ".join(ElementTree.parse(tmp_path / "impacts.svg").getroot().itertext())
    assert all(words in text for words in ("3,000 synthetic people", "1993 law", "Women", "Year of birth"))
    with pytest.raises(InputError, match=r"must end in \.svg"):
        write_image(results.path, tmp_path / "impacts.png")

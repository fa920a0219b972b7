import pytest

from microsim.base.errors import InputError
from microsim.base.toml import read_toml


@pytest.fixture
def read(tmp_path):
    def written_and_read(text):
        (tmp_path / "file.toml").write_bytes(text.encode())
        return read_toml(tmp_path / "file.toml")

    return written_and_read


@pytest.mark.parametrize(
    "text",
    [
        "[" + "a." * 400_000 + "a]",
        "a." * 400_000 + "a = 1",
        '"a" . ' * 5000 + "a = 1",
        "[[" + "a." * 5000 + "a]]",
        "a = " + "[" * 100_000 + "]" * 100_000,
        "a = " + "{a = " * 5000 + "1" + "}" * 5000,
        "a = " + ("{" + "a." * 40 + "a = ") * 40 + "1" + "}" * 40,
        '[grid]\n"' + "a." * 5000 + 'a" = [1]',
    ],
    ids=lambda text: text[:12],
)
def test_any_way_of_nesting_is_bounded(read, text):
    with pytest.raises(InputError, match=r"nested more than 50 deep, the limit$"):
        read(text)


def test_strings_comments_and_long_lists_are_not_nesting(read):
    signs = "[{." * 100
    text = f'# {signs}\na = \'{signs}\'\nb = """\\"{signs}\n"""\nc = [{"[0.5]," * 100}]'
    assert read(text) == {"a": signs, "b": f'"{signs}\n', "c": [[0.5]] * 100}


@pytest.mark.parametrize("hidden", ["\xa0", "\u202f", "\u2009", "\u3000", "\u200b", "\ufeff", "\u202a"])
def test_a_hidden_character_counts_only_in_a_string(read, hidden):
    assert read(f'[a]\r{hidden}b{hidden}={hidden}"x{hidden}y"{hidden}# c\r\n') == {"a": {"b": f"x{hidden}y"}}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("base = “actual”", "straight quotes"),
        ("base = « actual »", "straight quotes"),
        ("rate = −0.01", "minus sign"),
        ("rate = –0.01", "en dash"),
        ("durée = 1", "latin small letter e with acute"),
        ("people = 200\u202f000", "200_000"),
        ("rate = 1.5 %", "rates are fractions"),
        ("rates = [0.1]\nrate = 0,015", "decimals take a point"),
        ('file = "C:\\Users\\me\\a.csv"', "write / in place of"),
        ("placebo = False", "in small letters"),
        ("seed = " + "9" * 5000, "too large"),
        ("seed = 0x" + "f" * 5000, "too large"),
        ("a\0 \0=\0", "save the file again as UTF-8"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_slip_is_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_hidden_characters_in_names_are_shown(tmp_path, cli):
    for text, shown in (
        ('legislations = ["actual\xa0"]', r"'actual\xa0'"),
        ('[awarded]\nfile = "data\\new.csv"', r"data\new.csv: No such file"),
        ('reforms = ["\\u0000"]', "not the name of a file"),
    ):
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        assert shown in cli("run", tmp_path / "study.toml", "--out", tmp_path / "r.duckdb").err

"""Study, reform and sweep files, respelt or damaged: never a traceback, and nothing else in silence."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microsim import InputError, Reform, Study, Sweep
from microsim.study.idle_settings import warn_of_idle_settings
from microsim.study.sweeps import idle as sweeps

STUDY = """
seed = 3
legislations = ["2010", "actual"]
reforms = []
complementary = false
[population]
people = 500
cohorts = [1940, 1950]
women.manager = 0.2
[mortality]
basis = "period"
period = [2015, 2019]
last_age = 105
[claiming]
rule = "age"
age = 63.5
[valuation]
discount_rate = 0.02
[analysis]
by_measure = ["actual"]
[[regression]]
formula = "decote"
quantiles = [0.5]
"""
REFORM = """
title = "Mine"
base = "actual"
effective = 2015-01-01
[measure.a]
until = 2030-01-01
taux_decote = 0.01
age_taux_plein.born_from = [["1955-01", 67, 6]]
annees_sam = { value = 5, add = true }
taux_plein.series = [["2016-01", 0.495]]
revalorisation_pensions.steps = [["2024-01", 1.02]]
switch.long_career_2012 = false
"""
SWEEP = """
seeds = [1, 2]
study.population.people = 500
[reform]
title = "Mine"
base = "1982"
measure.a.age_ouverture_droits = 60
[grid]
valuation.discount_rate = [0.0, 0.03]
[solve]
key = "measure.a.age_ouverture_droits"
between = [60, 65]
indicator = "epdr_change"
target = "1993"
"""
ODD_VALUES = [
    *("0", "-1", "1.5", "1e308", "nan", "inf", "-inf", str(2**63), "true", '""', '"x"', '"."', '"\\u0000"'),
    *(
        "2015-01-02",
        "9999-12-01",
        "0001-01-01",
        "12:00:00",
        "2016-01-01T00:00:00Z",
        '"measure"',
        '"measure.a"',
    ),
    *(
        "[]",
        "[[]]",
        "[{}]",
        "{}",
        "{ a = 1 }",
        "[1]",
        "[nan, inf]",
        '["x"]',
        '[["1955-01"]]',
        "[[1, 2, 3, 4]]",
    ),
    *('[["1955-01", nan]]', '[["1900-01", 1]]', '[["2200-01", 1]]', "{ value = [] }", "{ steps = 1 }"),
]


def study(path):
    read = Study.from_file(path)
    warn_of_idle_settings(read)
    return read


def sweep(path):
    plan = Sweep.from_file(path)
    sweeps.warn_of_idle_settings(plan)
    solved = {plan.solve.key: 61} if plan.solve else {}
    return plan, [plan.study_at(point | solved, plan.all_seeds[0]) for point in plan.points()]


def reform(path):
    read = Reform.from_file(path)
    values = read.law().values()
    changes = [change for _, part in read.law().parts for change in part]
    assert all(values[change.name].size for change in changes if not change.is_switch)
    return (
        read.title,
        read.base,
        [(change.name, {**vars(change.version), "reference": ""}) for change in changes],
    )


READERS = {"study": (STUDY, study), "reform": (REFORM, reform), "sweep": (SWEEP, sweep)}
each_reader = pytest.mark.parametrize("reader", READERS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("mangled") / "file.toml"

    def written_and_read(reader, text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return READERS[reader][1](path)

    return written_and_read


@each_reader
@settings(max_examples=30)
@given(
    space=st.sampled_from([" ", "\t", "\xa0", "\u202f", " \u200b", ""]),
    end=st.sampled_from(["\n", "\r\n", "\r", " \n\n", "\xa0# l'été [\n"]),
    quote=st.sampled_from("\"'"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_respelt_file_gives_the_same_settings(read, reader, space, end, quote, encoding):
    text = READERS[reader][0]
    respelt = text.replace(" ", space).replace('"', quote).replace("\n", end)
    assert read(reader, respelt, encoding) == read(reader, text)


@each_reader
@settings(max_examples=150)
@given(data=st.data())
def test_damage_to_the_syntax_or_a_key_is_refused_or_changes_nothing(read, reader, data):
    text = READERS[reader][0]
    expected = read(reader, text)
    free_text = [
        span for word in re.finditer('Mine|decote"', text) for span in range(word.start(), word.end() + 1)
    ]
    place = data.draw(st.integers(0, len(text)).filter(lambda place: place not in free_text))
    stray = data.draw(st.sampled_from("z=[]{}\"'\\\n\0\xa0\u200b“é"))
    with suppress(InputError):
        assert read(reader, text[:place] + stray + text[place:]) == expected


@each_reader
@pytest.mark.filterwarnings("ignore::microsim.InputWarning")
def test_any_value_anywhere_is_used_or_refused(read, reader):
    text = READERS[reader][0]
    expected, ignored = read(reader, text), []
    for line in re.finditer(r"(?m)^(\S+) = (.*)$", text):
        for value in set(ODD_VALUES) - {line[2]}:
            with suppress(InputError):
                if read(reader, text[: line.start(2)] + value + text[line.end(2) :]) == expected:
                    ignored.append(f"{line[1]} = {value}")
    assert ignored == ["complementary = 0"] * (reader == "study")  # which is false

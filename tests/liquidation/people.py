"""People written by hand, and a quick way through the kernel for them."""

import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from microsim.base.dates import first_day, month_of
from microsim.base.errors import InputWarning
from microsim.law import Assumptions, Reform
from microsim.law.resolve import resolve_law
from microsim.liquidation.kernel import AT_FULL_RATE, Method
from microsim.liquidation.segments import awards_of
from microsim.population.packing import pack, strata, subset
from microsim.schemes.award import AWARD
from microsim.schemes.catalogue import POINTS_SCHEMES, SCHEMES
from microsim.schemes.tables import compile_law
from microsim.study.pensions import read_people

CREDITS = ("military", "maternity", "sickness", "unemployment", "invalidity")


def month(text):
    """ "2004-07" as a number of months."""
    return 12 * int(text[:4]) + int(text[5:7]) - 1


@dataclass
class Year:
    """Euros for the first four fields, quarters after them."""

    private: float = 0
    avpf: float = 0
    aligned_scheme: float = 0
    civil_pay: float = 0
    service: float = 0
    other_scheme: int = 0
    military: int = 0
    maternity: int = 0
    sickness: int = 0
    unemployment: int = 0
    invalidity: int = 0
    part_time: float = 1
    active: bool = False


@dataclass
class Person:
    born: date
    years: dict[int, Year]
    claim: int | None = None
    general_claim: int | None = None
    female: bool = False
    children: int = 0
    unfit: bool = False
    manager: bool = False
    at_65: bool = False
    other_pensions: float = 0
    birth_month: int = field(init=False)
    origin: int = field(init=False)

    def __post_init__(self):
        self.birth_month = month_of(self.born)
        self.origin = self.birth_month + (self.born.day != 1)


def person(born, claim, *spells, general_claim=None, **traits):
    """A later spell replaces the years of an earlier one."""
    years = {year: entry for spell in spells for year, entry in spell.items()}
    claims = (text and month(text) for text in (claim, general_claim))
    return Person(date.fromisoformat(born), dict(sorted(years.items())), *claims, **traits)


def spell(first, last, **year):
    return {number: Year(**year) for number in range(first, last + 1)}


def employed(first, last, wage=60_000):
    """By default, above every year's ceiling."""
    return spell(first, last, private=wage)


def serving(first, last, pay=30_000, **year):
    return spell(first, last, **{"civil_pay": pay, "service": 4, **year})


def reform(base="actual", effective=None, **changes):
    return Reform(title="A test", base=base, effective=effective, measure={"only": changes}).law()


def frames(people):
    """The two tables that a user would give."""
    persons = pl.DataFrame(
        {
            "person_id": range(len(people)),
            "birth_date": [one.born for one in people],
            "sex": ["F" if one.female else "M" for one in people],
            "children": [one.children for one in people],
            "unfit": [one.unfit for one in people],
            "claim_date": [one.claim and first_day(one.claim) for one in people],
            "claim_date_regime_general": [o.general_claim and first_day(o.general_claim) for o in people],
            "occupation": ["manager" if one.manager else "clerk" for one in people],
            "full_rate_at_65": [one.at_65 for one in people],
            "other_pensions": [float(one.other_pensions) for one in people],
        },
        schema_overrides={"claim_date": pl.Date, "claim_date_regime_general": pl.Date},
    )
    columns = defaultdict(list)
    for number, one in enumerate(people):
        for year, entry in one.years.items():
            for row in _rows(entry):
                for name, value in zip(_CAREER_SCHEMA, (number, year, *row), strict=True):
                    columns[name].append(value)
    return persons, pl.DataFrame(columns or None, schema=_CAREER_SCHEMA)


_CAREER_SCHEMA = {"person_id": int, "year": int, "status": str}
_CAREER_SCHEMA |= {"earnings": float, "quarters": float, "part_time": float}


def _rows(year):
    for status in ("private", "avpf", "aligned_scheme"):
        if getattr(year, status):
            yield status, getattr(year, status), None, None
    for status in ("other_scheme", *CREDITS):
        if getattr(year, status):
            yield status, None, getattr(year, status), None
    if year.service:
        yield "civil_service" + "_active" * year.active, year.civil_pay, year.service, year.part_time


class Sample:
    """People read and packed once, to be liquidated under many laws."""

    def __init__(self, people, wage_index=None):
        self.people = people
        with warnings.catch_warnings():
            # Round wages in every year look like undeclared francs.
            warnings.simplefilter("ignore", InputWarning)
            records = read_people(*frames(people), "euros")
        self.segments = [pack(subset(records, part.positions), wage_index) for part in strata(records)]

    def awards(self, law="actual", *, points=False, dates=None, method=None, **assumptions):
        """A record for each person. A stated date that is too early moves to the first legal one.

        `dates` replace the stated ones; at 0, people follow `method`, by default the full rate.
        """
        tables = compile_law(resolve_law(law), Assumptions(**assumptions))
        return self.under(tables, method or Method(AT_FULL_RATE), dates, points)

    def under(self, tables, method, dates=None, points=False):
        awards = np.zeros((len(self.people), len(SCHEMES)), (np.void, AWARD.itemsize))  # bytes copy fast
        asked = np.zeros((2, len(awards)), np.int32)
        asked[0] = dates if dates is not None else 0
        for segment in self.segments:
            own = None if dates is None else asked[:, segment.person_id]
            found = awards_of(segment, tables, method, own, complementary=points)
            awards[segment.person_id, : found.shape[1]] = found.view(awards.dtype)
        return side_by_side(awards.view(AWARD))


def side_by_side(awards):
    """A person's awards as one record, with fields such as `rg_pension`, `fp_claim` and `arrco_points`.

    `claim` is the first one.
    """
    return awards.reshape(-1).view(_SIDE_BY_SIDE).view(np.recarray)


def _side_by_side():
    prefixes = ["rg", "fp", *(scheme.name for scheme in POINTS_SCHEMES)]
    fields = {
        f"{prefix}_{name}": (kind, position * AWARD.itemsize + offset)
        for position, prefix in enumerate(prefixes)
        for name, (kind, offset) in AWARD.fields.items()
    }
    fields["claim"] = fields.pop("rg_first_claim")
    formats, offsets = zip(*fields.values(), strict=True)
    size = len(prefixes) * AWARD.itemsize
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size})


_SIDE_BY_SIDE = _side_by_side()


def award(one, law="actual", **options):
    return Sample([one]).awards(law, **options)[0]

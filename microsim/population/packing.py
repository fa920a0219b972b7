"""Users' records, laid out as the kernel's blocks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from microsim.compiled.jit import Array, Record, rule, stage
from microsim.law.catalogue import FIRST_YEAR
from microsim.law.economy import Floats
from microsim.law.parameters import NEVER
from microsim.population.blocks import (
    FIRST_AGE,
    FULL_RATE_FROM_AGE,
    LANES,
    MONTH_DAYS,
    QUARTER_DAYS,
    ROWS,
    SEGMENT_PEOPLE,
    YEAR_DAYS,
    Segment,
    empty_blocks,
)
from microsim.population.categories import STATUSES, UNFIT
from microsim.population.records import Records

PRIVATE, CIVIL, ACTIVE, UNEMPLOYMENT, SICKNESS, MATERNITY, INVALIDITY, MILITARY, AVPF, ALIGNED, OTHER = range(
    len(STATUSES)
)
_MOST_CENTS = 2**30  # far above every ceiling, and two such amounts still add up in 32 bits


@dataclass(frozen=True)
class Stratum:
    """The people of one segment, as positions in `Records.persons`."""

    cohort: int
    sex: int
    positions: Array


def strata(records: Records) -> Iterator[Stratum]:
    keys = records.persons.select(cohort=pl.col("birth_date").dt.year(), sex="sex").with_row_index()
    for cohort, sex, group in keys.group_by("cohort", "sex").agg("index").sort("cohort", "sex").iter_rows():
        positions = np.array(group)
        for start in range(0, len(positions), SEGMENT_PEOPLE):
            yield Stratum(cohort, sex, positions[start : start + SEGMENT_PEOPLE])


def month_number(name: str) -> pl.Expr:
    return 12 * pl.col(name).dt.year() + pl.col(name).dt.month() - 1


def subset(records: Records, positions: Array) -> Records:
    """The records of some people, given in increasing order."""
    person = records.careers["person"]
    start, end = person.search_sorted(pl.Series([positions[0], positions[-1] + 1], dtype=person.dtype))
    careers = records.careers.slice(start, end - start)
    new_position = np.full(positions[-1] + 1, -1, np.int32)
    new_position[positions] = np.arange(len(positions))
    careers = careers.with_columns(person=new_position[careers["person"].to_numpy()])
    kept = careers.filter(pl.col("person") >= 0)
    return Records(records.persons[positions], kept, records.persons_name, records.careers_name)


def pack(records: Records, wage_index: Floats | None = None) -> Segment:
    """One stratum's records. With `wage_index` by year, a career still running at its end goes on."""
    persons, careers = records.persons, records.careers
    cohort, sex = persons["birth_date"][0].year, persons["sex"][0]
    departments = sorted(persons["department"].drop_nulls().unique())
    blocks = empty_blocks(persons.height, cohort, sex)
    segment = Segment(cohort, sex, persons["person_id"].to_numpy(), blocks, (None, *departments))

    person, year = (careers[name].to_numpy(writable=True) for name in ("person", "year"))
    last_year = np.full(persons.height, cohort + FIRST_AGE)
    last_year[person] = year  # rows are in order, so the last one stays
    claims = map(month_number, ("claim_date_regime_general", "claim_date"))
    columns = persons.with_columns(last_year=last_year).select(
        "weight",
        "other_pensions",
        "children",
        "occupation",
        "full_rate_at_65",
        "born_abroad",
        birth_month=month_number("birth_date"),
        birth_day=pl.col("birth_date").dt.day(),
        death_month=month_number("death_date").fill_null(NEVER),
        health=pl.col("unfit") * UNFIT,
        given_claim=month_number("claim_date").fill_null(0),
        given_claim_general=month_number("claim_date_regime_general").fill_null(0),
        record_end=pl.coalesce(
            month_number("career_end") + 1,
            *(pl.when((claim - 1) // 12 == pl.col("last_year")).then(claim) for claim in claims),
            12 * (pl.col("last_year") + 1),
        ),
        department=pl.col("department").cast(pl.Enum(departments)).to_physical().fill_null(-1) + 1,
        wanted_age=pl.lit(FULL_RATE_FROM_AGE),
        waits_full_rate=pl.lit(1),
    )
    for column in columns:
        segment.fill(column.name, column.to_numpy())
    blocks["private_only"] = 1  # until a row says otherwise
    amounts = careers.select("status", "earnings", pl.col("quarters").fill_null(0), "part_time")
    _add_rows(blocks, person, year, *(column.to_numpy(writable=True) for column in amounts))
    if wage_index is not None:
        _continue_careers(blocks, _still_running(segment, persons), np.array(wage_index))
    return segment


def _still_running(segment: Segment, persons: pl.DataFrame) -> Array:
    """Records that reach the quarter of their claim; or, with no claim and no stated end, age 55."""
    claim = np.maximum(segment.column("given_claim"), segment.column("given_claim_general"))
    end = segment.column("record_end")
    open_ended = persons["career_end"].is_null().to_numpy()
    open_ended = open_ended & (end >= segment.column("birth_month") + FULL_RATE_FROM_AGE)
    return np.where(claim > 0, end >= claim - claim % 3, open_ended)


@rule
def _add_cents(amounts: Array, row: int, lane: int, cents: float) -> None:
    amounts[row, lane] = min(_MOST_CENTS - 1, amounts[row, lane] + int(cents + 0.5))


@rule
def _add_quarters(quarters: Array, row: int, lane: int, added: float) -> None:
    quarters[row, lane] = min(4, quarters[row, lane] + int(added + 0.5))


@stage
def _add_rows(
    blocks: Array,
    person: Array,
    year: Array,
    status: Array,
    earnings: Array,
    quarters: Array,
    part_time: Array,
) -> None:
    for entry in range(len(person)):
        block, lane = blocks[person[entry] // LANES], person[entry] % LANES
        row, kind, cents = year[entry] - block.cohort - FIRST_AGE, status[entry], 100 * earnings[entry]
        if kind in (CIVIL, ACTIVE, ALIGNED, OTHER):
            block.private_only = 0
        if kind == PRIVATE:
            _add_cents(block.wage, row, lane, cents)
        elif kind == AVPF:
            _add_cents(block.avpf_wage, row, lane, cents)
        elif kind == ALIGNED:
            _add_cents(block.aligned_wage, row, lane, cents)
        elif kind in (CIVIL, ACTIVE):
            days = QUARTER_DAYS * quarters[entry]
            _add_cents(block.civil_pay, row, lane, cents)
            block.civil_days[row, lane] = min(YEAR_DAYS, block.civil_days[row, lane] + int(days + 0.5))
            paid = block.civil_paid_days[row, lane] + int(days * part_time[entry] + 0.5)
            block.civil_paid_days[row, lane] = min(YEAR_DAYS, paid)
            block.civil_active[row, lane] |= kind == ACTIVE
        elif kind == UNEMPLOYMENT:
            _add_quarters(block.unemployment, row, lane, quarters[entry])
        elif kind == SICKNESS:
            _add_quarters(block.sickness, row, lane, quarters[entry])
        elif kind == MATERNITY:
            _add_quarters(block.maternity, row, lane, quarters[entry])
        elif kind == INVALIDITY:
            _add_quarters(block.invalidity, row, lane, quarters[entry])
        elif kind == MILITARY:
            _add_quarters(block.military, row, lane, quarters[entry])
        else:
            _add_quarters(block.other_scheme, row, lane, quarters[entry])


@stage
def _continue_careers(blocks: Array, continues: Array, wage_index: Array) -> None:
    for person in range(len(continues)):
        if continues[person]:
            _continue_career(blocks[person // LANES], person % LANES, wage_index)


@rule
def _continue_career(block: Record, lane: int, wage_index: Array) -> None:
    """Repeat the last whole year to the last row, with pay that follows `wage_index`."""
    first_year = block.cohort + FIRST_AGE
    model = min(ROWS, block.record_end[lane] // 12 - first_year) - 1
    if model < 0:
        return
    for row in range(model + 1, ROWS):
        share = 1 - block.record_end[lane] % 12 / 12 if row == model + 1 else 1.0
        growth = wage_index[first_year + row - FIRST_YEAR] / wage_index[first_year + model - FIRST_YEAR]
        for amounts in (block.wage, block.avpf_wage, block.aligned_wage, block.civil_pay):
            _add_cents(amounts, row, lane, share * growth * amounts[model, lane])
        for days in (block.civil_days, block.civil_paid_days):
            added = MONTH_DAYS * int(12 * share + 0.5) * days[model, lane] // YEAR_DAYS
            days[row, lane] = min(YEAR_DAYS, days[row, lane] + added)
        for quarters in (block.unemployment, block.sickness, block.invalidity, block.other_scheme):
            _add_quarters(quarters, row, lane, share * quarters[model, lane])
        block.civil_active[row, lane] |= block.civil_active[model, lane]
    block.record_end[lane] = 12 * (first_year + ROWS)

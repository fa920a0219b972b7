"""Pensions for users' own careers."""

from functools import cache
from typing import Literal

import numpy as np
import polars as pl

from microsim.base.dates import first_day, format_age
from microsim.base.errors import InputError
from microsim.compiled.jit import Array
from microsim.law import COHORTS, Assumptions, Law, legislation
from microsim.law.catalogue import YEARS
from microsim.law.resolve import LawLike, resolve_law
from microsim.law.tables import compile_laws
from microsim.liquidation.kernel import AT_FULL_RATE, Method
from microsim.liquidation.segments import awards_of, one_law
from microsim.population.blocks import FULL_RATE_FROM_AGE, Segment
from microsim.population.packing import Stratum, pack, strata, subset
from microsim.population.records import Records, read_records
from microsim.study.workers import Workers
from microsim.tabular import Source

SCHEMES = ("regime_general", "civil_service", "arrco", "agirc", "none")
_FAULTS_SHOWN = 10


def read_people(persons: Source, careers: Source, currency: Literal["euros", "francs"]) -> Records:
    return read_records(
        persons,
        careers,
        cohorts=COHORTS,
        last_year=int(YEARS[-1]),
        currency=currency,
        quarter_cents=_quarter_cents,
    )


@cache
def _quarter_cents() -> dict[int, float]:
    years = compile_laws([legislation("actual")], Assumptions()).years[0]
    return dict(zip(YEARS.tolist(), years["seuil_trimestre_cents"].tolist(), strict=True))


def liquidate(
    persons: Source,
    careers: Source,
    law: LawLike = "actual",
    *,
    basic_only: bool = False,
    currency: Literal["euros", "francs"] = "euros",
    assumptions: Assumptions | None = None,
) -> pl.DataFrame:
    """A row for each person and scheme, in the order of `persons`.

    Amounts are gross yearly euros at the row's claim date. Someone without a `claim_date` claims at
    the first date from 55 with the full rate. Someone to whom no modelled scheme owes anything has one row,
    whose scheme is "none". `basic_only` leaves out Arrco and Agirc, even from the cap on the minimum.
    """
    chosen = resolve_law(law)
    records = read_people(persons, careers, currency)
    tables = one_law(compile_laws([chosen], assumptions or Assumptions()))
    method = Method(AT_FULL_RATE, FULL_RATE_FROM_AGE, not basic_only)

    def liquidated(stratum: Stratum) -> tuple[pl.DataFrame, list[tuple[int, str]]]:
        people = subset(records, stratum.positions)
        segment = pack(people)
        awards = awards_of(segment, tables, method)
        return _by_scheme(people.persons, segment, awards), early_claims(people, segment, awards, chosen)

    parts, faults = zip(*Workers().map(liquidated, strata(records)), strict=True)
    refuse_early_claims([fault for found in faults for fault in found])
    return pl.concat(parts).sort("row", "scheme").drop("row").cast({"scheme": pl.String})


def early_claims(people: Records, segment: Segment, awards: Array, law: Law) -> list[tuple[int, str]]:
    """Each stated claim date that the law does not allow, with its row."""
    faults = []
    for column, stated, legal in (
        ("claim_date", segment.column("given_claim"), awards["claim"]),
        ("claim_date_regime_general", segment.column("given_claim_general"), awards["rg_claim"]),
    ):
        origin = age_origins(segment)
        for person in np.flatnonzero((stated > 0) & (stated != legal)):
            row, month = people.persons["row"][int(person)], int(stated[person])
            cause = (
                f"{first_day(month)}, at age {format_age(month - origin[person])}, is before the legal age "
                f"under {law.name}; this person can claim on {first_day(int(legal[person]))}"
            )
            faults.append((row, f"{people.persons_name}, row {row}, column {column}: {cause}"))
    return faults


def refuse_early_claims(faults: list[tuple[int, str]]) -> None:
    if faults:
        lines = [message for _, message in sorted(faults)[:_FAULTS_SHOWN]]
        more = [f"and {len(faults) - _FAULTS_SHOWN:,} more"] if len(faults) > _FAULTS_SHOWN else []
        raise InputError("\n".join(lines + more))


def age_origins(segment: Segment) -> Array:
    return segment.column("birth_month") + (segment.column("birth_day") > 1)


def _by_scheme(persons: pl.DataFrame, segment: Segment, awards: Array) -> pl.DataFrame:
    def basic(prefix: str) -> dict[str, Array]:
        rate = awards[f"{prefix}_rate"] * (1 + awards[f"{prefix}_surcote_rate"])
        wage, prorata = awards[f"{prefix}_reference_wage"], awards[f"{prefix}_prorata"]
        return {
            "claim": awards[f"{prefix}_claim"],
            "quarters_all": awards[f"{prefix}_quarters_all"],
            "quarters_scheme": awards[f"{prefix}_quarters"],
            "reference_wage": wage.round(2),
            "decote_quarters": awards[f"{prefix}_decote_quarters"],
            "surcote_quarters": awards[f"{prefix}_surcote_quarters"],
            "rate": rate.round(10),
            "prorata": prorata,
            "pension_before_minimum": (wage * rate * prorata).round(2),
            "pension": awards[f"{prefix}_pension"],
            "child_supplement": awards[f"{prefix}_supplement"],
            "at_minimum": awards["rg_top_up"] > 0
            if prefix == "rg"
            else awards["fp_minimum"] > awards["fp_base"],
            "long_career": awards[f"{prefix}_long_career"],
        }

    def points(name: str) -> dict[str, Array]:
        return {
            "claim": awards["rg_claim"],
            "rate": awards["early_coefficient"].round(10),
            "pension": awards[f"{name}_pension"],
            "child_supplement": awards[f"{name}_supplement"],
            "points": awards[f"{name}_points"].round(2),
        }

    owed = [
        awards["rg_entitled"],
        awards["fp_vested"],
        awards["arrco_points"] > 0,
        awards["agirc_points"] > 0,
    ]
    owed.append(~np.any(owed, axis=0))
    nothing = {
        "claim": awards["claim"],
        "quarters_all": awards["rg_quarters_all"],
        "pension": awards["rg_pension"],
    }
    columns = (basic("rg"), basic("fp"), points("arrco"), points("agirc"), nothing)
    people = persons.select("row", "person_id", origin=pl.Series(age_origins(segment)))
    rows = [
        people.with_columns(scheme=pl.lit(scheme, pl.Enum(SCHEMES)), **values).filter(mask)
        for scheme, values, mask in zip(SCHEMES, columns, owed, strict=True)
    ]
    claim = pl.col("claim")
    return pl.concat(rows, how="diagonal").select(
        "row",
        "person_id",
        "scheme",
        pl.date(claim // 12, claim % 12 + 1, 1).alias("claim_date"),
        ((claim - pl.col("origin")) / 12).alias("claim_age"),
        pl.exclude("row", "person_id", "scheme", "claim", "origin"),
    )

"""A segment's people and outcomes as the rows of the results file."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from microsim.compiled.jit import Array
from microsim.law.parameters import NEVER
from microsim.population.blocks import SEGMENT_PEOPLE, Segment
from microsim.population.categories import HEALTH_STATES, OCCUPATIONS, SEXES
from microsim.store import packed
from microsim.study.simulator import Outcomes

# Days since 1970 of the 1st of each month since year 0: quicker than converting each date.
_FIRST_DAYS = (np.arange(12 * 2400) - 12 * 1970).astype("M8[M]").astype("M8[D]").astype(np.int32)
_AS_THEY_ARE = """
    quarters_all decote_quarters surcote_quarters at_minimum long_career pension_regime_general
    pension_civil_service pension_complementary child_supplement pension pension_constant years_retired
    epdr epdr_regime_general epdr_civil_service epdr_complementary
"""


def dates(months: Array, days: Array | int = 0, missing: Array | None = None) -> pa.Array:
    return pa.array(_FIRST_DAYS.take(months, mode="clip") + days, pa.date32(), mask=missing)


def _labels(codes: Array, names: tuple[str | None, ...]) -> pa.Array:
    return pa.array(names, pa.string()).take(codes)


def _repeated(name: str, count: int) -> pa.Array:
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int8), [name], safe=False)


def _nullable(values: Array) -> pa.Array:
    return pa.array(values, from_pandas=True)


def persons(segment: Segment) -> pa.Table:
    death = segment.column("death_month")
    return pa.table(
        {
            "person_id": segment.person_id,
            "cohort": np.full(segment.size, segment.cohort, np.int16),
            "sex": _repeated(SEXES[segment.sex], segment.size),
            "birth_date": dates(segment.column("birth_month"), segment.column("birth_day") - 1),
            "death_date": dates(death + 1, -1, death >= NEVER),
            "children": segment.column("children"),
            "occupation": _labels(segment.column("occupation"), (*OCCUPATIONS, None)),
            "health": _labels(segment.column("health"), HEALTH_STATES),
            "born_abroad": segment.column("born_abroad") > 0,
            "department": _labels(segment.column("department"), segment.departments),
            "weight": segment.column("weight"),
        }
    )


def outcomes(segment: Segment, law: str, out: Outcomes) -> pa.Table:
    return pa.table(
        {
            "person_id": segment.person_id,
            "legislation": _repeated(law, segment.size),
            "claim_date": dates(out["claim"]),
            "claim_age": out["age_months"] / 12,
            "claim_date_regime_general": dates(out["rg_claim"], missing=out["pension_regime_general"] == 0),
            "replacement_rate": _nullable(out["replacement_rate"]),
            **{name: _kept(out[name], segment) for name in _AS_THEY_ARE.split()},
        }
    )


def changes(before: Outcomes, after: Outcomes) -> dict[str, Array]:
    return {
        "claim_age_change": (after["age_months"] - before["age_months"]) / 12,
        "pension_change": (after["pension_constant"] - before["pension_constant"]).round(2),
        "epdr_change": (after["epdr"] - before["epdr"]).round(2),
    }


def has_pension(before: Outcomes, after: Outcomes) -> Array:
    return (before["pension"] > 0) | (after["pension"] > 0)


def impacts(segment: Segment, reform: str, before: Outcomes, after: Outcomes) -> pa.Table:
    kept = np.flatnonzero(has_pension(before, after))
    return pa.table(
        {
            "person_id": segment.person_id[kept],
            "reform": _repeated(reform, len(kept)),
            "cohort": np.full(len(kept), segment.cohort, np.int16),
            "sex": _repeated(SEXES[segment.sex], len(kept)),
            "weight": segment.column("weight")[kept],
            **{name: change[kept] for name, change in changes(before, after).items()},
        }
    )


def survey_epdr(segment: Segment, law: str, out: Outcomes) -> pa.Table:
    kept = np.flatnonzero(out["survey_liquidated"] > 0)
    liquidated, residual = out["survey_liquidated"][kept], out["survey_residual"][kept]
    return pa.table(
        {
            "person_id": segment.person_id[kept],
            "legislation": _repeated(law, len(kept)),
            "liquidated": liquidated,
            "residual": residual,
            "total": (liquidated + residual).round(2),
        }
    )


def year_later(segment: Segment, law: str, now: Outcomes, later: Outcomes) -> pa.Table:
    kept = np.flatnonzero(now["pension"] > 0)
    gain = (later["epdr"] - now["epdr"])[kept].round(2)
    paid = (later["contributions_value"] - now["contributions_value"])[kept].round(2)
    return pa.table(
        {
            "person_id": segment.person_id[kept],
            "legislation": _repeated(law, len(kept)),
            "epdr_change": gain,
            "contributions": paid,
            "net_gain": (gain - paid).round(2),
            "net_gain_pct": 100 * (gain - paid) / np.maximum(now["epdr"][kept], 0.01),
        }
    )


def packed_outcomes(segment: Segment, by_law: Sequence[Outcomes]) -> pa.Table:
    columns = {
        "person_id": segment.person_id,
        "cohort": np.full(segment.size, segment.cohort, np.int16),
        "sex": _repeated(SEXES[segment.sex], segment.size),
        "weight": segment.column("weight"),
        "age_origin": by_law[0]["claim"] - by_law[0]["age_months"],
    }
    for position, out in enumerate(by_law):
        counts = [out["pension"] > 0, *(out[name] for name in list(packed.COUNTS)[1:])]
        rate = np.fmax(
            0, np.minimum(1e4 * out["replacement_rate"] + 1, 2.0 ** packed.RATIOS["replacement_rate"] - 1)
        )
        figures = {
            "counts": _in_bits(counts, packed.COUNTS),
            "ratios": _in_bits([np.rint(1e4 * out["years_retired"]), np.rint(rate)], packed.RATIOS),
        }
        # NaN becomes 0, which costs less to store than a null.
        figures |= {name: np.fmax(out[name], 0) if "survey" in name else out[name] for name in packed.AMOUNTS}
        columns |= {
            packed.column_of(position, name): _kept(values, segment) for name, values in figures.items()
        }
    return pa.table(columns)


def _in_bits(numbers: Sequence[Array], widths: Mapping[str, int]) -> Array:
    together = np.zeros(len(numbers[0]), np.int64)
    for values, width in reversed(list(zip(numbers, widths.values(), strict=True))):
        together <<= width
        together |= values.astype(np.int64)
    return together


def _kept(values: Array, segment: Segment) -> Array:
    """Rows wait to be written, and a few of them should not hold a whole segment's memory meanwhile."""
    return np.array(values, copy=segment.size < SEGMENT_PEOPLE)

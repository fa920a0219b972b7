"""The career year by year, and what each law makes of each year."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from microsim.compiled.jit import Array
from microsim.explanation.case import Case
from microsim.explanation.wages import wages_by_year
from microsim.law.catalogue import FIRST_YEAR
from microsim.liquidation.dossier import days_by, in_month, row_and_months
from microsim.population.blocks import FIRST_AGE, QUARTER_DAYS, ROWS, Segment

# The statuses of a careers file, and the fields of a block that hold them.
EARNINGS = {
    "private": "wage",
    "civil_service": "civil_pay",
    "aligned_scheme": "aligned_wage",
    "avpf": "avpf_wage",
}
CREDITED = ("unemployment", "sickness", "maternity", "invalidity", "military", "other_scheme")


def career_of(segment: Segment, cases: Sequence[Case]) -> pl.DataFrame:
    """The record, from its first entry to the last one that any of the laws counts."""
    block, ages = segment.blocks[0], FIRST_AGE + np.arange(ROWS)
    entries = {
        **{f"{status}_earnings": block[field][:, 0] / 100 for status, field in EARNINGS.items()},
        "civil_service_quarters": block["civil_days"][:, 0] / QUARTER_DAYS,
        **{f"{status}_quarters": block[status][:, 0].astype(np.int64) for status in CREDITED},
    }
    last_year = max(case.award.rg_close - 1 for case in cases) // 12
    rows = np.flatnonzero(np.any(list(entries.values()), axis=0) & (segment.cohort + ages <= last_year))
    career = pl.DataFrame({"year": segment.cohort + ages, "age": ages, **entries})
    return career[int(rows[0]) : int(rows[-1]) + 1] if len(rows) else career.clear()


def years_of(segment: Segment, case: Case, career: pl.DataFrame) -> pl.DataFrame:
    """A row for each year of `career` before this law closes the record."""
    award, dossier = case.award, case.dossier
    years = dossier.first_year + np.arange(ROWS)
    # The civil service counts days; the régime général stops at the last whole calendar quarter.
    close = int(award.claim if case.mainly_civil else award.rg_close - award.rg_close % 3)
    ends = np.minimum(12 * (years + 1), close)

    def quarters(totals: Array) -> Array:
        return np.diff([days_by(totals, dossier, int(end)) for end in ends], prepend=0) / QUARTER_DAYS

    def points(scheme: str) -> Array:
        # The kernel keeps running totals of whole years, and adds the last, cut short, to the award.
        totals = case.work.points[scheme][0, 1:, 0].copy()
        totals[row_and_months(dossier, award.rg_close)[0] :] = award[f"{scheme}_points"]
        return np.diff(totals, prepend=0)

    wages = wages_by_year(segment.blocks, case.tables, case.work)
    column = in_month(dossier, award.rg_claim).coefficient_column
    usable = (wages.recorded > 0) & award.rg_entitled
    frame = pl.DataFrame(
        {
            "legislation": [case.law.name] * ROWS,
            "year": years,
            "quarters": quarters(dossier.ledger.validated_days),
            "contributed_quarters": quarters(dossier.ledger.contributed_days),
            "recorded_wage": np.where(usable, wages.recorded, np.nan),
            "coefficient": np.where(usable, case.tables.coefficients[column, years - FIRST_YEAR], np.nan),
            "revalued_wage": np.where(usable, wages.revalued, np.nan),
            "kept": wages.kept & usable,
            "arrco_points": points("arrco"),
            "agirc_points": points("agirc"),
        },
        nan_to_null=True,
    )
    year = pl.col("year")
    return frame.filter(year.is_in(career["year"].to_list()), 12 * year < int(award.rg_close))

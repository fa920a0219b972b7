"""Outcomes of a segment under a set of laws."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from microsim.compiled.buffers import recycled, zeros
from microsim.compiled.jit import Array
from microsim.epdr.annuities import annuities
from microsim.epdr.contributions import PAYERS
from microsim.epdr.outcome import OUTCOMES
from microsim.epdr.streams import FLOWS
from microsim.law import COHORTS, Law
from microsim.law.catalogue import FIRST_YEAR, YEARS
from microsim.law.economy import Floats, prices
from microsim.law.tables import Tables, compile_laws
from microsim.liquidation.award import AWARD
from microsim.liquidation.kernel import BY_TASTE, workspace
from microsim.liquidation.segments import check_rows
from microsim.population.blocks import LANES, Segment
from microsim.population.mortality import death_probabilities
from microsim.study.kernel import NO_RUN, RUN, run_blocks
from microsim.study.settings import Study

_STRATA_CACHED = 4


class Run(NamedTuple):
    """One pass of everyone through the law at position `law`.

    `dates` are kept where legal: those of an earlier run, by its position, or an array as in
    `Workspace.dates`. People without one choose by `claiming`. With `skips_same_dates`, the run just
    before has the same law, and people whose dates it found too are only marked `skipped`.
    """

    law: int
    dates: int | Array | None = None
    claiming: int = BY_TASTE
    age_months: int = 0
    counts_flows: bool = False
    values_contributions: bool = False
    skips_same_dates: bool = False


class Outcomes:
    """The columns of `OUTCOMES` for one run, cut to the segment's people, and its `FLOWS`."""

    def __init__(self, record: Any, flows: Any, size: int) -> None:
        self.record, self.flows, self._size = record, flows, size

    def __getitem__(self, name: str) -> Array:
        column = self.record[name][: self._size]
        return column.view(bool) if column.dtype == np.uint8 else column

    def dates(self) -> Array:
        return np.stack([self["claim"], self["rg_claim"]])


@dataclass
class Simulator:
    """Compiled laws, with the mortality and the discounting that value their pensions."""

    study: Study
    laws: Sequence[Law]
    qx: Floats  # [cohort - first_cohort, sex, group, age]
    first_cohort: int
    survey_qx: Floats  # the same, for every cohort that the law covers
    tables: Tables
    _annuities: dict[tuple[int, int], Array] = field(default_factory=dict)

    @classmethod
    def build(cls, study: Study, laws: Sequence[Law], qx: Floats, first_cohort: int) -> "Simulator":
        survey_qx = death_probabilities(study.survey.mortality, COHORTS)
        return cls(study, laws, qx, first_cohort, survey_qx, compile_laws(laws, study.assumptions))

    def under(self, laws: Sequence[Law]) -> "Simulator":
        tables = compile_laws(laws, self.study.assumptions)
        return Simulator(self.study, laws, self.qx, self.first_cohort, self.survey_qx, tables)

    def annuities(self, cohort: int, sex: int) -> Array:
        table = self._annuities.get((cohort, sex))
        if table is None:
            study = self.study
            qx, survey_qx = self.qx[cohort - self.first_cohort, sex], self.survey_qx[cohort - COHORTS[0], sex]
            price_index = prices(study.assumptions)
            table = annuities(
                self.tables.months, cohort, qx, survey_qx, price_index, study.valuation, study.survey
            )
            # Replaced, not changed, so that threads can share it. Segments come in order of stratum.
            self._annuities = dict([*self._annuities.items(), ((cohort, sex), table)][-_STRATA_CACHED:])
        return table

    def evaluate(self, segment: Segment, runs: Sequence[Run]) -> list[Outcomes]:
        outcomes, flows = recycled(len(runs), OUTCOMES), zeros(len(runs), FLOWS)
        outcomes["done"] = False
        program = np.zeros(len(runs), RUN)
        for index, run in enumerate(runs):
            source = NO_RUN if run.dates is None else run.dates
            if isinstance(source, np.ndarray):
                outcomes["claim"][index, : segment.size], outcomes["rg_claim"][index, : segment.size] = source
                source = index
            from_year = self._first_difference(runs[index - 1].law, run.law) if index else FIRST_YEAR
            repeats = index - 1 if run.skips_same_dates else NO_RUN
            choice = (run.claiming, run.age_months, source, repeats)
            program[index] = (run.law, from_year, *choice, run.counts_flows, run.values_contributions)
        table = self.annuities(segment.cohort, segment.sex)
        scratch = (workspace(), np.zeros(LANES, AWARD), np.zeros(1, PAYERS))
        run_blocks(
            segment.blocks, self.tables, table, program, self.study.complementary, *scratch, outcomes, flows
        )
        check_rows(segment, outcomes["done"][:, : segment.size].all(axis=0))
        return [Outcomes(outcomes[index], flows[index], segment.size) for index in range(len(runs))]

    def _first_difference(self, before: int, after: int) -> int:
        """The first year in which two laws give different quarters or points."""
        children = [
            self.tables.rules["enfants_pour_majoration"][law, self.tables.birth_class[law], 0]
            for law in (before, after)
        ]
        if not np.array_equal(*children):
            return FIRST_YEAR
        years = self.tables.years.view(np.float64).reshape(len(self.laws), len(YEARS), -1)
        differing = YEARS[(years[before] != years[after]).any(axis=1)]
        return int(differing[0] if len(differing) else YEARS[-1])

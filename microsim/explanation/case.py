"""One person under one law: all that the kernel found, kept for reading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from microsim.compiled.jit import Array, Record
from microsim.explanation.subject import Subject
from microsim.law import Law
from microsim.law.tables import Tables
from microsim.law.values import Values
from microsim.liquidation.dossier import Dossier, open_dossier
from microsim.liquidation.kernel import Method, Workspace, workspace
from microsim.liquidation.segments import awards_of, one_law
from microsim.study.claiming import chosen_runs, with_reference
from microsim.study.simulator import Outcomes, Simulator


@dataclass(frozen=True)
class Case:
    """Records are views with attributes, on which the kernel's rules run as plain Python."""

    law: Law
    values: Values
    tables: Tables
    work: Workspace
    dossier: Dossier
    award: Record
    outcomes: Outcomes

    def outcome(self, name: str) -> float:
        return float(self.outcomes[name][0])

    @property
    def mainly_civil(self) -> bool:
        """Whether `outcomes` gives the civil service's durations."""
        return bool(self.award.fp_pension > self.award.rg_pension)


def cases_of(subject: Subject, laws: Sequence[Law]) -> list[Case]:
    study, segment = subject.study, subject.segment
    simulator = Simulator.build(study, with_reference(study, laws), subject.qx, subject.first_cohort)
    runs = chosen_runs(simulator, segment, range(len(laws)))
    cases = []
    for law, run, outcomes in zip(laws, runs, simulator.evaluate(segment, runs), strict=True):
        # The run's own wish, not the dates it led to: a stated date can open other routes.
        dates = np.zeros((2, 1), np.int32) if run.dates is None else run.dates
        method = Method(run.claiming, run.age_months, study.complementary)
        tables, work = one_law(simulator.tables, run.law), workspace()
        award = _first(awards_of(segment, tables, method, dates, work))
        readable = tables._replace(
            rules=tables.rules.view(np.recarray), months=tables.months.view(np.recarray)
        )
        in_python = getattr(open_dossier, "py_func", open_dossier)
        dossier = in_python(_first(segment.blocks), _first(work.ledger), 0, readable)
        cases.append(Case(law, law.values(study.assumptions), tables, work, dossier, award, outcomes))
    return cases


def _first(records: Array) -> Record:
    return records.view(np.recarray)[0]

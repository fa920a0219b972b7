"""Why a reform, or a part of it, changes nobody's pension."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import polars as pl

from microsim.law import Law
from microsim.law.describe import differences
from microsim.law.parameters import parameters


def idle_warnings(
    law: Law, tables: Mapping[str, pl.DataFrame], lacking: Mapping[str, str], *, complementary: bool
) -> Iterator[str]:
    """`lacking` gives the reason why nobody meets each value of `Parameter.concerns`."""
    assert law.base
    everyone = tables["group_impacts"].filter(reform=law.name, dimension="all")
    moves = any(everyone.select("losers_pct", "winners_pct", "claim_age_change", "pension_change").row(0))
    written = [change.name for _, part in law.parts for change in part if not change.is_switch]
    changed = written if moves else differences(law.base, law)["parameter"].to_list()
    by_cause = _by_cause(changed, lacking, complementary)
    causes = [f"{', '.join(names)} can have no effect, as {cause}" for cause, names in by_cause.items()]
    if moves:
        yield from (f"reform '{law.name}': {cause}" for cause in causes)
        return
    before, after = (tables["flows"].filter(legislation=one.name)["contributions"] for one in (law.base, law))
    if not before.equals(after):
        causes.insert(0, "it changes contributions only, which are in the tables flows and returns")
    elif not changed:
        causes = [f"its parameters are those of {law.base.name}"]
    elif len(changed) > sum(map(len, by_cause.values())):
        causes.append("check its dates and cohorts")
    yield f"reform '{law.name}' changes nobody's pension; {'; '.join(causes)}"


def _by_cause(
    names: Collection[str], lacking: Mapping[str, str], complementary: bool
) -> dict[str, list[str]]:
    found = defaultdict(list)
    for name in dict.fromkeys(names):
        parameter = parameters()[name]
        folder = parameter.file.parent.name
        if folder == "points" and not complementary:
            found["the study has complementary = false"].append(name)
        elif cause := lacking.get(parameter.concerns or folder):
            found[cause].append(name)
    return found

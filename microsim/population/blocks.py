"""People as the kernel holds them: blocks with a row for each age and a lane for each person.

A loop over the lanes of one row does the same thing to neighbouring numbers, so it vectorises.
Everyone in a block has the same cohort and sex. Unused lanes and years hold zeros.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microsim.compiled.buffers import zeros

LANES = 64
FIRST_AGE = 12  # row 0 is the year of this birthday
ROWS = 64  # a power of two, for bisections
# Not a power of two: columns of this length would compete for the same cache lines.
SEGMENT_PEOPLE = 250 * LANES

# Someone with neither a date nor tastes claims at the full rate from this age in months. Without it, a
# civil servant with three children would leave in her thirties.
FULL_RATE_FROM_AGE = 12 * 55

# Service is counted in months of 30 days (CPCMR art. R26).
MONTH_DAYS, QUARTER_DAYS, YEAR_DAYS = 30, 90, 360

_YEARLY = (ROWS, LANES)
BLOCK = np.dtype(
    [
        # The person. Months are as in `microsim.base.dates`, codes as in `categories`.
        ("weight", "f8", LANES),
        ("other_pensions", "f8", LANES),  # yearly euros from schemes that are not modelled
        ("birth_month", "i4", LANES),
        ("death_month", "i4", LANES),  # the last month paid
        ("record_end", "i4", LANES),  # the first month that the career does not cover
        ("given_claim", "i4", LANES),  # an observed claim; 0 for none
        ("given_claim_general", "i4", LANES),  # a later claim in the régime général; 0 for none
        # Tastes: claim at this age in months, or at the full rate if later, then stay on.
        ("wanted_age", "i2", LANES),
        ("extra_months", "i2", LANES),
        ("waits_full_rate", "i1", LANES),
        ("birth_day", "i1", LANES),
        ("children", "i1", LANES),
        ("health", "i1", LANES),
        ("occupation", "i1", LANES),
        ("full_rate_at_65", "i1", LANES),
        ("born_abroad", "i1", LANES),
        ("department", "i1", LANES),  # position in `Segment.departments`
        ("size", "i8"),
        ("cohort", "i8"),
        ("sex", "i8"),
        ("private_only", "i8"),  # 1 if every field from `aligned_wage` on is zero, and need not be read
        ("padding", "i8", 4),  # to a whole number of cache lines
        # The régime général: gross earnings of the year in current cents, then credited quarters.
        ("wage", "i4", _YEARLY),
        ("avpf_wage", "i4", _YEARLY),
        ("unemployment", "i1", _YEARLY),
        ("sickness", "i1", _YEARLY),
        ("maternity", "i1", _YEARLY),
        ("invalidity", "i1", _YEARLY),
        ("military", "i1", _YEARLY),
        # Other schemes.
        ("aligned_wage", "i4", _YEARLY),
        ("other_scheme", "i1", _YEARLY),  # quarters
        ("civil_pay", "i4", _YEARLY),  # index pay received, without bonuses
        # Days of State service, counted from January; the paid days are pro rata of part time.
        ("civil_days", "i2", _YEARLY),
        ("civil_paid_days", "i2", _YEARLY),
        ("civil_active", "i1", _YEARLY),  # 1 for a year in the active category
    ]
)


class Segment(NamedTuple):
    """The unit of work: at most `SEGMENT_PEOPLE` people of one cohort and sex. Only the last block
    may be partly filled."""

    cohort: int
    sex: int
    person_id: NDArray[Any]
    blocks: NDArray[Any]
    departments: tuple[str | None, ...]

    @property
    def size(self) -> int:
        return len(self.person_id)

    def column(self, name: str) -> NDArray[Any]:
        """One value for each person."""
        return self.blocks[name].reshape(-1)[: self.size]

    def fill(self, name: str, values: Any) -> None:
        padded = np.zeros(len(self.blocks) * LANES, BLOCK[name].base)
        padded[: self.size] = values
        self.blocks[name] = padded.reshape(-1, LANES)


def empty_blocks(people: int, cohort: int, sex: int) -> NDArray[Any]:
    blocks = zeros(-(-people // LANES), BLOCK)
    blocks["size"] = np.minimum(LANES, people - LANES * np.arange(len(blocks)))
    blocks["cohort"], blocks["sex"] = cohort, sex
    return blocks

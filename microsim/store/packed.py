"""The layout of a very large study: one wide row for each person, and views that unfold it.

DuckDB takes about as long to write any value, whatever its size. This layout has under half as many,
and gives `outcomes`, `scheme_outcomes`, `impacts` and `survey_epdr` the same columns and rows.
"""

from collections.abc import Mapping, Sequence

from microsim.schemes.award import GENERAL
from microsim.schemes.catalogue import GROUPS_WITH_COLUMNS, SCHEMES, Scheme
from microsim.store import schema
from microsim.store.definitions import Column, Table, View, columns, enumeration, literal

TABLE = "packed_outcomes"
# Whole numbers share a BIGINT: the bits of each, from the lowest. Months count from January of year 0.
COUNTS = {
    "has_pension": 1,
    "at_minimum": 1,
    "long_career": 1,
    "claim": 15,
    "decote_quarters": 8,
    "surcote_quarters": 8,
    "quarters_all": 14,
}
# In ten-thousandths; the rate plus one, or 0 for none.
RATIOS = {"years_retired": 20, "replacement_rate": 43}
# Amounts are cents.
BY_SCHEME = {
    "paid": {"pension": 34, "supplement": 29},
    "value": {"claim": 15, "epdr": 48},
}
AMOUNTS = ("pension_constant", "survey_liquidated", "survey_residual")
_PERSON = """
    person_id   ID        Identifier, as in persons
    cohort      SMALLINT  Year of birth
    sex         SEX       F or M
    weight      DOUBLE    People that this row stands for
    age_origin  INTEGER   The month from which age counts
"""


def column_of(position: int, name: str) -> str:
    """`position` is the law's in the study, from 0."""
    return f"law{position + 1}_{name}"


def layout(
    laws: Sequence[str], bases: Mapping[str, str], schemes: Sequence[Scheme]
) -> tuple[dict[str, Table], dict[str, View]]:
    kinds = {"counts": "BIGINT", "ratios": "BIGINT"} | dict.fromkeys(AMOUNTS, "DOUBLE")
    kinds |= {f"{scheme.name}_{word}": "BIGINT" for scheme in schemes for word in BY_SCHEME}
    wide = columns(_PERSON) + [
        Column(column_of(position, name), kind, f"Under {law}; see outcomes")
        for position, law in enumerate(laws)
        for name, kind in kinds.items()
    ]
    named = {
        law: _Law(position, f"{literal(law)}::{enumeration(laws)}", schemes)
        for position, law in enumerate(laws)
    }
    queries = {
        "outcomes": [_outcomes(law) for law in named.values()],
        "scheme_outcomes": [_of_scheme(law, scheme) for law in named.values() for scheme in schemes],
        "survey_epdr": [_survey(law) for law in named.values()],
        "impacts": [_impacts(named[base], named[reform]) for reform, base in bases.items()],
    }
    views = {name: _view(schema.TABLES[name], parts) for name, parts in queries.items() if parts}
    tables = {name: table for name, table in schema.TABLES.items() if name not in views}
    comment = f"What {', '.join(views)} are read from. Query those: this layout is internal"
    return tables | {TABLE: Table(comment, wide)}, views | schema.VIEWS


class _Law:
    """The SQL for a law's stored figures. `law[name]` is one of the person's."""

    def __init__(self, position: int, label: str, schemes: Sequence[Scheme]) -> None:
        self._position, self.label, self.schemes = position, label, schemes

    def __getitem__(self, name: str) -> str:
        return self._field({"counts": COUNTS, "ratios": RATIOS}, name) or column_of(self._position, name)

    def of(self, scheme: Scheme, name: str) -> str:
        return self._field({f"{scheme.name}_{word}": fields for word, fields in BY_SCHEME.items()}, name)

    def cents(self, *names: str, group: str | None = None) -> str:
        """Amounts summed over the schemes of a group, or over all."""
        among = [scheme for scheme in self.schemes if group in (None, scheme.group)]
        return f"({' + '.join(self.of(scheme, name) for scheme in among for name in names) or 0})"

    def _field(self, words: Mapping[str, Mapping[str, int]], name: str) -> str:
        for column, fields in words.items():
            shift = 0
            for other, width in fields.items():
                if other == name:
                    return f"(({column_of(self._position, column)} >> {shift}) & {2**width - 1})"
                shift += width
        return ""


Select = tuple[dict[str, str], str]  # SQL for each column that is not stored as it is, and the condition


def _date(month: str) -> str:
    return f"make_date({month} // 12, {month} % 12 + 1, 1)"


def _cents(euros: str) -> str:
    """Much quicker than `round(euros, 2)`."""
    return f"round(100 * ({euros})) / 100"


def _outcomes(law: _Law) -> Select:
    paid, claim = (law.of(law.schemes[GENERAL], name) for name in ("pension", "claim"))
    return {
        "legislation": law.label,
        "claim_date": _date(law["claim"]),
        "claim_age": f"({law['claim']} - age_origin) / 12",
        "claim_date_regime_general": f"CASE WHEN {paid} > 0 THEN {_date(claim)} END",
        **{
            name: f"{law[name]}::SMALLINT" for name in ("quarters_all", "decote_quarters", "surcote_quarters")
        },
        **{name: f"{law[name]} = 1" for name in ("at_minimum", "long_career")},
        **{
            f"{name}_{group}": f"{law.cents(name, group=group)} / 100"
            for name in ("pension", "epdr")
            for group in GROUPS_WITH_COLUMNS
        },
        "child_supplement": f"{law.cents('supplement')} / 100",
        "pension": f"{law.cents('pension', 'supplement')} / 100",
        "pension_constant": law["pension_constant"],
        "replacement_rate": f"(nullif({law['replacement_rate']}, 0) - 1) / 10000",
        "years_retired": f"{law['years_retired']} / 10000",
        "epdr": f"{law.cents('epdr')} / 100",
    }, "true"


def _of_scheme(law: _Law, scheme: Scheme) -> Select:
    paid = f"({law.of(scheme, 'pension')} + {law.of(scheme, 'supplement')})"
    return {
        "legislation": law.label,
        "scheme": f"{literal(scheme.name)}::{enumeration([scheme.name for scheme in SCHEMES])}",
        "claim_date": _date(law.of(scheme, "claim")),
        "pension": f"{paid} / 100",
        "child_supplement": f"{law.of(scheme, 'supplement')} / 100",
        "epdr": f"{law.of(scheme, 'epdr')} / 100",
    }, f"{paid} > 0"


def _survey(law: _Law) -> Select:
    paid, due = law["survey_liquidated"], law["survey_residual"]
    figures = {"liquidated": paid, "residual": due, "total": _cents(f"{paid} + {due}")}
    return {"legislation": law.label, **figures}, f"{paid} > 0"


def _impacts(base: _Law, reform: _Law) -> Select:
    changes = {
        "reform": reform.label,
        "claim_age_change": f"({reform['claim']} - {base['claim']}) / 12",
        "pension_change": _cents(f"{reform['pension_constant']} - {base['pension_constant']}"),
        "epdr_change": f"({reform.cents('epdr')} - {base.cents('epdr')}) / 100",
    }
    return changes, f"{base['has_pension']} + {reform['has_pension']} > 0"


def _view(table: Table, parts: Sequence[Select]) -> View:
    selects = []
    for given, condition in parts:
        listed = ", ".join(
            f"{given.get(column.name, column.name)} AS {column.name}" for column in table.columns
        )
        selects.append(f"SELECT {listed} FROM {TABLE} WHERE {condition}")
    return View(table.comment, " UNION ALL ".join(selects), table.columns)

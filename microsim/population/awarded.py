"""Pensions already awarded, as in the DREES's Échantillon interrégimes de retraités (EIR)."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

import polars as pl

from microsim.base.errors import InputError, InputWarning, unknown
from microsim.population import record_columns as usual
from microsim.population.records import FIRST_CLAIM_AGE, MAX_PERSONS
from microsim.tabular import Column, Faults, Source, TableReader, read_table
from microsim.tabular.faults import quoted

MAX_AWARDED_ROWS = 50_000_000
REGIME_GENERAL = "0010"  # in the DREES's list of schemes
# The EIR gives no day of birth. Any day but the 1st opens rights on the same date.
ASSUMED_BIRTH_DAY = 15

# Names from the CASD's list for the 2012 wave. NBDDIR_base is in table `indiv`, the others in `avant`.
EIR_2012: Mapping[str, str] = MappingProxyType(
    {
        "person_id": "NOIND",
        "birth_year": "AN",
        "birth_month": "MN",
        "sex": "SEXE",
        "scheme": "CC",
        "claim_year": "ENTDDAA",
        "claim_month": "ENTDDMM",
        "monthly_pension": "M1",
        "pension_type": "TYPDD",
        "quarters": "DAS",
        "required_quarters": "duree_req",
        "basic_schemes": "NBDDIR_base",
        "weight": "pond12_cal_gen",
        "birth_place": "naiss",
        "department": "DR",
    }
)

AWARDED_SCHEMA = pl.Schema(
    {
        "person_id": pl.Int64(),  # or text
        "birth_date": pl.Date(),
        "sex": pl.Int8(),
        "claim_date": pl.Date(),
        "pension": pl.Float64(),
        "pension_type": pl.String(),
        "quarters": pl.Int16(),
        "required_quarters": pl.Int16(),
        "basic_schemes": pl.Int16(),
        "weight": pl.Float64(),
        "occupation": pl.Int8(),
        "born_abroad": pl.Boolean(),
        "department": pl.String(),
        "row": pl.UInt32(),
    }
)

# The digits are those of the EIR's TYPDD and naiss.
_PENSION_TYPES = {
    **dict.fromkeys(("normal", "normale", "11", "21"), "normal"),
    **dict.fromkeys(("unfit", "inapte", "inaptitude", "22"), "unfit"),
    **dict.fromkeys(("invalid", "invalide", "invalidité", "ex-invalide", "12", "13", "23", "24"), "invalid"),
}
_BIRTH_PLACES = {"France": 0, "1": 0, "abroad": 1, "étranger": 1, "2": 1}


def _integer(name: str, minimum: int, maximum: int, *aliases: str, nullable: bool = True) -> Column:
    bounded = Column(name, "integer", aliases, minimum=minimum, maximum=maximum, dtype=pl.Int16)
    return replace(bounded, required=False, nullable=nullable)


def _amount(name: str, maximum: float, *aliases: str) -> Column:
    return Column(name, "number", aliases, required=False, nullable=True, minimum=0, maximum=maximum)


_BASIC_SCHEMES = _integer("basic_schemes", 0, 20)
_COLUMNS = (
    usual.PERSON_ID,
    replace(usual.BIRTH_DATE, required=False),
    _integer("birth_year", 1800, 2300, "annee_naissance", "année de naissance", nullable=False),
    _integer("birth_month", 1, 12, "mois_naissance", "mois de naissance", nullable=False),
    usual.SEX,
    Column("scheme", "text", ("régime", "caisse"), required=False),
    usual.CLAIM_DATE,
    _integer("claim_year", 1800, 2300, "annee_liquidation", "année de liquidation"),
    _integer("claim_month", 1, 12, "mois_liquidation", "mois de liquidation"),
    _amount("pension", 1_200_000, "pension_annuelle"),
    _amount("monthly_pension", 100_000, "pension_mensuelle"),
    Column("pension_type", "code", ("type_pension",), required=False, nullable=True, codes=_PENSION_TYPES),
    replace(
        _integer("quarters", 0, 400, "trimestres", "duree_assurance"), required=True, units=usual.IN_QUARTERS
    ),
    _integer("required_quarters", 1, 400, "duree_requise"),
    _BASIC_SCHEMES,
    usual.WEIGHT,
    usual.OCCUPATION,
    usual.BORN_ABROAD,
    Column("birth_place", "code", required=False, codes=_BIRTH_PLACES),
    usual.DEPARTMENT,
)
FIELDS = tuple(column.name for column in _COLUMNS)

# What a table may give in another form: the columns of that form, and the value they make.
_OTHER_FORMS = {
    "birth_date": (("birth_year", "birth_month"), pl.date("birth_year", "birth_month", ASSUMED_BIRTH_DAY)),
    "claim_date": (("claim_year", "claim_month"), pl.date("claim_year", "claim_month", 1)),
    "pension": (("monthly_pension",), 12 * pl.col("monthly_pension")),
    "born_abroad": (("birth_place",), pl.col("birth_place") == 1),
}


def read_awarded(
    source: Source,
    columns: Mapping[str, str] | None = None,
    *,
    survey_year: int,
    persons: Source | None = None,
    scheme: str = REGIME_GENERAL,
    cohorts: range | None = None,
    first_year: int | None = None,
) -> pl.DataFrame:
    """A row per pensioner of `scheme` born in `cohorts`, by birth year and identifier (`AWARDED_SCHEMA`).

    `columns` gives the table's header for any of `FIELDS`; the others go by their usual names.
    `persons` is a second table, with a row per person, from which to take `basic_schemes`.
    Other cohorts are left out with a warning. A claim before `first_year`, where the law data starts,
    is a fault.

    `pension` is the yearly gross own-right amount, in euros, at the end of `survey_year`.
    `pension_type` (normal, unfit, invalid), `required_quarters` and `basic_schemes` are null
    throughout if the table has no such column, and otherwise never.
    """
    declared = _mapped(columns or {})
    table = TableReader(
        source,
        [column for name, column in declared.items() if persons is None or name != "basic_schemes"],
        name="awarded",
        max_rows=MAX_AWARDED_ROWS,
        only=("scheme", scheme),
    )
    frame, faults = table.read(), table.faults
    forms = _forms(table, columns or {})
    frame = frame.with_columns(**{name: _OTHER_FORMS[name][1] for name in forms if name not in forms[name]})
    for name, parts in forms.items():
        faults.headers[name] = faults.headers.get(parts[0], name)
    if cohorts is not None:
        frame = _born_in(cohorts, frame, faults)

    # The EIR also has a row for those who draw only a survivor's pension from the scheme.
    no_own_right = pl.all_horizontal(pl.col(forms["claim_date"]).is_null()) & (
        pl.col("pension").fill_null(0) == 0
    )
    cause = "neither a claim date nor a pension, so left out as having no own right"
    faults.doubt(frame, no_own_right, None, cause)
    frame = frame.filter(~no_own_right)
    filled = (*forms["claim_date"], "pension", "quarters", "pension_type", "required_quarters")
    for name in filled:
        if name in faults.headers:
            faults.check(frame, pl.col(name).is_null(), name, "is empty")
    faults.unique(frame, "person_id")
    _check_claims(frame, faults, first_year, survey_year)
    if persons is not None:
        frame = _with_basic_schemes(frame, persons, declared, faults)
    elif "basic_schemes" in table.present:
        faults.check(frame, pl.col("basic_schemes").is_null(), "basic_schemes", "is empty")
    faults.raise_if_any()

    if frame.is_empty():
        among = f" in scheme {quoted(scheme)}" if "scheme" in table.present else ""
        born = f" for people born from {cohorts[0]} to {cohorts[-1]}" if cohorts else ""
        raise InputError(f"{table.name}: no own-right pension{among}{born}")
    if scheme != REGIME_GENERAL and "scheme" not in table.present:
        message = f"{table.name}: has no column scheme, so every row is read, not only {quoted(scheme)}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return frame.sort(pl.col("birth_date").dt.year(), "person_id").select(AWARDED_SCHEMA.names())


def _born_in(cohorts: range, frame: pl.DataFrame, faults: Faults) -> pl.DataFrame:
    covered = pl.col("birth_date").dt.year().is_between(cohorts[0], cohorts[-1])
    others = frame.filter(~covered)
    cause = (
        f"born outside {cohorts[0]}-{cohorts[-1]}, the cohorts covered; left out: {others.height:,} of "
        f"{frame.height:,} rows, for {others['weight'].sum():,.0f} of {frame['weight'].sum():,.0f} pensioners"
    )
    faults.doubt(frame, ~covered, None, cause)
    return frame.filter(covered)


def _mapped(mapping: Mapping[str, str]) -> dict[str, Column]:
    # `_forms` reports those that are missing in both forms.
    paired = {name for whole, (parts, _) in _OTHER_FORMS.items() for name in (whole, *parts)} - {
        "born_abroad"
    }
    declared = {column.name: replace(column, has_substitute=column.name in paired) for column in _COLUMNS}
    for name, header in mapping.items():
        if name not in declared:
            raise InputError(f"column mapping: {unknown('field', name, FIELDS)}")
        if not isinstance(header, str) or not header.strip():
            raise InputError(f"column mapping: {name} needs the header of a column, not {header!r}")
        declared[name] = replace(declared[name], header=header, required=True)
    return declared


def _forms(table: TableReader, mapping: Mapping[str, str]) -> dict[str, Sequence[str]]:
    """The columns that give each value. A mapped form wins over one that is merely in the table."""
    forms: dict[str, Sequence[str]] = {}
    faults = []
    for name, (parts, _) in _OTHER_FORMS.items():
        both = [(name,), parts]
        named = [form for form in both if mapping.keys() & set(form)] or both
        given = [form for form in named if table.present.issuperset(form)]
        choice = ", or ".join(" and ".join(form) for form in named)
        if len(given) > 1:
            faults.append(f"{table.name}: {name} is given twice; map only {choice}")
        elif not given and name != "born_abroad":
            faults.append(f"{table.name}: no column for {choice}; name it in the column mapping")
        forms[name] = given[0] if given else (name,)
    if faults:
        raise InputError("\n".join(faults))
    return forms


def _check_claims(frame: pl.DataFrame, faults: Faults, first_year: int | None, survey_year: int) -> None:
    claim = pl.col("claim_date")
    too_young = claim < pl.col("birth_date").dt.offset_by(f"{FIRST_CLAIM_AGE}y")
    cause = f"{{claim_date}} is before age {FIRST_CLAIM_AGE} (born in {{birth_date:%Y-%m}})"
    faults.check(frame, too_young, "claim_date", cause)
    cause = f"{{claim_date}} is after {survey_year}, the year of the survey"
    faults.check(frame, claim.dt.year() > survey_year, "claim_date", cause)
    if first_year is not None:
        cause = f"{{claim_date}} is before {first_year}, the first year that the law data covers"
        faults.check(frame, ~too_young & (claim.dt.year() < first_year), "claim_date", cause)


def _with_basic_schemes(
    frame: pl.DataFrame, persons: Source, declared: Mapping[str, Column], faults: Faults
) -> pl.DataFrame:
    columns = [declared["person_id"], replace(declared["basic_schemes"], required=True)]
    counts = read_table(persons, columns, name="persons", unique=["person_id"], max_rows=MAX_PERSONS)
    key = pl.col("person_id").cast(pl.String)
    counts = counts.select("basic_schemes", key=key)
    frame = frame.with_columns(key=key).join(counts, on="key", how="left", maintain_order="left")
    faults.check(
        frame,
        pl.col("basic_schemes").is_null(),
        "person_id",
        lambda row: f"{quoted(row['person_id'])} has no number of basic schemes in the table of persons",
    )
    return frame

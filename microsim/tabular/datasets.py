"""The files of SAS, Stata and SPSS, read by pyreadstat: their labels and their dates."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

import polars as pl

from microsim.base.errors import InputError, InputWarning
from microsim.tabular.columns import BOOLEANS, Column, fold_code
from microsim.tabular.faults import Faults, quoted
from microsim.tabular.header import faults_for, match_columns, refuse_too_long

_DAY = 86_400
_LONGEST_COUNT = 99_999  # above it, a number with no format spells a date, as 19500314 does


class Format(NamedTuple):
    """`clocks` gives the seconds in one unit of a date, by the pattern of its display format."""

    program: str
    signature: bytes
    reader: str
    origin: date
    clocks: Mapping[str, float]


_STATA_MONTHS = r"%-?tm"
_SAS_CLOCKS = {
    r"DATETIME|DATEAMPM|MDYAMPM|DT|NLDATM|[BE]8601D[NTXZ]|IS8601D[NTZ]|...DFDT": 1,
    r"DATE|DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|JULIAN|WORDDAT|WEEKDAT|NLDATE|(B|E|IS)8601DA|...DF": _DAY,
}
_FORMATS = (
    Format(
        "Stata",
        rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
        "read_dta",
        date(1960, 1, 1),
        {r"%-?t[cC]": 0.001, r"%-?t?d": _DAY},
    ),
    Format("SAS", rb"\0{12}\xc2\xea\x81\x60", "read_sas7bdat", date(1960, 1, 1), _SAS_CLOCKS),
    Format("SAS", rb"HEADER RECORD\*{7}LIB", "read_xport", date(1960, 1, 1), _SAS_CLOCKS),
    Format("SPSS", rb"\$FL[23]@", "read_sav", date(1582, 10, 14), {r"[AEJS]?DATE|MOYR|YMDHMS": 1}),
)


def dataset_format(start: bytes) -> Format | None:
    return next((format for format in _FORMATS if re.match(format.signature, start)), None)


def read_dataset(
    file: io.BufferedReader, format: Format, columns: Sequence[Column], name: str, max_rows: int
) -> tuple[pl.DataFrame, Faults]:
    """The declared columns that the file has, under their declared names."""
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f'{name}: a {format.program} file, which needs an extra: pip install "microsim[sas-stata]"'
        ) from None
    read = getattr(pyreadstat, format.reader)
    try:
        _, about = read(file, metadataonly=True, output_format="polars")
        refuse_too_long(about.number_rows or 0, max_rows, name)
        header = [str(column) for column in about.column_names]
        positions = match_columns(header, columns, name)
        file.seek(0)
        used = [header[at] for at in positions.values()]
        frame, _ = read(file, usecols=used, disable_datetime_conversion=True, output_format="polars")
        stored = {column: frame[header[at]] for column, at in positions.items()}
    # A column whose name is lost gives a TypeError.
    except (
        pyreadstat.ReadstatError,
        pyreadstat.PyreadstatError,
        pl.exceptions.PolarsError,
        TypeError,
    ) as error:
        raise InputError(f"{name}: not a readable {format.program} file: {error}") from None

    cells = {}
    for column in columns:
        if (values := stored.get(column.name)) is None:
            continue
        place = f"{name}, column {values.name}"
        if about.readstat_variable_types[values.name] == "float":
            values = values.cast(pl.Float32)  # as stored, so that 0.8 stays 0.8
        if values.dtype.is_numeric() and (labels := about.variable_value_labels.get(values.name)):
            values = _labelled(values, labels, column, place)
        if values.dtype.is_numeric() and column.kind in ("date", "month"):
            values = _dates(values, about.original_variable_types[values.name] or "", format, place)
        cells[column.name] = values
    return pl.DataFrame(cells), faults_for(name, header, positions)


def _labelled(values: pl.Series, labels: Mapping[float | str, str], column: Column, place: str) -> pl.Series:
    """Stata's `encode` and R's factors number their labels in alphabetical order: F is 1, and M is 2."""
    numbers = {number: f"{number:.15g}" for number in values.unique().drop_nulls()}
    used = {number: labels[number] for number in numbers if number in labels}
    if column.kind in ("code", "boolean"):
        codes = {fold_code(word): code for word, code in (column.codes or BOOLEANS).items()}
        readings = {
            number: (codes.get(fold_code(label)), codes.get(fold_code(numbers[number])))
            for number, label in used.items()
        }
        unknown = [number for number, (by_label, _) in readings.items() if by_label is None]
        numbers_hold = all(own is not None and by_label in (None, own) for by_label, own in readings.values())
        if unknown and numbers_hold:
            first = min(unknown)
            message = f"{place}: the label {quoted(used[first])} is unknown, so the number {first:g} is read"
            warnings.warn(message, InputWarning, stacklevel=2)
            return values
    elif column.kind != "id" and any(re.search(r"[^-\d\s.,/€%]", label) for label in used.values()):
        return values  # such labels describe the numbers: 0 is "none"
    return values.replace_strict(numbers | used, default=None, return_dtype=pl.String) if used else values


def _dates(counts: pl.Series, display: str, format: Format, place: str) -> pl.Series:
    origin, count = format.origin, pl.lit(counts).cast(pl.Float64)
    seconds = next(
        (unit for pattern, unit in format.clocks.items() if re.match(pattern, display, re.I)), None
    )
    if re.match(_STATA_MONTHS, display):
        months = count.clip(-12_000, 12_000).floor().cast(pl.Int32, strict=False)
        return pl.select(pl.date(origin.year + months // 12, months % 12 + 1, 1)).to_series()
    if seconds is not None:
        # Clipped to years that can be printed, which the check of the range then refuses.
        elapsed = (count * seconds).clip(-1e10, 1e11).round().cast(pl.Int64, strict=False)
        start = datetime(origin.year, origin.month, origin.day)
        return pl.select(pl.lit(start) + pl.duration(seconds=elapsed)).to_series()
    if (counts.cast(pl.Float64).abs() <= _LONGEST_COUNT).any():
        raise InputError(f"{place}: holds numbers with no format of a day or a month; give it one")
    return counts

"""Dates written as text: in figures, with a month's name, as SAS and Stata do, or as Excel counts."""

import re
import unicodedata
from datetime import date, timedelta

from microsim.tabular.columns import fold

_EXCEL_DAY_ZERO = date(1899, 12, 30)
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
)
_WEEKDAY = re.compile(
    r"^((mon|tues|wednes|thurs|fri|satur|sun)day|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|mon|tue|wed|thu|fri|sat|sun),? ",
    re.IGNORECASE,
)
_ZONE = r"Z|UTC|GMT|CES?T|Europe/Paris|[-+]\d\d(:?\d\d)?"
_TIME = re.compile(
    r"(?:[ T]|(?<=\d{4}):|(?<=[A-Za-z]\d\d):)(?P<time>\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?|(?<=T)\d{6})"
    rf" ?(?P<zone>{_ZONE})?$"
)
# R prints a midnight so, and XML any day.
_DAY_WITH_ZONE = re.compile(rf"^(\d{{4}}-\d\d-\d\d)(?!-\d\d$) ?({_ZONE})$")
# A whole hour from 20:00 to 23:00.
LATE_HOUR = r"[ T:]2[0-3]:00(:00([.,]0+)?)?$|T2[0-3]0000$|[ :](0?[89]|1[01]):00(:00([.,]0+)?)?\s?PM$"
_YEAR, _NAME = r"(?P<year>(18|19|20|21)\d\d)", r"(?P<month>[^\W\d]{3,9})"
_DAY_FIRST = re.compile(r"(?P<day>\d\d?)[-/.: ](?P<month>\d\d?)[-/.: ](?P<year>\d{4})")
_DAY_FORMS = (
    re.compile(r"(?P<year>\d{4})[-/.: ](?P<month>\d\d?)[-/.: ](?P<day>\d\d?)"),
    _DAY_FIRST,
    re.compile(rf"{_YEAR}(?P<month>0\d|1[012])(?P<day>\d\d)(\.0)?"),
    re.compile(rf"(?P<day>\d\d)(?P<month>\d\d){_YEAR}"),  # no clash with the last: no month is 18 or more
    re.compile(rf"(?P<day>\d\d?)(er)?[-/ ]?{_NAME}\.?[-/ ]?(?P<year>\d{{4}})"),
    re.compile(rf"{_NAME}\.? (?P<day>\d\d?),? (?P<year>\d{{4}})"),
)
_MONTH_FORMS = (
    re.compile(r"(?P<year>\d{4})[-/:Mm](?P<month>\d\d?)"),
    re.compile(r"(?P<year>\d{4})\.(?P<month>\d\d)"),  # 2012.1 may be October, read as a number
    re.compile(r"(?P<month>\d\d?)(\.?[-/ ]|[.:Mm])(?P<year>\d{4})"),
    re.compile(rf"{_NAME}\.?[-/ ]?(?P<year>\d{{4}})"),
    re.compile(rf"(?P<year>\d{{4}})[- ]?{_NAME}"),
    re.compile(rf"{_YEAR}(?P<month>0\d|1[012])(\.0)?"),
    re.compile(rf"(?P<month>0\d|1[012]){_YEAR}"),
)
_SHORT_YEAR = re.compile(r"\d\d?[-/. ]\w+\.?[-/. ]\d\d|\d{0,2}[^\W\d]{3,5}\.?-?\d\d|\d\d[Mm]\d\d?")
_ADVICE = "write it as 1950-12-31 or 31/12/1950"
UNCERTAIN_DAY = "has a time and a time zone, so its day is uncertain; give the day alone"


def parse_date(text: str, *, month_only: bool = False) -> date:
    """Read a date, or raise a `ValueError` whose message completes "'text' ..."."""
    text = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", text).split()))
    text = _DAY_WITH_ZONE.sub(r"\1", text)
    if time := _TIME.search(text):
        # Midnight in Paris, stored in universal time, falls on the day before.
        if time["zone"] and time["time"].strip("0:.,"):
            raise ValueError(UNCERTAIN_DAY)
        text = text[: time.start()]
    if serial := re.fullmatch(r"(\d{4,5})([.,]0+)?", text):
        if int(serial[1]) <= 2200:
            raise ValueError(f"is a year, not a date; {_ADVICE}")
        return _EXCEL_DAY_ZERO + timedelta(days=int(serial[1]))
    for form in _DAY_FORMS + (_MONTH_FORMS if month_only else ()):
        if found := form.fullmatch(text):
            year, month, day = (
                int(found["year"]),
                _month(found["month"]),
                int(found.groupdict().get("day", 1)),
            )
            try:
                return date(year, month, day)
            except ValueError:
                if form is _DAY_FIRST and day <= 12 < month <= 31:
                    raise ValueError(
                        f"has the month first, but dates are read day first; {_ADVICE}"
                    ) from None
                raise ValueError("is not a day of the calendar") from None
    if re.fullmatch(r"-\d{1,5}|\d{3}", text):
        raise ValueError("is a count, as R, SAS and Stata keep dates; export it with a date format")
    if _SHORT_YEAR.fullmatch(text):
        raise ValueError(f"has a year of two digits; {_ADVICE}")
    if any(form.fullmatch(text) for form in _MONTH_FORMS):
        raise ValueError(f"has no day; {_ADVICE}")
    raise ValueError(f"is not a date; {_ADVICE}")


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    start = fold(word)
    months = {
        n for names in _MONTH_NAMES for n, name in enumerate(names.split(), 1) if name.startswith(start)
    }
    if len(months) != 1:
        raise ValueError(f"is not a date; {_ADVICE}")
    return months.pop()

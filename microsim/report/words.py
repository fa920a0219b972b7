"""The report's sentences and numbers, in one language."""

import math
import re
import tomllib
from collections.abc import Iterable
from importlib.resources import files

from microsim.base.errors import InputError, unknown

LANGUAGES = ("en", "fr")
MISSING = "–"

_SEPARATORS = {"en": str.maketrans({"-": "−"}), "fr": str.maketrans({"-": "−", ",": "\u202f", ".": ","})}
# Control characters, and those that reverse the direction of the text after them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


class Words:
    """Calling it fills a sentence of `text/LANG.toml`, named as `table.key`."""

    def __init__(self, lang: str) -> None:
        if lang not in LANGUAGES:
            raise InputError(unknown("language", str(lang), LANGUAGES))
        self.lang = lang
        tables = tomllib.loads(files("microsim.report").joinpath(f"text/{lang}.toml").read_text("utf-8"))
        self.texts = {
            f"{table}.{key}": _typeset(text) for table, texts in tables.items() for key, text in texts.items()
        }

    def __call__(self, key: str, /, **values: object) -> str:
        return self.texts[key].format(**values)

    def label(self, table: str, name: str) -> str:
        """The wording of a name found in the results, or the name itself if it has none."""
        return self.texts.get(f"{table}.{name}") or clipped(name, 120)

    def headers(self, names: str) -> list[str]:
        return [self(f"column.{name}") for name in names.split()]

    def number(self, value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
        if value is None or not math.isfinite(value):
            return MISSING
        sign = "+" if signed and round(value, decimals) else ""
        return f"{value:{sign}z,.{decimals}f}".translate(_SEPARATORS[self.lang])

    def percent(self, value: float | None, decimals: int = 1, *, signed: bool = False) -> str:
        return (
            MISSING if value is None else self("unit.percent", n=self.number(value, decimals, signed=signed))
        )

    def euros(self, value: float) -> str:
        """A size in a sentence: three significant digits are all that a simulation supports."""
        multiple, key = magnitude([value], least=1e6)
        size = float(f"{abs(value) / multiple:.3g}")
        return self(f"amount.{key}", n=self.number(size, decimals_for([size]) if multiple > 1 else 0))


def _typeset(text: str) -> str:
    """Curly apostrophes, and spaces that hold French punctuation and units to their word."""
    text = re.sub(r" (?=[:»€%])|(?<=[«*]) ", "\u00a0", text.replace("'", "’"))
    return re.sub(r" (?=[;?])", "\u202f", text)


def clipped(text: str, length: int) -> str:
    """A user's text on one line. Its end is kept, since that is where similar names differ."""
    text = _UNPRINTABLE.sub(" ", text)
    tail = length // 4
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _largest(values: Iterable[float | None]) -> float:
    return max((abs(value) for value in values if value is not None), default=0)


def decimals_for(values: Iterable[float | None]) -> int:
    """Enough for three significant digits in the largest."""
    largest = _largest(values)
    return min(8, max(0, 2 - math.floor(math.log10(largest)))) if largest else 0


def magnitude(values: Iterable[float | None], least: float = 1e3) -> tuple[float, str]:
    """The multiple in which amounts read best, and its name."""
    largest = _largest(values)
    for multiple, name in ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands")):
        if largest >= multiple >= least:
            return multiple, name
    return 1, "units"

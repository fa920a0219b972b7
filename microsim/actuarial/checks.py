"""Range checks on the numbers that users give."""

from microsim.base.caller import option
from microsim.base.errors import InputError


def require_between(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:  # NaN fails too
        looks_like_per_cent = high <= 3 and low <= value / 100 <= high
        hint = f"; for {value:g} %, write {value / 100:g}" if looks_like_per_cent else ""
        raise InputError(f"{option(name)}: must be between {low:,g} and {high:,.10g}, not {value:g}{hint}")

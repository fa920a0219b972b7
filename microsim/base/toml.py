"""Reading a user's TOML file, as editors save it and as it is pasted from a page."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from microsim.base.errors import InputError, opening

MAX_TOML_BYTES = 1_000_000
MAX_DEPTH = 50
_LARGEST_INTEGER = 2**64

# A string that is not closed runs to the end of its line or of the file, so that each is scanned once.
_STRING_OR_COMMENT = re.compile(
    r'("""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\[^\n])*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+)",
    re.DOTALL,
)
_HINTS = {
    r"= *-?\d+,\d": "decimals take a point, as in 0.015",
    r"= *-?\d+( \d{3})+": "thousands take an underscore, as in 200_000",
    r"= *-?[\d.]+ *%": "rates are fractions: 1.5 % is 0.015",
    r'= *\[? *"[^"]*\\': "in a path, write / in place of \\",
    r"= *(True|False|TRUE|FALSE)\b": "write true and false in small letters",
    r"= *\[? *[“”„«‘’]": 'text takes straight quotes, as in "actual"',
}


def read_toml(path: Path) -> dict[str, Any]:
    with opening(path), path.open("rb") as file:
        content = file.read(MAX_TOML_BYTES + 1)
    if len(content) > MAX_TOML_BYTES:
        raise InputError(f"{path}: larger than {MAX_TOML_BYTES:,} bytes, the limit for a TOML file")
    # Syntax and strings alternate.
    pieces = _STRING_OR_COMMENT.split(re.sub("\r\n?", "\n", _decoded(content, path)))
    pieces[::2] = map(_with_plain_spaces, pieces[::2])
    text = "".join(pieces)
    too_deep = InputError(f"{path}: keys or lists are nested more than {MAX_DEPTH} deep, the limit")
    if _is_written_too_deep("".join(pieces[::2])):
        raise too_deep
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint(text, str(error))}") from None
    except ValueError:
        raise InputError(f"{path}: a number is too large") from None

    waiting: list[tuple[object, int]] = [(table, 0)]
    while waiting:
        value, depth = waiting.pop()
        if depth > MAX_DEPTH:
            raise too_deep
        if isinstance(value, dict):  # a sweep reads the dots of a quoted key as a path too
            waiting += [(item, depth + 1 + key.count(".")) for key, item in value.items()]
        elif isinstance(value, list):
            waiting += [(item, depth + 1) for item in value]
        elif isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
            raise InputError(f"{path}: a number is too large")
    return table


def _decoded(content: bytes, path: Path) -> str:
    """Any encoding that Windows Notepad saves."""
    for encoding in ("utf-16",) if content[:2] in (b"\xff\xfe", b"\xfe\xff") else ("utf-8-sig", "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: not valid TOML: damaged text; save the file again as UTF-8")


def _with_plain_spaces(syntax: str) -> str:
    """Outside strings, a no-break space can only mean a space, and a zero-width one nothing."""
    plain = {"Zs": " ", "Cf": "", "Zl": "\n", "Zp": "\n"}
    return syntax if syntax.isascii() else "".join(plain.get(unicodedata.category(c), c) for c in syntax)


def _is_written_too_deep(syntax: str) -> bool:
    """`tomllib` recurses into brackets, and keeps every prefix of a dotted key."""
    depth = dots = 0
    for sign in re.findall(r"[\[\]{}.,=\n]", syntax):
        depth = max(0, depth + (sign in "[{") - (sign in "]}"))
        dots = dots + 1 if sign == "." else 0
        if max(depth, dots) > MAX_DEPTH:
            return True
    return False


def _hint(text: str, error: str) -> str:
    if "\0" in text:
        return "; save the file again as UTF-8"
    lines, place = text.split("\n"), re.search(r"at line (\d+), column (\d+)", error)
    line = (lines[int(place[1]) - 1] if place else lines[-1])[:1000]
    if hint := next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), None):
        return f"; {hint}"
    character = line[int(place[2]) - 1 :][:1] if place else ""
    if character.isascii():
        return ""
    name = unicodedata.name(character, f"U+{ord(character):04X}").lower()
    return f"; that character is a {name}, which may only stand between quotes"

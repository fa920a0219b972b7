"""The signs that an xlsx sheet displays beside its numbers. They are in its styles, not in its cells."""

import io
import re
import zipfile
import zlib
from xml.etree import ElementTree

# In a format, text is quoted, escaped or a bare euro sign, and a currency is written [$€-40C].
_LITERAL = re.compile(r'_.|"([^"]*)"|\[\$([^-\]]*)|((?:\\.)+|€)')


def rows_displaying(content: bytes, sheet: str, position: int, sign: str) -> list[int]:
    """The rows whose number is displayed with `sign`, a pattern. `position` skips empty first columns."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            styles = _styles_with(archive, sign)
            return _rows_in(archive, _sheet_part(archive, sheet), position, styles) if styles else []
    # Another kind of workbook, or one whose values can be read but not its styles.
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError):
        return []


def _styles_with(archive: zipfile.ZipFile, sign: str) -> set[str]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        format.get("numFmtId")
        for format in styles.iterfind("{*}numFmts/{*}numFmt")
        for literal in _LITERAL.findall(format.get("formatCode", ""))
        if re.fullmatch(sign, "".join(literal).replace("\\", "").strip(), re.IGNORECASE)
    }
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in used if style.get("numFmtId") in formats}


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = {entry.get("name"): entry for entry in book.iterfind("{*}sheets/{*}sheet")}[sheet]
    link_id = [value for key, value in entry.items() if key.endswith("}id")].pop()
    target = {link.get("Id"): link.get("Target", "") for link in links}[link_id]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _rows_in(archive: zipfile.ZipFile, part: str, position: int, styles: set[str]) -> list[int]:
    rows: dict[str, list[int]] = {}  # for each column that has a value
    with archive.open(part) as sheet:
        for _, element in ElementTree.iterparse(sheet):
            if element.tag.endswith("}row"):
                for cell in filter(len, element):
                    found = rows.setdefault(cell.attrib["r"].rstrip("0123456789"), [])
                    if cell.get("s") in styles and cell.get("t", "n") == "n":
                        found.append(int(element.attrib["r"]))
                element.clear()
    by_number = {column_number(letters): found for letters, found in rows.items()}
    return by_number[min(by_number) + position]


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))

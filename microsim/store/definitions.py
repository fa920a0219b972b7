"""How a table or a view of the results file is declared."""

from collections.abc import Sequence
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    type: str  # SQL; or ID, LAW, SCHEME or SEX, which the writer turns into types of its study
    comment: str


class Table(NamedTuple):
    comment: str
    columns: Sequence[Column]


class View(NamedTuple):
    comment: str
    sql: str
    columns: Sequence[Column]


def columns(*blocks: str) -> list[Column]:
    """From lines of name, type and comment."""
    return [Column(*line.split(None, 2)) for block in blocks for line in block.splitlines() if line.strip()]


def table(comment: str, *blocks: str) -> Table:
    return Table(comment, columns(*blocks))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def enumeration(names: Sequence[str]) -> str:
    return f"ENUM({', '.join(map(literal, names))})"


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"

"""A sheet of cells, which is what every kind of file is read into."""

import datetime
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from ..support.checks import InputError

MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
NO_STORED_VALUE = "=?"  # stands for a formula that was never calculated

Cell = str | float  # "" is blank; a float was stored as a number, so it has no decimal mark
Row = tuple[int, list[Cell]]  # with the number that the user sees


class Sheet(NamedTuple):
    """The rows of one table that are not blank."""

    name: str  # of the worksheet, if any
    where: str  # for messages
    rows: list[Row]
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    encoding: str = ""  # of a text file


def check_size(where: object, rows: int, cells: int) -> None:
    """Refuse a table that is too large."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"{where} is larger than the {MAX_ROWS:,} rows and {MAX_CELLS:,} cells allowed. "
            "Give one colony, or a part of its record."
        )


def numbered(rows: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    """The rows that are not blank, as cells."""
    converted = ((number, [as_cell(value) for value in values]) for number, values in rows)
    return [(number, cells) for number, cells in converted if cells.count("") < len(cells)]


def as_cell(value: Any) -> Cell:
    """A stored value as a number, or as text that the parsers know."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int) and abs(value) > 2**53:
        return str(value)  # a long tag, which a float would round
    if isinstance(value, float | int | Real):
        return float(value) if value == value else ""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.timedelta):
        return f"0 days 0:00:{value.total_seconds():09.6f}"
    return str(value)

"""Numbers with either decimal mark."""

import math
import re

import numpy as np

from ..support.checks import InputError
from .cells import Cell
from .table import Table

LARGEST = 1e30  # and no square or sum of them overflows
_GROUPING = r"[ '’\u00a0\u202f\u2009]"
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand, or little over one
_BLANK = re.compile(r"|-+|\.|\?+|#?n/?a|<na>|-?nan|nat|none|null|missing", re.IGNORECASE)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}(({_GROUPING}|\{other})\d{{3}})+)(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def decimal_mark(table: Table, roles: list[str]) -> str:
    """The mark that the numbers in these columns use."""
    if table.options.decimal:
        return table.options.decimal
    doubtful: dict[str, tuple[str, int, str]] = {}
    votes = dict.fromkeys(".,", 0)
    for role in roles:
        for place, cell in enumerate(table.cells(role)):
            if not isinstance(cell, str):
                continue
            if _EITHER.fullmatch(cell):
                doubtful.setdefault(cell[-4], (role, place, cell))
            elif (point := cell.rfind(".")) != (comma := cell.rfind(",")):
                last, other = ".," if point > comma else ",."
                if _FORMS[last].fullmatch(cell.replace("−", "-")):
                    votes[last] += 1
                elif _FORMS[other].fullmatch(cell):
                    votes[other] += 1
    # Semicolons suggest a country that writes decimal commas, and points between thousands.
    usual, other = ",." if table.delimiter == ";" else ".,"
    is_open = not any(votes.values())
    if is_open and other in doubtful:
        role, place, cell = doubtful[other]
        raise InputError(
            f"{table.where}, row {table.rows[place][0]}, column {table.title(role)}: the sign in "
            f"{cell!r} could mark decimals or thousands. Give the decimal mark: "
            f"{table.options.advice('decimal', ',', '.')}"
        )
    if votes[","] > votes["."] or (is_open and usual == "," and doubtful):
        table.notes.append("Commas in numbers are decimal marks.")
        return ","
    return "."


def as_number(text: str, mark: str) -> float:
    """The number that a text stands for, or NaN."""
    text = text.replace("−", "-")
    if not _FORMS[mark].fullmatch(text):
        return math.nan
    try:
        return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
    except ValueError:
        return math.nan


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that its value is missing, as NA does."""
    return isinstance(cell, str) and bool(_BLANK.fullmatch(cell))


def read_numbers(
    table: Table, role: str, mark: str, allowed: str = "a number", needed: np.ndarray | bool = True
) -> np.ndarray:
    """A whole column. A cell that is no number is refused, or is 0 in rows not `needed`."""
    values = np.array(
        [as_number(cell, mark) if isinstance(cell, str) else cell for cell in table.cells(role)]
    )
    is_bad = ~(np.abs(values) <= LARGEST)
    if (is_bad & needed).any():
        raise table.bad_cell(role, int((is_bad & needed).argmax()), allowed)
    return np.where(is_bad, 0.0, values)

"""Text files, workbooks and DataFrames as plain grids of cells."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..support.checks import InputError
from ..support.text_files import decode, read_bytes

MAX_MEGABYTES = 100
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
TOP_ROWS = 50  # the header is among this many rows that are not blank
DELIMITERS = "\t;|, "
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


def read_sheets(
    path: Path, encoding: str | None, score: Callable[[list[Cell]], int]
) -> list[Sheet]:
    """A file's sheets. Text is split at the delimiter that gives a row the best `score`."""
    data = read_bytes(path, MAX_MEGABYTES)
    if data.startswith(b"PK\x03\x04"):
        from .workbooks import worksheets

        return worksheets(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted workbook. Save it as plain xlsx or CSV.")
    text, used = decode(path, data, encoding)
    check_size(path, text.count("\n"), max(map(text.count, DELIMITERS)))

    def merit(delimiter: str) -> tuple[bool, int, bool, int]:
        top = [cells for _, cells in islice(_split(path, text, delimiter, False), TOP_ROWS)]
        best = max(map(score, top), default=0)
        parts_most_rows = 2 * sum(len(cells) > 1 for cells in top) > len(top)
        is_header = best > 1 and parts_most_rows
        # Spaces also stand within headers, so they part columns only if nothing else does.
        return (
            is_header and delimiter != " ",
            best * is_header,
            parts_most_rows,
            best * (not parts_most_rows),
        )

    delimiter = max(DELIMITERS, key=merit)
    guessed = encoding is None and not used.startswith("utf")
    notes = (f"The text is not Unicode, and was read as {used} (--encoding changes that).",)
    rows = list(_split(path, text, delimiter, is_strict=True))
    return [Sheet("", str(path), rows, delimiter, notes if guessed else ())]


def _split(path: Path, text: str, delimiter: str, is_strict: bool) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        line = 1
        for cells in reader:
            stripped: list[Cell] = [cell.strip() for cell in cells]
            if is_strict and reader.line_num > line + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error("a quotation mark is not closed")
            if any(stripped):
                yield line, _rejoined(stripped) if delimiter == " " else stripped
            line = reader.line_num + 1
    except csv.Error as error:
        if is_strict:
            raise InputError(f"{path}, row {line}: {error}. Mend that row.") from None


def _rejoined(words: list[Cell]) -> list[Cell]:
    """Between spaces, neither the unit in `time (s)` nor the mark in `# time` is a column."""
    cells: list[Cell] = []
    for word in words[words[0] in ("#", "%") : -1 if words[-1] == "" else None]:
        if cells and re.fullmatch(r"[(\[]\D*[)\]]", str(word)):
            cells[-1] = f"{cells[-1]} {word}"
        else:
            cells.append(word)
    return cells


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of the table."""
    row = re.compile(rf"\n[^\n]*\d{re.escape(delimiter)}[^\n]*\d")
    return any(row.search(cell[:2000]) for cell in cells)


def check_size(where: object, rows: int, cells: int) -> None:
    """Refuse a table that is too large."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"{where} is larger than the {MAX_ROWS:,} rows and {MAX_CELLS:,} cells allowed. "
            "Give one colony, or a part of its record."
        )


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    """A DataFrame, with rows numbered from 0 as by `iloc`. An index of times is a column too."""
    check_size("The DataFrame", len(frame), frame.size)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and "time" not in frame:
        frame = frame.reset_index(names="time")
    header: Row = (-1, [str(name) for name in frame.columns])
    rows = numbered(enumerate(frame.itertuples(index=False, name=None)))
    return Sheet("", "The DataFrame", [header, *rows])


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

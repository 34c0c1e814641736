"""Text files, workbooks, Parquet files and DataFrames as plain grids of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from ..support.checks import InputError
from ..support.text_files import decode
from .cells import Cell, Row, Sheet, check_size, numbered
from .options import Options
from .packed import PARQUET, ZIP, File, files_in, read_unpacked

MAX_MEGABYTES = 100
TOP_ROWS = 50  # the header is among this many rows that are not blank
DELIMITERS = "\t;|, "

Score = Callable[[list[Cell]], int]  # how much a row looks like a header


def read_sheets(path: Path, options: Options, score: Score) -> list[Sheet]:
    """The sheets of a file of any kind, which may be compressed."""
    with files_in(path) as files:
        if len(files) != 1:
            raise InputError(f"{path} holds {len(files)} files. Give the one that you mean.")
        data = read_unpacked(files[0], MAX_MEGABYTES)
    if data.startswith(PARQUET):
        return [frame_sheet(read_parquet(path, data, check_size), str(path))]
    return sheets_in(path, data, options, score)


def read_parquet(path: File, data: bytes, check: Callable[[File, int, int], None]) -> pd.DataFrame:
    """A Parquet file's table, once `check` has passed its numbers of rows and cells."""
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        check(path, file.metadata.num_rows, file.metadata.num_rows * file.metadata.num_columns)
        return file.read().to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{path} cannot be read as a Parquet file ({error}).") from None


def sheets_in(path: File, data: bytes, options: Options, score: Score) -> list[Sheet]:
    """Those of a workbook, or text split at the delimiter that gives a row the best `score`."""
    if data.startswith(ZIP):
        from .workbooks import worksheets  # loads openpyxl

        return worksheets(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted workbook. Save it as plain xlsx or CSV.")
    text, used = decode(path, data, options.encoding)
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
    notes: tuple[str, ...] = ()
    if options.encoding is None and not used.startswith("utf"):
        advice = options.advice("encoding", "cp1251")
        notes = (f"The text was read as {used}. For another code page give its name: {advice}.",)
    rows = list(_split(path, text, delimiter, is_strict=True))
    return [Sheet("", str(path), rows, delimiter, notes, encoding=used)]


def _split(path: File, text: str, delimiter: str, is_strict: bool) -> Iterator[Row]:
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


def frame_sheet(frame: pd.DataFrame, where: str = "The DataFrame") -> Sheet:
    """A DataFrame, with rows numbered from 0 as by `iloc`."""
    check_size(where, len(frame), frame.size)
    frame = with_index_as_columns(frame)
    header: Row = (-1, [str(name) for name in frame.columns])
    rows = numbered(enumerate(frame.itertuples(index=False, name=None)))
    return Sheet("", where, [header, *rows])


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name, or holds times, is a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        return frame.reset_index()
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and "time" not in frame:
        return frame.reset_index(names="time")
    return frame

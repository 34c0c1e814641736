"""Opening a tracker's file as a table, however many rows it has, or as an array.

The table reader for logs looks at the first rows, and finds the encoding, the delimiter and the
header. It is too slow for millions of rows, so pandas then reads the rest in blocks.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..support.checks import InputError
from ..tabular.cells import Cell, Sheet
from ..tabular.headers import header_score, is_data
from ..tabular.packed import PARQUET, ZIP, File, read_unpacked, unpacked
from ..tabular.sheets import (
    MAX_MEGABYTES,
    frame_sheet,
    read_parquet,
    sheets_in,
    with_index_as_columns,
)
from ..tabular.table import Table, quoted
from .gaps import check_positions
from .layouts import find_pairs
from .options import TrackOptions

HEAD_BYTES, HEAD_ROWS = 2**21, 200
BLOCK_CELLS = 2_000_000
MAX_BINARY_MEGABYTES = 2000
NPY, HDF5 = b"\x93NUMPY", b"\x89HDF"  # the bytes with which such files begin

# Before version 3.1, pandas gets the last digit of a number wrong unless it is asked not to.
_IS_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}

# Takes the columns that hold words, and the decimal mark. In each block the columns are numbered
# from 0, and the index holds the numbers of the rows as the user sees them.
Blocks = Callable[[set[int], str], Iterator[pd.DataFrame]]


class LargeTable(NamedTuple):
    """A table of which only the first rows have been read."""

    head: Table
    above: list[list[Cell]]  # the rows above the header, which may name the ants
    blocks: Blocks


def open_file(file: File, options: TrackOptions) -> LargeTable | np.ndarray:
    """A table, or an array with three axes."""
    with unpacked(file) as stream:
        start = stream.read(HEAD_BYTES)
    if start.startswith(HDF5):
        raise InputError(
            f"{file} is an HDF5 file. Export it as CSV, or open it in Python and pass the "
            "DataFrame or the array."
        )
    if start.startswith(PARQUET):
        data = read_unpacked(file, MAX_BINARY_MEGABYTES)
        return open_frame(read_parquet(file, data, _check_size), str(file), options)
    if start.startswith(NPY) or (start.startswith(ZIP) and b".npy" in start[:300]):
        return _open_numpy(file, options)
    score = partial(_header_score, options)
    if start.startswith(ZIP):
        sheets = sheets_in(file, read_unpacked(file, MAX_MEGABYTES), options, score)
        return _open_workbook(file, sheets, options)
    sheet = sheets_in(file, _first_lines(start), options, score)[0]
    if len(start) == HEAD_BYTES:
        sheet = sheet._replace(rows=sheet.rows[:-1][:HEAD_ROWS])  # the last may be cut short
    head, above = _head(sheet, options)
    return LargeTable(head, above, partial(_text_blocks, file, head, sheet.encoding))


def _header_score(options: TrackOptions, cells: list[Cell]) -> int:
    """A row that names an x and a y is the header, whatever the rows around it say."""
    n_pairs = 0 if is_data(cells, options) else len(find_pairs(cells[:200]))
    return 100 + n_pairs if n_pairs else header_score(cells, options)


def _table(sheet: Sheet, options: TrackOptions) -> Table:
    return Table(sheet, options, partial(_header_score, options))


def _first_lines(start: bytes) -> bytes:
    if b"\0" in start[:100]:
        return start  # UTF-16, in which a line end is two bytes
    ends = [end.end() for end in re.finditer(rb"[\r\n]+", start)]
    is_whole = len(start) < HEAD_BYTES and len(ends) <= HEAD_ROWS
    return start if is_whole or not ends else start[: ends[: HEAD_ROWS + 1][-1]]


def _head(sheet: Sheet, options: TrackOptions) -> tuple[Table, list[list[Cell]]]:
    if not sheet.rows or not (head := _table(sheet, options)).rows:
        raise InputError(f"{sheet.where} has no rows of positions.")
    rows = [cells for _, cells in sheet.rows]
    return head, rows[: rows.index(head.header)] if head.header in rows else []


def _text_blocks(
    file: File, head: Table, encoding: str, words: set[int], mark: str
) -> Iterator[pd.DataFrame]:
    first, width = head.rows[0][0], len(head.header)
    names = range(max(width, *(len(cells) for _, cells in head.rows)) + 1)  # with one to spare
    is_spaced = head.delimiter == " "
    blanks: dict[Any, list[str]] = {i: ["", "nan", "NaN", "NA"] for i in names if i not in words}
    if is_spaced:
        blanks[width - 1] = [""]  # so that a row that ends early differs from one that ends in NaN
    with unpacked(file) as stream:
        encoding = "utf-8-sig" if encoding == "utf-8" else encoding
        text = io.TextIOWrapper(stream, encoding, errors="backslashreplace")
        for _ in range(first - 1):
            text.readline()
        try:
            for block in pd.read_csv(
                text,
                sep=r"\s+" if is_spaced else head.delimiter,
                names=list(names),
                index_col=False,
                dtype=dict.fromkeys(words, "category"),
                decimal=mark,
                keep_default_na=False,
                na_values=blanks,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
                chunksize=BLOCK_CELLS // len(names) + 1,
                **_EXACT_FLOATS,
            ):
                block.index += first
                _check_widths(block, head)
                yield block
        except pd.errors.ParserError as error:
            line = re.search(r"(?:line|row) (\d+)", str(error))
            row = f", near row {int(line[1]) + first - 1}" if line else ""
            raise InputError(
                f"{file}{row}: there are more cells than in the header, or a quotation mark is not "
                "closed. Mend that row."
            ) from None


def _check_widths(block: pd.DataFrame, head: Table) -> None:
    """A cell too many, or too few between spaces, would move the others to wrong columns."""

    def is_filled(index: int) -> pd.Series:
        return block[index].notna() & (block[index] != "")

    width = len(head.header)
    is_uneven = block.iloc[:, width:].notna().any(axis=1)
    if head.delimiter == " ":
        is_uneven |= is_filled(0) & ~is_filled(width - 1)
    if is_uneven.any():
        raise InputError(
            f"{head.where}, row {is_uneven.idxmax()}: it does not have one cell for each of the "
            f"{width} columns. Mend that row, and write NaN for a position that is not known."
        )


def _open_workbook(file: File, sheets: list[Sheet], options: TrackOptions) -> LargeTable:
    sheets = [sheet for sheet in sheets if sheet.rows] or sheets
    with_pairs = [each for each in sheets if each.rows and find_pairs(_table(each, options).header)]
    if len(with_pairs) > 1:
        names = quoted(sheet.name for sheet in with_pairs)
        raise InputError(
            f"{file}: the sheets {names} could each hold the tracks. Keep one. If each is one ant, "
            "save them as the files of a folder."
        )
    table, above = _head((with_pairs or sheets)[0], options)
    numbers, cells = zip(*table.rows, strict=True)
    frame = pd.DataFrame(cells, index=list(numbers), dtype=object)
    frame = frame.reindex(columns=range(len(table.header)))
    return LargeTable(table.with_rows(table.rows[:HEAD_ROWS]), above, partial(_slices, frame))


def open_frame(frame: pd.DataFrame, where: str, options: TrackOptions) -> LargeTable:
    """A DataFrame as a table. Its columns may have several levels, as DeepLabCut's do."""
    above: list[list[Cell]] = []
    if frame.columns.nlevels > 1:
        levels = [frame.columns.get_level_values(i) for i in range(frame.columns.nlevels)]
        above = [[str(level.name or ""), *map(str, level)] for level in levels[:-1]]
        frame = frame.set_axis(levels[-1], axis=1)
        frame = frame.reset_index(names=frame.index.name or "frame")
    has_header = not isinstance(frame.columns, pd.RangeIndex)
    frame = with_index_as_columns(frame).reset_index(drop=True)
    sheet = frame_sheet(frame.head(HEAD_ROWS), where)
    head, _ = _head(sheet if has_header else sheet._replace(rows=sheet.rows[1:]), options)
    numbered = frame.set_axis(range(frame.shape[1]), axis=1)
    return LargeTable(head, above, partial(_slices, numbered.loc[head.rows[0][0] :]))


def _slices(frame: pd.DataFrame, words: set[int], mark: str) -> Iterator[pd.DataFrame]:
    size = BLOCK_CELLS // frame.shape[1] + 1
    return (frame.iloc[start : start + size] for start in range(0, len(frame), size))


def open_array(array: np.ndarray, where: str, options: TrackOptions) -> LargeTable | np.ndarray:
    """An array with three axes stays as it is. One with two axes or named fields is a table."""
    if isinstance(array, np.ma.MaskedArray) and array.dtype.kind in "fiu":
        array = np.ma.filled(array.astype(float), np.nan)
    if array.ndim == 2 or (array.ndim == 1 and array.dtype.names):
        return open_frame(pd.DataFrame(array), where, options)
    if array.ndim != 3 or array.shape[2] != 2 or array.dtype.kind not in "fiu" or not array.size:
        raise InputError(
            f"{where} must hold numbers in the shape (frames, ants, 2), not {array.dtype} in the "
            f"shape {array.shape}."
        )
    check_positions(where, array.size // 2)
    return array


def _open_numpy(file: File, options: TrackOptions) -> LargeTable | np.ndarray:
    """An npy file, or an npz file with one array or with one for each column of a table."""
    data = io.BytesIO(read_unpacked(file, MAX_BINARY_MEGABYTES))
    try:
        if isinstance(loaded := np.load(data, allow_pickle=False), np.ndarray):
            return open_array(loaded, str(file), options)
        if sum(part.file_size for part in loaded.zip.infolist()) > MAX_BINARY_MEGABYTES * 10**6:
            raise InputError(f"{file} holds more than the {MAX_BINARY_MEGABYTES:,} MB allowed.")
        arrays = dict(loaded)
    except InputError:
        raise
    except (ValueError, EOFError, MemoryError, zipfile.BadZipFile):
        raise InputError(
            f"{file} is damaged, or holds Python objects, which are not safe to load. Export it "
            "as CSV, or open it in Python and pass the array of positions."
        ) from None
    if len(arrays) == 1:
        return open_array(arrays.popitem()[1], str(file), options)
    length = max((len(each) for each in arrays.values() if each.ndim == 1), default=0)
    columns = {name: each for name, each in arrays.items() if each.shape == (length,)}
    if not find_pairs(list(columns)):
        raise InputError(
            f"{file} holds the arrays {quoted(arrays)}, and none are columns for x and y. Open it "
            "in Python and pass the array of positions, with frame_rate= and tags=."
        )
    return open_frame(pd.DataFrame(columns), str(file), options)


def _check_size(where: object, rows: int, cells: int) -> None:
    check_positions(where, max(rows, cells // 8))  # a table has other columns than x and y

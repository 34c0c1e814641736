"""The sheets of an xlsx workbook, with what a reader of the values alone would miss."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any
from xml.etree.ElementTree import iterparse

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import to_excel

from ..support.checks import InputError
from .cells import NO_STORED_VALUE, Sheet, check_size, numbered
from .notes import Caution
from .packed import File

MAX_UNPACKED_MEGABYTES = 200
LONGEST_DAYS = 60  # a date this close to the workbook's epoch is a time that passed 24 hours


def worksheets(path: File, data: bytes) -> list[Sheet]:
    """Every sheet, hidden or not."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
                raise InputError(
                    f"{path} unpacks to more than the {MAX_UNPACKED_MEGABYTES} MB allowed. "
                    "Save the sheet that you need as CSV."
                )
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _read_book(path, book, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        message = f"{path} cannot be read as an xlsx workbook ({error}). Save it again, or as CSV."
        raise InputError(message) from None


def _read_book(path: File, book: Any, archive: zipfile.ZipFile) -> list[Sheet]:
    sheets, cells = [], 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # often stated wrongly
        hidden, formulas = _hidden_rows_and_bare_formulas(archive.read(sheet._worksheet_path))
        rows = []
        for number, stored in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(stored)
            check_size(path, number, cells)
            values = [
                NO_STORED_VALUE if (number, column) in formulas else _elapsed(value, book.epoch)
                for column, value in enumerate(stored, 1)
            ]
            rows += numbered([(number, values)])
        note = Caution(f"The sheet {sheet.title!r} is hidden, and was used.")
        notes = () if sheet.sheet_state == "visible" else (note,)
        sheets.append(Sheet(sheet.title, f"{path}, sheet {sheet.title!r}", rows, "", notes, hidden))
    return sheets


def _hidden_rows_and_bare_formulas(xml: bytes) -> tuple[frozenset[int], set[tuple[int, int]]]:
    """openpyxl tells neither while it streams values."""
    hidden, formulas, row = set(), set(), 0
    if re.search(rb"hidden=.[1t]|[<:]f[ >/]", xml):
        for _, element in iterparse(io.BytesIO(xml)):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row, column = int(element.get("r", row + 1)), 0
            if element.get("hidden") in ("1", "true"):
                hidden.add(row)
            for cell in element:
                column = coordinate_to_tuple(name)[1] if (name := cell.get("r")) else column + 1
                value = cell.findtext("{*}v")
                is_stored = value or (value is not None and cell.get("t") == "str")
                if cell.find("{*}f") is not None and not is_stored:
                    formulas.add((row, column))
            element.clear()
    return frozenset(hidden), formulas


def _elapsed(value: Any, epoch: datetime.datetime) -> Any:
    """A cell formatted h:mm:ss arrives as a date once it passes 24 hours."""
    if (
        isinstance(value, datetime.datetime)
        and 0 <= (days := to_excel(value, epoch)) < LONGEST_DAYS
    ):
        return f"{24 * int(days) + value.hour}:{value:%M:%S.%f}"
    return value

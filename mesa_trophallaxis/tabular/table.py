"""A sheet with its header found: columns by role, and messages that point at a cell."""

import re
import reprlib
from collections.abc import Iterable
from copy import copy
from functools import partial
from pathlib import Path
from typing import Self

import pandas as pd

from ..support.checks import InputError
from .cells import NO_STORED_VALUE, Cell, Row, Sheet
from .clock import Clock
from .headers import candidates, columns_named, header_score, is_data, is_unit, split_header
from .notes import Caution, Detail, counted
from .options import Options
from .sheets import TOP_ROWS, Score, frame_sheet, read_sheets
from .tags import as_label, as_tag

_short = reprlib.Repr()
_short.maxstring = 60


def quoted(values: Iterable[object], most: int = 12) -> str:
    """Users' words for a message: quoted, shortened, and with control characters spelt out."""
    shown = [_short.repr(value) for value in values]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def left_out(rows: list[int], reason: str) -> Caution:
    """The one note on some rows that are not used."""
    numbers = f"{'row' if len(rows) == 1 else 'rows'} {quoted(rows, 5)}"
    return Caution(f"Left out: {counted(len(rows), 'row')} {reason} ({numbers}).")


class Table:
    """The rows below the header. What is left out on the way goes into `notes`."""

    def __init__(self, sheet: Sheet, options: Options, score: Score | None = None) -> None:
        """`score` rates a row as the header, if the names that we know will not serve."""
        self.name, self.where, self.delimiter = sheet.name, sheet.where, sheet.delimiter
        self.options, self.notes = options, list(sheet.notes)
        self.taken: dict[str, int] = {}
        self.units: list[Cell] = []
        self.clock = Clock()  # until the times are read
        self.hidden_rows = sheet.hidden_rows
        heads = [cells for _, cells in sheet.rows[:TOP_ROWS]]
        scores = [score(cells) if score else header_score(cells, options) for cells in heads]
        top = scores.index(max(scores))
        if scores[top] < 2:  # names that we do not know, or none
            top = _first_full_row(heads, scores, options)
        number, self.header = sheet.rows[top]
        self.has_header = number < 0 or not is_data(self.header, options)
        self.rows = sheet.rows[top + self.has_header :]
        if not self.has_header:
            self.header = [str(place + 1) for place in range(max(len(row[1]) for row in self.rows))]
            self.notes.append(f"There is no header: row {number} is data.")
        if top:
            self.notes.append(Detail(f"The table starts in row {number}; text above is unused."))
        if self.has_header and self._has_row_of_units():
            (number, self.units), self.rows = self.rows[0], self.rows[1:]
            self.notes.append(f"Row {number} holds units, not data.")
        if self.delimiter and self._has_unheaded_index():
            self.header = ["", *self.header]

    def _has_row_of_units(self) -> bool:
        """A first row with no number or time, and with no word that returns as a tag would."""
        if len(self.rows) < 2:
            return False
        first, *later = (cells for _, cells in self.rows[:TOP_ROWS])
        has_number = any(re.search(r"^\W*\d(?!/[a-z])|\d\d", str(cell)) for cell in first)
        words = {(index, cell) for index, cell in enumerate(first) if str(cell).isalnum()}
        returns = any(not words.isdisjoint(enumerate(cells)) for cells in later)
        # In a table with times, every row of data has a number. In a list of ants it need not.
        return not has_number and (any(map(is_unit, first)) or (self.has("time") and not returns))

    def _has_unheaded_index(self) -> bool:
        """R writes row numbers without a header cell for them."""
        return len(self.rows) > 1 and all(
            len(cells) == len(self.header) + 1 and cells[-1] != "" and cells[0] == str(count)
            for count, (_, cells) in enumerate(self.rows, 1)
        )

    def has(self, role: str) -> bool:
        return bool(self._candidates(role))

    def _candidates(self, role: str) -> list[int]:
        spoken_for = {index for other, index in self.taken.items() if other != role}
        free = ["" if index in spoken_for else cell for index, cell in enumerate(self.header)]
        found = candidates(free, role, self.options)
        return [index for index in found if index not in spoken_for]

    def first(self, role: str) -> int:
        """The leftmost of the columns that fit a role best."""
        return self._candidates(role)[0]

    def take(self, role: str) -> None:
        """Settle which column has a role."""
        found = self._candidates(role)
        if len(found) > 1:
            raise self.which_column(role, found)
        self.taken[role] = found[0]

    def which_column(self, role: str, found: list[int], reason: str = "") -> InputError:
        """The question to ask when several columns could have a role."""
        names = quoted(self.header[index] for index in found)
        advice = "Rename all but one"
        if hasattr(self.options, f"{role}_column"):
            advice = "Give " + self.options.advice(f"{role}_column", *map(self.name_of, found[:4]))
        return InputError(f"{self.where}: {names} could each be the {role}. {reason}{advice}.")

    def name_of(self, index: int) -> str:
        """How an option names a column: by its header, or by its number if that is in doubt."""
        title = str(self.header[index])
        is_clear = self.header.count(title) == 1 and title.lower() not in ("", "none")
        return title if is_clear and title.isprintable() and len(title) < 40 else str(index + 1)

    def conditions(self) -> dict[int, list[str]]:
        """The option `where`: for each column that it names, the values that a row may have."""
        found: dict[int, list[str]] = {}
        for name, value in self.options.where:
            if not (indices := columns_named(self.header, name)):
                raise InputError(
                    f"{self.where} has no column {quoted([name])} to choose rows by. Its header is "
                    f"{quoted(cell for cell in self.header if cell != '')}."
                )
            found.setdefault(indices[0], []).append(value)
        return found

    def chosen_rows(self) -> Self:
        """A copy with only the rows that the option `where` asks for."""
        part = self.with_rows(self.rows)
        for index, wanted in self.conditions().items():
            part.check_condition(index, wanted, part.column(index))
            labels = set(map(as_label, wanted))
            part.keep(as_label(cell) in labels for cell in part.column(index))
        if self.options.where:
            part.notes.append(f"--where chose {len(part.rows):,} of the {len(self.rows):,} rows.")
        return part

    def check_condition(self, index: int, wanted: list[str], present: Iterable[Cell]) -> None:
        """Refuse a value of `where` that no row has, which is probably misspelt."""
        values = {as_label(cell): as_tag(cell) for cell in present}
        if absent := [value for value in wanted if as_label(value) not in values]:
            raise InputError(
                f"{self.where}: {quoted([self.header[index]])} is never {quoted(absent)}. It holds "
                f"{quoted(sorted(values.values()))}."
            )

    def title(self, role: str) -> str:
        """The header of a role's column, quoted."""
        index = self.taken[role]
        return quoted([self.header[index]]) if self.has_header else f"column {index + 1}"

    def unused(self) -> list[int]:
        """The columns that have a header and no role."""
        used = self.taken.values()
        return [i for i, cell in enumerate(self.header) if cell != "" and i not in used]

    def with_rows(self, rows: list[Row]) -> Self:
        """A copy for some of the rows, with roles and notes of its own."""
        part = copy(self)
        part.rows, part.taken, part.notes = rows, dict(self.taken), list(self.notes)
        return part

    def unit(self, role: str) -> str:
        """The unit in or below the header, or ""."""
        index = self.taken[role]
        below = str(self.units[index]).strip("()[]") if index < len(self.units) else ""
        return split_header(self.header[index])[1] or below

    def column(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def cells(self, role: str) -> list[Cell]:
        return self.column(self.taken[role])

    def keep(self, wanted: Iterable[bool]) -> None:
        self.rows = [row for row, is_wanted in zip(self.rows, wanted, strict=True) if is_wanted]

    def tidy(self) -> None:
        """Once the roles are taken: refuse rows that are out of line, and note what is unused."""
        for row in self.rows if self.delimiter else ():
            # Between spaces an empty cell leaves no trace, and the later ones move up.
            is_short = self.delimiter == " " and 3 < len(self.header) > len(row[1])
            if is_short or any(row[1][len(self.header) :]):
                self._refuse_uneven_row(row)
        columns = [self.column(index) for index in self.taken.values()]
        has_data = [cells.count("") < len(cells) for cells in zip(*columns, strict=True)]
        if asides := [row[0] for row, used in zip(self.rows, has_data, strict=True) if not used]:
            self.notes.append(Detail(f"Rows that are blank in these columns: {quoted(asides, 5)}."))
            self.keep(has_data)
        if not self.rows:
            raise InputError(f"{self.where} has a header, but no rows below it.")
        for role, column in zip(self.taken, columns, strict=True):
            if NO_STORED_VALUE in column:
                raise self.bad_cell(role, self.cells(role).index(NO_STORED_VALUE), "stored")
        if hidden := [number for number, _ in self.rows if number in self.hidden_rows]:
            text = f"Hidden in the sheet, and used all the same: {counted(len(hidden), 'row')}"
            self.notes.append(Caution(f"{text} ({quoted(hidden, 3)})."))

    def _refuse_uneven_row(self, row: Row) -> None:
        raise InputError(
            f"{self.where}, row {row[0]}: it has {len(row[1])} cells, and the header "
            f"{len(self.header)}. Give every column one header and one cell, and put quotes around "
            f"any cell that holds a {self.delimiter!r}."
        )

    def bad_cell(self, role: str, place: int, allowed: str) -> InputError:
        """The error for the cell of a role in the row at `place`."""
        number, cell = self.rows[place][0], self.cells(role)[place]
        if cell == NO_STORED_VALUE:
            return InputError(
                f"{self.where}, row {number}, column {self.title(role)}: the cell holds a formula "
                "with no stored value. Open the workbook in a spreadsheet program and save it."
            )
        found = "an empty cell" if cell == "" else quoted([cell])
        return InputError(
            f"{self.where}, row {number}, column {self.title(role)}: the {role} must be {allowed}, "
            f"not {found}. Mend or remove that row."
        )


def _first_full_row(rows: list[list[Cell]], scores: list[int], options: Options) -> int:
    """Where the table starts, below any titles. Data with an empty cell is no title."""
    filled = [len(cells) - cells.count("") for cells in rows]
    first_data = next((i for i, cells in enumerate(rows) if is_data(cells, options)), len(rows))
    top = max(range(len(rows)), key=lambda i: (filled[i], scores[i] * (i < first_data)))
    if is_data(rows[top], options):
        while top and len(rows[top - 1]) >= filled[top] - 1 and filled[top - 1] > 1:
            top -= 1
            if not is_data(rows[top], options):
                break
    return top


def read_tables(data: Path | pd.DataFrame, options: Options) -> list[Table]:
    """Each sheet that is not empty."""
    if isinstance(data, pd.DataFrame):
        sheets = [frame_sheet(data)]
    else:
        sheets = read_sheets(data, options, partial(header_score, options=options))
    if not (tables := [Table(sheet, options) for sheet in sheets if sheet.rows]):
        raise InputError(f"{data} is empty.")
    return tables

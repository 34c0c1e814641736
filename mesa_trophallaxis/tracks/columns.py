"""Reading whole columns of a large table into arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..support.checks import InputError
from ..tabular.cells import Cell, as_cell
from ..tabular.numbers import LARGEST, as_number, is_blank
from ..tabular.table import Table, left_out, quoted
from ..tabular.tags import as_label
from .files import LargeTable
from .gaps import check_positions


@dataclass
class Columns:
    """The rows that `where` chose. Columns are known by their number from 0."""

    rows: np.ndarray  # as the user sees them
    values: dict[int, np.ndarray]  # numbers; for a column of words, places in its list of `words`
    words: dict[int, list[Cell]] = field(default_factory=dict)  # the distinct cells

    def keep(self, chosen: np.ndarray) -> None:
        """Drop the rows that a mask does not pick."""
        self.rows = self.rows[chosen]
        for index in self.values:
            self.values[index] = self.values[index][chosen]

    def has(self, index: int, test: Callable[[Cell], bool]) -> np.ndarray:
        """For each row, whether its cell in a column of words passes a test."""
        return np.array([test(cell) for cell in self.words[index]], bool)[self.values[index]]


def read_columns(
    table: LargeTable,
    numbers: dict[int, str],
    words: set[int],
    mark: str,
    advance: Callable[[int], object],
) -> Columns:
    """The columns of `numbers`, each given with its role, and those of `words`."""
    head, conditions = table.head, table.head.conditions()
    places: dict[int, dict[Cell, int]] = {index: {} for index in words | conditions.keys()}
    n_pairs = list(numbers.values()).count("x")
    blocks: list[Columns] = []
    n_kept = n_read = 0
    for block in table.blocks(places.keys() - numbers.keys(), mark):
        found = Columns(block.index.to_numpy(np.int64), {})
        for index, known in places.items():
            found.values[index] = _places(block[index], known)
            found.words[index] = list(known)
        for index, wanted in conditions.items():
            labels = set(map(as_label, wanted))
            found.keep(found.has(index, lambda cell: as_label(cell) in labels))  # noqa: B023
        chosen = block.loc[found.rows] if conditions else block
        for index, role in numbers.items():
            found.values[index] = _numbers(head, chosen[index], role, mark)
        blocks.append(Columns(found.rows, {i: found.values[i] for i in [*words, *numbers]}))
        n_kept, n_read = n_kept + len(chosen), n_read + len(block)
        advance(len(block))
        check_positions(head.where, n_kept * n_pairs)
    for index, wanted in conditions.items():
        head.check_condition(index, wanted, places[index])
    if not n_kept:
        raise InputError(f"{head.where}: no row has all the values that where= asks for.")
    if n_kept < n_read:
        head.notes.append(f"where= chose {n_kept:,} of the {n_read:,} rows.")
    rows = np.concatenate([block.rows for block in blocks])
    values = {i: np.concatenate([b.values.pop(i) for b in blocks]) for i in {*words, *numbers}}
    return Columns(rows, values, {index: list(places[index]) for index in words})


def _places(column: pd.Series, known: dict[Cell, int]) -> np.ndarray:
    """For each row, the place of its cell among those `known`, to which new cells are added."""
    codes, cells = pd.factorize(column)  # a blank has the code -1, which is the last place below
    distinct = [*map(as_cell, cells), *[""] * bool((codes < 0).any())]
    return np.array([known.setdefault(cell, len(known)) for cell in distinct], np.int32)[codes]


def _numbers(head: Table, column: pd.Series, role: str, mark: str) -> np.ndarray:
    """With NaN for a blank, and for the infinity that some trackers write in its place."""
    if column.dtype.kind in "fiu":
        values = column.to_numpy(float, na_value=np.nan)
    else:
        known: dict[Cell, int] = {}
        places = _places(column, known)
        parsed = np.array([as_number(c, mark) if isinstance(c, str) else c for c in known], float)
        for place, cell in enumerate(known):
            if np.isnan(parsed[place]) and not is_blank(cell) and "inf" not in as_label(cell)[:4]:
                row, title = column.index[(places == place).argmax()], head.header[column.name]  # type: ignore[call-overload]
                raise InputError(
                    f"{head.where}, row {row}, column {quoted([title])}: the {role} must be a "
                    f"number or blank, not {quoted([cell])}. Mend or remove that row."
                )
        values = parsed[places]
    return np.where(np.abs(values) <= LARGEST, values, np.nan)


def leave_out(
    table: Table, columns: Columns, is_unusable: np.ndarray, has_position: np.ndarray, why: str
) -> None:
    """Drop some rows, and say how many of them gave a position."""
    if (lost := columns.rows[is_unusable & has_position]).size:
        table.notes.append(left_out(lost.tolist(), why))
    if is_unusable.all():
        raise InputError(f"{table.where} has only rows {why}.")
    if is_unusable.any():
        columns.keep(~is_unusable)

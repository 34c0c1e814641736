"""The search for neighbours in a large colony, which is sorted into cells at least R wide.

An ant that then leaves her cell joins a list of strays, which every search reads, until there are
so many that sorting again is cheaper.
"""

import math
from dataclasses import dataclass
from typing import Any

from ...base.population import ants_of
from ...compiler.codegen.arithmetic import instruction, pick
from ...compiler.codegen.raw import (
    clear,
    real,
    set_item_at,
    set_real,
    set_word,
    spend_fuel,
    this_run,
    word,
)
from ...compiler.registry import unchecked
from ..choice import EXACT_ANTS
from .search import Search, as_ant, has_walls, new_ant_list, zeros

FEW = 32  # rows, which are quickest put in order by comparing each with each
CROWD = 128  # agents in the cells around an ant


@unchecked
def along(offset: float, count: int) -> Any:
    """The cell along one axis. A point outside the nest counts for the nearest."""
    return int(pick(offset > 0, pick(offset < count - 1, offset, count - 1.0), 0.0))


@dataclass(eq=False)
class CellSearch(Search):
    """For a large colony, which it sorts into square cells."""

    sorted_at: int = 0  # the number of moves at the last sorting; 0 if it must be sorted again
    left: float = 0.0
    bottom: float = 0.0
    cells_per_unit: float = 0.0
    columns: int = 0
    rows: int = 0
    n_slots: int = 0
    # Addresses:
    cells: int = 0  # the first slot of each cell
    slots: int = 0  # x, y and the row of each agent, cell by cell, and then of the strays
    slot_of: int = 0
    found: int = 0

    def is_outgrown(self: Any) -> bool:
        return False

    def make_room(self: Any) -> None:
        self.cells, self.slots = zeros(self.capacity + 1), zeros(6 * self.capacity)
        self.slot_of, self.found = zeros(self.capacity), zeros(self.capacity + 1)

    def after_copying(self: Any) -> None:
        bounds = this_run().space.dimensions
        self.left, self.bottom = (
            float(bounds[0, 0]),
            float(bounds[1, 0]) if len(bounds) == 2 else 0.0,
        )
        width = float(bounds[0, 1]) - self.left
        height = float(bounds[1, 1]) - self.bottom if len(bounds) == 2 else 0.0
        smallest = max(math.sqrt(width * height / self.count), max(width, height) / self.count)
        side = max(math.sqrt(self.limit), smallest) * (1 + 1e-6)
        self.cells_per_unit = 1 / side
        self.columns, self.rows = max(1, int(width / side)), max(1, int(height / side))
        self.sorted_at = 0

    def after_new_tick(self: Any) -> None:
        if self.sorted_at != self.moves:  # so that no draw depends on when the run last paused
            self.sorted_at = 0

    @unchecked
    def cell_of(self: Any, x: float, y: float) -> int:
        column = along((x - self.left) * self.cells_per_unit, self.columns)
        return along((y - self.bottom) * self.cells_per_unit, self.rows) * self.columns + column

    @unchecked
    def fill_slot(self: Any, slot: int, row: int) -> None:
        set_real(self.slots, 3 * slot, real(self.xs, row))
        set_real(self.slots, 3 * slot + 1, real(self.ys, row))
        set_word(self.slots, 3 * slot + 2, row)
        set_word(self.slot_of, row, slot)

    @unchecked
    def sort(self: Any) -> None:
        cells, n_cells = self.cells, self.rows * self.columns
        clear(cells, n_cells + 1)
        for row in range(self.count):
            cell = self.cell_of(real(self.xs, row), real(self.ys, row))
            set_word(self.slot_of, row, cell)
            set_word(cells, cell, word(cells, cell) + 1)
        for cell in range(n_cells):
            set_word(cells, cell + 1, word(cells, cell + 1) + word(cells, cell))
        for row in range(self.count):
            cell = word(self.slot_of, row)
            set_word(cells, cell, word(cells, cell) - 1)
            self.fill_slot(word(cells, cell), row)
        self.n_slots, self.sorted_at = self.count, self.moves

    @unchecked
    def after_move(self: Any, row: int) -> None:
        if not self.sorted_at:
            return
        slot = word(self.slot_of, row)
        old = self.cell_of(real(self.slots, 3 * slot), real(self.slots, 3 * slot + 1))
        if slot < self.count and old != self.cell_of(real(self.xs, row), real(self.ys, row)):
            set_real(self.slots, 3 * slot, math.nan)  # in nobody's range
            slot = self.n_slots
            self.n_slots += 1
            if (slot - self.count) * (slot - self.count) > 8 * self.count:
                self.sorted_at = 0
        self.fill_slot(slot, row)

    @unchecked
    def stretch(self: Any, x: float, y: float, part: Any) -> tuple[int, int]:
        """The slots around a point: parts 0 to 2 are rows of three cells, and part 3 the strays."""
        if part == 3:
            return self.count, self.n_slots
        line = along((y - self.bottom) * self.cells_per_unit, self.rows) + part - 1
        middle = along((x - self.left) * self.cells_per_unit, self.columns)
        if not 0 <= line < self.rows:
            return 0, 0
        first, end = max(middle - 1, 0), min(middle + 2, self.columns)
        return word(self.cells, line * self.columns + first), word(
            self.cells, line * self.columns + end
        )

    @unchecked
    def is_wanted(self: Any, slot: int, x: float, y: float, allowed: int, but: int) -> bool:
        row = word(self.slots, 3 * slot + 2)
        dx, dy = real(self.slots, 3 * slot) - x, real(self.slots, 3 * slot + 1) - y
        is_allowed = instruction("lshr", word(allowed, row >> 6), row & 63) & 1 == 1
        return (dx * dx + dy * dy <= self.limit) & is_allowed & (row != but)

    @unchecked
    def gather(self: Any, x: float, y: float, allowed: int, but: int) -> int:
        """Write the allowed rows in range to `found`, in no order, and say how many they are."""
        if not self.sorted_at:
            self.sort()
        count = 0
        for part in range(4):
            first, end = self.stretch(x, y, part)
            spend_fuel(end - first)
            for slot in range(first, end):
                set_word(self.found, count, word(self.slots, 3 * slot + 2))
                count += self.is_wanted(slot, x, y, allowed, but)
        return self.keep_those_in_sight(x, y, count) if has_walls() else count

    @unchecked
    def keep_those_in_sight(self: Any, x: float, y: float, count: int) -> int:
        kept = 0
        for index in range(count):
            row = word(self.found, index)
            set_word(self.found, kept, row)
            kept += self.sees(x, y, row)
        return kept

    @unchecked
    def found_as_set(self: Any, count: int) -> int:
        clear(self.scratch, self.words)
        for index in range(count):
            row = word(self.found, index)
            set_word(
                self.scratch,
                row >> 6,
                word(self.scratch, row >> 6) | instruction("shl", 1, row & 63),
            )
        return self.scratch

    @unchecked
    def rank_of(self: Any, row: int, count: int) -> int:
        rank = 0
        for index in range(count):
            rank += word(self.found, index) < row
        return rank

    @unchecked
    def is_few(self: Any, count: int) -> bool:
        return count <= FEW or count * count <= 4 * self.words

    @unchecked
    def ants_near(self: Any, x: float, y: float, allowed: int, but: int) -> list[Any]:
        count = self.gather(x, y, allowed, but)
        if not self.is_few(count):
            return self.listed(self.found_as_set(count), allowed)
        ants = new_ant_list(count)
        for index in range(count):
            row = word(self.found, index)
            set_item_at(ants, self.rank_of(row, count), as_ant(row))
        return ants

    def available_near(self: Any, row: int) -> list[Any]:
        return self.ants_near(real(self.xs, row), real(self.ys, row), self.available, row)

    @unchecked
    def draw_partner(self: Any, row: int, random: Any) -> int:
        x, y = real(self.xs, row), real(self.ys, row)
        if (
            len(ants_of(this_run().model)) > EXACT_ANTS
            and (guess := self.guess(x, y, row, random)) >= 0
        ):
            return guess
        count = self.gather(x, y, self.available, row)
        if not count:
            return -1
        rank, chosen = random._randbelow(count), 0
        if not self.is_few(count):
            return self.nth_member(self.found_as_set(count), self.available, rank)
        for index in range(count):
            other = word(self.found, index)
            chosen = pick(self.rank_of(other, count) == rank, other, chosen)
        return chosen

    @unchecked
    def guess(self: Any, x: float, y: float, row: int, random: Any) -> int:
        """In a crowd, try agents at random. Each available ant in range has the same chance."""
        if not self.sorted_at:
            self.sort()
        count = 0
        for part in range(4):
            first, end = self.stretch(x, y, part)
            count += end - first
        for _ in range(count >> 3 if count > CROWD else 0):
            rank = random._randbelow(count)
            for part in range(4):
                first, end = self.stretch(x, y, part)
                slot = first + rank
                if first <= slot < end and self.is_wanted(slot, x, y, self.available, row):
                    other = word(self.slots, 3 * slot + 2)
                    if self.sees(x, y, other):
                        return other
                rank -= end - first
        return -1

"""Who shares with whom, for any colony: each cell of a grid lists its available ants.

Cells are at least R wide, so all of an ant's neighbours are in the block of cells around it,
and a fair share of that block is in range however large R is.
"""

import math
from typing import Any

import numpy as np

from .bits import either, has_bit, inlined, kernel
from .chance import below
from .state import Ants, Cells, Rules

FIRST, COUNT = 0, 1  # the columns of `Cells.span`
GONE = np.iinfo(np.uint32).max  # the slot of an ant that is no longer available


def make_cells(rules: Rules) -> Cells:
    """A grid with about one cell for each ant at most, in a border of empty cells."""
    n_ants = 0 if rules.uses_bit_sets else rules.n_ants
    widest = rules.nest_size / max(math.sqrt(rules.reach_squared) * (1 + 1e-6), 1e-100)
    per_side = max(1, int(min(widest, n_ants ** (1 / rules.dimensions))))
    rows = [0] if rules.dimensions == 1 else [-1, 0, 1]
    block = [row * (per_side + 2) + column for row in rows for column in (-1, 0, 1)]
    return Cells(
        per_side=per_side,
        block=np.array(block if per_side > 1 else [0], np.int64),
        span=np.zeros(((per_side + 2) ** rules.dimensions, 2), np.uint32),
        member=np.empty(n_ants, np.uint32),
        spot=np.empty((n_ants, 2)),
        slot_of=np.empty(n_ants, np.uint32),
        cell_of=np.empty(n_ants, np.uint32),
        waiting=np.empty(n_ants, np.uint32),
        found=np.empty(n_ants, np.uint32),
        pairs=np.empty((n_ants // 2, 2), np.uint32),
    )


@kernel
def pair_by_cells(rules: Rules, ants: Ants, row: int, run: Any, cells: Cells) -> None:
    """Fill `cells.pairs` for one run."""
    waiting = sort_into_cells(rules, ants, row, cells)
    while waiting > 0:
        turn = below(run, waiting)  # a shuffle, drawn as it is needed
        waiting -= 1
        donor = cells.waiting[turn]
        cells.waiting[turn] = cells.waiting[waiting]
        slot = cells.slot_of[donor]
        if slot == GONE:
            continue
        cell, x, y = cells.cell_of[donor], cells.spot[slot, 0], cells.spot[slot, 1]
        # If it finds nobody, then nobody is left who could choose it.
        withdraw(cells, cell, slot)
        slot = choose_partner(rules, cells, run, cell, x, y)
        if slot >= 0:
            partner = cells.member[slot]
            withdraw(cells, cells.cell_of[partner], slot)
            cells.pairs[run.pairs, 0], cells.pairs[run.pairs, 1] = donor, partner
            run.pairs += 1


@inlined
def sort_into_cells(rules: Rules, ants: Ants, row: int, cells: Cells) -> int:
    """List the available ants by cell, queue those with food, and say how many these are."""
    x, y, span = ants.position[row, 0], ants.position[row, 1], cells.span
    scale, last = cells.per_side / rules.nest_size, cells.per_side - 1
    row_length = cells.per_side + 2 if rules.dimensions == 2 else 0
    for ant in range(rules.n_ants):
        column, line = min(int(x[ant] * scale), last), min(int(y[ant] * scale), last)
        cells.cell_of[ant] = (line + 1) * row_length + column + 1

    for cell in range(len(span)):
        span[cell, COUNT] = 0
    for ant in range(rules.n_ants):
        span[cells.cell_of[ant], COUNT] += has_bit(ants.available[row], ant)
    end = 0
    for cell in range(len(span)):
        end += span[cell, COUNT]
        span[cell, FIRST] = end  # and counted down, as the cell fills

    waiting = 0
    for ant in range(rules.n_ants):
        if has_bit(ants.available[row], ant):
            span[cells.cell_of[ant], FIRST] -= 1
            slot = span[cells.cell_of[ant], FIRST]
            cells.member[slot], cells.slot_of[ant] = ant, slot
            cells.spot[slot, 0], cells.spot[slot, 1] = x[ant], y[ant]
            cells.waiting[waiting] = ant
            waiting += ants.food[row, ant] > 0
    return waiting


@inlined
def withdraw(cells: Cells, cell: int, slot: int) -> None:
    """Take an ant off its cell's list, and move the cell's last ant into the gap."""
    cells.span[cell, COUNT] -= 1
    last = cells.span[cell, FIRST] + cells.span[cell, COUNT]
    leaving, moved = cells.member[slot], cells.member[last]
    cells.member[slot], cells.slot_of[moved] = moved, slot
    cells.spot[slot, 0], cells.spot[slot, 1] = cells.spot[last, 0], cells.spot[last, 1]
    cells.slot_of[leaving] = GONE


@inlined
def choose_partner(rules: Rules, cells: Cells, run: Any, cell: int, x: float, y: float) -> int:
    """The slot of a uniformly drawn available ant in range of (x, y), or -1.

    Guesses from the block come first, and then a scan of it. Both are uniform over the ants
    in range, so the result is exact. Guessing stops once it has cost about as much as the scan.
    """
    in_block = 0
    for offset in cells.block:
        in_block += cells.span[cell + offset, COUNT]
    for _ in range((in_block + 1) // 2):
        slot = nth_in_block(cells, cell, below(run, in_block))
        if is_in_range(rules, cells, slot, x, y):
            return slot
    found = 0
    for offset in cells.block:
        first = cells.span[cell + offset, FIRST]
        for slot in range(first, first + cells.span[cell + offset, COUNT]):
            cells.found[found] = slot
            found += is_in_range(rules, cells, slot, x, y)
    return np.int64(cells.found[below(run, found)]) if found else -1


@inlined
def nth_in_block(cells: Cells, cell: int, n: int) -> int:
    """The slot of the block's n-th available ant."""
    slot = 0
    for offset in cells.block:
        slot = either(n >= 0, cells.span[cell + offset, FIRST] + n, slot)
        n -= cells.span[cell + offset, COUNT]
    return slot


@inlined
def is_in_range(rules: Rules, cells: Cells, slot: int, x: float, y: float) -> bool:
    return (cells.spot[slot, 0] - x) ** 2 + (cells.spot[slot, 1] - y) ** 2 <= rules.reach_squared

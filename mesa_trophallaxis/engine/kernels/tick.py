"""The loop over ticks: move, feed and share, for several runs in step."""

import math
from typing import Any

import numpy as np

from ...parameters import SOURCE_ID
from . import jit
from .bits import OPTIONS, bits_above, count_bits, inlined, nth_bit
from .chance import below, exponential, start_tick
from .motion import locate_source, move
from .notes import log_event, take_sample
from .pairing_bits import find_neighbours, pair_by_bits
from .pairing_cells import pair_by_cells
from .pairing_wide import find_wide_neighbours, pair_by_wide_sets
from .state import Ants, Cells, Constants, Notes
from .transfer import offer_by_load, offer_by_room, what_fits


@jit.on_first_call("the engine", nogil=True, **OPTIONS)
def run_ticks(
    colony: Constants,
    runs: np.ndarray,
    rows: np.ndarray,
    ants: Ants,
    cells: Cells,
    notes: Notes,
    start: int,
    stop: int,
) -> None:
    """Take the runs in `rows` from tick `start` to tick `stop`, or each to its end."""
    for row in rows:
        locate_source(colony, ants, row)
        if colony.uses_bit_sets:
            find_neighbours(colony, ants, row, runs[row], ants.everyone[row])
        elif colony.uses_wide_sets:
            find_wide_neighbours(colony, ants, row)
        if is_sample_due(runs[row], notes, start):
            take_sample(colony, ants, row, runs[row], notes)

    for tick in range(start + 1, stop + 1):
        for row in rows:
            run = runs[row]
            begin(colony, ants, row, run, notes, tick)
            if colony.has_motion:
                move(colony, ants, row, run)
                locate_source(colony, ants, row)
            if tick >= run.source_free_at:
                feed(colony, ants, row, run, notes, tick)
            if colony.uses_bit_sets:
                for word in range(ants.available.shape[1]):
                    run.available[word] = ants.available[row, word]
                    run.with_food[word] = bits_above(ants.food[row], word, 0.0)
                if colony.has_motion:
                    find_neighbours(colony, ants, row, run, ants.available[row])
        if colony.uses_bit_sets:
            pair_by_bits(runs, rows)
        elif colony.uses_wide_sets:
            pair_by_wide_sets(runs, rows, ants)

        still_running = 0
        for row in rows:
            run = runs[row]
            if colony.uses_bit_sets:
                share(colony, ants, row, run, notes, tick, run.small_pairs)
            elif colony.uses_wide_sets:
                share(colony, ants, row, run, notes, tick, ants.wide[row].pairs)
            else:
                pair_by_cells(colony, ants, row, run, cells)
                share(colony, ants, row, run, notes, tick, cells.pairs)
            if has_ended(colony, ants, row, run):
                run.end_tick = tick
            else:
                rows[still_running] = row
                still_running += 1
            if is_sample_due(run, notes, tick):
                take_sample(colony, ants, row, run, notes)
        rows = rows[:still_running]
        if still_running == 0:
            return


@inlined
def begin(colony: Constants, ants: Ants, row: int, run: Any, notes: Notes, tick: int) -> None:
    """Start a tick: find the ants that are not refractory."""
    start_tick(run, tick)
    run.pairs = 0
    if not notes.keeps_old_events:
        run.events = 0
    for word in range(ants.available.shape[1]):
        resting = bits_above(ants.free_at[row], word, tick) if tick < run.all_free_at else 0
        ants.available[row, word] = ants.everyone[row, word] & ~resting
    run.all_free_at = max(run.all_free_at, tick + colony.refractory_ticks)


@inlined
def feed(colony: Constants, ants: Ants, row: int, run: Any, notes: Notes, tick: int) -> None:
    """The source fills one available ant in its range."""
    food, queue = ants.food[row], ants.queue[row]
    queueing = 0
    for word in range(len(queue)):
        queue[word] = ants.available[row, word] & ants.near_source[row, word]
        if queue[word] and not colony.feed_full_ants:
            queue[word] &= ~bits_above(food, word, colony.below_full)
        queueing += count_bits(queue[word])
    if queueing == 0:
        return
    n, word = below(run, queueing), 0
    while n >= count_bits(queue[word]):
        n -= count_bits(queue[word])
        word += 1
    bit = nth_bit(queue[word], n)
    ant = 64 * word + bit

    amount = colony.crop_capacity - food[ant]
    food[ant] = colony.crop_capacity
    run.intake += amount
    ants.available[row, word] &= ~(1 << bit)
    ants.free_at[row, ant] = tick + colony.refractory_ticks
    run.source_free_at = tick + colony.source_ticks
    if notes.events.shape[1]:
        log_event(notes, row, run, tick, SOURCE_ID, ant + 1, amount)


@inlined
def share(
    colony: Constants, ants: Ants, row: int, run: Any, notes: Notes, tick: int, pairs: np.ndarray
) -> None:
    """Each donor gives what fits of its offer. No ant is in two pairs, so any order will do."""
    food, free_at = ants.food[row], ants.free_at[row]
    if colony.shares_by_room:
        start_tick(run, -tick)  # a stream of its own: how much pairing drew depends on other runs
    for pair in range(run.pairs):
        donor, receiver = pairs[pair, 0], pairs[pair, 1]
        given_from, given_to = food[donor], food[receiver]
        room = colony.crop_capacity - given_to
        offer = offer_by_load(colony.exchange_fraction, given_from)
        if colony.shares_by_room:
            offer = offer_by_room(colony.exchange_fraction, room, exponential(run))
        amount = what_fits(offer, given_from, room)
        load = given_to + amount
        food[donor] = given_from - amount
        food[receiver] = colony.crop_capacity if load > colony.below_full else load
        free_at[donor] = free_at[receiver] = tick + colony.refractory_ticks
        if notes.events.shape[1]:
            log_event(notes, row, run, tick, donor + 1, receiver + 1, amount)
    if run.intake >= colony.half_intake and math.isnan(run.half_tick):
        run.half_tick = tick


@inlined
def has_ended(colony: Constants, ants: Ants, row: int, run: Any) -> bool:
    """Whether every ant that food can reach is full."""
    if run.intake < 0.9999 * run.reachable_ants * colony.crop_capacity:
        return False  # far from it, whatever the rounding
    hungry = 0
    for word in range(ants.reachable.shape[1]):
        hungry |= ants.reachable[row, word] & ~bits_above(ants.food[row], word, colony.below_full)
    return hungry == 0


@inlined
def is_sample_due(run: Any, notes: Notes, tick: int) -> bool:
    """At each sample tick, and once more for the final state of a run that has ended."""
    if run.samples == len(notes.sample_ticks):
        return False
    return run.end_tick > 0 or notes.sample_ticks[run.samples] == tick

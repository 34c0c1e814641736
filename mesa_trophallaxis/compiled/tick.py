"""The loop over ticks: move, feed and share, for several runs in step."""

import math
from typing import Any

import numpy as np

from ..parameters import SOURCE_ID
from .bits import bits_above, count_bits, inlined, kernel, nth_bit
from .chance import below, exponential, start_tick
from .motion import locate_source, move
from .notes import log_event, take_sample
from .pairing_bits import find_neighbours, pair_by_bits
from .pairing_cells import pair_by_cells
from .state import Ants, Cells, Notes, Rules


@kernel
def run_ticks(
    rules: Rules,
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
        locate_source(rules, ants, row)
        if rules.uses_bit_sets:
            find_neighbours(rules, ants, row, runs[row], ants.everyone[row])
        if is_sample_due(runs[row], notes, start):
            take_sample(rules, ants, row, runs[row], notes)

    for tick in range(start + 1, stop + 1):
        for row in rows:
            run = runs[row]
            begin(rules, ants, row, run, notes, tick)
            if rules.has_motion:
                move(rules, ants, row, run)
                locate_source(rules, ants, row)
            if tick >= run.source_free_at:
                feed(rules, ants, row, run, notes, tick)
            if rules.uses_bit_sets:
                for word in range(ants.available.shape[1]):
                    run.available[word] = ants.available[row, word]
                    run.with_food[word] = bits_above(ants.food[row], word, 0.0)
                if rules.has_motion:
                    find_neighbours(rules, ants, row, run, ants.available[row])
        if rules.uses_bit_sets:
            pair_by_bits(runs, rows)

        still_running = 0
        for row in rows:
            run = runs[row]
            if rules.uses_bit_sets:
                share(rules, ants, row, run, notes, tick, run.small_pairs)
            else:
                pair_by_cells(rules, ants, row, run, cells)
                share(rules, ants, row, run, notes, tick, cells.pairs)
            if has_ended(rules, ants, row, run):
                run.end_tick = tick
            else:
                rows[still_running] = row
                still_running += 1
            if is_sample_due(run, notes, tick):
                take_sample(rules, ants, row, run, notes)
        rows = rows[:still_running]
        if still_running == 0:
            return


@inlined
def begin(rules: Rules, ants: Ants, row: int, run: Any, notes: Notes, tick: int) -> None:
    """Start a tick: find the ants that are not refractory."""
    start_tick(run, tick)
    run.pairs = 0
    if not notes.keeps_old_events:
        run.events = 0
    for word in range(ants.available.shape[1]):
        resting = bits_above(ants.free_at[row], word, tick) if tick < run.all_free_at else 0
        ants.available[row, word] = ants.everyone[row, word] & ~resting
    run.all_free_at = max(run.all_free_at, tick + rules.refractory_ticks)


@inlined
def feed(rules: Rules, ants: Ants, row: int, run: Any, notes: Notes, tick: int) -> None:
    """The source fills one available ant in its range."""
    food, queue = ants.food[row], ants.queue[row]
    queueing = 0
    for word in range(len(queue)):
        queue[word] = ants.available[row, word] & ants.near_source[row, word]
        if queue[word] and not rules.feed_full_ants:
            queue[word] &= ~bits_above(food, word, rules.below_full)
        queueing += count_bits(queue[word])
    if queueing == 0:
        return
    n, word = below(run, queueing), 0
    while n >= count_bits(queue[word]):
        n -= count_bits(queue[word])
        word += 1
    bit = nth_bit(queue[word], n)
    ant = 64 * word + bit

    amount = rules.crop_capacity - food[ant]
    food[ant] = rules.crop_capacity
    run.intake += amount
    ants.available[row, word] &= ~(1 << bit)
    ants.free_at[row, ant] = tick + rules.refractory_ticks
    run.source_free_at = tick + rules.source_ticks
    if notes.events.shape[1]:
        log_event(notes, row, run, tick, SOURCE_ID, ant + 1, amount)


@inlined
def share(
    rules: Rules, ants: Ants, row: int, run: Any, notes: Notes, tick: int, pairs: np.ndarray
) -> None:
    """Each donor gives what fits of its offer. No ant is in two pairs, so any order will do."""
    food, free_at = ants.food[row], ants.free_at[row]
    if rules.shares_by_room:
        start_tick(run, -tick)  # a stream of its own: how much pairing drew depends on other runs
    for pair in range(run.pairs):
        donor, receiver = pairs[pair, 0], pairs[pair, 1]
        given_from, given_to = food[donor], food[receiver]
        offer, room = rules.exchange_fraction * given_from, rules.crop_capacity - given_to
        if rules.shares_by_room:
            offer = min(rules.exchange_fraction * exponential(run) * room, given_from)
        amount = min(offer, room)
        load = given_to + amount
        food[donor] = given_from - amount
        food[receiver] = rules.crop_capacity if load > rules.below_full else load
        free_at[donor] = free_at[receiver] = tick + rules.refractory_ticks
        if notes.events.shape[1]:
            log_event(notes, row, run, tick, donor + 1, receiver + 1, amount)
    if run.intake >= rules.half_intake and math.isnan(run.half_tick):
        run.half_tick = tick


@inlined
def has_ended(rules: Rules, ants: Ants, row: int, run: Any) -> bool:
    """Whether every ant that food can reach is full."""
    if run.intake < 0.9999 * run.reachable_ants * rules.crop_capacity:
        return False  # far from it, whatever the rounding
    hungry = 0
    for word in range(ants.reachable.shape[1]):
        hungry |= ants.reachable[row, word] & ~bits_above(ants.food[row], word, rules.below_full)
    return hungry == 0


@inlined
def is_sample_due(run: Any, notes: Notes, tick: int) -> bool:
    """At each sample tick, and once more for the final state of a run that has ended."""
    if run.samples == len(notes.sample_ticks):
        return False
    return run.end_tick > 0 or notes.sample_ticks[run.samples] == tick

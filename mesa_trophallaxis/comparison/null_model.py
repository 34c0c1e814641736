"""The null model: a well-mixed colony that acts by the paper's rules at given times.

A schedule says when something happens, and whether the source or a forager takes part. Who else
does, and how much passes, is left to chance and the rules. With `regular_schedule` this is the
package's own model in a well-mixed nest.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from ..parameters import FULL_TOLERANCE, SOURCE_ID

ANYONE = -2  # in a schedule: to be drawn. In the outcome: nobody could, so nothing happened.
EMPTY, PARTLY_FULL, FULL = range(3)


class Schedule(NamedTuple):
    """Events in order. Each side is the source, a forager's number, or ANYONE."""

    time: np.ndarray
    donor: np.ndarray
    receiver: np.ndarray


class Habits(NamedTuple):
    """A null colony's parameters. A crop holds 1."""

    n_ants: int
    share: float  # σ
    rest: float  # T
    feeds_full_ants: bool = False
    meets_full_ants: bool = True  # False for a log that leaves out contacts in which nothing passed
    n_foragers: int = 0
    refill: float = 0.0  # the chance that a forager has filled up, unseen, since her last contact


def regular_schedule(feedings: int, ticks_per_feeding: int, pairs_per_tick: int) -> Schedule:
    """Ticks of length 1. The source comes first on its tick."""
    donor = np.full((feedings, 1 + ticks_per_feeding * pairs_per_tick), ANYONE)
    donor[:, 0] = SOURCE_ID
    within = np.append(0, np.repeat(np.arange(ticks_per_feeding), pairs_per_tick))
    time = ticks_per_feeding * np.arange(feedings, dtype=float)[:, np.newaxis] + within
    return Schedule(time.ravel(), donor.ravel(), np.full(donor.size, ANYONE))


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return njit(cache=True)(function)
    except RuntimeError:  # no folder for the cache can be written
        return njit(function)


@njit(inline="always")
def _take(pools: np.ndarray, sizes: np.ndarray, first: int, last: int, chance: float) -> int:
    """Remove a uniformly drawn ant from the pools `first` to `last`."""
    count = 0
    for pool in range(first, last + 1):
        count += sizes[pool]
    if count == 0:
        return ANYONE
    place, pool = int(chance * count), first
    while place >= sizes[pool]:
        place -= sizes[pool]
        pool += 1
    ant = pools[pool, place]
    sizes[pool] -= 1
    pools[pool, place] = pools[pool, sizes[pool]]
    return ant


@njit(inline="always")
def _put(pools: np.ndarray, sizes: np.ndarray, ant: int, food: float) -> None:
    pool = (food > 0) + (food == 1)
    pools[pool, sizes[pool]] = ant
    sizes[pool] += 1


@_compiled
def play(
    schedule: Schedule, habits: Habits, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One null colony: the donor, the receiver and the amount of each event."""
    donors, receivers = np.full((2, len(schedule.time)), ANYONE)
    amounts, food = np.zeros(len(schedule.time)), np.zeros(habits.n_ants)
    pools, sizes = np.empty((3, habits.n_ants), np.int64), np.zeros(3, np.int64)  # available ants
    for ant in range(habits.n_foragers, habits.n_ants):
        _put(pools, sizes, ant, 0.0)
    woken = 0  # the ants of all events before this one have rested

    for event, time in enumerate(schedule.time):
        while woken < event and time - schedule.time[woken] >= habits.rest:
            for ant in (donors[woken], receivers[woken]):
                if ant >= habits.n_foragers:
                    _put(pools, sizes, ant, food[ant])
            woken += 1

        donor, receiver = schedule.donor[event], schedule.receiver[event]
        for forager in (donor, receiver):
            if forager >= 0 and habits.refill > 0:
                is_needed = forager == donor and food[forager] == 0
                if is_needed or rng.random() < habits.refill:
                    food[forager] = 1.0
        if donor == ANYONE:
            donor = _take(pools, sizes, PARTLY_FULL, FULL, rng.random())
            if donor == ANYONE:
                continue
        if receiver == ANYONE:
            takes_full = habits.feeds_full_ants if donor == SOURCE_ID else habits.meets_full_ants
            receiver = _take(pools, sizes, EMPTY, PARTLY_FULL + takes_full, rng.random())
            if receiver == ANYONE:
                if donor >= habits.n_foragers:
                    _put(pools, sizes, donor, food[donor])
                continue

        amount = 1 - food[receiver]
        if donor != SOURCE_ID:
            amount = min(habits.share * food[donor], amount)
            food[donor] -= amount
        food[receiver] += amount
        if food[receiver] >= 1 - FULL_TOLERANCE:
            food[receiver] = 1.0
        donors[event], receivers[event], amounts[event] = donor, receiver, amount
    return donors, receivers, amounts


@_compiled
def loads_before(
    donors: np.ndarray, receivers: np.ndarray, amounts: np.ndarray, n_ants: int
) -> tuple[np.ndarray, np.ndarray]:
    """Replay a log from empty crops: what the donor and the receiver held before each event."""
    food = np.zeros(n_ants + 2)  # the last two stand for ANYONE and the source
    before = np.empty((2, len(amounts)))
    for event, amount in enumerate(amounts):
        before[0, event], before[1, event] = food[donors[event]], food[receivers[event]]
        food[donors[event]] -= amount
        food[receivers[event]] += amount
    return before[0], before[1]

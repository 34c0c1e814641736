"""Well-mixed null colonies: a log's ants at the same times, with their partners swapped."""

from collections.abc import Iterator

import numpy as np

from ...engine.kernels.bits import inlined
from ..compiling import compiled
from ..record import Log
from .bouts import pair_numbers

WINDOW = 24  # contacts, within which partners are swapped
LEAST_SCAN = 4  # if so many contacts usually share a time, each time is a window
SWEEPS = 2  # through all events between two shuffles, and four times as many before the first
MOST_NEARBY = 500  # rows searched on each side; only a huge colony has more, and it rarely repeats


def windows(time: np.ndarray) -> np.ndarray:
    """For each contact, the number of its stretch of time."""
    _, first, moment, count = np.unique(
        time, return_index=True, return_inverse=True, return_counts=True
    )
    return moment if np.median(count[moment]) >= LEAST_SCAN else first[moment] // WINDOW


def first_meals(log: Log) -> np.ndarray:
    """For each ant, the first event in which she could have got food; -1 for a forager."""
    first = np.full(log.n_ants + 1, len(log.time))  # the last is for the source
    for side in (log.receiver,) if log.is_directed else (log.donor, log.receiver):
        np.minimum.at(first, side, np.arange(len(side)))
    first[: log.first_inside] = first[-1] = -1
    return first


def shuffles(
    log: Log,
    count: int,
    rng: np.random.Generator,
    keeps_timing: bool = True,
    keeps_chambers: bool = True,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The donors and receivers of each shuffle, in arrays that the next one overwrites.

    Only a fed ant gives, so a log follows the food outwards even under the paper's rules, and
    would outrun a free shuffle. So each ant's first meal stays, and stays her first. A forager
    is swapped only for a forager. No pair meets twice within the log's `merge_gap`, because in
    the log such rows have been merged.
    """
    (donor, receiver), first = np.array(log.sides), first_meals(log)
    is_movable = donor >= 0
    is_movable[first[(first >= 0) & (first < len(donor))]] = False
    group = np.zeros(len(donor), np.int64)
    if keeps_timing:
        group[donor >= 0] = windows(log.time[donor >= 0])
    if keeps_chambers and log.chamber is not None:
        group = group * (log.chamber.max() + 1) + log.chamber
    events = np.flatnonzero(is_movable)
    events = events[np.argsort(group[events], kind="stable")]
    groups = np.array([np.searchsorted(group[events], group[events], s) for s in ("left", "right")])
    pair, nearby = pair_numbers(donor, receiver, log.n_ants), _nearby_rows(log)
    spans = np.array([log.time, log.ends + (log.merge_gap or 0)], float)
    colony = log.n_ants, log.n_foragers, log.is_directed
    for shuffle in range(count):
        draws = rng.random((SWEEPS * (1 if shuffle else 4), len(events)))
        _swap(donor, receiver, pair, events, groups, first, nearby, spans, *colony, draws)
        yield donor, receiver


def _nearby_rows(log: Log) -> np.ndarray:
    """For each row, the range of rows that could be joined to it if they had the same pair."""
    rows, until = np.arange(len(log.time)), log.ends + (log.merge_gap or 0)
    if not log.merge_gap:
        return np.array([rows, rows])
    low = np.searchsorted(np.maximum.accumulate(until), log.time, "right")
    high = np.searchsorted(log.time, until)
    return np.array([np.maximum(low, rows - MOST_NEARBY), np.minimum(high, rows + MOST_NEARBY)])


@inlined
def _would_join(
    row: int, new_pair: int, pair: np.ndarray, nearby: np.ndarray, spans: np.ndarray
) -> bool:
    """Whether the row, with this pair, would be part of another row's bout."""
    for other in range(np.uint64(nearby[0, row]), np.uint64(nearby[1, row])):
        if pair[other] == new_pair and spans[0, row] < spans[1, other]:
            return True
    return False


@compiled
def _swap(
    donor: np.ndarray,
    receiver: np.ndarray,
    pair: np.ndarray,
    events: np.ndarray,
    groups: np.ndarray,
    first: np.ndarray,
    nearby: np.ndarray,
    spans: np.ndarray,
    n_ants: int,
    n_foragers: int,
    is_directed: bool,
    draws: np.ndarray,
) -> None:
    """Each event offers to swap receivers with another of its group, if the rules allow it."""
    for sweep in range(len(draws)):
        for place in range(len(events)):
            draw = int(2 * (groups[1, place] - groups[0, place]) * draws[sweep, place])
            one, other = events[place], events[groups[0, place] + draw // 2]
            if not is_directed and draw % 2:
                donor[one], receiver[one] = receiver[one], donor[one]
            a, b = receiver[one], receiver[other]
            is_alike = (a < n_foragers) == (b < n_foragers)
            is_in_order = (other > first[a]) & (one > first[b])
            if not is_alike & is_in_order & (a != donor[other]) & (b != donor[one]):
                continue
            old_pairs = pair[one], pair[other]
            pair_one = min(donor[one], b) * n_ants + max(donor[one], b)
            pair_other = min(donor[other], a) * n_ants + max(donor[other], a)
            pair[one] = pair[other] = -1  # their old pairs are in nobody's way
            if _would_join(one, pair_one, pair, nearby, spans) or _would_join(
                other, pair_other, pair, nearby, spans
            ):
                pair[one], pair[other] = old_pairs
            else:
                pair[one], pair[other] = pair_one, pair_other
                receiver[one], receiver[other] = b, a

"""Whom each ant could have chosen: those within reach, in sight and free when a contact began."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...nest.arrays import in_sight_each
from ...support.checks import InputError
from ..contacts.bouts import ROUNDING, pauses_between_partners
from ..inference import Progress
from ..record import Log
from ..volumes.balance import loads_before
from .alignment import AlignedSpace

MOST_CANDIDATES = 20_000_000  # over all contacts
BATCH_SIZE = 500_000  # positions
SHORTEST_PAUSES = 0.01  # the share of the ants' pauses that may be shorter than their rest


class Candidates(NamedTuple):
    """The partners that ants could have had, with one entry for each, in order of `choice`.

    A choice is `2 * row + side`: the contact in that row, as chosen by its donor (side 0) or its
    receiver (side 1). If the log says who gave, only the donor chooses.
    """

    choice: np.ndarray
    ant: np.ndarray
    distance: np.ndarray
    load: np.ndarray  # what she held, or NaN if the log does not tell
    is_chosen: np.ndarray  # whether she is the partner that the ant really had

    def where(self, is_kept: np.ndarray) -> "Candidates":
        """Some entries. A choice goes altogether if it loses the partner that was chosen."""
        is_kept = is_kept & np.isin(self.choice, self.choice[is_kept & self.is_chosen])
        return Candidates(*(column[is_kept] for column in self))


class ColonyState(NamedTuple):
    """Of every ant at one moment. The last entry of each is the source's."""

    free_at: np.ndarray
    load: np.ndarray
    same_bout_until: list[dict[int, float]]  # for each ant whom she has met


def find_candidates(log: Log, bouts: Log, space: AlignedSpace, progress: Progress) -> Candidates:
    """The candidates for each row of `bouts`. The loads come from `log`, which has all rows.

    A contact is left out if the real partner is no candidate, as when the tracker lost her.
    """
    sides = bouts.sides[:1] if log.is_directed else bouts.sides
    in_range = [_in_range(space, bouts.time, ants) for ants in sides]
    full_load, total = _load_that_may_be_full(log), 0
    found = [Candidates(*(np.empty(0, kind) for kind in (int, int, float, float, bool)))]
    for row, state in enumerate(_states(log, bouts, space.positions.n_ants)):
        time, pair = bouts.time[row], (bouts.donor[row], bouts.receiver[row])
        for side, (ants, distances) in enumerate(map(next, in_range)):
            until = state.same_bout_until[pair[side]]
            is_new = np.array([until.get(ant, time) <= time for ant in ants.tolist()], bool)
            is_free = is_new & (state.free_at[ants] <= time) & ~(state.load[ants] >= full_load)
            ants, distances = ants[is_free], distances[is_free]
            if (is_chosen := ants == pair[1 - side]).any():
                choice, total = np.full(len(ants), 2 * row + side), total + len(ants)
                found.append(Candidates(choice, ants, distances, state.load[ants], is_chosen))
        if total > MOST_CANDIDATES:
            raise InputError(
                f"The contacts have over {MOST_CANDIDATES:,} possible partners in all, which is "
                "the limit. Compare a shorter part of the log."
            )
        progress(1 / len(bouts.time))
    return Candidates(*map(np.concatenate, zip(*found, strict=True)))


def _in_range(
    space: AlignedSpace, time: np.ndarray, ant: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each time, the others within that ant's reach and sight, and their distances."""
    positions = space.positions
    everyone, size = np.arange(positions.n_ants), max(BATCH_SIZE // positions.n_ants, 1)
    for start in range(0, len(time), size):
        times, ants = time[start : start + size, np.newaxis], ant[start : start + size, np.newaxis]
        own, others = positions.at(times, ants), positions.at(times, everyone)
        distances = np.linalg.norm(others - own, axis=-1)
        is_near = (distances <= space.reach * (1 + 1e-9)) & (everyone != ants) & (ants >= 0)
        if space.nest is not None:
            rows, near = is_near.nonzero()
            is_near[rows, near] = in_sight_each(space.nest, own[rows, 0], others[rows, near])
        for row, near in enumerate(map(np.flatnonzero, is_near)):
            yield near, distances[row, near]


def _states(log: Log, bouts: Log, n_ants: int) -> Iterator[ColonyState]:
    """For each bout, the state after all earlier moments and this moment's feedings.

    It is one object, changed in place. An ant rests for as long as the shortest pauses in the log.
    """
    pauses = pauses_between_partners(bouts, bouts.ends)
    rest = max(np.quantile(pauses, SHORTEST_PAUSES, method="lower"), 0) if len(pauses) else 0
    load = np.full(n_ants + 1, 0.0 if log.has_volumes else np.nan)
    load[: log.first_inside] = np.nan
    state = ColonyState(np.full(n_ants + 1, -np.inf), load, [{} for _ in load])
    times, starts = np.unique(bouts.time, return_index=True)
    counted_rows = 0
    for time, rows in zip(times, np.split(np.arange(len(bouts.time)), starts[1:]), strict=True):
        while log.has_volumes and log.time[counted_rows] < time:
            load[log.donor[counted_rows]] -= log.amount[counted_rows]
            load[log.receiver[counted_rows]] += log.amount[counted_rows]
            counted_rows += 1
        state.free_at[bouts.receiver[rows][bouts.donor[rows] < 0]] = np.nextafter(time, np.inf)
        yield from [state] * len(rows)
        for row in rows:
            pair, end = (int(bouts.donor[row]), int(bouts.receiver[row])), bouts.ends[row]
            for ant, partner in (pair, pair[::-1]):
                state.free_at[ant] = max(state.free_at[ant], end + rest * (1 - ROUNDING))
                state.same_bout_until[ant][partner] = end + (bouts.merge_gap or 0)


def _load_that_may_be_full(log: Log) -> float:
    """Ants from this load on are no candidates, if the log leaves out contacts that pass nothing.

    Such a log would never show a full ant as chosen, as though the ants avoided her.
    """
    if not log.has_volumes or (log.amount == 0).any():
        return np.inf
    after = (loads_before(log)[1] + log.amount)[log.receiver >= log.first_inside]
    return 0.9 * float(np.quantile(after, 0.9))

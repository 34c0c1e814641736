"""Where a log's ants were at the times of its contacts."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.stats import mannwhitneyu

from ... import checkpoints
from ...tracks.value import Tracks
from ..record import Log

LEAST_CONTACTS = 20  # with both ants seen, for any check or test
NEARER_RATIO, NEARER_P_VALUE = (
    0.8,
    1e-7,
)  # partners count as nearer at this ratio of distances, and this p-value


@checkpoints.stored
@dataclass(frozen=True)
class Positions:
    """Tracks, with the ants numbered as in a log. Those that the log lacks come after its own."""

    tracks: Tracks
    column: np.ndarray  # for each ant, her place in the tracks, or -1 if she has none

    @classmethod
    def of(cls, log: Log, tracks: Tracks) -> Self:
        places = {tag: place for place, tag in enumerate(tracks.tags)}
        columns = [places.pop(tag, -1) for tag in log.tags]
        return cls(tracks, np.array([*columns, *places.values()]))

    @property
    def n_ants(self) -> int:
        return len(self.column)

    def on_frames(self, time: np.ndarray) -> np.ndarray:
        """The times of the nearest frames, where no interpolation smooths the tracker's errors."""
        start, interval = self.tracks.start, self.tracks.frame_interval
        return start + interval * np.round((time - start) / interval)

    def at(self, time: np.ndarray, ant: np.ndarray) -> np.ndarray:
        """(x, y) for times and ants that broadcast together, and NaN where an ant is not seen.

        Between two frames the position is interpolated, or is that of the nearer frame if the
        other lacks her.
        """
        frames, column = self.tracks.positions, self.column[ant]
        place, last = (time - self.tracks.start) / self.tracks.frame_interval, len(frames) - 1
        is_known = (column >= 0) & (place >= -0.5) & (place <= last + 0.5)
        place = place.clip(0, last)
        nearer = place.round().astype(np.int64)
        other = nearer + np.sign(place - nearer).astype(np.int64)
        step = np.nan_to_num(frames[other, column] - frames[nearer, column])
        position = frames[nearer, column] + abs(place - nearer)[..., np.newaxis] * step
        return np.where(is_known[..., np.newaxis], position, np.nan)

    def distances(self, time: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Between two ants at each time, and NaN where either is not seen."""
        gap = self.at(time, one) - self.at(time, other)
        return np.hypot(gap[..., 0], gap[..., 1])


def evenly_spaced(contacts: Log, most: int) -> Log:
    """At most so many of the contacts."""
    return contacts.rows(np.arange(0, len(contacts.time), 1 + (len(contacts.time) - 1) // most))


def partner_distances(
    contacts: Log, positions: Positions, time: np.ndarray | None = None
) -> np.ndarray:
    """Between the partners of each contact in which both are seen."""
    time = contacts.time if time is None else time
    distances = positions.distances(time, contacts.donor, contacts.receiver)
    return distances[~np.isnan(distances)]


def are_nearer(these: np.ndarray, those: np.ndarray) -> bool:
    """Whether the first distances are clearly the shorter, by more than luck."""
    if min(len(these), len(those)) < LEAST_CONTACTS:
        return False
    is_shorter = np.quantile(these, 0.8) < NEARER_RATIO * np.quantile(those, 0.8)
    return bool(
        is_shorter and mannwhitneyu(these, those, alternative="less").pvalue < NEARER_P_VALUE
    )

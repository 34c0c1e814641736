"""Tracks as a file holds them: each ant has her own list of times and points."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..tabular.clock import Clock

FINISHED_COLUMNS = ("time", "ant", "x", "y", "is_seen")  # those of `Tracks.to_frame`


class Sightings(NamedTuple):
    """One ant's rows."""

    time: np.ndarray
    point: np.ndarray  # of shape (rows, 2), with NaN where the file gives no position

    def where(self, chosen: np.ndarray) -> "Sightings":
        """The rows that a mask or a list of places picks."""
        return Sightings(self.time[chosen], self.point[chosen])

    def seen(self) -> "Sightings":
        """The rows that have a position."""
        is_seen = ~np.isnan(self.point[:, 0])
        return self if is_seen.all() else self.where(is_seen)

    def steps(self) -> np.ndarray:
        """The distance from each point to the next."""
        return np.hypot(*np.diff(self.point, axis=0).T)


@dataclass
class Recording:
    """All that was read. Each later stage changes `ants` and adds to `notes`."""

    where: str  # the file, for messages
    ants: dict[str, Sightings]  # by tag
    clock: Clock
    notes: list[str]
    n_rows: int = 0
    is_finished: bool = False  # whether the table came from `Tracks.to_frame`
    away: dict[str, np.ndarray] = field(default_factory=dict)  # when the file parks her elsewhere

    def count_positions(self) -> int:
        """How many rows have a position."""
        return sum(int((~np.isnan(ant.point[:, 0])).sum()) for ant in self.ants.values())


def sample(values: np.ndarray, most: int = 5000) -> np.ndarray:
    """Values from all along an array, which are enough to find its median."""
    if len(values) <= most:
        return values
    return values[np.linspace(0, len(values) - 1, most).astype(int)]


def usual_step(steps: Iterable[np.ndarray]) -> float:
    """The median of the steps in which an ant moves at all, or 0 if none does."""
    moves = np.concatenate([sample(each[each > 0]) for each in steps])
    return float(np.median(moves)) if len(moves) else 0.0

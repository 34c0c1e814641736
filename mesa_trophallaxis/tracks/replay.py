"""Where tracked ants are on each tick of a run."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..nest import Nest
from .value import Tracks

ON_A_FRAME = 1e-6  # a tick that is within this many frames of one is at it

_notes: WeakKeyDictionary[Tracks, dict[Nest, list[str]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Replay:
    """Both engines run `place_of`."""

    table: np.ndarray  # a row for each frame, with the x and the y of each ant in turn
    frames_per_tick: float
    last_tick: int

    @classmethod
    def of(cls, tracks: Tracks, time_step: float) -> "Replay":
        frames, frames_per_tick = len(tracks.positions), time_step / tracks.frame_interval
        last_tick = math.floor((frames - 1 + ON_A_FRAME / 2) / frames_per_tick)
        return cls(tracks.positions.reshape(frames, -1), frames_per_tick, last_tick)

    def place_of(self, index: int, tick: int) -> tuple[float, float]:
        """The x and y of the ant with this index. They are NaN while she is not seen."""
        moment = min(tick, self.last_tick) * self.frames_per_tick
        frame = int(moment + ON_A_FRAME)
        x, y = self.table.item(frame, 2 * index), self.table.item(frame, 2 * index + 1)
        if (share := moment - frame) > ON_A_FRAME:
            x += share * (self.table.item(frame + 1, 2 * index) - x)
            y += share * (self.table.item(frame + 1, 2 * index + 1) - y)
        return x, y


def notes_on_fit(tracks: Tracks, nest: Nest) -> list[str]:
    """`in_nest.check_fit`, which is worked out only once for many runs."""
    from .in_nest import check_fit

    known = _notes.setdefault(tracks, {})
    if nest not in known:
        known[nest] = check_fit(tracks, nest)
    return known[nest]

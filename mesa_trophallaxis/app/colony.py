"""The model as a page needs it: Play steps it in one thread while another one draws."""

import threading
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import InputError
from ..model import TrophallaxisModel

FRAME_SECONDS = 1 / 25  # faster frames queue up in the browser, and Pause seems to lag
CURVE_POINTS = 300


@dataclass(frozen=True)
class Snapshot:
    """The colony between two steps. Lengths are in units of L, and loads in units of c_max."""

    positions: np.ndarray
    loads: np.ndarray
    times: list[float]
    mean_loads: list[float]
    outcome: str
    cut_off: int


class PageColony(TrophallaxisModel):
    """A colony that keeps a snapshot to draw from, and keeps a refusal to show as `problem`."""

    def __init__(self, *, rng: str = "", **kwargs: Any) -> None:
        self.problem = ""
        try:
            super().__init__(rng=rng.strip() or None, record_ants=False, **kwargs)
        except InputError as error:  # raised on Reset, it would replace the whole page
            super().__init__(n_ants=1)
            self.problem = str(error)
            self.running = False
        self._stepping = threading.Lock()
        self._drawn = threading.Event()
        self._drawn.set()
        self._next_frame = 0.0
        self.snapshot = self._take_snapshot()

    def start_frame(self) -> None:
        """Hold back the next step until `end_frame`, or Play would outrun the page."""
        self._next_frame = time.monotonic() + FRAME_SECONDS
        self._drawn.clear()

    def end_frame(self) -> None:
        self._drawn.set()

    def step(self) -> None:
        self._drawn.wait(timeout=1)
        time.sleep(max(self._next_frame - time.monotonic(), 0))
        with self._stepping:  # after a quick Pause and Play, two threads may be here
            super().step()
            self.snapshot = self._take_snapshot()

    def _take_snapshot(self) -> Snapshot:
        history = self.datacollector.model_vars
        count = len(history["time"])
        rows = np.linspace(0, count - 1, min(count, CURVE_POINTS)).round().astype(int)
        capacity = self.parameters.crop_capacity
        return Snapshot(
            positions=np.array([ant.position for ant in self.ants]) / self.parameters.nest_size,
            loads=np.array([ant.food for ant in self.ants]) / capacity,
            times=[history["time"][row] for row in rows],
            mean_loads=[history["mean_food"][row] / capacity for row in rows],
            outcome=self.outcome,
            cut_off=len(self.cut_off_ants),
        )

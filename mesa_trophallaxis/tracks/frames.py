"""The regular grid of frames that lies behind a file's times."""

from typing import NamedTuple

import numpy as np

from .sightings import sample

JITTER = 0.35  # of a frame; times this close to a grid are on it, and were only rounded


class Grid(NamedTuple):
    """Frames at the times start, start + interval, and so on."""

    start: float
    interval: float
    is_regular: bool  # whether each of the file's times is that of a frame

    def frame_of(self, time: np.ndarray) -> np.ndarray:
        """The frame numbers of some times. They have fractions unless the grid is regular."""
        frame = (time - self.start) / self.interval
        return np.rint(frame) if self.is_regular else frame


def find_grid(clocks: list[np.ndarray]) -> Grid | None:
    """The grid for each ant's sorted times, or None if no ant has two."""
    steps = np.concatenate([sample(np.diff(time)) for time in clocks])
    if not len(steps):
        return None
    times = _all_times(clocks)
    # If tags are often missed, the median step is several frames long.
    median, short = (_mean_single_step(steps, quantile) for quantile in (0.5, 0.05))
    for guess in (median, short):
        frames = np.append(0, np.rint(np.diff(times) / guess).cumsum())
        if frames[-1] == 0:
            continue
        interval, error = fit_interval(frames, times)
        if error <= JITTER * interval:
            return Grid(float(times[0]), interval, is_regular=True)
    return Grid(float(times[0]), float(f"{median:.2g}"), is_regular=False)


def _all_times(clocks: list[np.ndarray]) -> np.ndarray:
    """The distinct times of all ants. Most ants usually have the same as the ant before."""
    pairs = zip(clocks, [np.empty(0), *clocks], strict=False)
    return np.unique(
        np.concatenate([own for own, other in pairs if not np.array_equal(own, other)])
    )


def _mean_single_step(steps: np.ndarray, quantile: float) -> float:
    """The mean of the steps that are about as long as the one at this quantile, or shorter."""
    typical = np.quantile(steps, quantile, method="lower")
    return float(steps[(0.45 * typical < steps) & (steps < 1.45 * typical)].mean())


def fit_interval(frames: np.ndarray, times: np.ndarray) -> tuple[float, float]:
    """The time from frame to frame, and by how much the worst of the times misses its frame.

    Times that were rounded fit many intervals. This gives the simplest, such as 0.1 or 1/30.
    """
    frames, times = frames - frames[0], times - times[0]

    def error(interval: float) -> float:
        return float(np.ptp(times - frames * interval)) / 2

    exact = float(times[-1] / frames[-1])
    tolerance = 1.5 * error(exact) + 1e-6 * exact
    for digits in range(1, 13):
        for simple in (float(f"{exact:.{digits}g}"), 1 / float(f"{1 / exact:.{digits}g}")):
            if error(simple) <= tolerance:
                return simple, error(simple)
    return exact, error(exact)

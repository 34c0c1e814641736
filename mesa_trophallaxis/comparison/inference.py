"""Monte Carlo tests, and the regression on simulated colonies that some of them use."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .. import checkpoints

LEVEL = 0.05

Progress = Callable[[float], object]  # called after each step, with its share of the work


@checkpoints.stored
class Interval(NamedTuple):
    """A fitted value with its 95% interval. If the record only bounds it, the others are NaN."""

    estimate: float
    low: float
    high: float

    @classmethod
    def unknown(cls) -> "Interval":
        return cls(np.nan, np.nan, np.nan)


@checkpoints.stored
class Measure(NamedTuple):
    """One number that describes the colony, with the same number for each null colony."""

    observed: float
    null: np.ndarray
    resolution: float  # a spread below this, as from rounded amounts, counts as this
    side: int = 0  # 1 if only a high value is surprising, and -1 if only a low one

    @property
    def effect(self) -> float:
        """The distance from the null colonies' mean, in their standard deviations."""
        return float((self.observed - self.null.mean()) / max(self.null.std(), self.resolution))

    @property
    def band(self) -> tuple[float, float]:
        """The range that holds the least surprising 95% of the null colonies."""
        low = LEVEL * (1 - self.side) / 2
        return float(np.quantile(self.null, low)), float(np.quantile(self.null, low + 1 - LEVEL))

    def z_scores(self) -> np.ndarray:
        """For the observed colony and then each null one; a higher score is more surprising."""
        values = np.append(self.observed, self.null)
        scores = (values - values.mean()) / max(values.std(), self.resolution)
        return self.side * scores if self.side else np.abs(scores)


def p_values(measures: Sequence[Measure]) -> list[float]:
    """For each measure, the share of colonies that are as surprising in any one of them.

    This is Westfall and Young's single-step adjustment, so the least is the overall p-value.
    """
    scores = np.array([measure.z_scores() for measure in measures])
    largest = scores.max(axis=0)
    return [float((largest >= own[0] - 1e-9).mean()) for own in scores]


def nearest(own: np.ndarray, others: np.ndarray, count: int) -> np.ndarray:
    """The numbers of the rows of `others` that are closest to `own`."""
    return ((others - own) ** 2).sum(axis=1).argsort(kind="stable")[:count]


def regressed_to(own: np.ndarray, others: np.ndarray, values: np.ndarray) -> np.ndarray:
    """What the others' values would be if their traits were `own`, by a linear regression."""
    gaps = (others - own) / (others.std(axis=0) + 1e-9)
    centred = gaps - gaps.mean(axis=0)
    moments = centred.T @ centred + 1e-3 * len(gaps) * np.eye(len(own))
    return values - gaps @ np.linalg.solve(moments, centred.T @ values)

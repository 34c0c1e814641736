"""Monte Carlo tests: one measure of the colony among the same measure of null colonies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

LEVEL = 0.05


class Measure(NamedTuple):
    """A number that was not fitted."""

    observed: float
    null: np.ndarray  # one for each matched colony
    resolution: float  # a spread below this, as from rounded amounts, counts as this
    is_one_sided: bool = False

    @property
    def effect(self) -> float:
        """The distance from the null colonies' mean, in their standard deviations."""
        return float((self.observed - self.null.mean()) / max(self.null.std(), self.resolution))

    def surprises(self) -> np.ndarray:
        """How far out each colony lies, the observed one first. All are treated alike."""
        values = np.append(self.observed, self.null)
        scores = (values - values.mean()) / max(values.std(), self.resolution)
        return scores if self.is_one_sided else np.abs(scores)


def p_values(measures: Sequence[Measure]) -> list[float]:
    """For each measure, the share of colonies that are as surprising in any one of them.

    This is Westfall and Young's single-step adjustment, so the least is the overall p-value.
    """
    surprises = np.array([measure.surprises() for measure in measures])
    worst = surprises.max(axis=0)
    return [float((worst >= own[0] - 1e-9).mean()) for own in surprises]

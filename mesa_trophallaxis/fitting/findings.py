"""What the samples say: intervals, and which parameters the data cannot tell."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .. import checkpoints
from .problem import Problem
from .regression import Posterior

WIDEST_IDENTIFIED = 0.6  # the share of its range that an identified parameter's interval may span
EDGE, PRESSING = 0.05, 0.15  # it presses against an end if this edge holds this share of samples
LINKED = 0.7  # the partial correlation at which two parameters trade off against each other


@checkpoints.stored
class Estimate(NamedTuple):
    """One parameter."""

    estimate: float
    low: float
    high: float
    identified: bool
    width: float  # the share of the range that the interval spans
    at_end: str  # "low" or "high" if it presses against that end of its range, or else ""


@checkpoints.stored
class Link(NamedTuple):
    """Two parameters, of which one can make up for the other."""

    first: str
    second: str
    rise_together: bool


def estimates(problem: Problem, posterior: Posterior) -> dict[str, Estimate]:
    """Medians and 95% intervals. A parameter that only some models have is estimated in those."""
    found = {}
    for place, (name, allowed) in enumerate(problem.ranges.items()):
        among = np.array([problem.applies(name, each) for each in problem.alternatives])
        quantiles = ndtr(posterior.mixed(among)[0][:, place])
        if not len(quantiles):  # nearly all runs of those models have failed
            quantiles = np.linspace(0, 1)
        low, middle, high = np.quantile(quantiles, [0.025, 0.5, 0.975])
        shares = {"low": (quantiles < EDGE).mean(), "high": (quantiles > 1 - EDGE).mean()}
        at_end = max(shares, key=shares.__getitem__) if max(shares.values()) > PRESSING else ""
        values = allowed.at([middle, low, high])
        if at_end == "low":  # the end itself may be the true value, as with a speed of 0
            low, values[1] = 0, allowed.ends[0]
        elif at_end == "high":
            high, values[2] = 1, allowed.ends[1]
        middle_value, low_value, high_value = values.tolist()
        width = float(high - low)
        is_identified = width <= WIDEST_IDENTIFIED
        found[name] = Estimate(middle_value, low_value, high_value, is_identified, width, at_end)
    return found


def links(problem: Problem, posterior: Posterior) -> list[Link]:
    """The pairs that are strongly correlated when all other parameters are held still."""
    names, scores = list(problem.ranges), posterior.mixed()[0]
    if len(names) < 2:
        return []
    inverse = np.linalg.inv(np.cov(scores.T) + 1e-9 * np.eye(len(names)))
    partial = -inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -abs(partial[pair]))
    return [
        Link(names[i], names[j], bool(partial[i, j] > 0))
        for i, j in pairs
        if abs(partial[i, j]) >= LINKED
    ]

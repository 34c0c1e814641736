"""The rounds of a fit. Each spends its runs where the earlier ones say that the answer lies.

All rounds take their values from one long list of candidates, spread evenly over the ranges. A
round only strikes candidates off the list, so those that remain are still an even sample of their
region, and the regression needs no weights.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import ndtri

from . import goodness
from .features import Features
from .ranges import TAIL
from .regression import Posterior, estimate

MOST_ROUNDS, LEAST_PER_ROUND = 4, 500
CANDIDATES_PER_RUN, MOST_CANDIDATES = 64, 2**20
MARGIN = 1.15  # a region is this much wider than the ellipsoid that holds 99.9% of the samples

# Is given the numbers of some candidates, and returns the features of those that could be run.
Simulate = Callable[[np.ndarray], dict[int, np.ndarray]]


class Candidates(NamedTuple):
    """Sets of values that a fit may try."""

    quantiles: np.ndarray  # (candidate, parameter)
    alternative: np.ndarray
    n_alternatives: int

    @classmethod
    def spread(cls, n_ranges: int, n_alternatives: int, runs: int, seed: int) -> "Candidates":
        """A Sobol sequence, any first part of which covers the ranges evenly."""
        power = math.ceil(math.log2(min(CANDIDATES_PER_RUN * runs, MOST_CANDIDATES)))
        points = stats.qmc.Sobol(n_ranges + 1, rng=seed).random_base2(power)
        alternative = (points[:, -1] * n_alternatives).astype(int)
        return cls(points[:, :-1].clip(TAIL, 1 - TAIL), alternative, n_alternatives)


def search(
    features: Features, candidates: Candidates, simulate: Simulate, runs: int, seed: int
) -> tuple[Posterior, float]:
    """The posterior after so many runs, and the p-value of the test of fit."""
    rng, scores = np.random.default_rng(seed), ndtri(candidates.quantiles)
    observed = features.observed
    is_tried, region = np.zeros(len(scores), bool), np.arange(len(scores))
    results: dict[int, np.ndarray] = {}
    per_round = LEAST_PER_ROUND * math.sqrt(candidates.n_alternatives)
    rounds = int(np.clip(runs // per_round, 1, MOST_ROUNDS)) if scores.shape[1] else 1
    for number, count in enumerate(np.diff(np.linspace(0, runs, rounds + 1, dtype=int)), 1):
        new = region[~is_tried[region]][:count]
        is_tried[new] = True
        results |= simulate(new)
        used = np.array([each for each in region[is_tried[region]] if each in results])
        simulated = features.blurred(np.array([results[each] for each in used]), rng)
        posterior = estimate(
            features.expanded(np.vstack([observed, simulated])),
            scores[used],
            candidates.alternative[used],
            candidates.n_alternatives,
        )
        if number < rounds:
            region = region[_is_plausible(scores[region], posterior.mixed()[0], least=runs)]
    return posterior, goodness.p_value(observed, simulated[posterior.nearest])


def _is_plausible(scores: np.ndarray, samples: np.ndarray, least: int) -> np.ndarray:
    """Whether each candidate is in a wide ellipsoid around the samples. At least so many are."""
    dimensions = scores.shape[1]
    covariance = np.atleast_2d(np.cov(samples.T)) + 1e-9 * np.eye(dimensions)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T
    distances = np.linalg.norm((scores - samples.mean(axis=0)) @ whitening, axis=1)
    radius = MARGIN * math.sqrt(stats.chi2.ppf(0.999, dimensions))
    return distances <= max(radius, np.partition(distances, least - 1)[least - 1])

"""From simulated features to samples of the parameters, by regression-adjusted ABC.

ABC, approximate Bayesian computation, keeps the simulations that look most like the data. A
regression first reduces the features to one summary for each parameter, which is its predicted
value. The simulations with the nearest summaries are kept, and a second, local regression moves
their parameters to where they would be if their summaries were exactly the data's.

Parameters appear here as *scores*: the normal deviates of their quantiles, which have no ends.
In every table of features or summaries, row 0 is the data and the other rows are simulations.
"""

from typing import NamedTuple

import numpy as np

MOST_CENTRES = 160  # of the radial basis functions
PENALTIES = 10.0 ** np.arange(-8, 1)  # of the ridge regression, relative to its largest eigenvalue
NEAR_SHARE, LEAST_NEAR, MOST_NEAR = 0.3, 100, 2000  # how many simulations are kept
LEAST_RUNS = 30  # of an alternative, for its parameters to be estimated


class Posterior(NamedTuple):
    """What is known after seeing the data."""

    support: np.ndarray  # the probability of each alternative
    scores: list[np.ndarray]  # for each alternative: (sample, parameter), the nearest first
    nearest: np.ndarray  # all simulations, in order of their distance from the data

    def mixed(self, among: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Samples from each alternative in proportion to its support, and their alternatives."""
        sizes = np.array([len(each) for each in self.scores])
        weights = self.support * (sizes > 0) * (1 if among is None else among)
        counts = np.rint(weights / (weights.sum() or 1) * sizes.max()).astype(int)
        pairs = zip(self.scores, counts, strict=True)
        parts = [np.resize(each, (count, each.shape[1])) for each, count in pairs]
        return np.vstack(parts), np.repeat(np.arange(len(counts)), counts)


def estimate(
    features: np.ndarray, scores: np.ndarray, alternative: np.ndarray, n_alternatives: int
) -> Posterior:
    """`scores` and `alternative` have a row for each simulation."""
    n_scores = scores.shape[1]
    is_chosen = np.eye(n_alternatives)[alternative]
    targets = np.hstack([scores, is_chosen]) if n_alternatives > 1 else scores
    predicted = _ridge(_basis(features), targets)
    noise = np.maximum((targets - predicted[1:]).std(axis=0), 1e-3)
    offsets = (predicted[1:] - predicted[0]) / noise

    samples = []
    for number in range(n_alternatives):
        own = alternative == number
        enough = own.sum() >= LEAST_RUNS
        samples.append(_adjusted(offsets[own], scores[own]) if enough else scores[:0])
    support = np.ones(1)
    if n_alternatives > 1:
        shares = _adjusted(offsets[:, n_scores:], is_chosen)
        support = np.maximum(shares.mean(axis=0), 0.5 / len(shares))  # none is ever ruled out
    return Posterior(support / support.sum(), samples, _by_distance(offsets))


def _by_distance(offsets: np.ndarray) -> np.ndarray:
    return np.argsort((offsets**2).sum(axis=1), kind="stable")


def _basis(features: np.ndarray) -> np.ndarray:
    """The features, and bell-shaped functions of them, so that a linear fit can follow curves."""
    simulated = features[1:]
    within = features.clip(simulated.min(axis=0), simulated.max(axis=0))
    spread = simulated.std(axis=0)
    standard = (within - simulated.mean(axis=0)) / np.where(spread > 1e-12, spread, np.inf)
    centres = slice(1, 1 + min(MOST_CENTRES, len(simulated) // 2))
    lengths = (standard**2).sum(axis=1)
    distances = lengths[:, np.newaxis] + lengths[centres] - 2 * standard @ standard[centres].T
    return np.hstack([0.1 * standard, np.exp(-distances / (2 * distances.mean() + 1e-12))])


def _ridge(basis: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Predictions for every row, with the best penalty for each target.

    Each simulation is predicted as if it had been left out of the fit. Otherwise it would be
    predicted better than the data can be, and the intervals would be too narrow.
    """
    basis, mean = basis - basis[1:].mean(axis=0), targets.mean(axis=0)
    eigenvalues, vectors = np.linalg.eigh(basis[1:].T @ basis[1:])
    rotated = basis @ vectors
    products, squares = rotated[1:].T @ (targets - mean), rotated[1:] ** 2
    result = np.empty((len(basis), targets.shape[1]))
    least_error = np.full(targets.shape[1], np.inf)
    for penalty in PENALTIES * max(eigenvalues[-1], 1):
        shrunk = 1 / (eigenvalues + penalty)
        fitted = mean + rotated @ (products * shrunk[:, np.newaxis])
        leverage = squares @ shrunk + 1 / len(targets)
        misses = (targets - fitted[1:]) / (1 - leverage)[:, np.newaxis]
        error = (misses**2).mean(axis=0)
        is_better = error < least_error
        result[:, is_better] = np.vstack([fitted[0], targets - misses])[:, is_better]
        least_error = np.minimum(error, least_error)
    return result


def _adjusted(offsets: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The targets of the nearest simulations, moved along a linear fit to the data's summaries."""
    count = int(np.clip(NEAR_SHARE * len(offsets), LEAST_NEAR, MOST_NEAR))
    near = _by_distance(offsets)[:count]
    offsets, targets = offsets[near], targets[near]
    # The fit is not followed beyond the simulations, if the data lie outside them all.
    data = np.clip(0, offsets.min(axis=0), offsets.max(axis=0))
    design = np.column_stack([np.ones(len(near)), offsets - data])
    coefficients, _, rank, _ = np.linalg.lstsq(design, targets, rcond=1e-6)
    residuals = targets - design @ coefficients
    return coefficients[0] + residuals * np.sqrt((len(near) + rank) / max(len(near) - rank, 1))

"""From simulated features to samples of the parameters, by regression-adjusted ABC.

ABC, approximate Bayesian computation, keeps the simulations that look most like the data. A
regression first reduces the features to one summary for each parameter, which is its predicted
value. The simulations with the nearest summaries are kept, and a second, local regression moves
their parameters to where they would be if their summaries were exactly the data's.

Parameters appear here as *scores*: the normal deviates of their quantiles, which have no ends.
In every table of features or summaries, row 0 is the data and the other rows are simulations.
"""

from typing import Any, NamedTuple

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
        scale = min(sizes[weights > 0] / weights[weights > 0], default=0)
        counts = np.rint(weights * scale).astype(int)  # as many as the scarcest allows
        parts = [each[:count] for each, count in zip(self.scores, counts, strict=True)]
        return np.vstack(parts), np.repeat(np.arange(len(counts)), counts)


def estimate(
    features: np.ndarray, scores: np.ndarray, alternative: np.ndarray, n_alternatives: int
) -> Posterior:
    """`scores` and `alternative` have a row for each simulation."""
    regression = _Ridge(_basis(features))
    offsets, misses = regression.offsets(scores)
    # A second regression predicts how far off the first is: some data tell more than others.
    predicted = regression.predict(np.log(np.abs(misses) + 0.1))
    log_spreads = predicted[1:] - predicted[0].clip(predicted[1:].min(0), predicted[1:].max(0))
    support = np.ones(1)
    if n_alternatives > 1:
        is_chosen = np.eye(n_alternatives)[alternative]
        of_choice = regression.offsets(is_chosen)[0]
        near = _nearest_share(_by_distance(of_choice))
        shares = [_adjusted(of_choice[near], each).mean() for each in is_chosen[near].T]
        support = np.maximum(shares, 0.5 / len(near))  # none is ever ruled out
        offsets = np.hstack([offsets, of_choice])

    order, samples = _by_distance(np.hstack([offsets, 2 * log_spreads])), []
    for number in range(n_alternatives):
        near = _nearest_share(order[alternative[order] == number])
        moved = np.empty((len(near) if len(near) >= LEAST_RUNS else 0, scores.shape[1]))
        for place in range(scores.shape[1] if len(moved) else 0):
            spread = np.exp(log_spreads[near, place])
            moved[:, place] = _adjusted(offsets[near], scores[near, place], spread)
        samples.append(moved)
    return Posterior(support / support.sum(), samples, order)


def _nearest_share(order: np.ndarray) -> np.ndarray:
    return order[: int(np.clip(NEAR_SHARE * len(order), LEAST_NEAR, MOST_NEAR))]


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


class _Ridge:
    """Ridge regression on one basis, with the best penalty for each target.

    Each simulation is predicted as if it had been left out of the fit. Otherwise it would be
    predicted better than the data can be, and the intervals would be too narrow.
    """

    def __init__(self, basis: np.ndarray) -> None:
        basis = basis - basis[1:].mean(axis=0)
        eigenvalues, vectors = np.linalg.eigh(basis[1:].T @ basis[1:])
        self.rotated = basis @ vectors
        self.shrinking = 1 / np.add.outer(PENALTIES * max(eigenvalues[-1], 1), eigenvalues)
        self.leverages = self.shrinking @ (self.rotated[1:] ** 2).T + 1 / (len(basis) - 1)

    def predict(self, targets: np.ndarray) -> np.ndarray:
        """A prediction of each column of `targets`, for the data and for each simulation."""
        result = np.empty((len(self.rotated), targets.shape[1]))
        for place, target in enumerate(targets.T):
            products = (target - target.mean()) @ self.rotated[1:]
            fitted = target.mean() + (self.shrinking * products) @ self.rotated.T  # by penalty
            misses = (target - fitted[:, 1:]) / (1 - self.leverages)
            best = (misses**2).sum(axis=1).argmin()
            result[:, place] = np.append(fitted[best, 0], target - misses[best])
        return result

    def offsets(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each simulation's prediction is from the data's, and from its own target.

        Both are in units of the typical error of a prediction.
        """
        predicted = self.predict(targets)
        misses = targets - predicted[1:]
        typical = np.maximum(misses.std(axis=0), 1e-3)
        return (predicted[1:] - predicted[0]) / typical, misses / typical


def _adjusted(offsets: np.ndarray, target: np.ndarray, spread: Any = 1.0) -> np.ndarray:
    """The target of some simulations, moved along a linear fit to the data's summaries.

    `spread` is how widely each simulation scatters around the fit, relative to the data.
    """
    # The fit is not followed beyond the simulations, if the data lie outside them all.
    data = np.clip(0, offsets.min(axis=0), offsets.max(axis=0))
    design = np.column_stack([np.ones(len(target)), offsets - data])
    design, target = (design.T / spread).T, target / spread
    coefficients, _, rank, _ = np.linalg.lstsq(design, target, rcond=1e-6)
    allowance = np.sqrt((len(target) + rank) / max(len(target) - rank, 1))  # for the fit's error
    return coefficients[0] + (target - design @ coefficients) * allowance

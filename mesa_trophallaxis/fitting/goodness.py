"""The test of fit: do the data lie among the simulations that come closest to them?"""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

MOST_COMPARED = 499  # simulations, so that the smallest p-value is 0.002
NEIGHBOURS = 5
SHRINKAGE = 1e-4  # directions with less variance than this share of a feature's are not magnified


def p_value(observed: np.ndarray, simulated: np.ndarray) -> float:
    """The share of these simulations that lie at least as far from the others as the data do.

    The distance is measured in two ways. With each feature standardised, it shows data that are
    too high or too low. With the features' correlations removed too, it shows a curve of the
    wrong shape. Each data set is ranked by the more extreme of the two.
    """
    features = np.vstack([observed, simulated[:MOST_COMPARED]])
    spread = features.std(axis=0)
    standard = (features - features.mean(axis=0)) / np.where(spread > 1e-12, spread, np.inf)
    variances, directions = np.linalg.eigh(standard.T @ standard / len(standard))
    uncorrelated = standard @ directions / np.sqrt(variances + SHRINKAGE)
    ranks = np.sort([rankdata(_isolation(each)) for each in (standard, uncorrelated)], axis=0)
    extremeness = ranks[1] + ranks[0] / (len(features) + 1)  # the other rank breaks ties
    return float((extremeness >= extremeness[0]).mean())


def _isolation(points: np.ndarray) -> np.ndarray:
    """Each point's mean distance from its nearest neighbours."""
    return np.sort(cdist(points, points), axis=1)[:, 1 : NEIGHBOURS + 1].mean(axis=1)

"""The features of a data set: a few dozen numbers, however many points and colonies it has."""

import numpy as np
from scipy.sparse import csr_array

from .observations import Observations

MOST_BINS = 24  # of times, in one column
PRECISION = 1e-3  # of a column's largest value: smaller differences are not trusted
PRECISION_OF_SPREADS = 0.02  # which are logarithms
OVER_TIME, BETWEEN_COLONIES = "from one time to the next", "between colonies"


class Features:
    """Computes the same features from the data and from each simulation of them.

    For each column they are its mean in each bin of times, how much it zigzags from one time to
    the next, and, with several colonies, how much those differ.
    """

    def __init__(self, data: Observations) -> None:
        self.data = data
        self.bin = np.empty(len(data.value), int)  # of each point
        self.bins_of: dict[str, slice] = {}
        self.precision: dict[str, float] = {}
        self._middles: dict[str, np.ndarray] = {}  # the points with a neighbour on each side
        self.spreads: list[tuple[str, str]] = []  # the column and the kind of each, in order
        count = 0
        for name, points in data.points_of.items():
            self.bin[points] = count + _bins(data.time[points])
            self.bins_of[name] = slice(count, count := self.bin[points].max() + 1)
            self.precision[name] = _precision(data.value[points])
            colony = data.colony[points]
            self._middles[name] = points[1:-1][colony[:-2] == colony[2:]]
            self.spreads += [(name, OVER_TIME)] * bool(len(self._middles[name]))
            self.spreads += [(name, BETWEEN_COLONIES)] * (len(data.colonies) > 1)
        self.n_bins = count
        weights = 1 / np.bincount(self.bin)[self.bin]
        self._averaging = csr_array((weights, (self.bin, np.arange(len(self.bin)))))

    def of(self, data_sets: np.ndarray) -> np.ndarray:
        """A row of features for each row of points. The bins' means come first."""
        values = data_sets.T
        means, spreads = self._averaging @ values, []
        for name, kind in self.spreads:
            points, middle = self.data.points_of[name], self._middles[name]
            if kind == OVER_TIME:
                differences = values[middle - 1] - 2 * values[middle] + values[middle + 1]
            else:
                differences = values[points] - means[self.bin[points]]
            spreads.append(np.log(np.abs(differences).mean(axis=0) + 2 * self.precision[name]))
        return np.vstack([means, *spreads]).T

    @property
    def observed(self) -> np.ndarray:
        """The features of the data."""
        return self.of(self.data.value[np.newaxis])[0]

    def blurred(self, features: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Simulated features, one set a row, with noise that hides what the data cannot show."""
        noise = np.full(features.shape[1], PRECISION_OF_SPREADS)
        for name, bins in self.bins_of.items():
            noise[bins] = self.precision[name]
        return features + noise * rng.standard_normal(features.shape)

    def expanded(self, features: np.ndarray) -> np.ndarray:
        """With two more views of each column: on a scale like a logarithm's, and its shape."""
        views = [features]
        for name, bins in self.bins_of.items():
            means, small = features[:, bins], 30 * self.precision[name]
            views.append(np.arcsinh(means / small))
            views.append(means / (np.abs(means).mean(axis=1, keepdims=True) + small))
        return np.hstack(views)


def _bins(time: np.ndarray) -> np.ndarray:
    """A bin for each time. If times must share bins, early ones share less, as they tell more."""
    distinct, rank = np.unique(time, return_inverse=True)
    if len(distinct) <= MOST_BINS:
        return rank
    bins = (MOST_BINS * (rank / len(distinct)) ** 0.7).astype(int)
    return np.unique(bins, return_inverse=True)[1]


def _precision(values: np.ndarray) -> float:
    """A small share of the values' size, or the error of their rounding if that is larger."""
    size = np.abs(values).max() or 1.0
    for decimals in range(4):
        if np.allclose(values, values.round(decimals), rtol=1e-9, atol=0):
            rounding = 10.0**-decimals / np.sqrt(12)
            return max(PRECISION * size, min(rounding, 30 * PRECISION * size))
    return PRECISION * size

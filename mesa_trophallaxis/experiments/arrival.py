"""When food first arrives at each place of a nest."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from .. import checkpoints
from ..nest.arrays import contains_each, in_sight_each
from ..parameters import Parameters

CELLS = 60  # along the nest's longer side
NEAREST = 3  # fed ants that are tried for each place


@checkpoints.stored
class Arrivals(NamedTuple):
    x: np.ndarray  # the centres of the cells
    y: np.ndarray
    times: np.ndarray  # (y, x): the median over runs; infinite if food has not come, NaN in a wall
    runs: int


def first_arrivals(ants: pd.DataFrame, colony: Parameters) -> Arrivals:
    """Food has arrived at a place once an ant that holds some is in range of it.

    Where the ants are further apart than they reach, half their spacing counts as the range.
    """
    nest = colony.nest
    x, y = (
        low + (np.arange(count) + 0.5) / count * (high - low)
        for low, high in nest.extent
        for count in [max(round(CELLS * (high - low) / nest.size), 1)]
    )
    places = np.dstack(np.meshgrid(x, y)).reshape(-1, 2)
    on_floor = np.flatnonzero(contains_each(nest, places))
    reach = max(colony.reach, (nest.area / max(colony.n_ants, 1)) ** 0.5 / 2)
    runs = {run: np.full(len(on_floor), np.inf) for run in ants["run"].unique()}
    for (run, time), fed in ants[ants["food"] > 0].dropna(subset="x").groupby(["run", "time"]):
        waiting = np.flatnonzero(np.isinf(runs[run]))
        tree = KDTree(fed[["x", "y"]].to_numpy())
        _, nearest = tree.query(places[on_floor[waiting]], NEAREST, distance_upper_bound=reach)
        place, slot = np.nonzero(nearest < tree.n)
        ends = places[on_floor[waiting[place]]], tree.data[nearest[place, slot]]
        runs[run][waiting[place[in_sight_each(nest, *ends)]]] = time
    times = np.full(len(places), np.nan)
    times[on_floor] = np.sort(list(runs.values()), axis=0)[(len(runs) - 1) // 2]
    return Arrivals(x, y, times.reshape(len(y), len(x)), len(runs))

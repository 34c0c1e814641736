"""The package's own model in a well-mixed nest, for the fit of the intake curve."""

from typing import NamedTuple

import numpy as np

from ...engine.kernels.bits import inlined
from ...engine.kernels.transfer import offer_by_load, what_fits
from ...parameters import FULL_TOLERANCE
from ..compiling import compiled

NOBODY = -1
EMPTY, PARTLY_FULL, FULL = range(3)


class MixedColony(NamedTuple):
    """One kind of well-mixed colony that may have made the record. A crop holds 1."""

    n_ants: int
    feeds_full_ants: bool
    ticks_per_feeding: int
    pairs_per_tick: int


@inlined
def _take(pools: np.ndarray, sizes: np.ndarray, first: int, last: int, chance: float) -> int:
    """Remove a uniformly drawn ant from the pools `first` to `last`."""
    count = 0
    for pool in range(first, last + 1):
        count += sizes[pool]
    if count == 0:
        return NOBODY
    place, pool = int(chance * count), first
    while place >= sizes[pool]:
        place -= sizes[pool]
        pool += 1
    ant = pools[pool, place]
    sizes[pool] -= 1
    pools[pool, place] = pools[pool, sizes[pool]]
    return ant


@compiled
def fill(colony: MixedColony, share: float, feedings: int, rng: np.random.Generator) -> np.ndarray:
    """The mean load of one colony at first, and after each time that the source is free."""
    filled, food = np.zeros(feedings + 1), np.zeros(colony.n_ants)
    pools, sizes = np.zeros((3, colony.n_ants), np.int64), np.zeros(3, np.int64)  # available ants
    for feeding in range(feedings):
        filled[feeding + 1] = filled[feeding]
        for tick in range(colony.ticks_per_feeding):
            sizes[EMPTY] = sizes[PARTLY_FULL] = sizes[FULL] = 0
            for ant in range(colony.n_ants):
                pool = (food[ant] > 0) + (food[ant] >= 1 - FULL_TOLERANCE)
                pools[pool, sizes[pool]] = ant
                sizes[pool] += 1
            if tick == 0:
                ant = _take(pools, sizes, EMPTY, PARTLY_FULL + colony.feeds_full_ants, rng.random())
                if ant != NOBODY:
                    filled[feeding + 1] += (1 - food[ant]) / colony.n_ants
                    food[ant] = 1.0
            for _ in range(colony.pairs_per_tick):
                donor = _take(pools, sizes, PARTLY_FULL, FULL, rng.random())
                receiver = _take(pools, sizes, EMPTY, FULL, rng.random())
                if donor == NOBODY or receiver == NOBODY:
                    break
                load = food[donor]
                amount = what_fits(offer_by_load(share, load), load, 1 - food[receiver])
                food[donor] -= amount
                food[receiver] += amount
    return filled

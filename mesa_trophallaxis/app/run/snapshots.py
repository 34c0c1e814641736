"""The colony between two steps. The page draws from this alone, never from the agents."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...engine.state import State
from ...nest import Nest
from ...nest.arrays import distances_to_source
from .history import History, Row
from .inspection import Inspection


class Snapshot(NamedTuple):
    """It never changes, so one thread can draw it while another one steps."""

    state: State
    history: History
    inspection: Inspection


def row_of(state: State, history: History, seed: int, own: dict[str, Any]) -> Row:
    """The observables of `observables.py`, from arrays. `own` are further columns."""
    colony, food = state.parameters, state.food
    count = len(food) or math.nan  # a colony that has died out has no mean
    mean = float(food.sum()) / count
    deviations = food - mean
    measured = {
        "time": colony.time_at(state.ticks),
        "mean_food": mean,
        "food_variance": float(deviations @ deviations) / count,
        "msd": _spread(state) / colony.crop_capacity,
        "fed_fraction": np.count_nonzero(food > 0) / count,
        "full_fraction": np.count_nonzero(food >= colony.full_load) / count,
        "half_time": state.half_time,
        "seed": seed,
    }
    ids = state.ids
    if history.rows and (old := history.rows[-1].ids) is not ids and np.array_equal(ids, old):
        ids = old  # one array serves all rows
    loads = (food / colony.crop_capacity).astype("f4")
    return Row(state.ticks, measured | own, loads, ids, colony)


def _spread(state: State) -> float:
    squares = _squared_distances(state.nest, state.positions)
    has_way = squares < math.inf
    count = np.count_nonzero(has_way) or math.nan
    return float(state.food[has_way] @ squares[has_way]) / count / state.nest.mean_squared_distance


def _squared_distances(nest: Nest, positions: np.ndarray) -> np.ndarray:
    """To the nearest source. They are infinite or NaN for an ant that has no way or is not seen."""
    if nest._is_box:
        offsets = positions[:, np.newaxis] - nest.sources
        return np.einsum("ijk,ijk->ij", offsets, offsets).min(axis=1)
    squares, is_seen = np.full(len(positions), math.nan), ~np.isnan(positions[:, 0])
    squares[is_seen] = distances_to_source(nest, positions[is_seen]) ** 2
    return squares

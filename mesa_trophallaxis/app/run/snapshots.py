"""The colony between two steps. The page draws from this alone, never from the agents."""

from typing import Any, NamedTuple

import numpy as np

from ...engine.state import State
from .history import History, Row
from .inspection import Inspection


class Snapshot(NamedTuple):
    """It never changes, so one thread can draw it while another one steps."""

    state: State
    history: History
    inspection: Inspection


def row_of(state: State, history: History, seed: int, own: dict[str, Any]) -> Row:
    """`own` are further columns."""
    colony, food = state.parameters, state.food
    time = colony.time_at(state.ticks)
    measured = {"time": time, **state.observables, "half_time": state.half_time, "seed": seed}
    ids = state.ids
    if history.rows and (old := history.rows[-1].ids) is not ids and np.array_equal(ids, old):
        ids = old  # one array serves all rows
    loads = (food / colony.crop_capacity).astype("f4")
    return Row(state.ticks, measured | own, loads, ids, colony)

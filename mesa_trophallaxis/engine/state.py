"""A colony between two ticks, as arrays."""

from typing import Any, NamedTuple

import numpy as np

from ..base.population import sources_of
from ..base.settings import nest_as_it_stands
from ..nest import Nest
from ..observables import OBSERVABLES
from ..parameters import Parameters


class State(NamedTuple):
    """Each array has a row for each living ant. None of them changes with the model."""

    ticks: int
    half_time: float
    outcome: str
    observables: dict[str, float]
    exchanges: list[tuple[int, int, float]]
    parameters: Parameters
    nest: Nest  # with its sources where they stand now
    source_ids: tuple[int, ...]
    ids: np.ndarray
    food: np.ndarray
    positions: np.ndarray
    is_refractory: np.ndarray
    is_forager: np.ndarray
    is_cut_off: np.ndarray


def state_of(model: Any) -> State:
    """Read from the model's agents."""
    ants, cut_off = list(model.ants), model.cut_off_ants
    return State(
        ticks=model.ticks,
        half_time=model.half_time,
        outcome=model.outcome,
        observables={name: float(measure(model)) for name, measure in OBSERVABLES.items()},
        exchanges=list(model.exchanges),
        parameters=model.parameters,
        nest=nest_as_it_stands(model),
        source_ids=tuple(source.unique_id for source in sources_of(model)),
        ids=np.array([ant.unique_id for ant in ants], np.int64),
        food=np.array([ant.food for ant in ants], float),
        positions=np.reshape([ant.position for ant in ants], (-1, model.parameters.dimensions)),
        is_refractory=np.array([ant.is_refractory for ant in ants], bool),
        is_forager=np.array([ant.is_forager for ant in ants], bool),
        is_cut_off=np.array([ant in cut_off for ant in ants], bool),
    )

"""The colony between two steps, as read from a model's agents or from the kernels' arrays."""

from typing import NamedTuple

import numpy as np

from ..engine.arguments import MODEL_REPORTERS
from ..model import TrophallaxisModel
from ..parameters import SOURCE_ID
from .history import History, Row


class Snapshot(NamedTuple):
    """The colony between two steps. The page draws from this alone, never from the agents."""

    history: History
    positions: np.ndarray  # in units of L
    is_refractory: np.ndarray
    is_cut_off: np.ndarray
    is_forager: np.ndarray
    exchanges: list[tuple[int, int, float]]  # ants by their place in the arrays; -1 is the source
    outcome: str


def take_snapshot(model: TrophallaxisModel, history: History) -> Snapshot:
    """The model as it is now. It is measured here, since its DataCollector may be the user's."""
    parameters, ants = model.parameters, list(model.ants)
    measured = {
        name: getattr(model, reporter) if isinstance(reporter, str) else reporter(model)  # type: ignore[operator]
        for name, reporter in (MODEL_REPORTERS | model._setup.model_reporters).items()
    }
    loads = np.array([ant.food for ant in ants], float) / parameters.crop_capacity
    ids = np.array([ant.unique_id for ant in ants], np.int64)
    if history.rows and np.array_equal(ids, history.rows[-1].ids):
        ids = history.rows[-1].ids  # one array serves all rows
    place = {SOURCE_ID: -1} | {ant.unique_id: index for index, ant in enumerate(ants)}
    positions = np.reshape([ant.position for ant in ants], (-1, parameters.dimensions))
    cut_off = model.cut_off_ants
    return Snapshot(
        history=history.after(Row(model.ticks, measured, loads.astype("f4"), ids, parameters)),
        positions=positions / parameters.nest_size,
        is_refractory=np.array([ant.is_refractory for ant in ants], bool),
        is_cut_off=np.array([ant in cut_off for ant in ants], bool),
        is_forager=np.array([ant.is_forager for ant in ants], bool),
        exchanges=[
            (place[donor], place[receiver], amount)
            for donor, receiver, amount in model.exchanges
            if donor in place and receiver in place  # either may have died since
        ],
        outcome=model.outcome,
    )


class KernelRun:
    """The paper's rules, run on from a new model without its agents, which stay as they began.

    With no code of a user's to see them, copying to and from them would be most of a step.
    """

    def __init__(self, model: TrophallaxisModel, first: Snapshot) -> None:
        from ..engine.kernel_steps import start_of  # loads Numba
        from ..engine.kernels.batch import Batch

        self.parameters, self.seed, self.first = model.parameters, model.seed, first
        self.batch = Batch(model.parameters, [start_of(model)], request=None)

    def advance(self, ticks: int, history: History) -> Snapshot:
        """Run for so many ticks, or to the end."""
        batch, colony = self.batch, self.parameters
        batch.runs["events"] = 0
        for _ in batch.advance(batch.tick + ticks):
            pass
        run, count = batch.recording(0), colony.n_ants
        food = batch.ants.food[0, :count]
        positions = batch.ants.position[0, : colony.dimensions, :count].T
        mean = float(food.sum()) / count
        squares = ((positions - colony.source_position) ** 2).sum(axis=1)
        measured = {
            "time": colony.time_at(run.last_tick),
            "mean_food": mean,
            "food_variance": float(((food - mean) ** 2).sum()) / count,
            "msd": float((food * squares).sum()) / count / colony.full_msd,
            "fed_fraction": np.count_nonzero(food > 0) / count,
            "full_fraction": np.count_nonzero(food >= colony.full_load) / count,
            "half_time": colony.time_at(run.half_tick),
            "seed": self.seed,
        }
        loads, ids = (food / colony.crop_capacity).astype("f4"), history.rows[0].ids
        return self.first._replace(
            history=history.after(Row(run.last_tick, measured, loads, ids, colony)),
            positions=positions / colony.nest_size,
            is_refractory=batch.ants.free_at[0, :count] > run.last_tick,
            exchanges=[
                (max(int(donor) - 1, -1), int(receiver) - 1, amount)
                for _, donor, receiver, amount in batch.events(0).tolist()
            ],
            outcome=run.outcome,
        )

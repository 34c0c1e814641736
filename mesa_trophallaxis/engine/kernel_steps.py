"""A step of the Mesa model on the compiled engine: agents to arrays, ticks, and back.

The agents hold the whole state between steps, so a load or position set by hand takes effect.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..parameters import HUGE, SOURCE_ID
from ..support.checks import InputError
from .kernels.batch import Batch, Start
from .programs import fits_kernels, open_world

if TYPE_CHECKING:
    from .stepping import SteppedModel

NEVER = 2**62  # a tick that stands in for infinity


def advance(model: SteppedModel, ticks: int) -> None:
    """Run the model for `ticks` ticks, or to its end. Ctrl-C leaves it as it was before."""
    if fits_kernels(model):
        return _advance_kernels(model, ticks)
    world = open_world(model)
    for _ in world.advance(model.ticks + ticks):
        pass
    return world.store()


def start_of(model: SteppedModel) -> Start:
    """The model's state, for the kernels."""
    ants, cut_off = list(model.ants), model.cut_off_ants
    start = Start(
        key=model._compiled_key(),
        positions=np.array([ant.position for ant in ants]),
        headings=np.array([ant.heading for ant in ants]),
        reachable=np.array([ant not in cut_off for ant in ants]),
        food=np.array([ant.food for ant in ants]),
        free_at=np.array([ant.free_at for ant in ants]).clip(max=NEVER),
        source_free_at=math.ceil(min(model.source.free_at, NEVER)),
    )
    _refuse_impossible_state(start, model.parameters.nest_size)
    return start


def _advance_kernels(model: SteppedModel, ticks: int) -> None:
    ants, start = list(model.ants), start_of(model)
    batch = Batch(model.parameters, [start], request=None, tick=model.ticks)
    for _ in batch.advance(model.ticks + ticks):
        pass

    arrays, dimensions, recording = batch.ants, model.parameters.dimensions, batch.recording(0)
    timers = arrays.free_at[0].astype(np.int64)
    for ant, food, free_at in zip(ants, arrays.food[0].tolist(), timers.tolist(), strict=False):
        ant.food, ant.free_at = food, free_at
    if model.parameters.has_motion:
        positions, headings = arrays.position[0, :dimensions].T, arrays.heading[0, :dimensions].T
        for ant, position, heading in zip(ants, positions, headings, strict=False):
            ant.position[:] = position
            ant.heading = heading
    model.source.free_at = int(batch.runs["source_free_at"][0])

    ids = {SOURCE_ID: SOURCE_ID} | {number: ant.unique_id for number, ant in enumerate(ants, 1)}
    model.exchanges = [
        (ids[donor], ids[receiver], amount)
        for _, donor, receiver, amount in batch.events(0).tolist()
    ]
    model.ticks, model.outcome = recording.last_tick, recording.outcome
    if math.isnan(model.half_time):
        model.half_time = model.parameters.time_at(recording.half_tick)


def _refuse_impossible_state(start: Start, nest_size: float) -> None:
    """The kernels index arrays by position, unchecked, so what was set by hand is checked here."""
    if not ((start.positions >= 0) & (start.positions <= nest_size)).all():
        raise InputError(f"Every ant's position must lie in the nest, from 0 to {nest_size:g}.")
    if not (np.abs(start.headings) < HUGE).all():
        raise InputError("Every ant's heading must be a unit vector.")
    if not (np.isfinite(start.food) & np.isfinite(start.free_at)).all():
        raise InputError("Every ant's food and free_at must be numbers.")

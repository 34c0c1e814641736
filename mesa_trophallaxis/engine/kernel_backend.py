"""Ticks of a model on the hand-tuned kernels: from agents to arrays, onwards, and back.

The agents hold the whole state between steps, so a load or position set by hand takes effect.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..base.mesa_versions import count_steps
from ..parameters import HUGE, SOURCE_ID, Parameters
from ..placement import place
from ..reachability import reachable
from ..support.checks import InputError
from ..support.seeds import draw_stream_key
from .kernels.batch import Batch, Start
from .kernels.state import RUNS_PER_BATCH
from .recorder import Recorder
from .recording import Recording, Request

NEVER = 2**62  # a tick that stands in for infinity
ANTS_PER_BATCH = 4096  # batching larger colonies gains no speed


def first_state(parameters: Parameters, seed: int) -> Start:
    """The same first state as `TrophallaxisModel(rng=seed)`, with no agents."""
    rng = np.random.default_rng(seed)
    positions, headings = place(parameters, rng)
    return Start(draw_stream_key(rng), positions, headings, reachable(positions, parameters))


@cache
def prepare() -> None:
    """Compile or load the kernels."""
    parameters = Parameters(n_ants=1)
    list(Batch(parameters, [first_state(parameters, 0)], None).advance(1))


def record_runs(
    parameters: Parameters,
    request: Request,
    seeds: Sequence[int],
    report: Callable[[float], object],
) -> list[Recording]:
    """Whole runs of the paper's colony, with no agents. `report` is told how many are done."""
    size = max(1, min(RUNS_PER_BATCH, ANTS_PER_BATCH // parameters.n_ants))
    recordings: list[Recording] = []
    for first in range(0, len(seeds), size):
        starts = [first_state(parameters, seed) for seed in seeds[first : first + size]]
        batch = Batch(parameters, starts, request)
        for runs in batch.advance(int(request.ticks[-1])):
            report(first + runs)
        recordings += map(batch.recording, range(len(starts)))
        report(len(recordings))
    return recordings


def _start_of(model: Any, key: np.ndarray) -> Start:
    """The model's state, for the kernels."""
    ants, cut_off = list(model.ants), model.cut_off_ants
    start = Start(
        key=key,
        positions=np.array([ant.position for ant in ants]),
        headings=np.array([ant.heading for ant in ants]),
        reachable=np.array([ant not in cut_off for ant in ants]),
        food=np.array([ant.food for ant in ants]),
        free_at=np.array([ant.free_at for ant in ants]).clip(max=NEVER),
        source_free_at=math.ceil(min(model.source.free_at, NEVER)),
    )
    _refuse_impossible_state(start, model.parameters.nest_size)
    return start


def advance(
    model: Any, key: np.ndarray, recorder: Recorder | None, ticks: int, as_steps: bool
) -> None:
    """Run so many ticks, or until the end. Ctrl-C leaves the model as it was."""
    first, recorder = model.ticks, recorder if as_steps else None
    request = recorder.rest_of_request() if recorder else None
    batch = Batch(model.parameters, [_start_of(model, key)], request, first, keeps_last_events=True)
    for _ in batch.advance(first + ticks):
        if recorder:
            recorder.show_progress(batch.tick)
    recording, ants = batch.recording(0), list(model.ants)
    ids = np.array([0, *(ant.unique_id for ant in ants), SOURCE_ID])  # by the kernels' numbers
    events = batch.events(0) if recording.events is None else recording.events
    events[:, 1:3] = ids[events[:, 1:3].astype(int)]
    _store(model, ants, batch, recording, events[events[:, 0] == recording.last_tick])
    if recorder:
        recorder.take_over(recording, ids[1:-1])
    if as_steps:
        count_steps(model, model.ticks - first)


def _store(model: Any, ants: list[Any], batch: Batch, run: Recording, events: Any) -> None:
    arrays, dimensions = batch.ants, model.parameters.dimensions
    timers = arrays.free_at[0].astype(np.int64)
    for ant, food, free_at in zip(ants, arrays.food[0].tolist(), timers.tolist(), strict=False):
        ant.food, ant.free_at = food, free_at
    if model.parameters.has_motion:
        positions, headings = arrays.position[0, :dimensions].T, arrays.heading[0, :dimensions].T
        for ant, position, heading in zip(ants, positions, headings, strict=False):
            ant.position[:] = position
            ant.heading = heading.copy()
    model.source.free_at = int(batch.runs["source_free_at"][0])

    model.exchanges = [(int(donor), int(to), amount) for _, donor, to, amount in events.tolist()]
    model.ticks, model.outcome = run.last_tick, run.outcome
    model.running = run.outcome == "running"
    if math.isnan(model.half_time):
        model.half_time = model.parameters.time_at(run.half_tick)


def _refuse_impossible_state(start: Start, nest_size: float) -> None:
    """The kernels index arrays by position, unchecked, so what was set by hand is checked here."""
    if not ((start.positions >= 0) & (start.positions <= nest_size)).all():
        raise InputError(f"Every ant's position must lie in the nest, from 0 to {nest_size:g}.")
    if not (np.abs(start.headings) < HUGE).all():
        raise InputError("Every ant's heading must be a unit vector.")
    if not (np.isfinite(start.food) & np.isfinite(start.free_at)).all():
        raise InputError("Every ant's food and free_at must be numbers.")

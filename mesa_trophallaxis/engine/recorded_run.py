"""One run of a model, from its start to its `Recording`. Every such run ends through this code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.colony import runner_of
from . import faults
from .recorder import Recorder
from .recording import Recording, Request
from .runner import Runner
from .sampler import Sampler


def record(
    model: Any, request: Request, report: Callable[[float], object] = bool, is_seen: bool = True
) -> Recording:
    """Run a new model to the last sample. `report` is told the share of the run that is done.

    `is_seen` says that a user's code may hold the model. If not, and if the recording needs none
    of its Python objects either, the colony is left loaded.
    """
    runner, first_loads = runner_of(model), _loads_in(model) if request.record_events else {}
    _start(runner, request)
    recorder = runner.recorder = Recorder(model, request, runner.sampler, report)
    try:
        runner.run_to(int(request.ticks[-1]))
        if is_seen or _needs_objects(runner, recorder):
            runner.store()
        if runner.colony:
            recorder.take_rows(runner.colony.read_floats)
        else:
            recorder.catch_up()
    finally:
        runner.recorder = None
    runner.warn(is_over=True)
    if request.record_events:
        last_loads = runner.colony.loads() if runner.colony else _loads_in(model)
        events, capacity = recorder.rows("events"), model.parameters.crop_capacity
        if faults.has_unexplained_food(first_loads, last_loads, events, capacity):
            runner.warnings.add(faults.UNEXPLAINED_FOOD)
    asked = "agents" if model.engine == "agents" else "compiled"
    return recorder.recording(
        half_tick=float(np.rint(runner.read(model, "half_time") / model.parameters.time_step)),
        last_tick=runner.ticks,
        outcome=runner.read(model, "outcome"),
        unreachable_ants=len(runner.survey.cut_off),
        engines=frozenset(runner.engines_used or {asked}),
        advice=tuple(runner.warnings.gathered),
    )


def _start(runner: Runner, request: Request) -> None:
    """A restarted model may still be loaded. That memory serves if only numbers differ."""
    colony = runner.colony
    is_alike = runner.sampler.request is request and not runner.survey.cut_off
    if colony and is_alike and colony.can_be_rewound:
        colony.rewind()
    else:
        runner.discard()
        runner.sampler = Sampler(request)


def _needs_objects(runner: Runner, recorder: Recorder) -> bool:
    """Whether the recording or one of its warnings cannot be had from compiled code's memory."""
    if not (colony := runner.colony):
        return False
    needs_loads = recorder.request.record_events and colony.has_births_or_deaths
    is_in_doubt = runner.reviewer.is_listening or colony.may_hold_view_of_positions()
    return recorder.has_reporters or needs_loads or is_in_doubt


def _loads_in(model: Any) -> dict[int, float]:
    return {ant.unique_id: ant.food for ant in model.ants}

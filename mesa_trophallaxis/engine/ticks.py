"""One tick and its bookkeeping. Python runs these functions, and the compiler translates them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ..base.mesa_versions import count_steps
from ..base.tracked import follow_tracks
from ..observables import mean_food

if TYPE_CHECKING:
    from .recorder import Recorder


def play_tick(model: Any) -> None:
    """The model's `tick`, and then whether the colony is half full, or has reached its end."""
    model.ticks += 1
    model.exchanges = no_exchanges(model)
    replay = model.parameters.replay
    if replay is not None:
        follow_tracks(model)
    model.tick()
    if math.isnan(model.half_time) and is_half_full(model):
        model.half_time = model.elapsed_time
    cut_off = model._cut_off
    if all(ant.is_full or ant in cut_off for ant in model.ants):
        model.outcome = "stalled" if cut_off else "full" if len(model.ants) else "extinct"
        model.running = False
    elif not model.running or (replay is not None and model.ticks >= replay.last_tick):
        model.outcome, model.running = "stopped", False


def is_half_full(model: Any) -> bool:
    total, least = 0.0, model.parameters.half_load
    for ant in model.ants:  # a rough sum is quicker, and mostly settles it
        total += ant.food
    return total >= 0.99 * least * len(model.ants) and mean_food(model) >= least


def no_exchanges(model: Any) -> list[tuple[int, int, float]]:
    """A function, so that the compiler can put a quicker one in its place."""
    return []


def play(model: Any, recorder: Recorder, is_step: bool) -> None:
    """A tick, which may stand for a whole step of Mesa's."""
    if is_step:
        count_steps(model, 1)
    play_tick(model)
    recorder.note(model)

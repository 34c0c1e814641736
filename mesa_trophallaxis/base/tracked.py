"""Ants that follow tracks. Python runs these functions, and the compiler translates them."""

import math
from typing import Any

import numpy as np

from .space import position_in_space


def start_tracks(model: Any) -> None:
    """From now on, the rules cannot move these ants."""
    for ant in model.ants:
        ant._is_tracked = True
        _put(ant, *model.parameters.replay.place_of(ant.unique_id - 1, 0))


def follow_tracks(model: Any) -> None:
    """Put each tracked ant where she is on this tick, facing the way that she has come."""
    replay = model.parameters.replay
    if replay is None:
        return
    for ant in model.ants:
        if ant._is_tracked:
            x, y = replay.place_of(ant.unique_id - 1, model.ticks)
            old = position_in_space(ant)
            dx, dy = x - float(old[0]), y - float(old[1]) if len(old) == 2 else 0.0
            if (step := math.sqrt(dx * dx + dy * dy)) > 0:
                ant.heading = np.array([dx / step, dy / step] if len(old) == 2 else [dx / step])
            _put(ant, x, y)


def _put(ant: Any, x: float, y: float) -> None:
    """Past Mesa's check, since real tracks stray beyond the walls."""
    place = position_in_space(ant)
    place[0] = x
    if len(place) == 2:
        place[1] = y

"""States that no sound rule leads to. They are looked for after every tick, on every engine."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ..base.population import ants_of
from ..nest.arrays import contains_each

ROUNDING = 1e-9  # of a full crop
WARNINGS = {
    "has_negative_load": "An ant's load has become negative, so these results are suspect.",
    "has_endless_load": (
        "An ant's load has become not a finite number, so these results are suspect."
    ),
    "has_left_floor": (
        "A rule has put an ant within a wall. To have the walls stop her, set her heading and call "
        "self.walk(distance), instead of setting her position."
    ),
}
UNEXPLAINED_FOOD = (
    "Food has reached an ant without an event, so the table of events is incomplete. Pass food "
    "with give or receive, which record it."
)


class Faults:
    """Which of them one run has shown. `note` is compiled with the rules."""

    def __init__(self) -> None:
        self.has_negative_load = self.has_endless_load = self.has_left_floor = False

    def note(self, model: Any) -> None:
        parameters = model.parameters
        if not are_loads_sound(model):
            for ant in ants_of(model):
                self.has_endless_load |= not math.isfinite(ant.food)
                self.has_negative_load |= bool(-math.inf < ant.food < least_load(model))
        # Mesa keeps the ants in a box, and real tracks may stray.
        if not parameters.nest._is_box and parameters.replay is None and not are_on_floor(model):
            self.has_left_floor = True

    def warnings(self, read: Callable[[Any, str], Any] = getattr) -> Iterator[str]:
        """`read` gives an attribute's present value, which may be in compiled code's memory."""
        return (message for name, message in WARNINGS.items() if read(self, name))


def least_load(model: Any) -> float:
    return -ROUNDING * model.parameters.crop_capacity


def are_loads_sound(model: Any) -> bool:
    least, are_sound = least_load(model), True
    for ant in ants_of(model):  # with no branch, since this runs in every tick
        are_sound &= (least <= ant.food) & (ant.food < math.inf)
    return are_sound


def are_on_floor(model: Any) -> bool:
    """Whether every ant is. Compiled code has a stand-in for this."""
    is_outside = ~contains_each(model.parameters.nest, model.space.agent_positions)
    agents = model.space.active_agents
    return not any(agents[row] in ants_of(model) for row in is_outside.nonzero()[0])


def has_unexplained_food(
    first: Mapping[int, float], last: Mapping[int, float], events: np.ndarray, capacity: float
) -> bool:
    """Whether an ant holds more than she had and was given. Less may be digestion."""
    expected = Counter(first)
    for column, sign in ((1, -1), (2, 1)):
        ids, places = np.unique(events[:, column], return_inverse=True)
        amounts = sign * np.bincount(places, events[:, 3], len(ids))
        expected.update(dict(zip(ids.tolist(), amounts.tolist(), strict=True)))
    slack = 1000 * ROUNDING * capacity
    return any(ant in first and load > expected[ant] + slack for ant, load in last.items())

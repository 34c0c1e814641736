"""Mesa's model, made to act alike on every Mesa 3 that we support.

This needs some of Mesa's private names. None is read with a default, so a missing one fails loudly.
"""

import copy
import math
from collections.abc import Callable
from typing import Any

import mesa
import numpy as np

from ..support.seeds import as_seed
from . import collecting

VERSION = tuple(int(part) for part in mesa.__version__.split(".")[:3] if part.isdigit())
HAS_EVENTS = VERSION >= (3, 5)
MISSES_LAST_ROW = VERSION < (3, 5)  # `batch_run` takes row `steps - 1` for the last one
# The attribute behind `model.time`.
CLOCK = "_time" if VERSION >= (3, 5, 1) else "time" if VERSION >= (3, 4) else None
# Older versions count ids in a dict on the class, which keeps every model alive and is not copied.
IDS_BY_MODEL: Any = mesa.Agent._ids if VERSION < (3, 4, 1) else None
_mesas_wrapped_step = mesa.Model._wrapped_step


class OnSet:
    """An ordinary attribute, but for a method that is called with each new value."""

    def __init__(self, method: Callable[[Any, Any], None]) -> None:
        self.method = method

    def __set_name__(self, cls: type, name: str) -> None:
        self.name = name

    def __set__(self, instance: Any, value: Any) -> None:
        self.method(instance, value)
        vars(instance)[self.name] = value


class FiniteModel(mesa.Model):
    """A model that stays as it ended, and whose two generators follow one seed."""

    _is_complete = False  # whether the outermost `__init__` has returned
    _extra_step = 0

    def __init__(self, seed: int, scenario: Any) -> None:
        super().__init__(rng=seed)
        self.seed = seed
        self.agent_id_counter = 1
        if scenario is not None:
            scenario = copy.copy(scenario)  # a scenario belongs to one model
            object.__setattr__(scenario, "model", None)
            self.scenario = scenario

    def _seed_again(self, seed: int) -> None:
        """Put the generators in the state that `__init__` gives them for this seed."""
        self.seed = self._seed = seed
        self.rng.bit_generator.state = self._rng = _state_of(seed)
        self.random.seed(seed)

    def _reseed(self, rng: Any) -> None:
        """The ants draw from `random`, so a new `rng`, as from `reset_rng`, reseeds that too."""
        if not self._is_complete:
            return
        seed = getattr(getattr(rng, "bit_generator", None), "seed_seq", None)
        entropy = getattr(seed, "entropy", None)
        if isinstance(entropy, int) and rng.bit_generator.state == _state_of(entropy):
            self.random.seed(entropy)
        else:
            self.random.seed(as_seed(copy.deepcopy(rng)))

    rng: Any = OnSet(_reseed)
    datacollector: Any = OnSet(lambda _, collector: collecting.mend_agent_reporters(collector))

    def register_agent(self, agent: Any) -> None:
        if IDS_BY_MODEL is not None:
            IDS_BY_MODEL.pop(self, None)
            agent.unique_id = self.agent_id_counter
            self.agent_id_counter += 1
        super().register_agent(agent)

    def _wrapped_step(self, *args: Any, **keywords: Any) -> None:
        # Mesa counts a step here, before it calls `step`.
        if self.running:
            self.steps -= self._extra_step
            self._extra_step = 0
            _mesas_wrapped_step(self, *args, **keywords)

    def _show_last_row(self) -> None:
        """Make `mesa.batch_run` find the row in which the run has ended."""
        if MISSES_LAST_ROW:
            self._extra_step = 1
            self.steps += 1


def count_steps(model: Any, steps: int) -> None:
    """Move Mesa's clocks on, as so many of its steps would. `reschedule` must follow."""
    model.steps += steps
    if CLOCK:
        setattr(model, CLOCK, getattr(model, CLOCK) + steps)


def reschedule(model: Any) -> None:
    """From Mesa 3.5, the next step is an event, which must follow the clock."""
    if HAS_EVENTS:
        model._default_schedule._current_event.cancel()
        model._default_schedule._schedule_next(model.time + 1)


def is_observed(model: Any) -> bool:
    """Whether Mesa 3.5 tells anyone of the time, or of the agents that come and go."""
    if not HAS_EVENTS:
        return False
    return any(model.subscribers.values()) or any(cls._datasets for cls in model.agent_types)


def steps_before_event(model: Any) -> float:
    """How many of Mesa's next steps would do nothing but call `step`."""
    if is_observed(model) or (CLOCK and model._simulator is not None):
        return 0
    if not HAS_EVENTS:
        return math.inf
    step = model._default_schedule._current_event
    if step is None or step.time not in (model.time, model.time + 1):  # under way, or next
        return 0
    events = () if model._event_list.is_empty() else model._event_list.peek_ahead(2)
    times = [event.time for event in events if event is not step]
    return max(math.ceil(min(times) - model.time) - 1, 0) if times else math.inf


def _state_of(seed: int) -> Any:
    return np.random.default_rng(seed).bit_generator.state

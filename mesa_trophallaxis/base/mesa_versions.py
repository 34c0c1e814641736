"""Mesa's model, agent and space, made to act alike on every Mesa 3 that we support.

This needs some of Mesa's private names. None is read with a default, so a missing one fails loudly.
"""

import copy
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller
from typing import Any

import mesa
import numpy as np
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent
from scipy.spatial.distance import cdist

from ..support.seeds import as_seed
from ..user_code import sources
from . import collecting
from .constructing import ModelMeta
from .neighbour_lists import NeighbourLists

VERSION = tuple(int(part) for part in mesa.__version__.split(".")[:3] if part.isdigit())
HAS_EVENTS = VERSION >= (3, 5)
MISSES_LAST_ROW = VERSION < (3, 5)  # `batch_run` takes row `steps - 1` for the last one
# The attribute behind `model.time`.
CLOCK = "_time" if VERSION >= (3, 5, 1) else "time" if VERSION >= (3, 4) else None
# Older versions count ids in a dict on the class, which keeps every model alive and is not copied.
IDS_BY_MODEL: Any = mesa.Agent._ids if VERSION < (3, 4, 1) else None
_mesas_wrapped_step = mesa.Model._wrapped_step


def _remember_source() -> None:
    """Keep the text of the file in which a subclass is just being defined."""
    frame: Any = sys._getframe(1)
    while frame.f_code.co_name in ("__init_subclass__", "__new__"):
        frame = frame.f_back
    sources.remember(frame.f_code.co_filename, frame.f_globals)


class Space(ContinuousSpace):
    """Mesa's continuous space. It stays whole when it is copied, and is quicker."""

    @cached_property
    def _lists(self) -> NeighbourLists:
        return NeighbourLists()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lists"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.agent_positions = self._agent_positions[: self._n_agents]  # a view, not a copy

    def renumber(self) -> None:
        """Bring Mesa's indices up to date, after compiled code has added or removed agents."""
        self._index_to_agent = dict(enumerate(self.active_agents))
        self._agent_to_index = {agent: index for index, agent in enumerate(self.active_agents)}
        self._n_agents = len(self.active_agents)
        self.agent_positions = self._agent_positions[: self._n_agents]

    def in_bounds(self, point: Any) -> bool:
        if type(point) is np.ndarray and point.ndim == 1:
            point = point.tolist()
        if type(point) not in (list, tuple) or len(point) != self.ndims:
            return super().in_bounds(point)
        for (low, high), along in zip(self.dimensions.tolist(), point):  # noqa: B905
            if not low <= along <= high:
                return False
        return True

    def get_agents_in_radius(self, point: Any, radius: float = 1) -> tuple[list[Any], np.ndarray]:
        if self.torus:
            return super().get_agents_in_radius(point, radius)
        point = np.asarray(point)
        if point.ndim == 1 and (found := self._lists.look_up(self, point, radius)):
            return found
        distances = cdist(point[np.newaxis], self.agent_positions)[0]
        rows, agents = (distances <= radius).nonzero()[0], self.active_agents
        return [agents[row] for row in rows.tolist()], distances[rows]


position_in_space = ContinuousSpaceAgent.position.fget
set_position_in_space = ContinuousSpaceAgent.position.fset


@dataclass(frozen=True)
class derived:
    """A property that a subclass may also use as the name of an attribute of its own."""

    body: Callable[[Any], Any]

    def __get__(self, instance: Any, cls: type) -> Any:
        return self if instance is None else self.body(instance)


class NestAgent(ContinuousSpaceAgent):
    """Mesa's agent in a continuous space, for which `pos` is another name for `position`."""

    _is_tracked = False  # if so, no rule can move it

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        _remember_source()

    @property
    def position(self) -> np.ndarray:
        space = self.space
        place = space.agent_positions[space._agent_to_index[self]]  # as `position_in_space`
        return place.copy() if self._is_tracked else place

    @position.setter
    def position(self, value: Any) -> None:
        if self._is_tracked:
            return
        space = self.space
        if type(value) is tuple and len(value) == 2 == space.ndims:  # as a walk gives it
            ((left, right), (bottom, top)), (x, y) = space.dimensions.tolist(), value
            if left <= x <= right and bottom <= y <= top:
                row = space._agent_to_index[self]
                space.agent_positions[row, 0], space.agent_positions[row, 1] = x, y
                return
        set_position_in_space(self, value)

    @property
    def pos(self) -> np.ndarray:
        return self.position

    @pos.setter
    def pos(self, value: Any) -> None:
        if value is not None:  # as Mesa sets it, before the agent is in the space
            self.position = value

    def remove(self) -> None:
        """Leave the model and the nest, unless that has happened."""
        if self.space is not None:
            super().remove()


NOT_LISTED: tuple[Any, list[Any]] = None, []


class LivingAgentSet(mesa.agent.AgentSet):
    """Agents that may come and go during any loop over them. The dead get no turn."""

    keeps_list = False  # only for a set that is told of each death, or the dead would stay in it
    _kept = NOT_LISTED

    def __iter__(self) -> Iterator[Any]:
        return (agent for agent in self._listed() if agent.space is not None)

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def _listed(self) -> list[Any]:
        """A list that nobody must change."""
        of, listed = self._kept
        if of is not self._agents.data:  # which Mesa replaces when it sorts or selects in place
            listed = [agent for ref in self._agents.keyrefs() if (agent := ref()) is not None]
            if self.keeps_list:
                self._kept = self._agents.data, listed
        return listed

    def add(self, agent: Any) -> None:
        self._kept = NOT_LISTED
        super().add(agent)

    def discard(self, agent: Any) -> None:
        self._kept = NOT_LISTED
        super().discard(agent)

    def do(self, method: str | Callable[..., Any], *args: Any, **keywords: Any) -> Any:
        return self._call(self._listed(), method, args, keywords)

    def shuffle_do(self, method: str | Callable[..., Any], *args: Any, **keywords: Any) -> Any:
        agents = self._listed().copy()
        self.random.shuffle(agents)
        return self._call(agents, method, args, keywords)

    def _call(self, agents: list[Any], method: Any, args: Any, keywords: Any) -> Any:
        call = methodcaller(method, *args, **keywords) if isinstance(method, str) else None
        for agent in agents:
            if agent.space is not None:
                call(agent) if call else method(agent, *args, **keywords)
        return self

    def remove(self, agent: Any) -> None:
        if self is agent.model.ants and agent.space is not None:
            warnings.warn(
                "An ant that is taken out of model.ants gets no more turns, but stays in the nest "
                "and can still be fed. To take her out of the colony, call ant.remove().",
                stacklevel=2,
            )
        self._kept = NOT_LISTED
        super().remove(agent)


AGENT_SETS = (LivingAgentSet, *([mesa.agentset._HardKeyAgentSet] if HAS_EVENTS else []))


class OnSet:
    """An ordinary attribute, but for a method that is called with each new value."""

    def __init__(self, method: Callable[[Any, Any], None]) -> None:
        self.method = method

    def __set_name__(self, cls: type, name: str) -> None:
        self.name = name

    def __set__(self, instance: Any, value: Any) -> None:
        self.method(instance, value)
        vars(instance)[self.name] = value


class FiniteModel(mesa.Model, metaclass=ModelMeta):
    """A model whose last row is the state in which it ended, and which stays as it ended."""

    _is_complete = False
    _extra_step = 0
    _user_step: Any
    _recorder: Any = None  # of `simulate` or `sweep`

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        _remember_source()

    def __init__(self, seed: int, scenario: Any) -> None:
        super().__init__(rng=seed)
        self.seed = seed
        self.agent_id_counter = 1
        del self._user_step  # which Mesa calls for each step
        self._user_step = self._whole_step
        if scenario is not None:
            scenario = copy.copy(scenario)  # a scenario belongs to one model
            object.__setattr__(scenario, "model", None)
            self.scenario = scenario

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

    def _collect_again(self, rows: int) -> None:
        """Collect the present state, in place of all but the first `rows` rows."""
        collecting.keep_rows(self.datacollector, rows)
        self.datacollector.collect(self)

    def _wrapped_step(self, *args: Any, **keywords: Any) -> None:
        # Mesa counts a step here, before it calls `step`.
        if self.running:
            self.steps -= self._extra_step
            self._extra_step = 0
            _mesas_wrapped_step(self, *args, **keywords)

    def _whole_step(self, *args: Any, **keywords: Any) -> None:
        """A subclass's step may collect once more, or change and end the run after ours."""
        if not self.running:
            return
        collector = self.datacollector
        rows = collecting.count_rows(collector)
        type(self).step(self, *args, **keywords)
        if self._has_own_step and collector is self.datacollector:
            self._note_end()
            if not self.running or collecting.count_rows(collector) > rows + 1:
                self._collect_again(rows)
        if not self.running and MISSES_LAST_ROW and self._recorder is None:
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

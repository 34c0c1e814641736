"""Mesa's continuous space and its agents, quicker and safe to copy."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent
from scipy.spatial.distance import cdist

from .. import checkpoints
from ..user_code import sources
from .neighbour_lists import NeighbourLists


@checkpoints.stored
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


def forget_neighbour_lists(space: Any) -> None:
    """They would keep a dead agent from being freed, and so from leaving Mesa's sets."""
    getattr(space, "__dict__", {}).pop("_lists", None)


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
        sources.remember_defining_file()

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

"""Mesa's continuous space, and the positions of the agents in it."""

from typing import Any

import numpy as np
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent

from ..codegen.raw import hand_back, refuse, set_word, this_run, word
from ..layout import ACCESS, POSITIONS, ROW, WRITABLE
from ..registry import methods_of, stands_for, unchecked
from .arrays import as_operand, fill, is_operand, new_array, number_at, put, row_of, same, stretched

TOO_MANY_DIMENSIONS = "a space has more than two dimensions"


@unchecked
def number_rows(space: Any, first: Any) -> None:
    agents = space.active_agents
    for row in range(first, len(agents)):
        set_word(agents[row], ROW, row)
    this_run().after_renumbering()


def row_in_space(agent: Any) -> int:
    if agent.space is not this_run().space:
        hand_back("an agent that has died, or is in another space, is asked for its place")
    return word(agent, ROW)


@stands_for(ContinuousSpaceAgent.position.fget)
def position_of(agent: Any) -> Any:
    return row_of(this_run().space._agent_positions, row_in_space(agent))


@stands_for(ContinuousSpaceAgent.position.fset)
def set_position(agent: Any, value: Any) -> None:
    target = position_of(agent)
    point = stretched(as_operand(value), target.shape)
    if not is_operand(point):
        raise TypeError
    if len(target) > 2:
        hand_back(TOO_MANY_DIMENSIONS)
    x, y = float(number_at(point, 0)), float(number_at(point, len(target) - 1))
    space = this_run().space
    if not (is_within(space, 0, x) and is_within(space, len(target) - 1, y)):
        if not space.torus:
            raise ValueError
        corrected = space.torus_correct(value)
        x, y = float(corrected[0]), float(corrected[-1])
    put(target, 0, x)
    put(target, len(target) - 1, y)
    this_run().after_move(word(agent, ROW), x, y if len(target) == 2 else 0.0)


def is_within(space: Any, axis: int, along: Any) -> bool:
    bounds = row_of(space.dimensions, axis)
    return number_at(bounds, 0) <= along <= number_at(bounds, 1)


@stands_for(ContinuousSpace._add_agent)
def add_to_space(space: Any, agent: Any) -> None:
    old, row = space._agent_positions, len(space.active_agents)
    if space is not this_run().space:
        hand_back("an agent is born in another space")
    if row >= len(old):  # as Mesa does, which leaves views of the old array behind
        new = new_array(np.float64, (len(old) + round(0.2 * (row + 1)), old.columns))
        if row >= len(new):
            raise IndexError
        fill(new[: len(old)], same, (old,))
        set_word(old.header, ACCESS, WRITABLE)
        set_word(new.header, ACCESS, POSITIONS)
        space._agent_positions = new
    space.active_agents.append(agent)
    number_rows(space, row)


@stands_for(ContinuousSpace._remove_agent)
def remove_from_space(space: Any, agent: Any) -> None:
    row, count, positions = row_in_space(agent), len(space.active_agents), space._agent_positions
    fill(positions[row : count - 1], same, (positions[row + 1 : count],))
    space.active_agents.pop(row)
    number_rows(space, row)


def positions_in(space: Any) -> Any:
    return space._agent_positions[: len(space.active_agents)]


@methods_of(ContinuousSpace)
class Indices:
    """Mesa sets these at each birth and death. Compiled code works them out, or refuses them."""

    agent_positions = property(positions_in)
    _n_agents = property(lambda space: len(space.active_agents))

    @property
    def _agent_to_index(self) -> None:
        refuse("reading the space's own indices of agents", "Use `space.active_agents`")

    _index_to_agent = _agent_to_index


@stands_for(ContinuousSpace.calculate_distances)
def distances_from(space: Any, point: Any) -> Any:
    point = np.asarray(point, float)
    gaps = abs(positions_in(space) - point)
    if point.shape != (gaps.columns,):
        raise ValueError
    if gaps.columns > 2:
        hand_back(TOO_MANY_DIMENSIONS)
    gaps = np.minimum(gaps, space.size - gaps) if space.torus else gaps
    squares = gaps * gaps
    return np.sqrt(
        squares[:, 0] + squares[:, 1] if gaps.columns == 2 else squares[:, 0]
    ), space.active_agents


@stands_for(ContinuousSpace.get_agents_in_radius)
def agents_within(space: Any, point: Any, radius: Any = 1) -> Any:
    distances, agents = distances_from(space, point)
    is_near = distances <= radius
    return [agent for agent, is_in in zip(agents, is_near, strict=True) if is_in], distances[
        is_near
    ]


@stands_for(ContinuousSpaceAgent.get_neighbors_in_radius)
def others_within(agent: Any, radius: Any = 1) -> Any:
    agents, distances = agents_within(agent.space, agent.position, radius)
    are_others = np.array([other is not agent for other in agents])
    return [other for other in agents if other is not agent], distances[are_others]


def positions_of(space: Any, agents: list[Any]) -> Any:
    if space is not this_run().space:
        hand_back("agents are looked for in another space")
    places = new_array(np.float64, (len(agents), space._agent_positions.columns))
    for row, agent in enumerate(agents):
        fill(row_of(places, row), same, (position_of(agent),))
    return places


@stands_for(ContinuousSpace.calculate_difference_vector)
def vectors_to(space: Any, point: Any, agents: Any = None) -> Any:
    places = positions_in(space) if agents is None else positions_of(space, list(agents))
    gaps = places - np.asarray(point)
    if not space.torus:
        return gaps
    across = gaps - np.sign(gaps) * space.size
    return np.where(abs(gaps) < abs(across), gaps, across)


@stands_for(ContinuousSpace.in_bounds)
def is_in_bounds(space: Any, point: Any) -> bool:
    return bool(
        np.all((np.asarray(point) >= space.dimensions[:, 0]) & (point <= space.dimensions[:, 1]))
    )

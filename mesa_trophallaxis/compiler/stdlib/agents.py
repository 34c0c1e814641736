"""The births and deaths of Mesa's agents, and its sets of agents."""

from collections.abc import Callable, Iterator
from typing import Any

import mesa
from mesa.agent import AgentSet
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent

from ..codegen.raw import (
    change_agents,
    check_fuel,
    hand_back,
    keep_memory,
    list_in,
    may_change_agents,
    new_container,
    refuse,
    this_run,
)
from ..layout import LIST_WORDS
from ..registry import Struct, apart, inline, methods_of, stands_for, unchecked
from .list_memory import filled


@stands_for(mesa.Agent.__init__)
def be_born(agent: Any, model: Any) -> None:
    change_agents()
    if model is not this_run().model:
        hand_back("an agent is born in another model")
    agent.model, agent.unique_id = model, model.agent_id_counter
    model.agent_id_counter += 1
    if not isinstance(agent, ContinuousSpaceAgent):
        agent.pos = None
    list_in(model.agents, 0).append(agent)
    this_run().after_birth(agent)
    this_run().changes.append(agent)
    keep_memory()


@stands_for(mesa.Agent.remove)
def die(agent: Any) -> None:
    change_agents()
    model = this_run().model
    this_run().before_death(agent)
    if agent in model.agents:
        list_in(model.agents, 0).remove(agent)
        this_run().changes.append(agent)


def is_alive(agent: Any) -> bool:
    is_mortal = may_change_agents() and isinstance(agent, ContinuousSpaceAgent)
    return agent.space is not None if is_mortal else True


def present(agents: Any) -> Any:
    """A list that stays as it is, whoever comes or goes."""
    return agents.members().copy() if may_change_agents() else agents.members()


@inline
def act(agent: Any, method: Any, arguments: Any, keywords: Any) -> Any:
    if isinstance(method, str):
        return getattr(agent, method)(*arguments, **keywords)
    return method(agent, *arguments, **keywords)


@inline
def agent_set(agents: Any) -> Any:
    return filled(new_container(AgentSet, 1, LIST_WORDS), agents)


# From Mesa 3.5, `model.agents` has a class of its own.
@methods_of(AgentSet, *([mesa.agentset._HardKeyAgentSet] if hasattr(mesa, "agentset") else []))
class Agents:
    def members(self: Any) -> Any:
        """Mesa's own sets lose a dead agent when Python frees it, and nobody knows when that is."""
        listed = list_in(self, 0)
        if may_change_agents() and this_run().changes and not self.is_told_of_deaths():
            for agent in listed:
                if not is_alive(agent):
                    hand_back("a set of agents holds one that has died")
        return listed

    def is_told_of_deaths(self: Any) -> bool:
        return self is this_run().model.agents

    def __len__(self: Any) -> int:
        return len(self.members())

    def __iter__(self: Any) -> Iterator[Any]:
        count = len(list_in(self, 0))
        for agent in self.in_turn(list_in(self, 0)):
            yield agent
            if len(list_in(self, 0)) != count:
                raise RuntimeError

    def __contains__(self: Any, agent: Any) -> bool:
        return agent in self.members()

    def __getitem__(self: Any, index: Any) -> Any:
        return self.members()[index]

    def to_list(self: Any) -> list[Any]:
        return list(self)

    def in_turn(self: Any, agents: Any) -> Iterator[Any]:
        for agent in agents:
            if not is_alive(agent):
                hand_back("an agent dies before its turn")
            yield agent

    @apart
    @unchecked
    def do(self: Any, method: Any, *arguments: Any, **keywords: Any) -> Any:
        for agent in self.in_turn(present(self)):
            check_fuel()
            act(agent, method, arguments, keywords)
        return self

    @apart
    @unchecked
    def shuffle_do(self: Any, method: Any, *arguments: Any, **keywords: Any) -> Any:
        agents = self.members().copy()
        random_of(self).shuffle(agents)
        for agent in self.in_turn(agents):
            check_fuel()
            act(agent, method, arguments, keywords)
        return self

    def map(self: Any, method: Any, *arguments: Any, **keywords: Any) -> Any:
        return [act(agent, method, arguments, keywords) for agent in self]

    def shuffle(self: Any) -> Any:
        agents = self.members().copy()
        random_of(self).shuffle(agents)
        return agent_set(agents)

    def get(self: Any, name: str) -> Any:
        if not isinstance(name, str):
            refuse("`get` of several attributes")
        return [getattr(agent, name) for agent in self]

    def set(self: Any, name: str, value: Any) -> Any:
        for agent in self:
            setattr(agent, name, value)
        return self

    def agg(self: Any, attribute: str, func: Callable[..., Any]) -> Any:
        return func(self.get(attribute))

    def select(self: Any, filter_func: Any = None, *, agent_type: Any = None) -> Any:
        if filter_func is None and agent_type is None:
            refuse("`select` of all agents")
        return agent_set(
            agent
            for agent in self
            if (filter_func is None or filter_func(agent))
            and (agent_type is None or isinstance(agent, agent_type))
        )

    def sort(self: Any, key: Any, ascending: bool = False) -> Any:
        by = (lambda agent: getattr(agent, key)) if isinstance(key, str) else key
        return agent_set(sorted(self.members(), key=by, reverse=not ascending))


def random_of(agents: Any) -> Any:
    """`loading` takes only sets that draw from the model's generator."""
    return this_run().model.random


class ByType(Struct):
    python_class = dict
    model: mesa.Model

    def __getitem__(self: Any, cls: type) -> Any:
        found = agent_set(agent for agent in self.model.agents if type(agent) is cls)
        if not found:
            hand_back("there is no agent of the class that is asked for")
        return found


stands_for(mesa.Model.agents_by_type.fget)(lambda model: ByType(model))
stands_for(ContinuousSpace.agents.fget)(lambda space: agent_set(space.active_agents))

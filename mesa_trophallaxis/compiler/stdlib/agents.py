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
    set_word,
    this_run,
    word,
)
from ..layout import DEAD, DOUBT, HOLDS_DEAD, LIST_WORDS, OF_ONE_TYPE, ROW
from ..registry import Struct, apart, inline, methods_of, stands_for, unchecked
from .list_memory import filled

# From Mesa 3.5, the model's own sets have a class of their own.
MODELS_SET: Any = mesa.agentset._HardKeyAgentSet if hasattr(mesa, "agentset") else AgentSet


@stands_for(mesa.Agent.__init__)
def be_born(agent: Any, model: Any) -> None:
    change_agents()
    if model is not this_run().model:
        hand_back("an agent is born in another model")
    super(mesa.Agent, agent).__init__()  # of a mixin that is listed after Mesa's class
    agent.model, agent.unique_id = model, model.agent_id_counter
    model.agent_id_counter += 1
    agent.pos = None
    list_in(model.agents, 0).append(agent)
    this_run().after_birth(agent)
    this_run().changes.append(agent)
    keep_memory()


@stands_for(mesa.Agent.remove)
def die(agent: Any) -> None:
    change_agents()
    model = this_run().model
    if agent.model is not model:
        hand_back("an agent of another model is removed")
    if not isinstance(agent, ContinuousSpaceAgent):
        set_word(agent, ROW, DEAD)
    this_run().before_death(agent)
    if agent in model.agents:
        list_in(model.agents, 0).remove(agent)
        this_run().changes.append(agent)


def is_alive(agent: Any) -> bool:
    """False for one that has been removed since the model was loaded."""
    if not may_change_agents():
        return True
    if isinstance(agent, ContinuousSpaceAgent):
        return agent.space is not None
    return word(agent, ROW) != DEAD


def count_changes() -> int:
    return len(this_run().changes) if may_change_agents() else 0


def lasting(agents: list[Any]) -> list[Any]:
    """A list that stays as it is, whoever comes or goes."""
    return agents.copy() if may_change_agents() else agents


def while_alive(agents: list[Any]) -> Iterator[Any]:
    for agent in agents:
        if not is_alive(agent):
            hand_back("an agent dies before its turn")
        yield agent


@inline
def act(agent: Any, method: Any, arguments: Any, keywords: Any) -> Any:
    if isinstance(method, str):
        return getattr(agent, method)(*arguments, **keywords)
    return method(agent, *arguments, **keywords)


@inline
def agent_set(agents: Any, cls: type = AgentSet) -> Any:
    return filled(new_container(cls, 1, LIST_WORDS), agents)


@methods_of(AgentSet, MODELS_SET)
class Agents:
    def members(self: Any) -> Any:
        """Mesa's own sets lose a dead agent when Python frees it, and nobody knows when that is."""
        listed = list_in(self, 0)
        if word(self, DOUBT) == HOLDS_DEAD:
            hand_back("a set of agents holds one that has died")
        if count_changes() and not self.is_told_of_deaths():
            if word(self, DOUBT) == OF_ONE_TYPE:
                hand_back("a set from `agents_by_type` is kept while agents come or go")
            for agent in listed:
                if not is_alive(agent):
                    hand_back("a set of agents holds one that has died")
        return listed

    def is_told_of_deaths(self: Any) -> bool:
        return self is this_run().model.agents

    def present(self: Any) -> Any:
        return lasting(self.members())

    def class_of_selection(self: Any) -> type:
        return AgentSet

    @property
    def _agents(self: Any) -> None:
        refuse("changing a set of agents", "Keep a list")

    def __len__(self: Any) -> int:
        return len(self.members())

    def __iter__(self: Any) -> Iterator[Any]:
        changes = count_changes()
        for agent in while_alive(self.members()):
            yield agent
            if count_changes() != changes and self.has_changed_since(changes):
                hand_back("agents come or go during a loop over one of the model's sets")

    def has_changed_since(self: Any, changes: int) -> bool:
        return self is this_run().model.agents or word(self, DOUBT) == OF_ONE_TYPE

    def __contains__(self: Any, agent: Any) -> bool:
        return agent in self.members()

    def __getitem__(self: Any, index: Any) -> Any:
        return self.members()[index]

    def to_list(self: Any) -> list[Any]:
        return self.members().copy()

    def in_turn(self: Any, agents: Any) -> Iterator[Any]:
        yield from while_alive(agents)

    @apart
    @unchecked
    def do(self: Any, method: Any, *arguments: Any, **keywords: Any) -> Any:
        for agent in self.in_turn(self.present()):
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
        return [
            act(agent, method, arguments, keywords)
            for agent in while_alive(lasting(self.members()))
        ]

    def shuffle(self: Any) -> Any:
        agents = self.members().copy()
        random_of(self).shuffle(agents)
        return agent_set(agents)

    def get(self: Any, name: str) -> Any:
        if not isinstance(name, str):
            refuse("`get` of several attributes")
        return [getattr(agent, name) for agent in self.members()]

    def set(self: Any, name: str, value: Any) -> Any:
        for agent in self:
            setattr(agent, name, value)
        return self

    def agg(self: Any, attribute: str, func: Callable[..., Any]) -> Any:
        return func(self.get(attribute))

    def select(self: Any, filter_func: Any = None, *, agent_type: Any = None) -> Any:
        if filter_func is None and agent_type is None:
            refuse("`select` of all agents")
        chosen = (
            agent
            for agent in self
            if (filter_func is None or filter_func(agent))
            and (agent_type is None or isinstance(agent, agent_type))
        )
        return agent_set(chosen, self.class_of_selection())

    def sort(self: Any, key: Any, ascending: bool = False) -> Any:
        by = (lambda agent: getattr(agent, key)) if isinstance(key, str) else key
        return agent_set(sorted(self.members(), key=by, reverse=not ascending))


def random_of(agents: Any) -> Any:
    """`loading` takes only sets that draw from the model's generator."""
    return this_run().model.random


class OfOneType(Struct, Agents):
    """`model.agents_by_type[cls]`, which follows every birth and death."""

    python_class, is_named_by_first = MODELS_SET, True
    cannot_be_kept = "a set from `agents_by_type`"
    cls: type

    def members(self: Any) -> Any:
        return [agent for agent in this_run().model.agents if type(agent) is self.cls]

    def has_changed_since(self: Any, changes: int) -> bool:
        return any(type(agent) is self.cls for agent in this_run().changes[changes:])


class ByType(Struct):
    python_class = dict
    cannot_be_kept = "`agents_by_type`"
    model: mesa.Model

    def __getitem__(self: Any, cls: type) -> Any:
        if self.model is not this_run().model or not OfOneType(cls):
            hand_back("there is no agent of the class that is asked for")
        return OfOneType(cls)


def _refused(what: str) -> property:
    return property(lambda self: refuse(what))


for _name in vars(dict).keys() - vars(ByType).keys() - {"__new__", "__init__", "__getattribute__"}:
    setattr(ByType, _name, _refused("using `agents_by_type` other than with a class in brackets"))


@methods_of(mesa.Model)
class Registers:
    """Compiled code keeps only `model.agents` up to date."""

    _agents = _agents_by_type = _refused("reading Mesa's own registers of agents")


@stands_for(ContinuousSpace.agents.fget)
def agents_in(space: Any) -> Any:
    if space.random is not this_run().model.random:
        hand_back("a space has its own generator")
    return agent_set(space.active_agents)


stands_for(mesa.Model.agents_by_type.fget)(lambda model: ByType(model))

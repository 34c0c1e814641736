"""Stand-ins for what `base/` adds to Mesa's model, agents, sets and space."""

from collections.abc import Iterator
from random import Random
from typing import Any

from ...base import colony, settings
from ...base.agent_sets import LivingAgentSet
from ...base.population import ants_of, sources_of
from ...base.space import NestAgent, Space
from ...compiler.codegen.callbacks import in_python_like
from ...compiler.codegen.raw import hand_back, is_read_by_user, list_in, this_run
from ...compiler.registry import methods_of, stands_for, unchecked
from ...compiler.stdlib import space
from ...compiler.stdlib.agents import Agents, is_alive, lasting
from .neighbours import forget_neighbours

# Older versions of Mesa give a plain AgentSet.
SELECTION = type(LivingAgentSet([], Random(0)).select(bool))

stands_for(Space.get_agents_in_radius)(space.agents_within)
stands_for(Space.in_bounds)(space.is_in_bounds)


@stands_for(NestAgent.position.fget)
def shown_position(agent: Any) -> Any:
    return space.position_of(agent).copy() if agent._is_tracked else space.position_of(agent)


@stands_for(NestAgent.position.fset)
def set_unless_tracked(agent: Any, value: Any) -> None:
    if not agent._is_tracked:
        space.set_position(agent, value)


@methods_of(LivingAgentSet)
class LivingAgents(Agents):
    def is_told_of_deaths(self: Any) -> bool:
        return self is ants_of(this_run().model) or self is sources_of(this_run().model)

    def present(self: Any) -> Any:
        """The dead may be among them, since they get no turn."""
        return lasting(list_in(self, 0))

    def class_of_selection(self: Any) -> type:
        return SELECTION

    @unchecked
    def __iter__(self: Any) -> Iterator[Any]:
        yield from self.in_turn(self.present())

    @unchecked
    def in_turn(self: Any, agents: Any) -> Iterator[Any]:
        for agent in agents:
            if is_alive(agent):
                yield agent


@stands_for(colony.forget_exchanges)
def empty_exchanges(model: Any) -> None:
    """The last tick's list serves again, if nobody can have kept it."""
    if is_read_by_user("model.exchanges") or not this_run().done:
        model.exchanges = []
    else:
        model.exchanges.clear()


@stands_for(colony.ColonyModel.cut_off_ants.fget)
def cut_off_ants(model: Any) -> Any:
    return colony.runner_of(model).survey.cut_off


@stands_for(settings.with_sources)
def with_sources(nest: Any, places: Any) -> Any:
    return in_python_like(nest, settings.with_sources, nest, places)


@stands_for(settings.changed)
def changed(parameters: Any, following: Any, name: str, value: Any) -> Any:
    old = parameters, following
    return in_python_like(old, settings.changed, *old, name, value)


@stands_for(settings.Setting.__set__)
def set_parameter(setting: Any, model: Any, value: Any) -> None:
    settings.set_parameter(model, setting.name, value)
    forget_neighbours()


@stands_for(settings.NestSetting.__set__, settings.TracksSetting.__set__)
def set_nest(setting: Any, model: Any, value: Any) -> None:
    hand_back("a rule sets the nest or the tracks")

"""Mesa's set of agents, made safe for births and deaths."""

import warnings
from collections.abc import Callable, Iterator
from operator import methodcaller
from typing import Any

import mesa

from .. import checkpoints

NOT_LISTED: tuple[Any, list[Any]] = None, []


@checkpoints.stored
class LivingAgentSet(mesa.agent.AgentSet):
    """Agents that may come and go during any loop over them. The dead get no turn."""

    keeps_list = False  # only for a set that is told of each death, or the dead would stay in it
    _kept = NOT_LISTED

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"keeps_list": self.keeps_list}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.keeps_list = state.get("keeps_list", False)

    def __iter__(self) -> Iterator[Any]:
        return (agent for agent in self._listed() if agent.space is not None)

    def __len__(self) -> int:
        return len(self._agents) if self.keeps_list else sum(1 for _ in self)

    def __contains__(self, agent: Any) -> bool:
        return agent in self._agents and agent.space is not None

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

"""Warnings about a user's code that does nothing, or not what it seems to.

Most are guesses from the names that the code mentions, so none of them changes a run.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from types import FunctionType
from typing import Any

import numpy as np

from .. import checkpoints
from ..parameters import DECLARATIONS
from ..user_code import overrides
from ..user_code.names import names_read
from .arguments import Setup
from .warning import Advice

DECISIONS = {
    **dict.fromkeys(["move", "choose_turn", "share", "available_neighbours"], "Ant"),
    **dict.fromkeys(["choose_partner", "offer_to", "receive"], "Ant"),
    **dict.fromkeys(["feed", "choose_ant"], "FoodSource"),
    "tick": "TrophallaxisModel",
}
SET_AT_BIRTH = ("food", "speed", "is_forager", "free_at")
OURS = {"model", "space", "parameters", "heading"}
SCALARS = {bool, int, float, str}
GLOBAL_DRAWS = (
    "The rules draw from the global `random` or `np.random`, so the seed does not fix this run. "
    "Draw from self.random or self.rng."
)


def review_rules(model: Any, setup: Setup, given: dict[str, Any]) -> Iterator[str]:
    """For a colony that has just been built from the `given` arguments."""
    examples: dict[Any, Any] = {type(each): each for each in (*model.space.active_agents, model)}
    methods = {cls: dict(overrides.own_methods(cls)) for cls in examples}
    reporters = [*setup.model_reporters.values(), *setup.agent_reporters.values()]
    forms = [each.form for each in reporters]
    functions = [*(function for own in methods.values() for function in own.values()), *forms]
    read = set().union(*(names_read(f.__code__) for f in functions if hasattr(f, "__code__")))
    read |= {form if isinstance(form, str) else getattr(form, "__name__", "") for form in forms}
    yield from _overridden(model, setup, given)
    for cls, example in examples.items():
        yield from _uncalled(cls, frozenset(methods[cls]), frozenset(read))
        yield from () if example is model else _unread(example, read)


@lru_cache(maxsize=256)
def _uncalled(cls: type, own: frozenset[str], read: frozenset[str]) -> list[str]:
    ours = next(filter(overrides.is_built_in, cls.__mro__), None)
    return [
        f"No rule calls {cls.__name__}.{name}. Did you mean to override {DECISIONS[meant]}.{meant}?"
        for name in sorted(own - read)
        if ours and not hasattr(ours, name) and isinstance(getattr(cls, name), FunctionType)
        for meant in get_close_matches(name, DECISIONS, n=1, cutoff=0.76)
        if meant not in own - {name}
    ]


def _unread(agent: Any, read: set[str]) -> Iterator[str]:
    cls = type(agent)
    for name in SET_AT_BIRTH:
        value = getattr(cls, name, None)
        if isinstance(value, int | float) and getattr(agent, name) != value:
            yield (
                f"{cls.__name__}.{name} is replaced when each agent is built. Set self.{name} in "
                "__init__, after super().__init__."
            )
    for name in sorted(DECLARATIONS.keys() - read - {*SET_AT_BIRTH, "nest", "tracks"}):
        if hasattr(agent, name):
            yield (
                f"No rule reads {cls.__name__}.{name}: the built-in ones read the colony's. Pass "
                f"{name} to the model, or override the decision that should use it."
            )


def _overridden(model: Any, setup: Setup, given: dict[str, Any]) -> Iterator[str]:
    for name in sorted(DECLARATIONS.keys() & given.keys() - {"nest", "tracks"}):
        first, now = getattr(setup.parameters, name), getattr(model.parameters, name)
        if np.array_equal(first, given[name]) and not np.array_equal(first, now):
            yield (
                f"{type(model).__name__}.__init__ sets {name} to {now}, in place of the value that "
                "it was given. Results are still labelled with the given one."
            )


@checkpoints.stored
class StepListener:
    """Tells whether an agent's own `step` is ever called, where no rule mentions it.

    Only a call can tell, since it may come from any function, or from the user's own loop.
    """

    def __init__(self, model: Any) -> None:
        agents = model.space.active_agents
        methods = {
            cls: dict(overrides.own_methods(cls)) for cls in {type(model), *map(type, agents)}
        }
        is_mentioned = any(_calls_step(*each) for own in methods.values() for each in own.items())
        self.agents = [] if is_mentioned else [a for a in agents if "step" in methods[type(a)]]
        for agent in self.agents:
            agent.step = FirstStep(self, agent)

    def stop(self) -> Iterator[Advice]:
        """Give each agent her own `step` back. Gives a warning for each class that was awaited."""
        agents, self.agents = self.agents, []
        classes: Any = dict.fromkeys(map(type, agents))
        for agent in agents:
            del agent.step
        return (
            Advice.about(
                cls.step.__code__,
                f"Nothing calls {cls.__name__}.step. A tick calls an ant's move and share, and the "
                "source's feed: override one of those, or call self.ants.do('step') in tick.",
            )
            for cls in classes
        )


def _calls_step(name: str, function: FunctionType) -> bool:
    names = names_read(function.__code__)
    return "step" in names and not (name == "step" and "super" in names and "ants" not in names)


@checkpoints.stored
@dataclass
class FirstStep:
    """Stands in an agent's `step` until any is called."""

    listener: StepListener
    agent: Any

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        self.listener.stop()
        return self.agent.step(*args, **keywords)


def live_views(model: Any) -> Iterator[str]:
    """`self.home = self.position` keeps no place: it follows the ant."""
    positions = model.space._agent_positions
    for holder in (*model.space.active_agents, model):
        for name, value in vars(holder).items():
            if name in OURS or type(value) in SCALARS:
                continue
            if isinstance(value, list | tuple | deque) and value:
                value = value[-1]
            if type(value) is np.ndarray and value.base is positions:
                yield (
                    f"{type(holder).__name__}.{name} holds a live view of a position, which "
                    "changes as that ant moves. To keep a place, store position.copy()."
                )


def global_state() -> Any:
    """Changes with every draw from the global generators."""
    _, words, place, *_ = np.random.get_state()  # noqa: NPY002
    return hash(random.getstate()), words[:4].tobytes(), place  # type: ignore[union-attr]

"""Warnings about a user's code that does nothing, or not what it seems to.

Most are guesses from the names that the code mentions, so none of them changes a run.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import lru_cache, partial
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import DECLARATIONS
from ..user_code import overrides
from ..user_code.names import names_read

if TYPE_CHECKING:
    from ..engine.stepping import SteppedModel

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


def review_new_colony(model: SteppedModel, given: dict[str, Any]) -> None:
    """For a colony that has just been built from the `given` arguments."""
    examples: dict[Any, Any] = {type(each): each for each in (*model.space.active_agents, model)}
    methods = {cls: dict(overrides.own_methods(cls)) for cls in examples}
    reporters = [*model._setup.model_reporters.values(), *model._setup.agent_reporters.values()]
    forms = [each.form for each in reporters]
    functions = [*(function for own in methods.values() for function in own.values()), *forms]
    read = set().union(*(names_read(f.__code__) for f in functions if hasattr(f, "__code__")))
    read |= {form if isinstance(form, str) else getattr(form, "__name__", "") for form in forms}
    messages = list(_overridden(model, given))
    for cls, example in examples.items():
        messages += _uncalled(cls, frozenset(methods[cls]), frozenset(read))
        messages += () if example is model else _unread(example, read)
    for message in messages:
        model._warn(message)
    _listen_for_steps(model, methods)
    warn_of_live_views(model)
    if model._global_draws and model._global_draws != global_state():
        model._warn(GLOBAL_DRAWS)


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


def _overridden(model: SteppedModel, given: dict[str, Any]) -> Iterator[str]:
    for name in sorted(DECLARATIONS.keys() & given.keys() - {"nest", "tracks"}):
        first, now = getattr(model._setup.parameters, name), getattr(model.parameters, name)
        if (
            name not in ("nest", "tracks")
            and np.array_equal(first, given[name])
            and not np.array_equal(first, now)
        ):
            yield (
                f"{type(model).__name__}.__init__ sets {name} to {now}, in place of the value that "
                "it was given. Results are still labelled with the given one."
            )


def _listen_for_steps(model: SteppedModel, methods: dict[type, dict[str, FunctionType]]) -> None:
    """An agent's own `step` that no rule mentions may be called between steps, so wait and see."""
    for own in methods.values():
        for name, function in own.items():
            names = names_read(function.__code__)
            if "step" in names and not (
                name == "step" and "super" in names and "ants" not in names
            ):
                return
    model._listeners = [a for a in model.space.active_agents if "step" in methods[type(a)]]
    for agent in model._listeners:
        agent.step = partial(_first_call, model, agent)


def _first_call(model: SteppedModel, agent: Any, *args: Any, **keywords: Any) -> Any:
    _stop_listening(model)
    return agent.step(*args, **keywords)


def _stop_listening(model: SteppedModel) -> set[Any]:
    """The classes whose `step` was awaited."""
    listeners, model._listeners = model._listeners, []
    for agent in listeners:
        del agent.step
    return set(map(type, listeners))


def warn_of_uncalled_steps(model: SteppedModel) -> None:
    """For those that are still awaited."""
    for cls in _stop_listening(model):
        model._warn(
            f"Nothing calls {cls.__name__}.step. A tick calls an ant's move and share, and the "
            "source's feed: override one of those, or call self.ants.do('step') in tick.",
            cls.step.__code__,
        )


def warn_of_live_views(model: SteppedModel) -> None:
    """`self.home = self.position` keeps no place: it follows the ant."""
    positions = model.space._agent_positions
    for holder in (*model.space.active_agents, model):
        for name, value in vars(holder).items():
            if name in OURS or type(value) in SCALARS:
                continue
            if isinstance(value, list | tuple | deque) and value:
                value = value[-1]
            if type(value) is np.ndarray and value.base is positions:
                model._warn(
                    f"{type(holder).__name__}.{name} holds a live view of a position, which "
                    "changes as that ant moves. To keep a place, store position.copy()."
                )


def global_state() -> Any:
    """Changes with every draw from the global generators."""
    _, words, place, *_ = np.random.get_state()  # noqa: NPY002
    return hash(random.getstate()), words[:4].tobytes(), place  # type: ignore[union-attr]


@contextmanager
def watching_global_draws(model: SteppedModel) -> Iterator[None]:
    """Around some ticks in Python."""
    before = None if model._is_plain or GLOBAL_DRAWS in model._warned else global_state()
    yield
    if before and before != global_state():
        model._warn(GLOBAL_DRAWS)

"""Warnings about names that no rule reads: a misspelt decision, or a value in the wrong place."""

from __future__ import annotations

import dis
import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import DECLARATIONS
from ..support.sources import nested_code
from . import shipped
from .cut_off import own_code

if TYPE_CHECKING:
    from .stepping import SteppedModel

DECISIONS = {
    **dict.fromkeys(["move", "choose_turn", "share", "available_neighbours"], "Ant"),
    **dict.fromkeys(["choose_partner", "offer_to", "receive"], "Ant"),
    **dict.fromkeys(["feed", "choose_ant"], "FoodSource"),
    "tick": "TrophallaxisModel",
}
SET_AT_BIRTH = ("food", "speed", "is_forager", "free_at")


def warn_of_idle_names(model: SteppedModel, given: dict[str, Any]) -> None:
    """For a colony that has just been built from the `given` arguments."""
    examples = {type(each): each for each in (*model.space.active_agents, model)}
    forms = [*model._setup.model_reporters.values(), *model._setup.agent_reporters.values()]
    codes = [code for kind in examples for _, code in own_code(kind)]
    codes += [each.form.__code__ for each in forms if hasattr(each.form, "__code__")]
    read = set().union(*map(_read_by, codes), (getattr(f.form, "__name__", "") for f in forms))
    read |= {each.form for each in forms if isinstance(each.form, str)}
    messages = list(_overridden(model, given))
    for kind, example in examples.items():
        messages += _uncalled(kind, read)
        messages += () if example is model else _unread(example, read)
    for message in messages:
        warnings.warn(message, stacklevel=2)


@lru_cache(maxsize=1024)
def _read_by(code: CodeType) -> frozenset[str]:
    steps = [step for each in nested_code(code) for step in dis.get_instructions(each)]
    loaded = (step.argval for step in steps if step.opname.startswith("LOAD"))
    return frozenset(name for name in loaded if isinstance(name, str))


def _uncalled(kind: type, read: set[str]) -> Iterator[str]:
    ours = next(filter(shipped.is_built_in, kind.__mro__), None)
    own = {name for name, _ in own_code(kind)}
    for name in sorted(own - read):
        if hasattr(ours, name) or not isinstance(getattr(kind, name), FunctionType):
            continue
        for meant in get_close_matches(name, DECISIONS, n=1, cutoff=0.76):
            if ours and meant not in own - {name}:
                yield (
                    f"No rule calls {kind.__name__}.{name}. "
                    f"Did you mean to override {DECISIONS[meant]}.{meant}?"
                )


def _unread(agent: Any, read: set[str]) -> Iterator[str]:
    kind = type(agent)
    for name in SET_AT_BIRTH:
        value = getattr(kind, name, None)
        if isinstance(value, int | float) and getattr(agent, name) != value:
            yield (
                f"{kind.__name__}.{name} is replaced when each agent is built. Set self.{name} in "
                "__init__, after super().__init__."
            )
    for name in sorted(DECLARATIONS.keys() - read - set(SET_AT_BIRTH)):
        if hasattr(agent, name):
            yield (
                f"No rule reads {kind.__name__}.{name}: the built-in ones read the colony's. Pass "
                f"{name} to the model, or override the decision that should use it."
            )


def _overridden(model: SteppedModel, given: dict[str, Any]) -> Iterator[str]:
    for name in sorted(DECLARATIONS.keys() & given):
        first, now = getattr(model._setup.parameters, name), getattr(model.parameters, name)
        if np.array_equal(first, given[name]) and not np.array_equal(first, now):
            yield (
                f"{type(model).__name__}.__init__ sets {name} to {now}, in place of the value that "
                "it was given. Results are still labelled with the given one."
            )

"""Quicker code for a rule, which is used only while that rule is as we ship it."""

from collections.abc import Callable
from typing import Any, TypeVar

import mesa

from ...compiler.codegen.attributes import code_of
from ...compiler.codegen.translator import Translator
from ...user_code import overrides

T = TypeVar("T")

_shortcuts: dict[str, tuple[Any, tuple[str, ...]]] = {}


def shortcut(rule: str, *further_rules: str) -> Callable[[T], T]:
    """Use this function for a rule such as "Ant.choose_partner", while all these are unchanged."""

    def register(function: T) -> T:
        _shortcuts[rule] = function, further_rules
        return function

    return register


def shortcut_for(t: Translator, function: Any) -> Any:
    rule = getattr(function, "__qualname__", None)
    if rule not in _shortcuts or t.run.search is None or not overrides.is_shipped(rule, function):
        return None
    stand_in, further_rules = _shortcuts[rule]
    return stand_in if all(_is_unchanged(t, each) for each in further_rules) else None


def _is_unchanged(t: Translator, rule: str) -> bool:
    """Whether the model, or every ant, has this rule as we ship it."""
    base, _, name = rule.partition(".")
    ants = [cls for cls in t.schema.classes_of(mesa.Agent) if getattr(cls, "is_ant", False)]
    return all(
        overrides.is_shipped(rule, code_of(t, cls, name))
        for cls in (ants if base == "Ant" else [type(t.run.model)])
    )

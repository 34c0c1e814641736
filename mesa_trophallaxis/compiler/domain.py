"""What the compiler is told about a kind of model, beyond what holds for any in Mesa."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import cached_property
from types import FunctionType, MappingProxyType
from typing import TYPE_CHECKING, Any

from ..user_code import sources
from .refusal import Author

if TYPE_CHECKING:
    from .codegen.translator import Translator

COMPILER = __name__.rpartition(".")[0]
DEPENDENCIES = ("mesa", "networkx", "numba", "numpy", "pandas", "scipy", "shapely")


class Domain:
    """This class describes a plain Mesa model. A subclass adds what it knows of its own."""

    # Compiled code takes these for granted, so it refuses rules that set or redefine them.
    fixed_attributes: tuple[str, ...] = (
        "model.space",
        "model.random",
        "agent.space",
        "agent.model",
    )
    fixed_on_agents: tuple[str, ...] = ("__eq__", "__hash__", "position", "unique_id")
    fixed_on_model: tuple[str, ...] = ("register_agent", "deregister_agent", "agents")
    fixed_on_space: tuple[str, ...] = ("in_bounds", "calculate_distances", "get_agents_in_radius")
    # What to call with an agent, once her attribute of this name has been set.
    after_setting: Mapping[str, Any] = MappingProxyType({})
    # Attributes that hold nothing of a model's state, and that the check need not look into.
    bookkeeping: frozenset[str] = frozenset()
    # The modules that index their own tables only with numbers from those tables, and so unchecked.
    table_modules: frozenset[str] = frozenset()

    def author_of_module(self, name: str) -> Author | None:
        """None for a module that is neither the compiler's nor the domain's."""
        return Author.COMPILER if name.startswith(f"{COMPILER}.") else None

    def is_edited(self, function: FunctionType) -> bool:
        """Whether a user has edited this function of the domain's."""
        return False

    def is_value_class(self, cls: type) -> bool:
        """Whether this is a class of the domain's whose instances never change."""
        return False

    def shortcut_for(self, t: Translator, function: Any) -> Any:
        """Quicker code with the same effect as this function, or None."""
        return None

    def author_of(self, function: FunctionType) -> Author:
        module = str(function.__globals__.get("__name__"))
        if (author := self.author_of_module(module)) is not None:
            return author
        top = module.partition(".")[0]
        is_standard = top in sys.stdlib_module_names and sources.is_standard_library(
            function.__code__
        )
        return Author.DEPENDENCY if is_standard or top in DEPENDENCIES else Author.USER

    def is_derived(self, cls: type, name: str) -> bool:
        """Whether a value works this attribute out when it is first read, and then keeps it."""
        return isinstance(getattr(cls, name, None), cached_property) and self.is_value_class(cls)

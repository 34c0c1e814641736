"""A Python function while it is being translated, and the values that refer to one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from ...user_code import sources
from ...user_code.names import PACKAGE
from ..codegen.builder import Label
from ..frontend import nodes
from ..frontend.simplify import simplify
from ..refusal import Author, Refusal
from .types import Local, Value

DEPENDENCIES = ("mesa", "networkx", "numba", "numpy", "pandas", "scipy", "shapely")
# These index the nest's tables with numbers from those tables or from `cell_at`, so with no check.
TABLE_MODULES = {
    f"{PACKAGE}.nest.geometry.{name}"
    for name in ("grid", "regions", "routes", "wall_table", "walls")
}


@dataclass(eq=False)
class Frame:
    """One call. The builder holds the values of its variables."""

    function: FunctionType  # a lambda or a comprehension counts as the function around it
    syntax: nodes.Function
    parent: Frame | None  # whose variables it can see
    path: Hashable  # names this call, and is the same on every pass
    held: dict[nodes.Let, Value] = field(default_factory=dict)
    labels: dict[str, Label] = field(default_factory=dict)  # for break, continue and return
    on_yield: Callable[[Value], Any] | None = None

    def __post_init__(self) -> None:
        self.author = author_of(self.function)
        self.reads_own_tables = self.function.__module__ in TABLE_MODULES
        self.is_unchecked = getattr(self.function, "is_unchecked", self.reads_own_tables)

    def owner_of(self, name: str) -> Frame | None:
        """The frame that has a variable of this name, or None for a global."""
        return self if name in self.syntax.variables else self.parent and self.parent.owner_of(name)


@dataclass(frozen=True, eq=False)
class Closure(Local):
    """A lambda, or a function within a function."""

    syntax: nodes.Function
    parent: Frame
    defaults: dict[str, Value]


@dataclass(frozen=True, eq=False)
class Generator(Local):
    """Its code is written out where it is looped over, with the loop's body at each `yield`."""

    frame: Frame


@lru_cache(maxsize=4096)
def author_of(function: FunctionType) -> Author:
    module = str(function.__globals__.get("__name__"))
    if module.startswith((f"{PACKAGE}.compiler.", f"{PACKAGE}.engine.stand_ins.")):
        return Author.COMPILER
    if module.startswith(f"{PACKAGE}.") and module != f"{PACKAGE}.gallery":
        return Author.PACKAGE
    top = module.partition(".")[0]
    is_standard = top in sys.stdlib_module_names and sources.is_standard_library(function.__code__)
    return Author.DEPENDENCY if is_standard or top in DEPENDENCIES else Author.USER


def syntax_of(function: FunctionType) -> nodes.Function:
    return _syntax_of(function, function.__code__)


@lru_cache(maxsize=4096)
def _syntax_of(function: FunctionType, code: CodeType) -> nodes.Function:
    try:
        syntax = sources.syntax_of(function)
    except sources.StaleSourceError:
        advice = "Start Python again"
        raise Refusal(f"{function.__qualname__}, whose file has changed,", advice) from None
    except OSError:
        advice = "Put it in a file or a notebook"
        raise Refusal(f"{function.__qualname__}, which has no source code,", advice) from None
    *around, _ = code.co_qualname.split(".")
    pairs = zip(around, [*around[1:], ""], strict=False)
    classes = [name for name, following in pairs if "<locals>" not in (name, following)]
    return simplify(syntax, classes[-1] if classes else "")

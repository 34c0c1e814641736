"""A Python function while it is being translated, and the values that refer to one."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any

from ...user_code import sources
from ..domain import Domain
from ..frontend import nodes
from ..frontend.simplify import simplify
from ..refusal import Refusal
from .types import Local, Value

if TYPE_CHECKING:
    from ..codegen.builder import Label


@dataclass(eq=False)
class Frame:
    """One call. The builder holds the values of its variables."""

    domain: Domain
    function: FunctionType  # a lambda or a comprehension counts as the function around it
    syntax: nodes.Function
    parent: Frame | None  # whose variables it can see
    path: Hashable  # names this call, and is the same on every pass
    held: dict[nodes.Let, Value] = field(default_factory=dict)
    labels: dict[str, Label] = field(default_factory=dict)  # for break, continue and return
    on_yield: Callable[[Value], Any] | None = None

    def __post_init__(self) -> None:
        self.author = self.domain.author_of(self.function)
        self.reads_own_tables = self.function.__module__ in self.domain.table_modules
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

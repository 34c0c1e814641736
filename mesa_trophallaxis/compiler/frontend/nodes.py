"""The simple language into which `simplify` rewrites Python. Every node has a value."""

from __future__ import annotations

import ast
from dataclasses import dataclass, field
from inspect import Signature
from typing import Any


@dataclass(eq=False)
class Node:
    """Each stands for one place in the code, so it equals only itself."""

    origin: ast.AST | None = field(default=None, kw_only=True, repr=False)  # for messages


@dataclass(eq=False)
class Literal(Node):
    value: Any


@dataclass(eq=False)
class Name(Node):
    name: str


@dataclass(eq=False)
class Assign(Node):
    name: str
    value: Node


@dataclass(eq=False)
class Let(Node):
    """Computes `value` once. Within `body`, `Held(this node)` stands for it."""

    value: Node
    body: Node


@dataclass(eq=False)
class ListDisplay(Node):
    """`[a, b]`. Where nothing can tell the difference, a tuple of its items takes its place."""

    items: list[Node]
    as_list: Node


@dataclass(eq=False)
class Held(Node):
    let: Let = field(repr=False)


@dataclass(eq=False)
class Call(Node):
    """Operators, attributes and indexing are calls too: `a + b` is `operator.add(a, b)`."""

    function: Node
    arguments: list[Node]
    keywords: list[tuple[str | None, Node]] = field(default_factory=list)  # None is `**`


@dataclass(eq=False)
class Starred(Node):
    """`*value` among the arguments of a call."""

    value: Node


@dataclass(eq=False)
class Block(Node):
    """Its value is that of its last item."""

    items: list[Node]


@dataclass(eq=False)
class If(Node):
    test: Node
    then: Node
    otherwise: Node


@dataclass(eq=False)
class Loop(Node):
    """`while True`."""

    body: Node


@dataclass(eq=False)
class For(Node):
    """Within `body`, `Held(item)` stands for each item in turn."""

    item: Let  # its value is the iterable


@dataclass(eq=False)
class Jump(Node):
    kind: str  # "break", "continue", "return" or "yield"
    value: Node


@dataclass(eq=False)
class Function(Node):
    """A def, a lambda, or a comprehension."""

    signature: Signature  # its defaults are nodes
    body: Node
    variables: set[str]
    is_generator: bool


@dataclass(eq=False)
class Raise(Node):
    """Compiled code raises nothing. It hands the tick back to Python, which then raises."""


@dataclass(eq=False)
class Unknown(Node):
    """Syntax that is refused, unless it turns out that it can never run."""

    what: str
    advice: str = ""

"""Stage 5: describing a model's objects, so that a compiled run can be compared with Python's.

To check some ticks, their result is stored into the model's objects, and these are described. Then
the objects are put back as they were, Python runs the same ticks, and they are described again.
"""

import dataclasses
import hashlib
import random
import reprlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from types import FunctionType, MethodType
from typing import Any, NamedTuple

import mesa
import numpy as np

from ..domain import Domain
from ..inference.schema import AGENT_SETS
from .undoing import SCALARS, attributes_of, has_state

SHOWN_NUMBERS = 8  # a larger array is described by a digest
# Mesa's tables of rows, in which it leaves entries that mean nothing.
UNCOMPARED = {"_agent_positions", "_index_to_agent", "_agent_to_index", "_mesa_index"}


class Fact(NamedTuple):
    """What one place among the objects holds."""

    holder: Any  # the name of an object, or the fact of a container
    step: str  # from there to here, as in ".food" or "[3]"
    value: Any  # text, or an object that is not looked into

    @property
    def name(self) -> str:
        return (self.holder if isinstance(self.holder, str) else self.holder.name) + self.step


def describe(roots: Mapping[str, Any], domain: Domain, copies: Mapping[int, Any]) -> list[Fact]:
    """All that can be reached from the roots, with each type, every bit, and what is shared.

    `copies` stand for the objects with those ids. The facts keep no agent alive.
    """
    facts: list[Fact] = []
    first_seen: dict[int, tuple[Any, str]] = {}  # each with the words for meeting it again
    waiting: deque[tuple[Any, str, Any]] = deque((name, "", root) for name, root in roots.items())
    while waiting:
        holder, step, value = waiting.popleft()
        if type(value) in SCALARS:
            facts.append(Fact(holder, step, repr(value)))
            continue
        value = copies.get(id(value), value)
        is_array, is_agent = isinstance(value, np.ndarray), isinstance(value, mesa.Agent)
        if not is_array and id(value) in first_seen:
            facts.append(Fact(holder, step, first_seen[id(value)][1]))
            continue
        summary, parts = _summary(value, domain)
        if is_agent:
            summary = f"{type(value).__name__} {getattr(value, 'unique_id', '')}"
        fact = Fact(holder, step, summary)
        if is_array and id(owner := _owner(value)) in first_seen:
            fact = Fact(holder, step, f"{summary}, {first_seen[id(owner)][1]}")
        elif parts is not None and not isinstance(value, tuple | frozenset | MethodType):
            shared = _owner(value) if is_array else value
            first_seen[id(shared)] = shared, summary if is_agent else f"shared with {fact.name}"
        facts.append(fact)
        name = summary if is_agent else fact
        waiting += [(name, *part) for part in parts or ()]
    return facts


def _summary(value: Any, domain: Domain) -> tuple[Any, Iterable[tuple[str, Any]] | None]:
    """A value apart from what it holds, and what it holds. That is None if it never changes."""
    noun = type(value).__name__
    match value:
        case np.ndarray() if value.dtype != object:
            is_short = value.size <= SHOWN_NUMBERS
            numbers = value.tolist() if is_short else f"of digest {_digest(value.tobytes())}"
            return f"an array {numbers} ({value.dtype.str}, {value.shape})", ()
        case random.Random():
            return f"a generator in the state {_digest(repr(value.getstate()).encode())}", ()
        case np.random.Generator():
            return (
                f"a generator in the state {_digest(repr(value.bit_generator.state).encode())}",
                (),
            )
        case AGENT_SETS():  # type: ignore[misc]
            living = [agent for agent in value if agent in agent.model.agents or _is_placed(agent)]
            return f"a set of {len(living)} agents", _numbered(living)
        case list() | tuple() | deque():
            limit = getattr(value, "maxlen", None)
            return f"a {noun} of {len(value)}" + f" (at most {limit})" * bool(limit), _numbered(
                value
            )
        case dict():
            return f"a {noun} of {len(value)}", _items(value)
        case set() | frozenset():
            return f"a {noun} of {len(value)}", _numbered(sorted(value, key=_sorting_key))
        case MethodType():
            return value.__func__.__qualname__, [(".__self__", value.__self__)]
        case FunctionType():
            return value.__code__, None
    if has_state(value, domain):
        attributes = attributes_of(value, domain)
        return f"a {noun}", [
            (f".{n}", attributes[n]) for n in sorted(attributes.keys() - UNCOMPARED)
        ]
    return value, None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _numbered(items: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    return ((f"[{index}]", item) for index, item in enumerate(items))


def _items(mapping: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    for index, (key, value) in enumerate(mapping.items()):
        yield f", key number {index},", key
        yield f"[{key!r}]" if type(key) in SCALARS else f", value number {index},", value


def _sorting_key(member: Any) -> str:
    """The same for a member of a set in both runs, wherever it is in memory."""
    if isinstance(member, mesa.Agent):
        return f"agent {member.unique_id}"
    if isinstance(member, tuple | frozenset):
        return str(list(map(_sorting_key, member)) if isinstance(member, tuple) else len(member))
    if type(member) in SCALARS or not hasattr(member, "__dict__"):
        return repr(member)
    return str(sorted((name, each) for name, each in vars(member).items() if type(each) in SCALARS))


def _is_placed(agent: Any) -> bool:
    return getattr(agent, "space", None) is not None


def _owner(array: np.ndarray) -> np.ndarray:
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array


def first_difference(compiled: list[Fact], python: list[Fact]) -> str | None:
    """In words, or None if there is none."""
    for one, other in zip_longest(compiled, python):
        if one is None or other is None or one.step != other.step:
            names = [each.name for each in (other, one) if each]
            return f"the attributes differ, at {' or '.join(names)}"
        if not _is_same(one.value, other.value):
            shown = [v if isinstance(v, str) else reprlib.repr(v) for v in (other.value, one.value)]
            return f"{other.name} is {shown[0]} in Python, but {shown[1]} when compiled"
    return None


def _is_same(one: Any, other: Any) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    if type(one) is str:
        return one == other
    if dataclasses.is_dataclass(one):  # a value that each run has made for itself
        names = (field.name for field in dataclasses.fields(one))
        return all(_is_same(getattr(one, name), getattr(other, name)) for name in names)
    return bool(np.all(one == other))

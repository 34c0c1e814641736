"""Putting a model's objects back as they were, after a trial of storing into them."""

import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from types import MemberDescriptorType, MethodType
from typing import Any

import mesa
import numpy as np
from mesa.experimental.continuous_space import ContinuousSpace

from ..domain import DEPENDENCIES, Domain
from ..inference.schema import AGENT_SETS, is_object
from ..inference.types import KINDS, MISSING, TEXTS

SCALARS = frozenset({*KINDS, *TEXTS, type(None), complex, bytes})
MESAS_OWN = (mesa.Agent, mesa.Model, ContinuousSpace)
# Their objects may be large, and compiled rules do not call their methods.
LIBRARIES = (*DEPENDENCIES, "enum", "logging", "matplotlib", "pathlib", "threading", "weakref")


@contextmanager
def undone(roots: Iterable[Any], domain: Domain) -> Iterator[None]:
    """Afterwards, all that can be reached from the roots is as it was, but for plain sets.

    A set cannot be put back in the same order, so the block must change none.
    """
    steps: list[Callable[[], object]] = []
    seen, waiting = dict[int, Any](), list(roots)
    while waiting:
        value = waiting.pop()
        if type(value) not in SCALARS and id(value) not in seen:
            seen[id(value)] = value
            waiting += _note_state(value, domain, steps)
    try:
        yield
    finally:
        for step in steps:
            step()


def _note_state(value: Any, domain: Domain, steps: list[Callable[[], object]]) -> Iterable[Any]:
    """Add the step that puts one object back, and give the objects that it holds."""
    match value:
        case np.ndarray() if value.flags.writeable and value.dtype != object:
            steps.append(partial(np.copyto, value, value.copy()))
        case random.Random():
            steps.append(partial(value.setstate, value.getstate()))
        case np.random.Generator():
            steps.append(partial(setattr, value.bit_generator, "state", value.bit_generator.state))
        case list() | deque():
            steps += value.clear, partial(value.extend, list(value))
            return list(value)
        case dict():
            steps += value.clear, partial(_fill, value, list(value.items()))
            return [*value, *value.values()]
        case tuple() | set() | frozenset():
            return value
        case MethodType():
            return [value.__self__]
        case AGENT_SETS():  # type: ignore[misc]
            members = getattr(value._agents, "data", value._agents)
            return [vars(value), members, *value]
        case _ if has_state(value, domain):
            attributes = attributes_of(value, domain)
            steps.append(partial(_set_attributes, value, attributes, domain))
            return attributes.values()
    return ()


def _fill(mapping: dict[Any, Any], items: list[tuple[Any, Any]]) -> None:
    for key, value in items:
        mapping[key] = value


def _set_attributes(value: Any, attributes: dict[str, Any], domain: Domain) -> None:
    slots = slots_of(value)
    for name in attributes_of(value, domain).keys() - attributes.keys():
        del vars(value)[name]
    for name, each in attributes.items():
        if name not in slots:
            vars(value)[name] = each
        elif each is not MISSING:
            object.__setattr__(value, name, each)
        elif hasattr(value, name):
            object.__delattr__(value, name)


def has_state(value: Any, domain: Domain) -> bool:
    """Whether rules may change the attributes of this object."""
    cls: Any = type(value)
    return _has_state(cls, domain)


@lru_cache(maxsize=1024)
def _has_state(cls: type, domain: Domain) -> bool:
    if not is_object(cls) or domain.is_value_class(cls):
        return False
    homes = {base.__module__.partition(".")[0] for base in cls.__mro__}
    return issubclass(cls, MESAS_OWN) or homes.isdisjoint(LIBRARIES)


def attributes_of(value: Any, domain: Domain) -> dict[str, Any]:
    own = {name: getattr(value, name, MISSING) for name in slots_of(value)}
    own |= getattr(value, "__dict__", {})
    return {name: each for name, each in own.items() if name not in domain.bookkeeping}


def slots_of(value: Any) -> list[str]:
    cls: Any = type(value)
    return _slots_of(cls)


@lru_cache(maxsize=1024)
def _slots_of(cls: type) -> list[str]:
    has_slots = (base for base in cls.__mro__ if "__slots__" in vars(base))
    return [
        name
        for base in has_slots
        for name, member in vars(base).items()
        if isinstance(member, MemberDescriptorType)
    ]

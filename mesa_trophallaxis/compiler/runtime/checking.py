"""Stage 5: where compiled code has left the model, compared with where Python has."""

import math
import random
import reprlib
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import MethodType
from typing import Any

import numpy as np

from ..inference.schema import Schema
from ..inference.types import KINDS, MISSING, TEXTS
from .loading import Loader
from .memory import Column
from .storing import Reader

TOLERANCE = 1e-9  # for rounding


@dataclass(eq=False)
class Snapshot:
    """An object as compiled code has left it."""

    cls: type
    schema: Schema
    attributes: dict[str, Any] = field(default_factory=dict)


class SnapshotReader(Reader):
    def __init__(self, loader: Loader) -> None:
        super().__init__(loader)
        self.waiting: list[tuple[type, list[int]]] = []

    def objects(self, addresses: Column) -> list[Any]:
        new = [address for address in dict.fromkeys(addresses) if address not in self.made]
        for cls, own in self.class_at(new).items():
            self.made.update((address, Snapshot(cls, self.program.schema)) for address in own)
            self.waiting.append((cls, own))
        return [self.made[address] for address in addresses]

    def snapshot(self, instance: Any) -> Snapshot:
        [root] = self.objects([self.loader.addresses[id(instance)]])
        while self.waiting:
            cls, addresses = self.waiting.pop()
            for slot, pairs in self.attributes(addresses, cls, only_written=False):
                for address, value in pairs:
                    self.made[address].attributes[slot.name] = value
        return root


def first_difference(compiled: Any, python: Any, name: str) -> str | None:
    """In words, or None if there is none."""
    waiting, twins = deque([(compiled, python, name)]), dict[int, Any]()
    while waiting:
        compiled, python, name = waiting.popleft()
        if isinstance(compiled, Snapshot | list | dict | deque) and id(compiled) in twins:
            if twins[id(compiled)] is python:
                continue
            return f"{name} is another object in Python than when compiled"
        twins[id(compiled)] = python
        if not _is_alike(compiled, python):
            return f"{name} is {_shown(python)} in Python, but {_shown(compiled)} when compiled"
        waiting += _parts(compiled, python, name)
    return None


def _is_alike(compiled: Any, python: Any) -> bool:
    """Apart from what they hold."""
    match compiled:
        case Snapshot(cls):
            return type(python) is cls
        case np.ndarray():
            is_same_form = (
                getattr(python, "dtype", 0) == compiled.dtype and python.shape == compiled.shape
            )
            return is_same_form and np.allclose(
                compiled, python, TOLERANCE, TOLERANCE**2, equal_nan=True
            )
        case random.Random():
            return compiled.getstate() == python.getstate()
        case np.random.Generator():
            return repr(compiled.bit_generator.state) == repr(python.bit_generator.state)
        case set() | frozenset():
            plain = {each for each in compiled if type(each) in (*KINDS, *TEXTS)}
            return len(compiled) == len(python) and plain <= python
        case list() | tuple() | deque() | dict():
            return hasattr(python, "__len__") and len(compiled) == len(python)
        case MethodType():
            return compiled.__func__ is getattr(python, "__func__", None)
    if type(compiled) in KINDS and type(python) in KINDS:
        is_close = math.isclose(compiled, python, rel_tol=TOLERANCE, abs_tol=TOLERANCE**2)
        return is_close or (math.isnan(compiled) and math.isnan(python))
    codes = (getattr(each, "__code__", each) for each in (compiled, python))
    return compiled is python or bool(next(codes) == next(codes))


def _parts(compiled: Any, python: Any, name: str) -> Iterator[tuple[Any, Any, str]]:
    if isinstance(compiled, Snapshot):
        if "unique_id" in getattr(python, "__dict__", ()):
            name = f"{compiled.cls.__name__} {python.unique_id}"
        for attribute, value in compiled.attributes.items():
            own = compiled.schema.read_attribute(python, attribute)
            if attribute == "_agent_positions":  # it has spare rows
                value, own = (each[: len(python.active_agents)] for each in (value, own))
            yield value, own, f"{name}.{attribute}"
    elif isinstance(compiled, dict):
        for (key, value), (own_key, own) in zip(compiled.items(), python.items(), strict=True):
            yield from (
                (key, own_key, f"a key of {name}"),
                (value, own, f"{name}[{_shown(own_key)}]"),
            )
    elif isinstance(compiled, list | tuple | deque):
        yield from (
            (*pair, f"{name}[{i}]") for i, pair in enumerate(zip(compiled, python, strict=True))
        )


def _shown(value: Any) -> str:
    if isinstance(value, random.Random | np.random.Generator):
        return "in one state" if isinstance(value, random.Random) else "in some state"
    if isinstance(value, Snapshot):
        return f"a {value.cls.__name__}"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return "not set" if value is MISSING else reprlib.repr(value)

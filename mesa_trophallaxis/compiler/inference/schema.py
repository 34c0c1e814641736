"""The types of the model's data: found by looking at its objects, and widened by the rules."""

from __future__ import annotations

import inspect
import random
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import mesa
import numpy as np
from mesa.agent import AgentSet

from ..domain import Domain
from ..layout import OBJECT_HEADER
from ..registry import METHODS, BoundMethod, Matrix, Vector
from .types import (
    ADDRESS,
    INT,
    KINDS,
    MISSING,
    TEXT,
    TEXTS,
    Cell,
    Const,
    Container,
    Number,
    Object,
    Opaque,
    Record,
    Type,
    join_all,
    layout_class,
)

SHORT_TUPLE = 8  # a longer one is held like a list
LISTS = (list, tuple, deque)
# From Mesa 3.5, `model.agents` is no AgentSet, but has the same base class.
AGENT_SETS = getattr(getattr(mesa, "agentset", None), "AbstractAgentSet", AgentSet)
SETS = (set, frozenset)
DICTS = (dict, defaultdict, Counter)
GENERATORS = (random.Random, np.random.Generator)
CODE = (type, ModuleType, BuiltinFunctionType, np.ufunc, type(None), Enum)


@dataclass(eq=False)
class Field:
    """An attribute of the objects that share a layout."""

    name: str
    cell: Cell
    present: set[type] = field(default_factory=set)  # the classes whose instances may have it
    absent: set[type] = field(default_factory=set)  # and those whose instances may not
    offset: int = 0  # in words; 0 while the code has no use for its value

    @property
    def has_flag(self) -> bool:
        """Whether a word before its value says if it is set."""
        return not self.present.isdisjoint(self.absent)


@dataclass(eq=False)
class Layout:
    """The attributes that the rules use, of one class or of all agents."""

    fields: dict[str, Field] = field(default_factory=dict)
    classes: dict[type, None] = field(default_factory=dict)
    born: set[type] = field(default_factory=set)  # the classes of which the rules make instances
    size: int = OBJECT_HEADER


class Schema:
    """Translation goes over the code in passes, until one has relied on nothing that widened."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.layouts: dict[type, Layout] = defaultdict(Layout)
        self.tags: dict[Hashable, int] = {}
        self.texts: dict[str, int] = {"": 0}
        self.notes: dict[Any, int] = {None: 0}  # the reasons and places for handing back
        self.alias_classes: dict[Any, int] = {}  # see `Builder.load`
        self.paths: dict[Hashable, int] = {}  # through users' code, each with its number
        self.changes_agents = False  # whether any is born or dies within a tick
        self.own_uses: set[tuple[str, str]] = set()  # by users' code, as ("set", "agent.wealth")
        self.instances: dict[type, list[Any]] = defaultdict(list)  # by layout
        self._cells: dict[Hashable, Cell] = {}
        self._seen: dict[int, tuple[Any, Type]] = {}
        self._waiting: list[tuple[Field, Any]] = []
        self._relied_on: dict[Hashable, tuple[Callable[[], Any], Any]] = {}

    def begin_pass(self) -> None:
        self._relied_on.clear()
        for layout in self.layouts.values():
            layout.size = OBJECT_HEADER
            for each in layout.fields.values():
                each.offset = 0

    def rely_on(self, key: Hashable, read: Callable[[], Any]) -> Any:
        now = read()
        self._relied_on.setdefault(key, (read, now))
        return now

    @property
    def is_settled(self) -> bool:
        """Whether all that this pass has relied on is still true."""
        return all(read() == then for read, then in self._relied_on.values())

    def forget_objects(self) -> None:
        """Let go of the model that served as an example."""
        for held in (self.instances, self._seen, self._relied_on, self._cells):
            held.clear()

    def tag(self, key: Hashable) -> int:
        """The number that stands for a class, or for a family in a union."""
        return self.tags.setdefault(key, len(self.tags))

    def text(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def note(self, note: Any) -> int:
        return self.notes.setdefault(note, len(self.notes))

    def cell(self, key: Hashable) -> Cell:
        return self._cells.setdefault(key, Cell(len(self._cells)))

    def held_in(self, cell: Cell) -> Any:
        return self.rely_on(cell, lambda: cell.type)

    def classes_of(self, layout: type) -> list[type]:
        return self.rely_on(layout, lambda: list(self.layouts[layout].classes))

    def field(self, layout: type, name: str) -> Field:
        known = self.layouts[layout]
        if name not in known.fields:
            new = known.fields[name] = Field(name, self.cell((layout, name)), absent={*known.born})
            self._waiting += [(new, instance) for instance in self.instances[layout]]
            self._survey()
        return known.fields[name]

    def presence(self, field: Field, cls: type) -> tuple[bool, bool]:
        """Whether an instance may have this attribute, and whether it may lack it."""
        return self.rely_on((field, cls), lambda: (cls in field.present, cls in field.absent))

    def place(self, layout: type, field: Field) -> int:
        """The offset of a field's value."""
        has_flag = self.rely_on(field, lambda: field.has_flag)
        if not field.offset:
            known = self.layouts[layout]
            field.offset = known.size + has_flag
            known.size = field.offset + len(self.held_in(field.cell).slots)
        return field.offset

    def alias_class(self, layout: type, field: Field) -> Field | None:
        """The memory of agents and of loaded objects is never used again for something else."""
        is_temporary = self.rely_on((layout, "born"), lambda: bool(self.layouts[layout].born))
        return field if layout is mesa.Agent or not is_temporary else None

    def add_births(self, cls: type) -> None:
        """A new object has no attributes at first."""
        layout = self.layouts[layout_class(cls)]
        layout.classes[cls] = None
        layout.born.add(cls)
        for each in layout.fields.values():
            each.absent.add(cls)

    def type_of(self, value: Any, site: Hashable) -> Type:
        """The type of a Python value. Its containers get the cells of this site."""
        found = self._type_of(value, site)
        self._survey()
        return found

    def is_outside_dict(self, cls: type, name: str) -> bool:
        """Whether an attribute is in a slot, or is worked out by a value that never changes."""
        is_slot = inspect.ismemberdescriptor(getattr(cls, name, None))
        return is_slot or self.domain.is_derived(cls, name)

    def read_attribute(self, instance: Any, name: str) -> Any:
        """What the instance itself has under this name, or MISSING."""
        if self.is_outside_dict(type(instance), name):
            return getattr(instance, name, MISSING)
        return getattr(instance, "__dict__", {}).get(name, MISSING)

    def _survey(self) -> None:
        while self._waiting:
            field, instance = self._waiting.pop()
            value = self.read_attribute(instance, field.name)
            (field.absent if value is MISSING else field.present).add(type(instance))
            if value is not MISSING:
                field.cell.widen(self._type_of(value, field))

    def _type_of(self, value: Any, site: Hashable) -> Type:
        cls: Any = type(value)
        if id(value) in self._seen:
            return self._seen[id(value)][1]
        if is_object(cls):
            layout = layout_class(cls)
            self._seen[id(value)] = value, Object(frozenset({cls}))
            self.layouts[layout].classes[cls] = None
            self.instances[layout].append(value)
            self._waiting += [(each, value) for each in self.layouts[layout].fields.values()]
            return self._seen[id(value)][1]
        if isinstance(value, Enum):
            return join_all(map(Const, (*cls, value)))
        if (items := record_items(value)) is not None:
            types = (self._type_of(item, (site, index)) for index, item in enumerate(items))
            return Record(BoundMethod if cls is MethodType else cls, tuple(types))
        if is_container(cls):
            return self._container_type(value, site)
        return plain_type(value)

    def _container_type(self, value: Any, site: Hashable) -> Type:
        cls: Any = type(value)
        parts = parts_of(value)
        cells = tuple(self.cell((site, cls, index)) for index in range(len(parts)))
        self._seen[id(value)] = value, Container(cls, cells, factory_of(value))
        for cell, items in zip(cells, parts, strict=True):
            for type_ in dict.fromkeys(self._type_of(item, cell) for item in items):
                cell.widen(type_)
        return self._seen[id(value)][1]


def plain_type(value: Any) -> Type:
    """The type of a value that holds no other objects."""
    cls = type(value)
    if cls in KINDS:
        is_large = cls is int and not -(2**63) <= value < 2**63
        return (
            Opaque("a whole number of more than 63 bits") if is_large else Number(frozenset({cls}))
        )
    if cls in TEXTS:
        return TEXT
    if isinstance(value, CODE) or (cls is FunctionType and not value.__closure__):
        return Const(value)
    if cls is np.ndarray:
        return array_type(value)
    return Opaque(f"an object of the class {cls.__name__}")


def array_type(array: np.ndarray) -> Type:
    """Code for a position or a heading is quicker if it knows the length."""
    kind, size = array.dtype.type, array.itemsize
    if kind not in KINDS or not array.dtype.isnative or array.ndim not in (1, 2):
        return Opaque(f"a NumPy array of {array.ndim} dimensions and type {array.dtype}")
    width = array.shape[-1]
    is_short = 0 < width <= 2 and array.flags.c_contiguous
    length = Const(width) if is_short else INT
    step = Const(size) if array.strides[-1] == size else INT
    if array.ndim == 1:
        return Record(Vector, (Const(kind), ADDRESS, INT, length, step))
    row_step = Const(array.strides[0]) if is_short else INT
    return Record(Matrix, (Const(kind), ADDRESS, INT, INT, length, row_step, step))


def record_items(value: Any) -> tuple[Any, ...] | None:
    """The items of a short tuple, a named tuple or a bound method."""
    if type(value) is MethodType:
        return value.__func__, value.__self__
    is_short = type(value) is tuple and len(value) <= SHORT_TUPLE
    cls: Any = type(value)
    is_named = is_named_tuple(cls) and not getattr(value, "__dict__", None)
    return value if is_short or is_named else None


@lru_cache(maxsize=1024)
def is_named_tuple(cls: type) -> bool:
    """Not if its class has changed what its items are, or when two are equal."""
    if not (issubclass(cls, tuple) and hasattr(cls, "_fields")):
        return False
    names = "init len iter getitem contains eq ne hash getattr getattribute".split()  # noqa: SIM905
    members = (getattr(cls, name, None) for name in (*cls._fields, *(f"__{n}__" for n in names)))
    return not any(isinstance(member, FunctionType | property) for member in members)


def parts_of(container: Any) -> list[list[Any]]:
    """Its items, or its keys and its values. A generator has none, but a cell all the same."""
    if isinstance(container, GENERATORS):
        return [[]]
    if isinstance(container, SETS):
        return [list(container), []]  # its changes, of which there are none yet
    return [list(container), *([list(container.values())] if isinstance(container, dict) else [])]


def factory_of(container: Any) -> Const | None:
    return Const(container.default_factory) if type(container) is defaultdict else None


@lru_cache(maxsize=1024)
def is_object(cls: type) -> bool:
    """Whether all that an instance holds is in its attributes."""
    if cls is SimpleNamespace:
        return True
    is_special = cls is object or issubclass(cls, (*CODE, *LISTS, AGENT_SETS, *GENERATORS))
    immutable = 1 << 8  # the flag of classes that are written in C
    return not is_special and not any(base.__flags__ & immutable for base in cls.__mro__[:-1])


def is_container(cls: type) -> bool:
    """Whether its instances are held as lists, dicts or generators are."""
    return cls in (*LISTS, *SETS, *DICTS, *GENERATORS) or (cls in METHODS and is_agent_set(cls))


def is_agent_set(cls: type) -> bool:
    return issubclass(cls, AGENT_SETS)


def is_frozen(cls: type) -> bool:
    """Whether this is a frozen dataclass."""
    options = getattr(cls, "__dataclass_params__", None)
    return options is not None and options.frozen

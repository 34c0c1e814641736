"""What is known of a value before the run, and the machine words (slots) that hold the rest."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property, reduce
from types import FunctionType
from typing import Any, NamedTuple

import mesa
import numpy as np

from ..refusal import Place, Refusal

WORD, DOUBLE = "i64", "double"  # LLVM's names for the two kinds of slot
# The classes of numbers that are known. A number's class is held as its place in this list.
COMMON_KINDS = (bool, int, float, np.bool_, np.int64, np.float64)
KINDS = (*COMMON_KINDS, np.float32, np.int32, np.int16, np.int8, np.uint32, np.uint16, np.uint8)
FLOATS = frozenset({float, np.float64, np.float32})
TEXTS = (str, np.str_)
_BY_VALUE = frozenset((*KINDS, *TEXTS))
MAX_MEMBERS = 64  # of a union


class Marker(Enum):
    MISSING = "the value of a variable or an attribute that is not set"
    NOT_GIVEN = "the default of a stand-in's argument"


MISSING, NOT_GIVEN = Marker


class Type:
    """Types of one `family` can be joined in one type. Others need a `Union`."""

    @property
    def slots(self) -> tuple[str, ...]:
        return (WORD,)

    @property
    def family(self) -> Hashable:
        return self

    @property
    def parts(self) -> tuple[Type, ...]:
        """The types whose slots are among this one's."""
        return ()

    def includes(self, cls: Any) -> bool:
        return isinstance(self, cls) or any(part.includes(cls) for part in self.parts)


class Const(Type):
    """A value that is known before the run, such as 2, None or a function. It needs no slot."""

    __match_args__ = ("value",)
    slots = ()

    def __init__(self, value: Any) -> None:
        self.value, cls = value, type(value)
        self.key: Any = id(value)
        if cls in _BY_VALUE:
            self.key = cls, repr(value)
        elif cls is FunctionType and value.__name__ == "<lambda>" and is_plain(value):
            self.key = value.__code__, id(value.__globals__)  # each agent may have its own copy

    def __repr__(self) -> str:
        return f"Const({self.value!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Const) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def family(self) -> Hashable:
        wider = general(self)
        return self if wider is self else wider.family


@dataclass(frozen=True)
class Number(Type):
    """Its value, as a float if it may be one, and then its class if it may have several."""

    kinds: frozenset[type]
    family = "number"

    @cached_property
    def slots(self) -> tuple[str, ...]:  # type: ignore[override]
        return (DOUBLE if self.kinds & FLOATS else WORD, *[WORD] * (len(self.kinds) > 1))


@dataclass(frozen=True)
class Text(Type):
    """A string, by its number in the run's list of strings."""


@dataclass(frozen=True)
class Address(Type):
    """Of raw memory, which is kept for as long as this value is."""


@dataclass(frozen=True)
class Opaque(Type):
    """A Python object that can be handed on, but not used."""

    noun: str


@dataclass(frozen=True)
class Object(Type):
    """The address of an instance of one of these classes, which share one layout."""

    classes: frozenset[type]

    @cached_property
    def family(self) -> type:  # type: ignore[override]
        return layout_class(next(iter(self.classes)))


@dataclass(frozen=True, eq=False)
class Container(Type):
    """The address of a list, a dict or the like. A cell has the type of its items."""

    cls: type
    cells: tuple[Cell, ...] = ()
    factory: Const | None = None  # of a defaultdict

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Container) or self.family != other.family:
            return False
        return all(one.root is two.root for one, two in zip(self.cells, other.cells, strict=True))

    def __hash__(self) -> int:
        return hash(self.cls)

    @property
    def family(self) -> Hashable:
        return self.cls, self.factory


@dataclass(frozen=True)
class Record(Type):
    """A tuple, or another value that never changes: its items stand side by side in its slots."""

    cls: type
    items: tuple[Type, ...]

    @cached_property
    def slots(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(slot for item in self.items for slot in item.slots)

    @cached_property
    def family(self) -> Hashable:  # type: ignore[override]
        is_told_apart = getattr(self.cls, "is_named_by_first", False)
        return self.cls, len(self.items), self.items[0] if is_told_apart else None

    @property
    def parts(self) -> tuple[Type, ...]:
        return self.items


@dataclass(frozen=True)
class Union(Type):
    """A tag that says which member it is, and then the slots of all members."""

    members: tuple[Type, ...]

    @cached_property
    def slots(self) -> tuple[str, ...]:  # type: ignore[override]
        return (WORD, *(slot for member in self.members for slot in member.slots))

    @property
    def parts(self) -> tuple[Type, ...]:
        return self.members


@dataclass(frozen=True, eq=False)
class Local(Type):
    """A lambda or a generator. It lives in the variables of the function that made it."""

    slots = ()


class Unusable(Local):
    """A variable that holds one lambda or generator on some paths, and another on others."""


UNUSABLE, TEXT, ADDRESS = Unusable(), Text(), Address()
BOOL, INT, FLOAT = (Number(frozenset({kind})) for kind in (bool, int, float))


class Value(NamedTuple):
    """A value in the code that is being written. Its slots are LLVM's names or literals."""

    type: Any
    slots: tuple[str, ...] = ()

    @property
    def slot(self) -> str:
        return self.slots[0]

    @property
    def items(self) -> list[Value]:
        """Those of a record, or the members of a union."""
        slots = iter(self.slots[isinstance(self.type, Union) :])
        return [Value(p, tuple(next(slots) for _ in p.slots)) for p in self.type.parts]


def const(value: Any) -> Value:
    return Value(Const(value))


def record(cls: type, items: Iterable[Value]) -> Value:
    items = list(items)
    slots = tuple(slot for item in items for slot in item.slots)
    return Value(Record(cls, tuple(item.type for item in items)), slots)


NONE, UNSET = const(None), const(MISSING)


@dataclass(eq=False)
class Cell:
    """The type of all that an attribute or a container ever holds. It widens as more is found.

    Where two containers may be the same one, their cells are merged, and have the same root.
    """

    number: int
    held: Type | None = None  # None until anything is known to go in
    written_at: list[Place | None] = field(default_factory=list)
    merged_into: Cell | None = None

    @property
    def root(self) -> Cell:
        return self.merged_into.root if self.merged_into else self

    @property
    def type(self) -> Any:
        return self.root.held

    def widen(self, type_: Type) -> None:
        if type_.includes(Local):
            raise Refusal("keeping a lambda or a generator in an attribute or a container")
        _refuse_to_keep(type_)
        wider = join(self.type or general(type_), general(type_))
        self.root.held = wider

    def merge(self, other: Cell) -> None:
        older, newer = sorted((self.root, other.root), key=lambda cell: cell.number)
        if older is not newer:
            newer.merged_into = older
            older.written_at += newer.written_at
            if newer.held:
                older.widen(newer.held)


def _refuse_to_keep(type_: Type) -> None:
    if noun := getattr(getattr(type_, "cls", None), "cannot_be_kept", ""):
        raise Refusal(f"keeping {noun} in an attribute or a container")
    for part in type_.parts:
        _refuse_to_keep(part)


def layout_class(cls: type) -> type:
    """All agents share one layout, so that an attribute is in the same place for any of them."""
    return mesa.Agent if issubclass(cls, mesa.Agent) else cls


def is_plain(function: FunctionType) -> bool:
    """Whether its code and its module say all about a function."""
    return not (function.__closure__ or function.__defaults__ or function.__kwdefaults__)


def members_of(type_: Type) -> tuple[Type, ...]:
    return type_.members if isinstance(type_, Union) else (type_,)


def general(type_: Type) -> Type:
    """The type without its known numbers and strings. An array keeps its known shape."""
    match type_:
        case Const(value) if type(value) in KINDS:
            return Number(frozenset({type(value)}))
        case Const(value) if type(value) in TEXTS:
            return TEXT
        case Record(cls, items) if not hasattr(cls, "ndim"):
            return Record(cls, tuple(map(general, items)))
        case Union(members):
            return Union(tuple(map(general, members)))
    return type_


def join(one: Any, other: Any) -> Type:
    """The narrowest type that holds both."""
    if one == other:
        return one
    if isinstance(one, Local) or isinstance(other, Local):
        return UNUSABLE
    if isinstance(one, Union) or isinstance(other, Union) or one.family != other.family:
        members = {member.family: member for member in members_of(one)}
        for member in members_of(other):
            members[member.family] = join(members.get(member.family, member), member)
        if len(members) > MAX_MEMBERS:
            raise Refusal(f"a value of more than {MAX_MEMBERS} different types")
        return Union(tuple(members.values()))
    match one:
        case Const() | Number() | Text():
            one, other = general(one), general(other)
            return Number(one.kinds | other.kinds) if isinstance(one, Number) else TEXT
        case Object():
            return Object(one.classes | other.classes)
        case Record():
            return Record(one.cls, tuple(map(join, one.items, other.items)))
    for cell, twin in zip(one.cells, other.cells, strict=True):
        cell.merge(twin)
    return one


def join_all(types: Iterable[Type]) -> Type:
    return reduce(join, types)


def points_to_memory(type_: Type) -> bool:
    """Whether a value may keep temporary memory in use. Agents are never temporary."""
    if isinstance(type_, Object):
        return type_.family is not mesa.Agent
    return isinstance(type_, Container | Address) or any(map(points_to_memory, type_.parts))

"""Reading and setting attributes, by Python's own order of looking them up."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, lru_cache, partial
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

import mesa

from ..frontend.simplify import GLOBAL_ADVICE
from ..inference.schema import Field, is_frozen
from ..inference.types import (
    MISSING,
    NONE,
    Const,
    Container,
    Local,
    Number,
    Object,
    Opaque,
    Record,
    Text,
    Type,
    Value,
    const,
    general,
    layout_class,
    record,
)
from ..layout import CLASS_TAG
from ..refusal import Author, Refusal
from ..registry import (
    METHODS,
    BoundMethod,
    Primitive,
    Struct,
    Super,
    primitive,
    stand_in_for,
    stands_for,
    union_primitive,
)
from . import raw

if TYPE_CHECKING:
    from .translator import Translator

Otherwise = Callable[[], Value]


def python_class(type_: Type) -> type:
    """The class that a value of this type has in Python. Of several, any one."""
    match general(type_):
        case Const(value):
            return type(value)
        case Number(kinds) | Object(kinds):
            return min(kinds, key=lambda cls: cls.__name__)
        case Text():
            return str
        case Container(cls) | Record(cls):
            return getattr(cls, "python_class", cls)
        case Opaque(noun):
            raise Refusal(f"using {noun}")
    return object


@lru_cache(maxsize=1024)
def _namespaces(cls: type, after: type | None) -> list[Mapping[str, Any]]:
    """Where a class's members are looked for. Stand-ins come before what they stand for."""
    bases: Any = cls.__mro__[cls.__mro__.index(after) + 1 :] if after else cls.__mro__
    if issubclass(cls, Struct):
        bases = (*bases[:-1], *cls.python_class.__mro__)
    stand_ins = {base: METHODS[base].__mro__[:-1] if base in METHODS else () for base in bases}
    return [vars(each) for base in bases for each in (*stand_ins[base], base)]


def _look_up(cls: type, name: str, after: type | None) -> Any:
    for namespace in _namespaces(cls, after):
        if name in namespace:
            return namespace[name]
    return MISSING


def _is_fixed(t: Translator, cls: type) -> bool:
    """Whether no user would change this class."""
    is_a_stand_in = t.domain.author_of_module(cls.__module__) == Author.COMPILER
    return cls in METHODS or is_a_stand_in or cls.__module__ == "builtins"


def class_member(t: Translator, cls: type, name: str, after: type | None = None) -> Any:
    """What a class has under this name, not yet bound to anything. MISSING if nothing."""
    member = _look_up(cls, name, after)
    if _is_fixed(t, cls) or not (member is MISSING or hasattr(member, "__get__")):
        return member  # a plain value is watched when it is read
    return t.outside.watch((cls, name, after), partial(_look_up, cls, name, after))


def code_of(t: Translator, cls: type, name: str) -> Any:
    """A class's method or property, or None if an instance may have its own in place of it."""
    may_have_own, _ = t.schema.presence(t.schema.field(layout_class(cls), name), cls)
    return None if may_have_own else class_member(t, cls, name)


def by_class(
    t: Translator, value: Value, sort: Callable[[type], Hashable], write: Callable[[Value], Value]
) -> Value:
    """`write(value)`, once for each group of its classes for which `sort` gives the same."""
    groups: dict[Hashable, list[type]] = {}
    for cls in t.schema.classes_of(value.type.family):
        if cls in value.type.classes:
            groups.setdefault(sort(cls), []).append(cls)

    def case(classes: list[type]) -> Any:
        tags = list(map(t.schema.tag, classes))
        narrowed = Value(Object(frozenset(classes)), value.slots)
        return (
            lambda: t.code.is_one_of(t.code.load(value.slot, CLASS_TAG), tags),
            lambda: write(narrowed),
        )

    return t.code.choose(list(map(case, groups.values())))


def find(t: Translator, holder: Value, name: str, otherwise: Otherwise) -> Value:
    """`holder.name`, or `otherwise()` where there is no such attribute."""
    match holder.type:
        case Record(cls) if cls is Super:
            after, receiver = holder.items
            _note_use(t, "get", receiver, name)
            return from_class(t, receiver, name, otherwise, after.type.value)
        case Object():
            _note_use(t, "get", holder, name)
            return _of_object(t, holder, name, otherwise)
        case Const(value) if general(holder.type) is holder.type and value is not None:
            return _of_constant(t, value, name, otherwise)
    refuse_local(t, holder)
    if name == "item" and t.frame.reads_own_tables:
        return from_class(t, holder, "unchecked_item", otherwise)
    if t.frame.author > Author.DEPENDENCY and not hasattr(python_class(holder.type), name):
        return otherwise()  # users' code does not see what only a stand-in has
    if name in (fields := getattr(getattr(holder.type, "cls", None), "_fields", ())):
        return holder.items[fields.index(name)]
    return from_class(t, holder, name, otherwise)


def refuse_local(t: Translator, value: Value) -> None:
    """Its class in Python is not known: a generator may stand for a `zip`, for example."""
    if isinstance(value.type, Local) and t.frame.author == Author.USER:
        raise Refusal("asking for the class or an attribute of a lambda or an iterator")


def from_class(
    t: Translator, holder: Value, name: str, otherwise: Otherwise, after: type | None = None
) -> Value:
    """A method, a property or a constant of the holder's class."""

    def member_of(cls: type) -> Any:
        return class_member(t, cls, name, after)

    def sort(cls: type) -> Hashable:
        member = member_of(cls)
        is_shared = member is MISSING or isinstance(member, FunctionType | property)
        return id(member) if is_shared else cls

    def bind(receiver: Value) -> Value:
        cls = getattr(receiver.type, "cls", None) or python_class(receiver.type)
        member = member_of(cls)
        if member is MISSING:
            return otherwise()
        if isinstance(member, Primitive) or hasattr(member, "__get__"):
            return _bind(t, member, receiver, cls, name)
        return t.read_outside(
            (cls, name, after), partial(_look_up, cls, name, after), _is_fixed(t, cls)
        )

    return by_class(t, holder, sort, bind) if isinstance(holder.type, Object) else bind(holder)


def _bind(t: Translator, member: Any, receiver: Value, cls: type, name: str) -> Value:
    if isinstance(member, staticmethod):
        return const(member.__func__)
    if isinstance(member, classmethod):
        return record(BoundMethod, [const(member.__func__), const(cls)])
    if isinstance(member, property):
        return t.call(member.fget, receiver)
    if isinstance(member, cached_property):
        value = t.call(member.func, receiver)
        write_field(t, receiver, name, value)
        return value
    if isinstance(member, Primitive) or callable(member):
        return record(BoundMethod, [const(member), receiver])
    if isinstance(getter := type(member).__get__, FunctionType):
        return t.call(getter, const(member), receiver, const(cls))
    if inspect.ismemberdescriptor(member) and isinstance(receiver.type, Object):
        t.code.hand_back()  # a slot that is not set
    raise Refusal(f"the attribute {name} of {cls.__name__}")


def _is_data_descriptor(t: Translator, cls: type, name: str, needs: str) -> bool:
    """Whether the class decides what reading or setting this attribute does."""
    member = type(class_member(t, cls, name))
    return (
        hasattr(member, "__set__")
        and hasattr(member, needs)
        and not t.schema.is_outside_dict(cls, name)
    )


def _refuse_special(t: Translator, cls: type, *names: str) -> None:
    for name in names:
        if isinstance(class_member(t, cls, name), FunctionType):
            raise Refusal(f"using a {cls.__name__}, which has its own {name},")


def _of_object(t: Translator, holder: Value, name: str, otherwise: Otherwise) -> Value:
    layout = holder.type.family

    def sort(cls: type) -> tuple[bool, bool]:
        _refuse_special(t, cls, "__getattr__", "__getattribute__")
        if _is_data_descriptor(t, cls, name, "__get__"):
            return False, True
        return t.schema.presence(t.schema.field(layout, name), cls)

    def read(narrowed: Value) -> Value:
        def inherit() -> Value:
            return from_class(t, narrowed, name, otherwise)

        may_have, may_lack = sort(python_class(narrowed.type))
        if not may_have:
            return inherit()
        field = t.schema.field(layout, name)
        offset, of = t.schema.place(layout, field), t.schema.alias_class(layout, field)
        has = (
            t.code.is_one_of(t.code.load(holder.slot, offset - 1, of=of), [1])
            if may_lack
            else "true"
        )
        return t.code.branch(has, lambda: raw.read(t, field.cell, holder.slot, offset, of), inherit)

    return by_class(t, holder, sort, read)


def _of_constant(t: Translator, holder: Any, name: str, otherwise: Otherwise) -> Value:
    """Of a module, a class, a member of an Enum, or the like."""
    member = inspect.getattr_static(type(holder), name, None)
    if isinstance(member, property) and t.domain.author_of(member.fget) == Author.USER:  # type: ignore[arg-type]
        return t.call(member.fget, const(holder))
    is_fixed = isinstance(holder, ModuleType) and holder.__name__ in ("math", "numpy", "operator")
    value = t.read_outside((id(holder), name), lambda: getattr(holder, name, MISSING), is_fixed)
    return otherwise() if value == const(MISSING) else value


def _note_use(t: Translator, use: str, holder: Value, name: str) -> None:
    whose = {mesa.Agent: "agent", type(t.run.model): "model"}.get(holder.type.family)
    if whose and t.is_in_own_code:
        t.schema.own_uses.add((use, f"{whose}.{name}"))


def _known(name: Value) -> str:
    if not isinstance(getattr(name.type, "value", None), str):
        raise Refusal("the name of an attribute that is not written out")
    return name.type.value


def get_attribute(t: Translator, holder: Value, name: Value, default: Any = None) -> Value:
    return find(t, holder, _known(name), (lambda: default) if default else t.code.hand_back)


stands_for(getattr)(primitive(get_attribute))


@stands_for(hasattr)
@primitive
def has_attribute(t: Translator, holder: Value, name: Value) -> Value:
    found = find(t, holder, _known(name), lambda: const(MISSING))
    return t.code.split(found, lambda each: const(each != const(MISSING)))


@stands_for(setattr)
@union_primitive
def set_attribute(t: Translator, holder: Value, name: Value, value: Value) -> Value:
    return t.code.split(holder, lambda each: _set(t, each, _known(name), value))


def _set(t: Translator, holder: Value, name: str, value: Value) -> Value:
    def sort(cls: type) -> Hashable:
        if is_frozen(cls) or t.domain.is_value_class(cls):
            t.code.hand_back()
        _refuse_special(t, cls, "__setattr__")
        return _is_data_descriptor(t, cls, name, "__set__") and id(class_member(t, cls, name))

    def write(narrowed: Value) -> Value:
        cls = python_class(narrowed.type)
        member = class_member(t, cls, name)
        if not sort(cls):
            if not cls.__dictoffset__ and not inspect.ismemberdescriptor(member):
                t.code.hand_back()  # it has no slot of this name
            return write_field(t, narrowed, name, value)
        if isinstance(member, property):
            return t.call(member.fset, narrowed, value) if member.fset else t.code.hand_back()
        if not stand_in_for(type(member).__set__):
            raise Refusal(f"setting {name}, which is a {type(member).__name__},")
        return t.call(type(member).__set__, const(member), narrowed, value)

    if isinstance(holder.type, Object):
        _note_use(t, "set", holder, name)
        return by_class(t, holder, sort, write)
    if isinstance(holder.type, Container):
        member = class_member(t, holder.type.cls, name)
        if isinstance(member, property) and member.fset:
            return t.call(member.fset, holder, value)
    if holder == NONE or isinstance(holder.type, Number | Local):
        t.code.hand_back()
    noun = getattr(
        getattr(holder.type, "value", None), "__name__", python_class(holder.type).__name__
    )
    raise Refusal(f"changing an attribute of {noun}", GLOBAL_ADVICE)


def write_field(t: Translator, holder: Value, name: str, value: Value) -> Value:
    """Set what the object itself has under this name."""
    layout = holder.type.family
    field: Field = t.schema.field(layout, name)
    field.present |= holder.type.classes
    field.cell.widen(value.type)
    offset, of = t.schema.place(layout, field), t.schema.alias_class(layout, field)
    raw.write(t, field.cell, holder.slot, offset, value, of)
    if field.has_flag:
        t.code.store(holder.slot, offset - 1, "1", of=of)
    if layout is mesa.Agent and name in t.domain.after_setting:
        t.call(t.domain.after_setting[name], holder)
    return NONE

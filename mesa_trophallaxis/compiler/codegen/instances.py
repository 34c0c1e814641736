"""Making objects: agents, dataclasses, named tuples, and instances of users' plain classes."""

from __future__ import annotations

import dataclasses
import inspect
from enum import EnumType
from types import FunctionType
from typing import TYPE_CHECKING, Any

from ..inference.schema import is_object
from ..inference.types import NONE, Const, Object, Value, const, layout_class, record
from ..layout import CLASS_TAG
from ..refusal import Refusal
from ..registry import Struct, primitive, stands_for
from . import attributes, raw

if TYPE_CHECKING:
    from .translator import Translator


def construct(t: Translator, cls: Any, arguments: list[Value], keywords: dict[str, Value]) -> Value:
    """`cls(*arguments, **keywords)`."""
    if issubclass(cls, Struct):
        return record(cls, arguments)
    if isinstance(cls, EnumType) and arguments and isinstance(arguments[0].type, Const):
        return const(cls(arguments[0].type.value))
    if issubclass(cls, tuple) and cls.__new__.__globals__["__name__"].startswith("namedtuple_"):
        given = _bind(t, cls, arguments, keywords)
        defaults = {name: t.constant(each) for name, each in cls._field_defaults.items()}
        return record(cls, ((defaults | given)[name] for name in cls._fields))
    is_ordinary = cls.__new__ is object.__new__ and type(cls).__call__ is type.__call__
    if (
        not (is_object(cls) and is_ordinary)
        or t.domain.is_value_class(cls)
        or hasattr(cls, "__del__")
    ):
        raise Refusal(f"making a {cls.__name__}")
    t.schema.add_births(cls)
    size = t.code.get(f"load i64, ptr @size.{t.schema.tag(layout_class(cls))}")
    new = Value(Object(frozenset({cls})), (raw.allocate_zeros(t, size),))
    t.code.store(new.slot, CLASS_TAG, str(t.schema.tag(cls)))
    if is_generated(attributes.class_member(t, cls, "__init__")):
        _fill_dataclass(t, new, cls, _bind(t, cls, arguments, keywords))
    elif cls.__init__ is not object.__init__:
        t.call(attributes.from_class(t, new, "__init__", t.code.hand_back), *arguments, **keywords)
    return new


def is_generated(member: Any) -> bool:
    """Whether `dataclass` or `namedtuple` has made this method."""
    makers = "__create_fn__.", "namedtuple."
    return isinstance(member, FunctionType) and member.__code__.co_qualname.startswith(makers)


def _bind(t: Translator, cls: type, arguments: list[Value], keywords: dict[str, Value]) -> Any:
    try:
        return inspect.signature(cls).bind(*arguments, **keywords).arguments
    except TypeError:
        t.code.hand_back()


def _fill_dataclass(t: Translator, new: Value, cls: Any, given: dict[str, Value]) -> None:
    for field in dataclasses.fields(cls):
        outer, t.node = t.node, (t.node, field.name)  # type: ignore[assignment]
        if field.name not in given and field.default_factory is not dataclasses.MISSING:
            given[field.name] = t.call(field.default_factory)
        elif field.name not in given and field.default is not dataclasses.MISSING:
            given[field.name] = t.read_outside((cls, field), lambda field=field: field.default)  # type: ignore[misc]
        t.node = outer
        if field.name in given:
            attributes.write_field(t, new, field.name, given.pop(field.name))
    if hasattr(cls, "__post_init__"):
        t.call(cls.__post_init__, new, *given.values())


@primitive
def compared_fields(t: Translator, instance: Value) -> Value:
    """The tuple by which a dataclass is compared and hashed."""

    def of_one_class(narrowed: Value) -> Value:
        if not dataclasses.is_dataclass(cls := attributes.python_class(narrowed.type)):
            t.code.hand_back()
        names = [const(field.name) for field in dataclasses.fields(cls) if field.compare]
        return record(tuple, (attributes.get_attribute(t, narrowed, name) for name in names))

    if not isinstance(instance.type, Object):
        t.code.hand_back()
    return attributes.by_class(t, instance, lambda cls: cls, of_one_class)


@stands_for("generated _replace")
@primitive
def replaced(t: Translator, named_tuple: Value, /, **changes: Value) -> Value:
    """A named tuple's `_replace`."""
    cls = named_tuple.type.cls
    if not changes.keys() <= set(cls._fields):
        t.code.hand_back()
    return record(cls, (dict(zip(cls._fields, named_tuple.items, strict=True)) | changes).values())


@primitive
def do_nothing(t: Translator, *arguments: Value) -> Value:
    return NONE

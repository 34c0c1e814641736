"""Making objects: agents, dataclasses, named tuples, and instances of users' plain classes."""

from __future__ import annotations

import dataclasses
import inspect
from enum import EnumType
from types import FunctionType
from typing import TYPE_CHECKING, Any

from ..inference.schema import is_frozen, is_named_tuple, is_object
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
    if is_named_tuple(cls) and cls.__new__.__globals__["__name__"].startswith("namedtuple_"):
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
    if inspect.isabstract(cls) or (cls.__init__ is object.__init__ and (arguments or keywords)):
        t.code.hand_back()
    t.schema.add_births(cls)
    size = t.code.get(f"load i64, ptr @size.{t.schema.tag(layout_class(cls))}")
    new = Value(Object(frozenset({cls})), (raw.allocate_zeros(t, size),))
    t.code.store(new.slot, CLASS_TAG, str(t.schema.tag(cls)))
    if is_generated(attributes.class_member(t, cls, "__init__")):
        _fill_dataclass(t, new, cls, _bind(t, _owner(cls, "__init__"), arguments, keywords))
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


def _owner(cls: type, name: str) -> Any:
    """The class from which a method is inherited. One that `dataclass` made uses its fields."""
    return next(base for base in cls.__mro__ if name in vars(base))


def _fill_dataclass(t: Translator, new: Value, cls: Any, given: dict[str, Value]) -> None:
    owner = _owner(cls, "__init__")
    fields = dataclasses.fields(owner)
    if not inspect.signature(owner).parameters.keys() <= {field.name for field in fields}:
        raise Refusal(f"making a {cls.__name__}, which has an InitVar,")
    for field in fields:
        outer, t.node = t.node, (t.node, field.name)  # type: ignore[assignment]
        if field.name not in given and field.default_factory is not dataclasses.MISSING:
            given[field.name] = t.call(field.default_factory)
        elif not field.init and not t.schema.is_outside_dict(cls, field.name):
            pass  # any default stays with the class
        elif field.name not in given and field.default is not dataclasses.MISSING:
            given[field.name] = t.read_outside((cls, field), lambda field=field: field.default)  # type: ignore[misc]
        t.node = outer
        if field.name not in given:
            continue
        if not is_frozen(owner):
            t.call(setattr, new, const(field.name), given[field.name])
        elif isinstance(getattr(cls, field.name, None), property):
            raise Refusal(f"making a {cls.__name__}, whose field {field.name} is a property,")
        else:
            attributes.write_field(t, new, field.name, given[field.name])
    if hasattr(owner, "__post_init__"):
        t.call(cls.__post_init__, new)


def _fields_used_by(t: Translator, instance: Value, method: str) -> Value:
    def is_used(field: dataclasses.Field[Any]) -> bool:
        return field.hash if method == "__hash__" and field.hash is not None else field.compare

    def of_one_class(narrowed: Value) -> Value:
        cls = attributes.python_class(narrowed.type)
        owner, member = _owner(cls, method), attributes.class_member(t, cls, method)
        if member is None:
            t.code.hand_back()  # it cannot be hashed
        if method == "__hash__" and not (is_generated(member) and is_frozen(owner)):
            advice = "Use a tuple or a frozen dataclass"
            raise Refusal(f"a key of the class {cls.__name__}, whose hash may change,", advice)
        if not is_generated(member):
            t.code.hand_back("a dataclass's `__eq__` is called for a class that has its own")
        names = [const(field.name) for field in dataclasses.fields(owner) if is_used(field)]
        return record(tuple, (attributes.get_attribute(t, narrowed, name) for name in names))

    return attributes.by_class(t, instance, lambda cls: cls, of_one_class)


@primitive
def compared_fields(t: Translator, instance: Value) -> Value:
    """The tuple by which a dataclass is compared."""
    if not isinstance(instance.type, Object):
        t.code.hand_back()
    return _fields_used_by(t, instance, "__eq__")


@primitive
def hashed_fields(t: Translator, instance: Value) -> Value:
    """The tuple by which a frozen dataclass is hashed. Any other object's hash might change."""
    if not isinstance(instance.type, Object):
        raise Refusal(f"a key of the class {attributes.python_class(instance.type).__name__}")
    return _fields_used_by(t, instance, "__hash__")


@primitive
def is_hashed_by_identity(t: Translator, value: Value) -> Value:
    def answer(cls: type) -> bool:
        return attributes.class_member(t, cls, "__hash__") is object.__hash__

    if not isinstance(value.type, Object):
        return const(False)
    return attributes.by_class(
        t, value, answer, lambda each: const(answer(attributes.python_class(each.type)))
    )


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

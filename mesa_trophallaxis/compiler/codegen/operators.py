"""What operators and the simplest built-in functions do, for each type of operand."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from enum import Enum, EnumType
from functools import partial
from types import CodeType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..frontend import simplify
from ..inference.frames import Generator
from ..inference.types import (
    INT,
    MISSING,
    NONE,
    TEXT,
    Const,
    Container,
    Local,
    Number,
    Object,
    Opaque,
    Record,
    Union,
    Value,
    const,
    general,
    members_of,
    record,
)
from ..refusal import Refusal
from ..registry import Primitive, Slice, Super, primitive, stand_in_for, stands_for, union_primitive
from . import arithmetic, attributes, callbacks, instances
from .arithmetic import ARITHMETIC, BITWISE, COMPARISONS, from_test, is_number
from .operands import (
    REFLECTED,
    classes_of,
    has_own,
    is_array,
    is_text,
    is_tuple,
    reflected_name,
    refuse_beside_numpy,
    refuse_unusual,
)

if TYPE_CHECKING:
    from .translator import Translator

BINARY = "add sub mul truediv floordiv mod pow matmul and or xor lshift rshift".split()  # noqa: SIM905
ABSENT = const(MISSING)


def try_method(t: Translator, value: Value, name: str, given: Any, otherwise: Any) -> Value:
    """Call a special method, or `otherwise()` if there is none or it gives NotImplemented."""

    def call(method: Value) -> Value:
        if method == ABSENT:
            return otherwise()
        result = given(method)
        if Const(NotImplemented) not in members_of(result.type):
            return result
        return t.code.split(result, lambda r: otherwise() if r == const(NotImplemented) else r)

    return t.code.split(attributes.from_class(t, value, name, lambda: ABSENT), call)


def call_method(t: Translator, value: Value, name: str, /, *given: Value, **named: Value) -> Value:
    return try_method(t, value, name, lambda m: t.call(m, *given, **named), t.code.hand_back)


def truth(t: Translator, value: Value) -> str:
    """The test for `if value`."""
    if isinstance(value.type, Const):
        return str(bool(value.type.value)).lower()
    if isinstance(value.type, Number) or is_text(value):  # the empty string has the number 0
        return arithmetic.is_nonzero(t, value)
    if isinstance(value.type, Union):
        return truth(t, t.code.split(value, lambda each: from_test(t, truth(t, each))))

    def by_length() -> Value:
        return try_method(t, value, "__len__", t.call, lambda: const(True))

    return truth(t, try_method(t, value, "__bool__", t.call, by_length))


def negated(t: Translator, test: str) -> str:
    known = {"true": "false", "false": "true"}
    return known.get(test) or t.code.get(f"xor i1 {test}, true")


stands_for(bool)(union_primitive(lambda t, value=NONE: from_test(t, truth(t, value))))
stands_for(operator.not_)(union_primitive(lambda t, x: from_test(t, negated(t, truth(t, x)))))
stands_for(simplify.make_tuple)(union_primitive(lambda t, *items: record(tuple, items)))
stands_for(super)(primitive(lambda t, after, receiver: record(Super, [after, receiver])))
stands_for(slice)(union_primitive(lambda t, start, stop, step: record(Slice, [start, stop, step])))


def _plain(value: Value) -> Value:
    """A member of an Enum that is also a number or a string, as that."""
    member: Any = getattr(value.type, "value", None)
    is_mixed = isinstance(member, Enum) and isinstance(member, int | float | str)
    return const(member.value) if is_mixed else value


def _binary(name: str, t: Translator, one: Value, other: Value, in_place: bool = False) -> Value:
    op = getattr(operator, f"__{name}__")
    if isinstance(one.type, Const) and isinstance(other.type, Const):
        return callbacks.fold(t, op, one, other)
    refuse_unusual(name, one, other)
    refuse_beside_numpy(name, one, other)
    refuse_beside_numpy(name, other, one)
    if not (_is_narrow_array(one) or _is_narrow_array(other)):  # which an IntEnum would widen
        one, other = _plain(one), _plain(other)
    if is_number(one) and is_number(other):
        if op in ARITHMETIC or op in BITWISE or op in COMPARISONS:
            return arithmetic.binary(t, op, one, other)
        return arithmetic.by_kind(t, [one, other], partial(t.call, stand_in_for(name)))
    if is_text(one) and is_text(other) and name in ("eq", "ne"):
        texts = (Value(INT, t.code.convert(each, TEXT).slots) for each in (one, other))
        return arithmetic.binary(t, op, *texts)
    if any(is_number(each) and len(arithmetic.kinds_of(each)) > 1 for each in (one, other)) and (
        _is_sequence(one) or _is_sequence(other)
    ):
        return arithmetic.by_kind(t, [one, other], partial(_binary, name, t, in_place=in_place))
    is_own = is_tuple(one) and has_own(one.type.cls, name, *[f"i{name}"] * in_place)
    if not is_own and (_is_for_numpy(name, one, other) or _is_for_numpy(name, other, one)):
        how = "update" if in_place and is_array(one) else "combine"
        return t.call(stand_in_for(how), const(op), one, other)
    if (is_text(one) or is_text(other)) and not is_own and name not in ("eq", "ne"):
        return callbacks.call_python(t, op, [one, other], {})

    def attempt(value: Value, method: str, given: Value, otherwise: Any) -> Any:
        if not isinstance(value.type, Object | Container | Record | Opaque):
            return otherwise
        return lambda: try_method(t, value, method, lambda m: t.call(m, given), otherwise)

    if name == "ne":
        return from_test(t, negated(t, truth(t, _binary("eq", t, one, other))))
    last = (lambda: is_same(t, one, other)) if name == "eq" else t.code.hand_back
    reflected = attempt(other, f"__{reflected_name(name)}__", one, last)
    if name not in REFLECTED and set(classes_of(one)) & set(classes_of(other)):
        reflected = last  # Python does not turn two of one class around
    direct = attempt(one, f"__{name}__", other, reflected)
    return (attempt(one, f"__i{name}__", other, direct) if in_place else direct)()


def _is_narrow_array(value: Value) -> bool:
    return is_array(value) and value.type.items[0].value not in (np.float64, np.int64)


def _is_sequence(value: Value) -> bool:
    is_held = isinstance(value.type, Container | Record)
    return is_held and issubclass(attributes.python_class(value.type), Sequence)


def _is_for_numpy(name: str, one: Value, other: Value) -> bool:
    """An array takes over from any operand. NumPy's numbers do from a sequence, or repeat it."""
    if is_number(one) and _is_sequence(other):
        return name != "mul" and issubclass(arithmetic.kinds_of(one)[0], np.generic)
    return is_array(one)


def _is_choice(value: Value) -> bool:
    """Whether it is one of some known objects, such as the members of an Enum."""
    members = members_of(value.type)
    return all(isinstance(each, Const) and general(each) is each for each in members)


def _tag(t: Translator, value: Value) -> Value:
    is_union = isinstance(value.type, Union)
    return arithmetic.number(int, value.slot) if is_union else const(t.schema.tag(value.type))


@stands_for(operator.eq)
@union_primitive
def equal(t: Translator, one: Value, other: Value) -> Value:
    members = (*members_of(one.type), *members_of(other.type))
    if all(_is_choice(Value(m)) and type(m.value).__eq__ is object.__eq__ for m in members):  # type: ignore[attr-defined]
        return is_same(t, one, other)
    return t.code.split(one, lambda a: t.code.split(other, lambda b: _binary("eq", t, a, b)))


def is_same(t: Translator, one: Value, other: Value) -> Value:
    """`one is other`."""
    if isinstance(one.type, Union) or isinstance(other.type, Union):
        if _is_choice(one) and _is_choice(other):
            return arithmetic.binary(t, operator.eq, _tag(t, one), _tag(t, other))
        return t.code.split(one, lambda a: t.code.split(other, lambda b: is_same(t, a, b)))
    if isinstance(one.type, Const) and isinstance(other.type, Const):
        return const(one.type == other.type)
    if all(getattr(each.type, "cls", None) is tuple for each in (one, other)):
        raise Refusal("`is` between two of tuple", "Use ==")
    if one.type.family != other.type.family:
        return const(False)
    if isinstance(one.type, Object | Container):
        return from_test(t, t.code.get(f"icmp eq i64 {one.slot}, {other.slot}"))
    if is_number(one):
        return arithmetic.by_kind(t, [one, other], partial(_is_same_number, t))
    raise Refusal(f"`is` between two of {attributes.python_class(one.type).__name__}", "Use ==")


@primitive
def is_one_object(t: Translator, one: Value, other: Value) -> Value:
    """`one is other` for objects and containers. False for values that have no address."""
    has_address = isinstance(one.type, Object | Container) and one.type.family == other.type.family
    return from_test(
        t, t.code.get(f"icmp eq i64 {one.slot}, {other.slot}") if has_address else "false"
    )


def _is_same_number(t: Translator, one: Value, other: Value) -> Value:
    if general(one.type) != general(other.type):
        return const(False)
    if arithmetic.kinds_of(one)[0] not in arithmetic.BOOLS:
        t.code.hand_back("`is` compares two numbers")
    return from_test(t, truth(t, arithmetic.binary(t, operator.eq, one, other)))


stands_for(operator.is_)(union_primitive(is_same))
for _name in (*BINARY, "lt", "le", "gt", "ge", "ne"):
    stands_for(getattr(operator, f"__{_name}__"))(Primitive(partial(_binary, _name)))
for _name in BINARY:
    stands_for(getattr(operator, f"__i{_name}__"))(
        Primitive(partial(_binary, _name, in_place=True))
    )


def _unary(op: Any, name: str, t: Translator, value: Value) -> Value:
    if isinstance(value.type, Const):
        return callbacks.fold(t, op, value)
    if is_number(value):
        return arithmetic.by_kind(t, [value], partial(t.call, stand_in_for(name)))
    if is_array(value):
        return t.call(stand_in_for("combine"), const(op), value)
    return call_method(t, value, f"__{name}__")


_op: Any
for _op in (operator.neg, operator.pos, operator.invert, abs):
    stands_for(_op)(Primitive(partial(_unary, _op, _op.__name__)))


def _special(op: Any, name: str, t: Translator, holder: Value, *given: Value) -> Value:
    """An operation that a special method does."""

    def on(each: Value) -> Value:
        if is_text(each) or isinstance(getattr(each.type, "value", None), EnumType):
            return callbacks.call_python(t, op, [each, *given], {})
        if op is operator.contains and isinstance(each.type, Generator):
            raise Refusal("`in` before a generator", "Use any()")
        if is_tuple(each) and (known := _of_known_tuple(op, each, *given)):
            return known
        result = call_method(t, each, name, *given)
        return from_test(t, truth(t, result)) if op is operator.contains else result

    return t.code.split(holder, on)


def _of_known_tuple(op: Any, items: Value, index: Value = NONE, *_: Value) -> Value | None:
    """Its length, or what a known index or slice takes from it, each with its own type."""
    if op is len:
        return const(len(items.items))
    if op is not operator.getitem or index.slots:
        return None
    if getattr(index.type, "cls", None) is Slice:
        ends: list[Any] = [getattr(end, "value", MISSING) for end in index.type.items]
        is_valid = all(end is None or isinstance(end, int | np.integer) for end in ends)
        return record(tuple, items.items[slice(*ends)]) if is_valid and ends[2] != 0 else None
    place, count = getattr(index.type, "value", None), len(items.items)
    return items.items[place] if type(place) is int and -count <= place < count else None


for _op in (len, operator.getitem, operator.setitem, operator.delitem, operator.contains):
    stands_for(_op)(union_primitive(partial(_special, _op, f"__{_op.__name__}__")))


@primitive
def tuple_item(t: Translator, items: Value, index: Value) -> Value:
    """An item of a tuple of known length. The index is within it, and not negative."""
    index = t.code.as_number(index)

    def case(number: int, item: Value) -> Any:
        return lambda: t.code.is_one_of(index.slot, [number]), lambda: item

    cases = [case(number, item) for number, item in enumerate(items.items)]
    return t.code.choose(cases) if cases else t.code.hand_back()


@primitive
def tuple_length(t: Translator, items: Value) -> Value:
    """None unless it is a tuple of known length."""
    return const(len(items.items)) if is_tuple(items) else NONE


@primitive
def first_items(t: Translator, items: Value, count: Value) -> Value:
    indices = range(count.type.value)
    return record(tuple, [t.call(operator.getitem, items, const(index)) for index in indices])


@stands_for(simplify.unpack)
@primitive
def unpack(t: Translator, items: Value, count: Value) -> Value:
    if is_tuple(items) and len(items.items) == count.type.value:
        return items
    return t.call(stand_in_for("unpack"), items, count)


@primitive
def is_known(t: Translator, value: Value) -> Value:
    """Whether its value is known before the run."""
    return const(isinstance(value.type, Const))


@primitive
def is_generator(t: Translator, value: Value) -> Value:
    return const(isinstance(value.type, Generator))


def known_items(t: Translator, items: Value) -> list[Value]:
    """What `*items` stands for in a call."""
    if not is_tuple(items):
        items = t.call(tuple, items)
    if not is_tuple(items):
        raise Refusal("`*` before a sequence whose length may vary")
    return items.items


@stands_for(type)
@primitive
def type_of(t: Translator, value: Value) -> Value:
    attributes.refuse_local(t, value)

    def known(each: Value) -> Value:
        return const(attributes.python_class(each.type))

    if isinstance(value.type, Object):
        return attributes.by_class(t, value, lambda cls: cls, known)
    return arithmetic.by_kind(t, [value], known)


@stands_for(isinstance)
@primitive
def is_instance(t: Translator, value: Value, wanted: Value) -> Value:
    attributes.refuse_local(t, value)
    options = wanted.items if is_tuple(wanted) else [wanted]
    if not all(isinstance(option.type, Const) for option in options):
        raise Refusal("`isinstance` of a class that is not written out")
    classes = tuple(option.type.value for option in options)

    def is_wanted(cls: type) -> bool:
        return issubclass(cls, classes)

    def answer(each: Value) -> Value:
        return const(is_wanted(attributes.python_class(each.type)))

    if is_number(value):
        return from_test(t, arithmetic.has_kind(t, value, is_wanted))
    if isinstance(value.type, Object):
        return attributes.by_class(t, value, is_wanted, answer)
    return const(False) if isinstance(value.type, Local) else answer(value)


@primitive
def identity(t: Translator, value: Value) -> Value:
    """A whole number that is the same for the same string, constant or object."""
    if is_text(value):
        return arithmetic.number(int, t.code.convert(value, TEXT).slot)
    if isinstance(value.type, Const):
        plain = _plain(value)
        return t.call(stand_in_for("hash"), plain) if plain != value else _tag(t, value)
    return arithmetic.number(int, value.slot)


@stands_for(simplify.folded_set)
@primitive
def folded_set(t: Translator, members: Value) -> Value:
    def shown(keys: Any) -> list[str]:
        return sorted(map(repr, keys))

    wanted = members.type.value
    twins = (each for each in _sets_in(t.frame.function.__code__) if shown(each) == shown(wanted))
    twin = next(twins, wanted)
    return t.read_outside((frozenset, id(twin)), lambda: twin)


def _sets_in(code: CodeType) -> Iterator[frozenset[Any]]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _sets_in(constant)
        elif isinstance(constant, frozenset):
            yield constant


stands_for(object.__init__)(instances.do_nothing)
stands_for(object.__eq__)(primitive(lambda t, one, other: const(NotImplemented)))
for _name in ("lt", "le", "gt", "ge"):
    stands_for(getattr(object, f"__{_name}__"))(stand_in_for(object.__eq__))

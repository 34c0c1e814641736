"""Operations on numbers. A result has the value and the class that it would have in Python."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ..inference.types import (
    COMMON_KINDS,
    DOUBLE,
    FLOATS,
    KINDS,
    Const,
    Number,
    Value,
    const,
    general,
    join,
)
from ..refusal import Refusal
from ..registry import primitive
from .builder import TOO_LARGE, double

if TYPE_CHECKING:
    from .translator import Translator

BOOLS = frozenset({bool, np.bool_})
ARITHMETIC = {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.truediv: "div",
}
BITWISE = {operator.and_: "and", operator.or_: "or", operator.xor: "xor"}
COMPARISONS = {
    operator.eq: ("eq", "oeq"), operator.ne: ("ne", "une"), operator.lt: ("slt", "olt"),
    operator.le: ("sle", "ole"), operator.gt: ("sgt", "ogt"), operator.ge: ("sge", "oge"),
}  # fmt: skip


def is_number(value: Value) -> bool:
    return isinstance(general(value.type), Number)


def kinds_of(value: Value) -> list[type]:
    return sorted(general(value.type).kinds, key=KINDS.index)  # type: ignore[attr-defined]


def number(kind: type, slot: str) -> Value:
    return Value(Number(frozenset({kind})), (slot,))


def from_test(t: Translator, test: str, kind: type = bool) -> Value:
    if test in ("true", "false"):
        return const(kind(test == "true"))
    return number(kind, t.code.get(f"zext i1 {test} to i64"))


def has_kind(t: Translator, value: Value, wanted: Callable[[type], bool]) -> str:
    """The test whether a number is of a wanted class."""
    chosen = [KINDS.index(kind) for kind in kinds_of(value) if wanted(kind)]
    is_sure = len(chosen) == len(kinds_of(value))
    return "true" if is_sure else t.code.is_one_of(t.code.kind_of(value), chosen)


def by_kind(t: Translator, values: list[Value], write: Callable[..., Value]) -> Value:
    """`write(*values)`, once for each combination of the classes that these numbers may have."""
    mixed = (i for i, value in enumerate(values) if is_number(value) and len(kinds_of(value)) > 1)
    if (index := next(mixed, None)) is None:
        return write(*values)
    value = values[index]

    def case(kind: type) -> Any:
        def narrowed() -> Value:
            is_converted = value.type.slots[0] == DOUBLE and kind not in FLOATS
            slot = t.code.get(f"fptosi double {value.slot} to i64") if is_converted else value.slot
            return by_kind(t, [*values[:index], number(kind, slot), *values[index + 1 :]], write)

        return lambda: t.code.is_one_of(value.slots[1], [KINDS.index(kind)]), narrowed

    return t.code.choose(list(map(case, kinds_of(value))))


def is_nonzero(t: Translator, value: Value) -> str:
    if value.type.slots[0] == DOUBLE:
        return t.code.get(f"fcmp une double {value.slot}, 0.0")
    return t.code.get(f"icmp ne i64 {value.slot}, 0")


def cast(t: Translator, value: Value, kind: type) -> Value:
    """`kind(value)`. A value that does not fit is left to Python, which raises or wraps around."""
    code = t.code
    if not is_number(value) and isinstance(getattr(value.type, "value", None), int | float):
        raise Refusal("using a member of an enum as a mere number", "Use its `value`")
    if not is_number(value):
        code.hand_back()
    if general(value.type) == Number(frozenset({kind})):
        return value
    value = code.as_number(value)
    slot, is_double = value.slot, value.type.slots[0] == DOUBLE
    if kind in BOOLS:
        return from_test(t, is_nonzero(t, value), kind)
    if kind in FLOATS:
        slot = slot if is_double else code.get(f"sitofp i64 {slot} to double")
        return number(kind, _to_single(t, slot) if kind is np.float32 else slot)
    if is_double:
        size = t.module.call_c(code, "llvm.fabs.f64", DOUBLE, f"double {slot}")
        code.require(code.get(f"fcmp olt double {size}, {double(2.0**63)}"), TOO_LARGE)
        slot = code.get(f"fptosi double {slot} to i64")
    return number(kind, _within_range(t, slot, kind))


def _to_single(t: Translator, slot: str) -> str:
    return t.code.get(f"fpext float {t.code.get(f'fptrunc double {slot} to float')} to double")


def _within_range(t: Translator, slot: str, kind: type) -> str:
    if kind not in COMMON_KINDS:
        limits: Any = np.iinfo(kind)
        above = t.code.get(f"sub i64 {slot}, {limits.min}")
        is_within = t.code.get(f"icmp ule i64 {above}, {limits.max - limits.min}")
        t.code.require(is_within, f"a number does not fit in NumPy's {kind.__name__}")
    return slot


@cache
def result_kind(op: Any, *kinds: type) -> type | None:
    """Ask Python. None if it raises an error."""
    try:
        return type(op(*(kind(1) for kind in kinds)))
    except TypeError:
        return None


def binary(t: Translator, op: Any, one: Value, other: Value) -> Value:
    """One of ARITHMETIC, BITWISE or COMPARISONS."""
    results = {pair: result_kind(op, *pair) for pair in product(kinds_of(one), kinds_of(other))}
    kinds: Any = set(results.values())
    is_common = {kind for pair in results for kind in pair} <= set(COMMON_KINDS)
    is_arithmetic = op in ARITHMETIC and not kinds & {None, np.bool_}
    if len(results) > 1 and not (is_common and (is_arithmetic or op in COMPARISONS)):
        return by_kind(t, [one, other], lambda *pair: binary(t, op, *pair))
    if not kinds <= set(KINDS):
        t.code.hand_back()
    code, tag = t.code, _result_tag(t, results, one, other)
    if not is_common:
        common = (
            result_kind(operator.add, *next(iter(results)))
            if op in COMPARISONS
            else next(iter(kinds))
        )
        if op not in COMPARISONS or common is np.float32:
            one, other = cast(t, one, common), cast(t, other, common)  # type: ignore[arg-type]
    one, other = code.as_number(one), code.as_number(other)
    if op is operator.truediv or DOUBLE in (one.type.slots[0], other.type.slots[0]):
        slot = _of_doubles(t, op, code.as_double(one), code.as_double(other), kinds, tag)
    else:
        slot = _of_words(t, op, one.slot, other.slot, kinds)
    return Value(Number(frozenset(kinds)), (slot, tag) if len(kinds) > 1 else (slot,))


def _result_tag(t: Translator, results: dict[Any, Any], one: Value, other: Value) -> str:
    code, usual = t.code, max(results.values(), key=list(results.values()).count)
    tag = str(KINDS.index(usual))
    for pair, kind in results.items():
        if kind is not usual:
            tags = zip(
                (code.kind_of(one), code.kind_of(other)), map(KINDS.index, pair), strict=True
            )
            first, second = (code.is_one_of(own, [wanted]) for own, wanted in tags)
            tag = code.select(code.get(f"and i1 {first}, {second}"), str(KINDS.index(kind)), tag)
    return tag


def _of_doubles(t: Translator, op: Any, one: str, other: str, kinds: set[type], tag: str) -> str:
    code = t.code
    if op in COMPARISONS:
        return from_test(t, code.get(f"fcmp {COMPARISONS[op][1]} double {one}, {other}")).slot
    if op is operator.truediv and float in kinds:  # NumPy's floats divide by zero quietly
        is_quiet = code.get(f"icmp ne i64 {tag}, {KINDS.index(float)}")
        code.require(code.get(f"or i1 {is_quiet}, {code.get(f'fcmp une double {other}, 0.0')}"))
    slot = code.get(f"f{ARITHMETIC[op]} double {one}, {other}")
    if wholes := kinds - FLOATS:  # a whole number that is held as a float
        is_whole = code.is_one_of(tag, map(KINDS.index, wholes))
        size = t.module.call_c(code, "llvm.fabs.f64", DOUBLE, f"double {slot}")
        is_exact = code.get(f"fcmp olt double {size}, {double(2.0**53)}")
        code.require(code.select(is_whole, is_exact, "true", "i1"), TOO_LARGE)
        slot = code.select(is_whole, code.get(f"fadd double {slot}, 0.0"), slot, DOUBLE)  # no -0
    return _to_single(t, slot) if np.float32 in kinds else slot


def _of_words(t: Translator, op: Any, one: str, other: str, kinds: set[type]) -> str:
    code = t.code
    if op in COMPARISONS:
        return from_test(t, code.get(f"icmp {COMPARISONS[op][0]} i64 {one}, {other}")).slot
    if op in BITWISE or np.bool_ in kinds:
        name = BITWISE.get(op, "or" if op is operator.add else "and")
        return code.get(f"{name} i64 {one}, {other}")
    if t.frame.is_unchecked:
        return code.get(f"{ARITHMETIC[op]} i64 {one}, {other}")
    name = f"llvm.s{ARITHMETIC[op]}.with.overflow.i64"
    pair = t.module.call_c(code, name, "{i64, i1}", f"i64 {one}", f"i64 {other}")
    slot, overflow = (code.get(f"extractvalue {{i64, i1}} {pair}, {index}") for index in (0, 1))
    code.require(code.get(f"xor i1 {overflow}, true"), TOO_LARGE)
    return _within_range(t, slot, next(iter(kinds)))


@primitive
def as_kind(t: Translator, kind: Value, value: Value) -> Value:
    if isinstance(value.type, Const) and is_number(value) and math.isfinite(value.type.value):
        try:
            return const(kind.type.value(value.type.value))
        except OverflowError:
            t.code.hand_back()
    return cast(t, value, kind.type.value)


@primitive
def kind_given(t: Translator, op: Value, *values: Value) -> Value:
    """The class of `op(*values)`, for numbers that are all 1."""

    def of_known(*known: Value) -> Value:
        kind = result_kind(op.type.value, *(kinds_of(each)[0] for each in known))
        return const(kind) if kind in KINDS else t.code.hand_back()

    results = {result_kind(op.type.value, *each) for each in product(*map(kinds_of, values))}
    return of_known(*values) if len(results) == 1 else by_kind(t, list(values), of_known)


@primitive
def instruction(t: Translator, name: Value, *values: Value) -> Value:
    """One LLVM instruction or intrinsic, on only floats or only whole numbers. It is unchecked."""
    code, text = t.code, name.type.value
    numbers = list(map(code.as_number, values))
    type_ = numbers[0].type.slots[0]
    if text.startswith("llvm."):
        arguments = [f"{type_} {each.slot}" for each in numbers]
        arguments += ["i1 false"] if text.startswith(("llvm.ctlz", "llvm.cttz")) else []
        slot = t.module.call_c(code, text, type_, *arguments)
    else:
        slot = code.get(f"{text} {type_} {', '.join(each.slot for each in numbers)}")
    return number(float if type_ == DOUBLE else int, slot)


@primitive
def pick(t: Translator, test: Value, one: Value, other: Value) -> Value:
    """`one if test else other`, with no branch that the processor could mispredict."""
    code = t.code
    type_ = general(join(one.type, other.type))
    is_true = is_nonzero(t, code.as_number(test))
    pairs = zip(
        code.convert(one, type_).slots, code.convert(other, type_).slots, type_.slots, strict=True
    )
    picks = (f"select i1 {is_true}, {s} {a}, {s} {b}, !unpredictable !{{}}" for a, b, s in pairs)
    return Value(type_, tuple(map(code.get, picks)))

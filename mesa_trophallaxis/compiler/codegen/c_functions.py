"""Calls of the very C functions that Python and NumPy call, so that every bit is the same."""

from __future__ import annotations

import ctypes
import math
import sys
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ..inference.types import DOUBLE, FLOATS, KINDS, NONE, WORD, Const, Value, const
from ..refusal import Refusal
from ..registry import primitive, stand_in_for
from . import arithmetic, callbacks, raw
from .arithmetic import cast, kinds_of, number

if TYPE_CHECKING:
    from .builder import Builder
    from .translator import Translator


class _Ufunc(ctypes.Structure):
    """The start of PyUFuncObject, which is part of NumPy's C interface."""

    _fields_ = (
        ("head", ctypes.c_byte * object.__basicsize__),
        *((name, ctypes.c_int) for name in ("nin", "nout", "nargs", "identity")),
        *((name, ctypes.POINTER(ctypes.c_void_p)) for name in ("functions", "data")),
        ("ntypes", ctypes.c_int),
    )


@cache
def _library(name: str) -> ctypes.CDLL:
    if name == "random":  # NumPy documents these functions, for use through CFFI
        return ctypes.CDLL(sys.modules[np.random.Generator.__module__].__file__)
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else getattr(math, "__file__", None))


def _symbol(t: Translator, library: str, name: str) -> str:
    """Under a name that LLVM does not know, or it would compute some results in its own way."""
    symbol = f"trophallaxis.{name}"
    t.module.symbols[symbol] = ctypes.cast(_library(library)[name], ctypes.c_void_p).value or 0
    return symbol


@primitive
def c_math(t: Translator, name: Value, *values: Value) -> Value:
    """A function of C's math library."""
    symbol = _symbol(t, "math", name.type.value)
    given = (f"double {t.code.as_number(cast(t, value, float)).slot}" for value in values)
    return number(float, t.module.call_c(t.code, symbol, DOUBLE, *given))


@primitive
def c_random(t: Translator, name: Value, kind: Value, generator: Value, *values: Value) -> Value:
    """A function that draws from a NumPy generator. Each value has the class that it takes."""
    code, given = t.code, [f"i64 {t.code.load(generator.slot)}"]
    for value in map(code.as_number, values):
        given.append(f"{value.type.slots[0]} {value.slot}")
    result = DOUBLE if kind.type.value in FLOATS else WORD
    symbol = _symbol(t, "random", name.type.value)
    return number(kind.type.value, t.module.call_c(code, symbol, result, *given, pure=False))


def has_loops(ufunc: np.ufunc, arguments: list[Value]) -> bool:
    """Whether this is a call of a function that NumPy applies number by number."""
    is_simple = ufunc.nout == 1 and ufunc.nin == len(arguments) and not ufunc.signature
    if ufunc in (np.fmin, np.fmax):  # their choice between 0.0 and -0.0 varies along an array
        return False
    return is_simple and callbacks.is_pure(ufunc) and not stand_in_for(ufunc)


def _scratch(code: Builder, words: list[str]) -> str:
    """Some words on the stack."""
    address = code.get(f"ptrtoint ptr {code.on_stack(len(words))} to i64")
    for index, word in enumerate(words):
        code.store(address, index, word)
    return address


def _run_loop(t: Translator, ufunc: np.ufunc, types: str, *tables: list[str]) -> None:
    held = _Ufunc.from_address(id(ufunc))
    index = ufunc.types.index(types)
    if (held.nin, held.ntypes) != (ufunc.nin, ufunc.ntypes) or not held.functions[index]:
        raise RuntimeError(f"This NumPy keeps the loops of {ufunc.__name__} in an unknown way.")
    symbol = f"trophallaxis.{'numpy' if ufunc is getattr(np, ufunc.__name__, 0) else 'other'}"
    symbol += f".{ufunc.__name__}.{index}"
    t.module.symbols[symbol], data = held.functions[index], "null"
    if held.data and held.data[index]:
        t.module.symbols[f"{symbol}.data"], data = held.data[index], f"@{symbol}.data"
        t.module.declarations[data] = f"{data} = external global i8"
    given = [f"i64 {_scratch(t.code, table)}" for table in tables]
    t.module.call_c(t.code, symbol, "void", *given, f"ptr {data}", pure=False)


@primitive
def numpy_loop(t: Translator, ufunc: Value, types: Value, *tables: Value) -> Value:
    """Call a ufunc's inner loop. The tuples are its addresses, its lengths and its steps."""
    words = ([raw.slot_of(t, item) for item in table.items] for table in tables)
    _run_loop(t, ufunc.type.value, types.type.value, *words)
    return NONE


@cache
def _loop_kinds(ufunc: np.ufunc, *kinds: type) -> tuple[type, ...] | None:
    """The classes that the ufunc computes in, with its result's last."""
    given = [kind if kind in (int, float) else np.dtype(kind) for kind in kinds]
    try:
        found = tuple(dtype.type for dtype in ufunc.resolve_dtypes((*given, None)))
    except TypeError:
        return None
    return found if set(found) <= set(KINDS) and _signature(found) in ufunc.types else None


def _signature(kinds: tuple[type, ...]) -> str:
    *given, result = (np.dtype(kind).char for kind in kinds)
    return f"{''.join(given)}->{result}"


@primitive
def apply_ufunc(t: Translator, function: Value, are_arrays: Value, *values: Value) -> Value:
    """A ufunc of numbers. A loop may round otherwise for one that comes from an array."""
    ufunc = function.type.value
    if not all(map(arithmetic.is_number, values)):
        return callbacks.call_python(t, ufunc, list(values), {})
    options = {_loop_kinds(ufunc, *each) for each in product(*map(kinds_of, values))}
    if len(options) > 1:
        return arithmetic.by_kind(
            t, list(values), lambda *x: apply_ufunc.write(t, function, are_arrays, *x)
        )
    kinds = options.pop()
    if kinds is None or (ufunc is np.power and kinds[-1] not in FLOATS):  # that one may raise
        return callbacks.call_python(t, ufunc, list(values), {})
    start = _scratch(t.code, ["0"] * 4 * len(kinds))  # apart, or NumPy would suspect an overlap
    addresses = [t.code.get(f"add i64 {start}, {32 * index}") for index in range(len(kinds))]
    for value, kind, address in zip(values, kinds, addresses, strict=False):
        set_element.write(t, const(kind), number(int, address), value)
    moves = [*(each.type.value for each in are_arrays.items), True]
    steps = [str(np.dtype(kind).itemsize * it) for kind, it in zip(kinds, moves, strict=True)]
    _run_loop(t, ufunc, _signature(kinds), addresses, ["1"], steps)
    return element.write(t, const(kinds[-1]), number(int, addresses[-1]))


def _stored_as(kind: type) -> str:
    floats: dict[type, str] = {np.float64: DOUBLE, np.float32: "float"}
    return floats.get(kind) or f"i{8 * np.dtype(kind).itemsize}"


@primitive
def element(t: Translator, kind: Value, address: Value) -> Value:
    """The number of this class that an array has at this address."""
    cls = kind.type.value
    stored = _stored_as(cls)
    slot = t.code.load(address.slot, 0, stored)
    if stored not in (DOUBLE, WORD):
        how = {"f": "fpext", "i": "sext"}.get(np.dtype(cls).kind, "zext")
        slot = t.code.get(f"{how} {stored} {slot} to {DOUBLE if cls in FLOATS else WORD}")
    return number(cls, slot)


@primitive
def set_element(t: Translator, kind: Value, address: Value, value: Value) -> Value:
    cls = kind.type.value
    stored, slot = _stored_as(cls), t.code.as_number(cast(t, value, cls)).slot
    if stored not in (DOUBLE, WORD):
        how = "fptrunc double" if cls in FLOATS else "trunc i64"
        slot = t.code.get(f"{how} {slot} to {stored}")
    t.code.store(address.slot, 0, slot, stored)
    return NONE


@primitive
def known(t: Translator, function: Value, *arguments: Value) -> Value:
    """`function(*arguments)`, computed before the run. The arguments must be constants."""
    return callbacks.fold(t, function.type.value, *arguments)


@primitive
def is_number(t: Translator, value: Value) -> Value:
    """Unlike `isinstance`, this leaves out subclasses, such as the members of an IntEnum."""
    return const(arithmetic.is_number(value))


@primitive
def kind_named(t: Translator, dtype: Value) -> Value:
    """The class of numbers that a `dtype` argument names."""
    if not isinstance(dtype.type, Const):
        raise Refusal("a dtype that is not written out")
    try:
        named = np.dtype(dtype.type.value)
    except (TypeError, ValueError):
        t.code.hand_back()
    if named.type not in KINDS or not named.isnative:
        raise Refusal(f"an array of the type {named}")
    return const(named.type)


@primitive
def array_kind(t: Translator, function: Value, *operands: Value) -> Value:
    """The class of the numbers that NumPy gives for these arrays and numbers. None if unknown."""

    def examples(operand: Value) -> list[Any]:
        if arithmetic.is_number(operand):
            return [kind(1) for kind in kinds_of(operand)]
        return [np.ones(1, operand.type.items[0].value)]

    def kind_for(given: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                kind = np.asarray(function.type.value(*given)).dtype.type
        except (TypeError, ValueError):
            return None
        return kind if kind in KINDS else None

    kinds = set(map(kind_for, product(*map(examples, operands))))
    if len(kinds) == 1:
        return const(kinds.pop())
    return arithmetic.by_kind(t, list(operands), lambda *x: array_kind.write(t, function, *x))

"""Primitives for sets of agents that are held as the bits of words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...compiler.codegen import raw
from ...compiler.codegen.arithmetic import number
from ...compiler.inference.types import WORD, Value, const
from ...compiler.registry import primitive
from ...support import processor

if TYPE_CHECKING:
    from ...compiler.codegen.builder import Builder
    from ...compiler.codegen.translator import Translator

FLOATS = "<64 x double>"  # LLVM fits this to any processor


def _repeated(code: Builder, value: Value) -> str:
    first = code.get(f"insertelement {FLOATS} poison, double {code.as_double(value)}, i64 0")
    return code.get(f"shufflevector {FLOATS} {first}, {FLOATS} poison, <64 x i32> zeroinitializer")


@primitive
def bits_within(t: Translator, xs: Value, ys: Value, x: Value, y: Value, limit: Value) -> Value:
    """Bit i says whether point i of 64 is within a squared distance `limit` of (x, y)."""
    code = t.code

    def squared_gaps(address: Value, centre: Value) -> str:
        along = code.get(f"load {FLOATS}, ptr {code.pointer(address.slot)}, align 8")
        gaps = code.get(f"fsub {FLOATS} {along}, {_repeated(code, centre)}")
        return code.get(f"fmul {FLOATS} {gaps}, {gaps}")

    squares = code.get(f"fadd {FLOATS} {squared_gaps(xs, x)}, {squared_gaps(ys, y)}")
    are_within = code.get(f"fcmp ole {FLOATS} {squares}, {_repeated(code, limit)}")
    return number(int, code.get(f"bitcast <64 x i1> {are_within} to i64"))


@primitive
def bits_up_to(t: Translator, values: Value, limit: Value) -> Value:
    """Bit i says whether value i of 64 is not above the limit."""
    code = t.code
    loaded = code.get(f"load {FLOATS}, ptr {code.pointer(values.slot)}, align 8")
    are_low = code.get(f"fcmp ule {FLOATS} {loaded}, {_repeated(code, limit)}")
    return number(int, code.get(f"bitcast <64 x i1> {are_low} to i64"))


@primitive
def has_fast_deposit(t: Translator) -> Value:
    return const(processor.has_fast_pdep(*processor.target()))


@primitive
def deposit(t: Translator, bits: Value, mask: Value) -> Value:
    """Spread the low bits over the places that are set in the mask."""
    given = (f"i64 {raw.slot_of(t, each)}" for each in (bits, mask))
    return number(int, t.module.call_c(t.code, "llvm.x86.bmi.pdep.64", WORD, *given))

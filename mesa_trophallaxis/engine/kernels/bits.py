"""Sets of ants as the bits of 64-bit words, and the processor instructions behind them.

An `@intrinsic` returns its signature and a function that writes its LLVM code.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils

from ...support.processor import has_fast_pdep

# Kernels allocate nothing, so they can skip reference counts; nor do they divide by zero.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_OPTIONS: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
kernel = njit(**_OPTIONS)
inlined = njit(**_OPTIONS, forceinline=True)

intrinsic: Any = extending.intrinsic  # its stubs count the typing context as an argument

WORD = ir.IntType(64)
FLOATS = ir.VectorType(ir.DoubleType(), 64)
FLOAT_ARRAY = types.float64[::1]


@intrinsic
def keep_apart(_: Any) -> Any:
    """Never inline the calling function, so that its loop has the registers to itself."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.none(), write


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """How many bits are set."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), write


@intrinsic
def either(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false`, with no branch for the processor to mispredict."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), write


@intrinsic
def wide_product(_: Any, first: Any, second: Any) -> Any:
    """The high and the low word of the 128-bit product of two unsigned words."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(word, wide) for word in arguments))
        halves = [builder.trunc(half, WORD) for half in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.int64, 2)(types.int64, types.int64), write


@intrinsic
def prefetch(_: Any, values: Any, index: Any) -> Any:
    """Start fetching values[index] into the cache. An index out of bounds does no harm."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        address = builder.bitcast(builder.gep(array.data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data
        return context.get_dummy_value()

    return types.none(values, types.int64), write


def _load_word(context: Any, builder: Any, values: Any, word: Any) -> Any:
    """values[64 word : 64 word + 64] as one vector, which LLVM fits to any processor."""
    array = context.make_array(FLOAT_ARRAY)(context, builder, values)
    first = builder.gep(array.data, [builder.mul(word, WORD(64))])
    return builder.load(builder.bitcast(first, FLOATS.as_pointer()), align=8)


def _repeat(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(FLOATS(None), value, WORD(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), 64)(None))


@intrinsic
def bits_above(_: Any, values: Any, word: Any, limit: Any) -> Any:
    """Bit i says whether values[64 word + i] > limit. All 64 floats must exist."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, word, limit = arguments
        loaded = _load_word(context, builder, values, word)
        return builder.bitcast(builder.fcmp_ordered(">", loaded, _repeat(builder, limit)), WORD)

    return types.int64(FLOAT_ARRAY, types.int64, types.float64), write


@intrinsic
def bits_within(_: Any, xs: Any, ys: Any, word: Any, x: Any, y: Any, limit: Any) -> Any:
    """Bit i says whether point 64 word + i is within a squared distance `limit` of (x, y)."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        xs, ys, word, x, y, limit = arguments
        dx = builder.fsub(_load_word(context, builder, xs, word), _repeat(builder, x))
        dy = builder.fsub(_load_word(context, builder, ys, word), _repeat(builder, y))
        squares = builder.fadd(builder.fmul(dx, dx), builder.fmul(dy, dy))
        return builder.bitcast(builder.fcmp_ordered("<=", squares, _repeat(builder, limit)), WORD)

    return types.int64(FLOAT_ARRAY, FLOAT_ARRAY, types.int64, *[types.float64] * 3), write


ONES = 0x0101010101010101  # a 1 in each byte
# For each byte, the places of its set bits and then of the others.
PLACES = np.argsort(1 - (np.arange(256)[:, None] >> np.arange(8) & 1), kind="stable").astype("u1")


def _nth_bit_by_bytes(word: int, n: int) -> int:
    """The portable `nth_bit`: count in all eight bytes at once, then look the right one up."""
    counts = word - (word >> 1 & 0x55 * ONES)
    counts = (counts & 0x33 * ONES) + (counts >> 2 & 0x33 * ONES)
    totals = ((counts + (counts >> 4)) & 0x0F * ONES) * ONES  # up to each byte, and in it
    first = 8 * count_bits(((n + 64) * ONES - totals) & 0x40 * ONES) & 63
    rank = n - (totals << 8 >> first & 0xFF)
    return either(word == 0, 64, first + PLACES[word >> first & 0xFF, rank & 7])


@intrinsic
def nth_bit(_: Any, word: Any, n: Any) -> Any:
    """The place of the set bit that has n set bits below it, or 64 in an empty word."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not has_fast_pdep(*context.codegen().magic_tuple()):
            return context.compile_internal(builder, _nth_bit_by_bytes, signature, arguments)
        kind = ir.FunctionType(WORD, [WORD, WORD])
        pdep = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.bmi.pdep.64")
        alone = builder.call(pdep, [builder.shl(WORD(1), arguments[1]), arguments[0]])
        return builder.cttz(alone, cgutils.false_bit)

    return types.int64(types.int64, types.int64), write


@inlined
def has_bit(words: Any, ant: int) -> bool:
    """Whether a set of several words holds this ant."""
    return (words[ant >> 6] >> (ant & 63)) & 1 == 1

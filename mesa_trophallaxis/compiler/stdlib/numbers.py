"""Functions of single numbers: Python's own, and those of `math`."""

import math
import operator
from typing import Any

import numpy as np

from ..codegen.arithmetic import as_kind, instruction, kind_given, pick
from ..codegen.c_functions import c_math
from ..codegen.callbacks import in_python
from ..codegen.raw import hand_back, refuse
from ..inference.types import KINDS, NOT_GIVEN
from ..registry import methods_of, stands_for, unchecked

NUMBERS = (int, float, np.number, np.bool_)
WHOLE = (int, np.integer)
FRACTIONS = (float, np.floating)
NOT_FINITE = "a function of `math` is given, or gives, a number that is not finite"


@stands_for(operator.index)
def as_index(number: Any) -> int:
    if not isinstance(number, WHOLE):
        raise TypeError
    return as_kind(int, number)


@stands_for(float)
def as_float(value: Any = 0.0, /) -> float:
    return as_kind(float, value) if isinstance(value, NUMBERS) else in_python(float, value)


@stands_for(int)
def as_int(value: Any = 0, /) -> int:
    return as_kind(int, value) if isinstance(value, NUMBERS) else in_python(int, value)


def _conversion_to(kind: Any) -> Any:
    return lambda value: (
        as_kind(kind, value) if isinstance(value, NUMBERS) else in_python(kind, value)
    )


for _kind in KINDS[3:]:
    stands_for(_kind)(_conversion_to(_kind))


def real_number(value: Any) -> float:
    """As the functions of `math` take their arguments."""
    return as_kind(float, value)


@stands_for("neg")
def negative(number: Any) -> Any:
    kind = kind_given(operator.neg, number)
    if isinstance(number, FRACTIONS):
        return as_kind(kind, instruction("fneg", float(number)))
    return as_kind(kind, 0 - int(number))


@stands_for("pos")
def positive(number: Any) -> Any:
    return as_kind(kind_given(operator.pos, number), number)


@stands_for("invert")
def inverted(number: Any) -> Any:
    kind = kind_given(operator.invert, number)
    return as_kind(kind, not number if kind is np.bool_ else -1 - int(number))


@stands_for("abs")
def absolute(number: Any) -> Any:
    if isinstance(number, FRACTIONS):
        return as_kind(kind_given(abs, number), math.fabs(number))
    return as_kind(kind_given(abs, number), -int(number) if number < 0 else int(number))


@stands_for("lshift")
def shifted_left(number: Any, places: Any) -> Any:
    if not 0 <= places < 64:
        raise ValueError
    kind = kind_given(operator.lshift, number, places)
    shifted = instruction("shl", int(as_kind(kind, number)), int(places))
    if instruction("ashr", shifted, int(places)) != number:
        hand_back("a whole number is too large for compiled code")
    return as_kind(kind, shifted)


@stands_for("rshift")
def shifted_right(number: Any, places: Any) -> Any:
    if not 0 <= places < 64:
        raise ValueError
    kind = kind_given(operator.rshift, number, places)
    return as_kind(kind, instruction("ashr", int(as_kind(kind, number)), int(places)))


def divide_wholes(one: Any, other: Any) -> tuple[int, int]:
    if other == -1:
        return -one, 0
    quotient, rest = instruction("sdiv", one, other), instruction("srem", one, other)
    return (quotient - 1, rest + other) if rest and (rest < 0) != (other < 0) else (quotient, rest)


def divide_floats(one: Any, other: Any) -> tuple[float, float]:
    if 0 < one < other:  # by far the most usual, and much quicker
        return 0.0, one
    is_near = other > 0 and -other < one < 2 * other
    rest = (one - other if one >= other else one) if is_near else c_math("fmod", one, other)
    quotient = (one - rest) / other
    if not rest:
        rest = math.copysign(0.0, other)
    elif (other < 0) != (rest < 0):
        quotient, rest = quotient - 1, rest + other
    if not quotient:
        return math.copysign(0.0, one / other), rest
    whole = instruction("llvm.floor.f64", quotient)
    return (whole + 1 if quotient - whole > 0.5 else whole), rest


@stands_for(divmod)
def quotient_and_rest(one: Any, other: Any, /) -> Any:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return one // other, one % other
    if not (isinstance(one, NUMBERS) and isinstance(other, NUMBERS)):
        refuse("`divmod` of other than numbers and arrays")
    return divided(kind_given(operator.mod, one, other), one, other)


def divided(kind: Any, one: Any, other: Any) -> Any:
    if not other and kind is np.float64:
        return np.float64(one) / other, np.float64(math.nan)
    if kind is np.float32:
        hand_back("a float32 is divided with `//` or `%`")
    if not other:
        raise ZeroDivisionError
    if kind is float or kind is np.float64:
        quotient, rest = divide_floats(float(one), float(other))
    else:
        quotient, rest = divide_wholes(int(as_kind(kind, one)), int(as_kind(kind, other)))
    return as_kind(kind, quotient), as_kind(kind, rest)


stands_for("floordiv")(lambda one, other: divmod(one, other)[0])
stands_for("mod")(lambda one, other: divmod(one, other)[1])
stands_for("matmul")(lambda one, other: hand_back("a rule raises an error"))
stands_for(pow)(lambda base, exp: base**exp)


def real_power(base: Any, exponent: Any) -> float:
    if exponent == 2:
        # C's pow is within 0.55 of the last digit. So it gives the nearest float too, unless the
        # exact square lies almost halfway between two.
        square = base * base
        error = instruction("llvm.fma.f64", base, base, -square)
        if square + 1.125 * error == square and (square > 1e-280 or base == 0):
            return square
    return c_math("pow", base, exponent)


@stands_for("pow")
def power(base: Any, exponent: Any) -> Any:
    kind = kind_given(operator.pow, base, exponent)
    if kind is np.float64:
        return np.float64(real_power(float(base), float(exponent)))
    if kind is float or (kind is int and exponent < 0):
        return finite(real_power(float(base), float(exponent)))
    if kind is np.float32 or exponent < 0:
        return in_python(operator.pow, base, exponent)
    result, factor, left = 1, int(as_kind(kind, base)), int(as_kind(kind, exponent))
    while left:
        result, left = result * factor if left & 1 else result, left >> 1
        factor = factor * factor if left else 1
    return as_kind(kind, result)


def finite(result: Any) -> float:
    """Where a result is not finite, `math` mostly raises an error."""
    if not math.isfinite(result):
        hand_back(NOT_FINITE)
    return result


def _of_c(name: str) -> Any:
    return lambda *numbers: finite(c_math(name, *numbers))


_NAMES = "sin cos tan asin acos atan atan2 sinh cosh tanh exp expm1 log1p log2 log10 erf erfc fmod"
for _name in _NAMES.split():
    stands_for(getattr(math, _name))(_of_c(_name))

stands_for(math.pow)(lambda x, y, /: finite(real_power(real_number(x), real_number(y))))
stands_for(math.fabs)(lambda x, /: instruction("llvm.fabs.f64", real_number(x)))
stands_for(math.copysign)(
    lambda x, y, /: instruction("llvm.copysign.f64", real_number(x), real_number(y))
)
stands_for(math.isnan)(lambda x, /: real_number(x) != real_number(x))
stands_for(math.isinf)(lambda x, /: math.fabs(x) == math.inf)
stands_for(math.isfinite)(lambda x, /: math.fabs(x) < math.inf)
stands_for(math.radians)(lambda angle, /: real_number(angle) * (math.pi / 180))
stands_for(math.degrees)(lambda angle, /: real_number(angle) * (180 / math.pi))
stands_for(math.floor)(lambda x, /: to_whole("llvm.floor.f64", x))
stands_for(math.ceil)(lambda x, /: to_whole("llvm.ceil.f64", x))
stands_for(math.trunc)(
    lambda x, /: int(x) if isinstance(x, (int, float)) else in_python(math.trunc, x)
)


@stands_for(round)
def rounded(number: Any) -> Any:
    if not isinstance(number, (*WHOLE, *FRACTIONS)):
        return in_python(round, number)
    return int(number) if isinstance(number, WHOLE) else to_whole("llvm.rint.f64", number)


def to_whole(rounding: str, number: Any) -> int:
    return (
        int(number) if isinstance(number, int) else int(instruction(rounding, real_number(number)))
    )


@stands_for(math.sqrt)
def square_root(number: Any, /) -> float:
    if number < 0:
        raise ValueError
    return instruction("llvm.sqrt.f64", real_number(number))


@stands_for(math.log)
def logarithm(number: Any, base: Any = NOT_GIVEN, /) -> float:
    natural = finite(c_math("log", number))
    return natural if base is NOT_GIVEN else natural / logarithm(base)


@stands_for(math.isclose)
def is_close(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    a, b = real_number(a), real_number(b)
    rel_tol, abs_tol = real_number(rel_tol), real_number(abs_tol)
    if rel_tol < 0 or abs_tol < 0:
        raise ValueError
    gap = abs(a - b)
    is_near = gap <= abs(rel_tol * a) or gap <= abs(rel_tol * b) or gap <= abs_tol
    return a == b or (gap < math.inf and is_near)


def exact_sum(one: Any, other: Any) -> tuple[float, float]:
    """The rounded sum, and what the rounding has left out."""
    total = one + other
    part = total - one
    return total, (one - (total - part)) + (other - part)


@stands_for(math.fsum)
def accurate_sum(numbers: Any, /) -> float:
    """The exact sum, rounded once. Where two floats cannot tell which way, Python is asked."""
    listed = numbers if isinstance(numbers, list) else list(numbers)
    total = left_out = lost = 0.0
    for number in listed:
        total, error = exact_sum(total, real_number(number))
        left_out, error = exact_sum(left_out, error)
        lost += abs(error)
    if lost and is_in_doubt(total, left_out, 2 * lost + abs(left_out) * 2.0**-51):
        return finite(in_python(math.fsum, listed))
    return finite(total + left_out)


def is_in_doubt(large: float, small: float, margin: float) -> bool:
    """Whether so great an error in the small number could change the rounded sum."""
    return large + (small + margin) != large + (small - margin)


def length_of(coordinates: Any) -> float:
    """The root of the sum of squares, rounded once, as Python's is unless that is a close call."""
    total = left_out = 0.0
    is_zero = True
    for along in coordinates:
        square = along * along
        total, error = exact_sum(total, square)
        left_out += error + instruction("llvm.fma.f64", along, along, -square)
        is_zero &= along == 0
    root = instruction("llvm.sqrt.f64", total)
    if not 1e-250 < total < 1e280:
        return 0.0 if is_zero else hand_back("a length is too small or too large")
    correction = (instruction("llvm.fma.f64", -root, root, total) + left_out) / (2 * root)
    if is_in_doubt(root, correction, root * 2.0**-95):
        hand_back("a length lies halfway between two floats")
    return root + correction


@stands_for(math.hypot)
def hypotenuse(*coordinates: Any) -> float:
    return length_of(real_number(along) for along in coordinates)


@stands_for(math.dist)
def distance(one: Any, other: Any, /) -> float:
    return length_of(real_number(a) - real_number(b) for a, b in zip(one, other, strict=True))


@unchecked
def bit_length(whole: int) -> int:
    return 64 - instruction("llvm.ctlz.i64", pick(whole < 0, 0 - whole, whole))


@methods_of(int)
class Whole:
    bit_length = bit_length


@methods_of(np.generic)
class NumpyNumber:
    def item(self: Any) -> Any:
        if isinstance(self, np.bool_):
            return bool(self)
        return float(self) if isinstance(self, FRACTIONS) else int(self)

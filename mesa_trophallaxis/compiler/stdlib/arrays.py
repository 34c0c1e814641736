"""NumPy arrays: making them, and applying a function to each of their numbers.

They have one or two dimensions, and numbers of one of the `KINDS`. A new matrix lies in memory as
NumPy's would, by rows or by columns, since that decides the order in which it is summed.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..codegen.c_functions import (
    apply_ufunc,
    array_kind,
    element,
    is_number,
    kind_named,
    known,
    set_element,
)
from ..codegen.callbacks import in_python
from ..codegen.operators import is_known
from ..codegen.raw import (
    address_of,
    allocate,
    hand_back,
    map_tuple,
    note_use,
    set_word,
    spend_fuel,
    this_run,
    word,
)
from ..layout import ACCESS, BUFFER_HEADER, BYTES, POSITIONS, READ_ONLY, START, WRITABLE
from ..registry import Matrix, Vector, stands_for, unchecked

# These give the same bits however the numbers lie in memory. The loops of other ufuncs may not.
ALIKE_IN_ANY_LAYOUT = """add subtract multiply divide floor_divide remainder negative positive
    absolute sqrt square sign floor ceil rint trunc hypot minimum maximum isnan isinf isfinite
    equal not_equal less less_equal greater greater_equal
    logical_and logical_or logical_not logical_xor""".split()  # noqa: SIM905
REUSED_BYTES = 2**18  # from this size, NumPy may put a result in the memory of a temporary operand


def size_of(kind: Any) -> int:
    return np.dtype(kind).itemsize


def numpy_kind(*kinds: Any) -> type:
    return np.result_type(*kinds).type


@unchecked
def new_array(kind: Any, shape: Any) -> Any:
    """Its numbers are not set."""
    size = known(size_of, kind)
    if not all(0 <= length < 2**31 for length in shape):
        raise ValueError
    count = shape[0] * shape[1] if len(shape) == 2 else shape[0]
    if count >= 2**40:
        raise MemoryError
    header = allocate(BUFFER_HEADER + (count * size + 7) // 8)
    start = address_of(header) + 8 * BUFFER_HEADER
    set_word(header, ACCESS, WRITABLE)
    set_word(header, START, start)
    set_word(header, BYTES, count * size)
    spend_fuel(count)
    if len(shape) == 1:
        return Vector(kind, header, start, count, size)
    return Matrix(kind, header, start, shape[0], shape[1], shape[1] * size, size)


@unchecked
def number_at(operand: Any, index: int) -> Any:
    """Of a vector. A mere number stands for a vector that repeats it."""
    if not isinstance(operand, np.ndarray):
        return operand
    return element(operand.kind, operand.address + index * operand.step)


@unchecked
def put(vector: Any, index: int, number: Any) -> None:
    set_element(vector.kind, vector.address + index * vector.step, number)


@unchecked
def row_of(matrix: Any, row: int) -> Any:
    if not isinstance(matrix, np.ndarray):
        return matrix
    address = matrix.address + row * matrix.row_step
    return Vector(matrix.kind, matrix.header, address, matrix.columns, matrix.column_step)


def step_for(length: int, wanted: Any, step: Any) -> int:
    if length == wanted:
        return step
    if length != 1:
        raise ValueError
    return 0


def stretched(operand: Any, shape: Any) -> Any:
    """As NumPy broadcasts it."""
    if not isinstance(operand, np.ndarray):
        return operand
    if operand.ndim > len(shape):
        hand_back("a matrix is put in the place of a vector")
    kind, header, address = operand.kind, operand.header, operand.address
    last = step_for(operand.shape[-1], shape[-1], operand.steps[-1])
    if len(shape) == 1:
        return Vector(kind, header, address, shape[0], last)
    first = step_for(operand.rows, shape[0], operand.row_step) if operand.ndim == 2 else 0
    return Matrix(kind, header, address, shape[0], shape[1], first, last)


def longer(one: Any, other: Any) -> int:
    return other if one == 1 else one


def common_shape(operands: Any) -> tuple[int, ...]:
    shape: Any = ()
    for operand in operands:
        own: Any = operand.shape if isinstance(operand, np.ndarray) else ()
        shape, own = (own, shape) if len(own) > len(shape) else (shape, own)
        if len(own) == 2:
            shape = longer(shape[0], own[0]), longer(shape[1], own[1])
        elif len(own) == 1:
            shape = (*shape[:-1], longer(shape[-1], own[0]))
    return shape


def has_known_rows(operand: Any) -> bool:
    """Whether it is known before the run that this is no matrix that lies by columns."""
    if not isinstance(operand, np.ndarray) or operand.ndim == 1:
        return True
    return is_known(operand.column_step) and operand.column_step == operand.itemsize


def lies_by_columns(operand: Any) -> bool:
    if has_known_rows(operand):
        return False
    is_wide = operand.rows > 1 and operand.columns > 1
    return is_wide and abs(operand.column_step) > abs(operand.row_step)


def lies_by_rows(operand: Any) -> bool:
    if not isinstance(operand, np.ndarray) or operand.ndim == 1:
        return False
    return operand.rows > 1 and operand.columns > 1 and not lies_by_columns(operand)


def repeats_a_line(operand: Any) -> bool:
    return not has_known_rows(operand) and operand.size > max(operand.shape) and 0 in operand.steps


def new_result(kind: Any, operands: Any) -> Any:
    """An array for the result of these operands. It lies by columns if all that have a say do."""
    shape = common_shape(operands)
    if all(map_tuple(has_known_rows, operands)):
        return new_array(kind, shape)
    if any(map_tuple(repeats_a_line, operands)):
        hand_back("a matrix has all its rows, or all its columns, in one place")
    if any(map_tuple(lies_by_columns, operands)):
        if not any(map_tuple(lies_by_rows, operands)):
            return new_array(kind, (shape[1], shape[0])).T
        if 8 * shape[0] * shape[1] >= REUSED_BYTES:
            hand_back("a large matrix is combined with a transposed one")
    return new_array(kind, shape)


def is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray)


def on_numbers(function: Callable[..., Any], are_arrays: Any, *numbers: Any) -> Any:
    if isinstance(function, np.ufunc):
        return apply_ufunc(function, are_arrays, *numbers)
    return function(*numbers)


def fill(target: Any, function: Callable[..., Any], operands: Any) -> Any:
    """Set each number of the target to the function of those that the operands have there."""
    operands = map_tuple(stretched, operands, target.shape)
    if target.ndim == 2:
        for row in range(target.rows):
            fill_vector(row_of(target, row), function, map_tuple(row_of, operands, row))
    else:
        fill_vector(target, function, operands)
    return target


@unchecked
def fill_vector(target: Any, function: Callable[..., Any], operands: Any) -> None:
    are_arrays = map_tuple(is_array, operands)
    for index in range(target.length):
        put(target, index, on_numbers(function, are_arrays, *map_tuple(number_at, operands, index)))


def same(number: Any) -> Any:
    return number


def is_sequence(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def as_operand(value: Any) -> Any:
    return array_of(value) if is_sequence(value) else value


def is_operand(value: Any) -> bool:
    return is_array(value) or is_number(value)


@stands_for("combine")
def combine(function: Callable[..., Any], *given: Any) -> Any:
    """An operator or a ufunc, of arrays and numbers."""
    if function is operator.matmul:
        return np.matmul(*given)
    return combine_operands(function, *map_tuple(as_operand, given))


def combine_operands(function: Callable[..., Any], *operands: Any) -> Any:
    if not all(map_tuple(is_operand, operands)):
        return in_python(function, *operands)
    if not common_shape(operands):
        return on_numbers(function, map_tuple(is_array, operands), *operands)
    if function is operator.pow:
        return raised(*operands)
    if known(depends_on_layout, function) and not run_in_step(operands):
        return in_python(function, *operands)
    return mapped(array_kind(function, *operands), function, operands)


def depends_on_layout(function: Callable[..., Any]) -> bool:
    return isinstance(function, np.ufunc) and function.__name__ not in ALIKE_IN_ANY_LAYOUT


def run_in_step(operands: Any) -> bool:
    """Whether all the arrays among them have one shape, and run forwards through memory."""
    return all(map_tuple(runs_forwards, operands, common_shape(operands)))


def runs_forwards(operand: Any, shape: Any) -> bool:
    if not isinstance(operand, np.ndarray):
        return True
    fills_it = operand.shape[0] == shape[0] and operand.shape[-1] == shape[-1]
    return (
        operand.ndim == len(shape) and fills_it and operand.steps[0] > 0 and operand.steps[-1] > 0
    )


def mapped(kind: Any, function: Callable[..., Any], operands: Any) -> Any:
    if kind is None:
        return in_python(function, *operands)
    return fill(new_result(kind, operands), function, operands)


def raised(base: Any, exponent: Any) -> Any:
    """NumPy has ways of its own for some exponents."""
    if not (isinstance(base, np.ndarray) and is_number(exponent)):
        return np.power(base, exponent)
    if base.kind is np.int64 and type(exponent) is int and exponent == 2:
        return base * base
    if base.kind is not np.float64:
        return in_python(operator.pow, base, exponent)
    if exponent == 2:
        return base * base
    if exponent == 0.5:
        return np.sqrt(base)
    return 1 / base if exponent == -1 else np.power(base, exponent)


def can_hold(kind: Any, result: Any) -> bool:
    return np.can_cast(result, kind, "same_kind")


@stands_for("update")
def update(function: Callable[..., Any], target: Any, other: Any) -> Any:
    """`target += other`, and the like."""
    if function is operator.pow and not (is_number(other) and run_in_step((target,))):
        in_python(operator.ipow, target, other)  # whose loop notices an overlap
        return target
    return take_result(target, function(target, other))


def take_result(target: Any, result: Any) -> Any:
    if not known(can_hold, target.kind, result.kind) or result.shape != target.shape:
        raise TypeError
    assign(target, result)
    return target


def before_change(array: Any) -> None:
    note_use("change", "an array")
    if word(array.header, ACCESS) == READ_ONLY:
        hand_back("an array that is global or read-only is changed")


@stands_for("change in Python")
def before_unchecked_change(array: Any) -> None:
    """For a function that may write even to an array that is marked as read-only."""
    if isinstance(array, np.ndarray) and word(array.header, ACCESS) != WRITABLE:
        hand_back("a function changes positions, or an array that is global or read-only")


def after_change(array: Any) -> None:
    if word(array.header, ACCESS) == POSITIONS:
        this_run().after_moves(array)


def assign(target: Any, value: Any) -> None:
    """`target[...] = value`."""
    before_change(target)
    if isinstance(value, np.ndarray) and word(value.header, START) == word(target.header, START):
        fill(target, same, (copy_of(value),))
    else:
        fill(target, same, (value,))
    after_change(target)


def copy_of(array: Any, kind: Any = None) -> Any:
    return fill(new_result(kind or array.kind, (array,)), same, (array,))


def copy_by_rows(array: Any) -> Any:
    return fill(new_array(array.kind, array.shape), same, (array,))


def kind_of(value: Any) -> type:
    """Of the array that NumPy makes of it."""
    if isinstance(value, np.ndarray):
        return value.kind
    if is_number(value):
        return array_kind(same, value)
    if not is_sequence(value):
        hand_back("an array is made of numbers and other things")
    if not len(value):
        return np.float64
    kind = kind_of(value[0])
    for item in value:
        kind = known(numpy_kind, kind, kind_of(item))
    return kind


def as_array(value: Any) -> Any:
    return value if isinstance(value, np.ndarray) else array_of(value)


@stands_for(np.array)
def array_of(values: Any, /, dtype: Any = None) -> Any:
    kind = None if dtype is None else kind_named(dtype)
    if isinstance(values, np.ndarray):
        return copy_of(values, kind)
    if not is_sequence(values):
        return in_python(np.array, values, dtype)
    if not len(values):
        return new_array(kind or np.float64, (0,))
    return array_like(values[0], values, kind)


def array_like(first: Any, values: Any, kind: Any) -> Any:
    if is_number(first):
        return vector_of(values, kind or kind_of(values))
    if isinstance(first, np.ndarray) and first.ndim == 1:
        return matrix_of(values, kind or kind_of(values), len(first))
    if isinstance(first, (list, tuple)):
        return matrix_of(values, kind or kind_of(values), len(first))
    return in_python(np.array, values, kind)


def vector_of(values: Any, kind: Any) -> Any:
    vector = new_array(kind, (len(values),))
    for index, number in enumerate(values):
        put(vector, index, number)
    return vector


def matrix_of(rows: Any, kind: Any, columns: int) -> Any:
    matrix = new_array(kind, (len(rows), columns))
    for index, row in enumerate(rows):
        is_row = row.ndim == 1 if is_array(row) else is_sequence(row)
        if not is_row or len(row) != columns:
            raise ValueError
        for column, number in enumerate(row):
            put(row_of(matrix, index), column, number)
    return matrix

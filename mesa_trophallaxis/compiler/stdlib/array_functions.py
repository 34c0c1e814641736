"""The methods of arrays, and NumPy's most usual functions. Python is called for the others."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..codegen.c_functions import array_kind, is_number, kind_named, known, numpy_loop
from ..codegen.callbacks import in_python
from ..codegen.operators import tuple_length
from ..codegen.raw import map_tuple, refuse, spend_fuel
from ..registry import Matrix, Vector, methods_of, stands_for, unchecked
from .arrays import (
    as_array,
    as_operand,
    assign,
    combine,
    common_shape,
    copy_by_rows,
    copy_of,
    fill,
    is_operand,
    new_array,
    new_result,
    number_at,
    numpy_kind,
    put,
    row_of,
    same,
    size_of,
)
from .indexing import change_in_python, get_item, is_whole, set_item
from .reductions import as_doubles, flattened, has_no_gaps, in_memory_order
from .sequences import checked_index


def numbers_in(array: Any) -> Iterator[Any]:
    if array.ndim == 1:
        yield from array
    else:
        for row in array:
            yield from row


@stands_for(np.dot, np.ndarray.dot)
def dot(one: Any, other: Any, /) -> Any:
    one, other = as_operand(one), as_operand(other)
    if not (is_multiplied_alike(one) and is_multiplied_alike(other)):
        return in_python(np.dot, one, other)
    if one.ndim == other.ndim == 1 and len(one) == len(other) == 1:
        return one[0] * other[0]
    return one @ other


def is_multiplied_alike(value: Any) -> bool:
    """Whether `dot` adds up its products in the same order as `@` does."""
    if not isinstance(value, np.ndarray):
        return False
    return value.step > 0 if value.ndim == 1 else suits_the_loop(value) and has_no_gaps(value)


@stands_for(np.matmul)
def matrix_product(one: Any, other: Any, /) -> Any:
    return product_of(as_array(one), as_array(other))


def suits_the_loop(array: Any) -> bool:
    """NumPy gives its loop other steps for a matrix that is thin, or has to be converted."""
    return array.ndim == 1 or (array.kind is np.float64 and array.rows > 1 and array.columns > 1)


def product_of(one: Any, other: Any) -> Any:
    if known(numpy_kind, one.kind, other.kind) is not np.float64:
        return in_python(np.matmul, one, other)
    if not (suits_the_loop(one) and suits_the_loop(other)):
        return in_python(np.matmul, one, other)
    if one.shape[-1] != other.shape[0]:
        raise ValueError
    one, other = as_doubles(one), as_doubles(other)
    rows, row_step = (one.rows, one.row_step) if one.ndim == 2 else (1, 0)
    columns, column_step = (other.columns, other.column_step) if other.ndim == 2 else (1, 0)
    result = new_array(np.float64, (rows, columns))
    lengths = 1, rows, len(other), columns
    steps: Any = row_step, one.steps[-1], other.steps[0], column_step
    steps = (0, 0, 0, *steps, result.row_step if one.ndim == 2 else 0, 8 if other.ndim == 2 else 0)
    numpy_loop(np.matmul, "dd->d", (one.address, other.address, result.address), lengths, steps)
    if one.ndim == 2:
        return result if other.ndim == 2 else result[:, 0]
    return result[0] if other.ndim == 2 else result[0, 0]


@stands_for(np.linalg.norm)
def norm(values: Any, /, *, axis: int | None = None) -> Any:
    array = as_operand(values)
    if not isinstance(array, np.ndarray) or array.kind is np.float32:
        return in_python(np.linalg.norm, array, axis=axis)
    if not (axis is None or is_whole(axis)):
        return in_python(np.linalg.norm, array, axis=axis)
    array = as_doubles(array)
    if axis is not None:
        return np.sqrt(np.sum(array * array, axis))
    vector = in_memory_order(array)
    vector = vector if vector.step == 8 else copy_of(vector)
    return np.sqrt(vector @ vector)


def is_wide(kind: type) -> bool:
    return kind in (np.float64, np.int64)


@stands_for(np.clip, np.ndarray.clip)
def clip(values: Any, low: Any, high: Any, /) -> Any:
    values = as_operand(values)
    if low is None or high is None or not is_operand(values):
        return in_python(np.clip, values, low, high)
    if not known(is_wide, array_kind(same, values)):  # NumPy drops a bound that it cannot reach
        return in_python(np.clip, values, low, high)
    return combine(
        np._core.umath.clip, np.positive(values) if is_number(values) else values, low, high
    )


def chosen(test: Any, one: Any, other: Any) -> Any:
    return one if test else other


@stands_for(np.where)
def where(test: Any, one: Any, other: Any, /) -> Any:
    return where_of(*map_tuple(as_operand, (test, one, other)))


def where_of(*operands: Any) -> Any:
    if not all(map_tuple(is_operand, operands)) or not common_shape(operands):
        return in_python(np.where, *operands)
    return where_into(array_kind(np.where, *operands), operands)


def where_into(kind: Any, operands: Any) -> Any:
    if not known(is_wide, kind):  # a number may not fit in the others
        return in_python(np.where, *operands)
    return fill(new_result(kind, operands), chosen, operands)


@stands_for(np.cumsum, np.ndarray.cumsum)
def running_totals(values: Any, /) -> Any:
    vector = flattened(as_array(values))
    if vector.kind is not np.float64:
        return in_python(np.cumsum, vector)
    totals = copy_of(vector)
    for index in range(1, len(totals)):
        put(totals, index, totals[index - 1] + totals[index])
    return totals


def as_whole(value: Any) -> int:
    if not is_whole(value):
        raise TypeError
    return int(value)


@stands_for(np.full)
def full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    lengths = (shape,) if is_number(shape) else shape
    if (tuple_length(lengths) or 0) > 2:
        refuse("an array of more than two dimensions")
    if not (is_number(fill_value) and tuple_length(lengths)):
        return in_python(np.full, shape, fill_value, dtype)
    kind = array_kind(same, fill_value) if dtype is None else kind_named(dtype)
    return fill(new_array(kind, map_tuple(as_whole, lengths)), same, (fill_value,))


def full_like(array: Any, number: Any, dtype: Any) -> Any:
    kind = array.kind if dtype is None else kind_named(dtype)
    return fill(new_result(kind, (array,)), same, (number,))


stands_for(np.zeros, np.empty)(lambda shape, dtype=None: full(shape, 0.0, dtype))
stands_for(np.ones)(lambda shape, dtype=None: full(shape, 1.0, dtype))
stands_for(np.zeros_like)(lambda a, dtype=None: full_like(as_array(a), 0, dtype))
stands_for(np.ones_like)(lambda a, dtype=None: full_like(as_array(a), 1, dtype))
stands_for(np.copy)(lambda a: copy_of(as_array(a)))
stands_for(np.ndarray.copy)(copy_by_rows)
stands_for(np.ndarray.astype)(lambda array, dtype: copy_of(array, kind_named(dtype)))


@stands_for(np.ndarray.fill)
def fill_with(array: Any, value: Any, /) -> None:
    if is_number(value):
        assign(array, value)
    else:
        change_in_python(np.ndarray.fill, array, value)


@stands_for(np.asarray, np.asanyarray)
def as_array_of(values: Any, /, dtype: Any = None) -> Any:
    is_array = isinstance(values, np.ndarray)
    if is_array and (dtype is None or values.kind is kind_named(dtype)):
        return values
    return np.array(values, dtype)


class Array:
    __getitem__, __setitem__ = get_item, set_item

    def __len__(self: Any) -> int:
        return self.shape[0]

    def __bool__(self: Any) -> bool:
        if self.size != 1:
            raise ValueError
        return any(numbers_in(self))

    def __contains__(self: Any, value: Any) -> Any:
        return np.any(self == value)

    @property
    def dtype(self: Any) -> None:
        refuse("an array's dtype")

    @property
    def itemsize(self: Any) -> int:
        return known(size_of, self.kind)


@methods_of(Vector)
class VectorMethods(Array):
    shape = property(lambda self: (self.length,))
    steps = property(lambda self: (self.step,))
    size = property(lambda self: self.length)
    T = property(lambda self: self)

    @unchecked
    def __iter__(self: Any) -> Iterator[Any]:
        spend_fuel(self.length)
        for index in range(self.length):
            yield number_at(self, index)

    def item(self: Any, index: Any) -> Any:
        return number_at(self, checked_index(as_whole(index), self.length)).item()

    def unchecked_item(self: Any, index: Any) -> Any:
        return number_at(self, index).item()

    def tolist(self: Any) -> list[Any]:
        return [number.item() for number in self]


@methods_of(Matrix)
class MatrixMethods(Array):
    shape = property(lambda self: (self.rows, self.columns))
    steps = property(lambda self: (self.row_step, self.column_step))
    size = property(lambda self: self.rows * self.columns)

    @property
    def T(self: Any) -> Any:
        place = self.kind, self.header, self.address
        return Matrix(*place, self.columns, self.rows, self.column_step, self.row_step)

    @unchecked
    def __iter__(self: Any) -> Iterator[Any]:
        for row in range(self.rows):
            yield row_of(self, row)

    def item(self: Any, row: int, column: int) -> Any:
        return row_of(self, checked_index(as_whole(row), self.rows)).item(column)

    def unchecked_item(self: Any, row: int, column: int) -> Any:
        return number_at(row_of(self, row), column).item()

    def tolist(self: Any) -> list[Any]:
        return [row.tolist() for row in self]

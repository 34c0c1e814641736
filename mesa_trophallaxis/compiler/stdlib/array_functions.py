"""The methods of arrays, and NumPy's most usual functions. Python is called for the others."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..codegen.c_functions import array_kind, known, numpy_loop
from ..codegen.callbacks import in_python
from ..codegen.raw import map_tuple, refuse, spend_fuel
from ..registry import Matrix, Vector, methods_of, stands_for, unchecked
from .arrays import (
    as_array,
    as_operand,
    assign,
    combine,
    common_shape,
    copy_of,
    fill,
    is_operand,
    new_array,
    number_at,
    numpy_kind,
    put,
    row_of,
    same,
    size_of,
)
from .indexing import get_item, set_item
from .numbers import NUMBERS, WHOLE
from .sequences import checked_index


def numbers_in(array: Any) -> Iterator[Any]:
    if array.ndim == 1:
        yield from array
    else:
        for row in array:
            yield from row


def flattened(array: Any) -> Any:
    """A vector, which may or may not be a view."""
    if array.ndim == 1:
        return array
    whole = copy_of(array)
    return Vector(whole.kind, whole.header, whole.address, whole.size, whole.column_step)


def _taking_lists(function: Callable[..., Any], original: Callable[..., Any]) -> Any:
    """NumPy's functions make an array of what they are given."""

    def stand_in(values: Any, axis: int | None = None) -> Any:
        operand = as_operand(values)
        if not isinstance(operand, np.ndarray):
            return in_python(original, values, axis=axis)
        return reduced(function, original, operand, axis)

    return stand_in


def reduced(
    function: Callable[..., Any], original: Callable[..., Any], array: Any, axis: int | None
) -> Any:
    if array.kind is np.float32:
        return in_python(original, array, axis=axis)
    if axis is None:
        return function(flattened(array))
    if array.ndim == 1:
        checked_index(axis, 1)
        return function(array)
    if not (array.rows and array.columns):
        return in_python(original, array, axis=axis)
    lines = array if checked_index(axis, 2) else array.T
    if function is not total and function is not mean:
        return in_python(original, array, axis=axis)
    if array.kind is np.float64 and abs(lines.column_step) > abs(lines.row_step) and len(lines) > 1:
        sums = copy_of(lines.T[0]) + 0.0  # NumPy then adds whole rows, one after another
        for row in range(1, lines.columns):
            sums += lines.T[row]
    else:
        sums = np.array([total(line) for line in lines])
    return sums / lines.columns if function is mean else sums


def total(vector: Any) -> Any:
    if vector.kind is not np.float64:
        return np.int64(sum(int(number) for number in vector))
    result = new_array(np.float64, (1,))
    put(result, 0, 0.0)
    addresses = result.address, vector.address, result.address
    numpy_loop(np.add, "dd->d", addresses, (vector.length,), (0, vector.step, 0))
    return number_at(result, 0)


def mean(vector: Any) -> Any:
    return np.float64(total(vector)) / len(vector)


def variance(vector: Any) -> Any:
    gaps = vector - mean(vector)
    return mean(gaps * gaps)


def deviation(vector: Any) -> Any:
    return np.sqrt(variance(vector))


def place_of_least(vector: Any) -> Any:
    best = 0
    for index in range(len(vector)):
        if vector[index] != vector[index]:
            return np.int64(index)
        best = index if vector[index] < vector[best] else best
    return np.int64(checked_index(best, len(vector)))


def place_of_most(vector: Any) -> Any:
    best = 0
    for index in range(len(vector)):
        if vector[index] != vector[index]:
            return np.int64(index)
        best = index if vector[index] > vector[best] else best
    return np.int64(checked_index(best, len(vector)))


REDUCTIONS = {
    "sum": total,
    "mean": mean,
    "var": variance,
    "std": deviation,
    "argmin": place_of_least,
    "argmax": place_of_most,
    "min": lambda vector: vector[place_of_least(vector)],
    "max": lambda vector: vector[place_of_most(vector)],
    "any": lambda vector: np.bool_(any(vector)),
    "all": lambda vector: np.bool_(all(vector)),
}
for _name, _function in REDUCTIONS.items():
    _stand_in = _taking_lists(_function, getattr(np, _name))
    stands_for(getattr(np, _name), getattr(np.ndarray, _name))(_stand_in)


@stands_for(np.dot, np.ndarray.dot)
def dot(one: Any, other: Any) -> Any:
    one, other = as_operand(one), as_operand(other)
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one @ other
    return in_python(np.dot, one, other)


@stands_for(np.matmul)
def matrix_product(one: Any, other: Any) -> Any:
    return product_of(as_array(one), as_array(other))


def as_doubles(array: Any) -> Any:
    return array if array.kind is np.float64 else copy_of(array, np.float64)


def product_of(one: Any, other: Any) -> Any:
    if known(numpy_kind, one.kind, other.kind) is not np.float64:
        return in_python(np.matmul, one, other)
    if one.shape[-1] != other.shape[0]:
        raise ValueError
    one, other = as_doubles(one), as_doubles(other)
    rows, row_step = (one.rows, one.row_step) if one.ndim == 2 else (1, 0)
    columns, column_step = (other.columns, other.column_step) if other.ndim == 2 else (1, 0)
    result = new_array(np.float64, (rows, columns))
    lengths = 1, rows, len(other), columns
    steps: Any = row_step, one.strides[-1], other.strides[0], column_step
    steps = (0, 0, 0, *steps, result.row_step if one.ndim == 2 else 0, 8 if other.ndim == 2 else 0)
    numpy_loop(np.matmul, "dd->d", (one.address, other.address, result.address), lengths, steps)
    if one.ndim == 2:
        return result if other.ndim == 2 else result[:, 0]
    return result[0] if other.ndim == 2 else result[0, 0]


@stands_for(np.linalg.norm)
def norm(values: Any, *, axis: int | None = None) -> Any:
    array = as_operand(values)
    if not isinstance(array, np.ndarray) or array.kind is np.float32:
        return in_python(np.linalg.norm, array, axis=axis)
    array = as_doubles(array)
    if axis is not None:
        return np.sqrt(np.sum(array * array, axis))
    vector = flattened(array)
    vector = vector if vector.step == 8 else copy_of(vector)
    return np.sqrt(vector @ vector)


@stands_for(np.clip, np.ndarray.clip)
def clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    if a_min is None or a_max is None:
        return in_python(np.clip, a, a_min, a_max)
    return combine(
        np._core.umath.clip, np.positive(a) if isinstance(a, NUMBERS) else a, a_min, a_max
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
    return fill(new_array(kind, common_shape(operands)), chosen, operands)


@stands_for(np.cumsum, np.ndarray.cumsum)
def running_totals(values: Any) -> Any:
    vector = flattened(as_array(values))
    if vector.kind is not np.float64:
        return in_python(np.cumsum, vector)
    totals = copy_of(vector)
    for index in range(1, len(totals)):
        put(totals, index, totals[index - 1] + totals[index])
    return totals


@stands_for(np.full)
def full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    if not isinstance(fill_value, NUMBERS):
        return in_python(np.full, shape, fill_value, dtype)
    lengths = (int(shape),) if isinstance(shape, WHOLE) else map_tuple(int, shape)
    if len(lengths) > 2:
        refuse("an array of more than two dimensions")
    kind = array_kind(same, fill_value) if dtype is None else known(numpy_kind, dtype)
    return fill(new_array(kind, lengths), same, (fill_value,))


def full_like(array: Any, number: Any, dtype: Any) -> Any:
    array = as_array(array)
    return full(array.shape, number, dtype or array.kind)


stands_for(np.zeros, np.empty)(lambda shape, dtype=float: full(shape, 0, dtype))
stands_for(np.ones)(lambda shape, dtype=float: full(shape, 1, dtype))
stands_for(np.zeros_like)(lambda a, dtype=None: full_like(a, 0, dtype))
stands_for(np.ones_like)(lambda a, dtype=None: full_like(a, 1, dtype))
stands_for(np.copy, np.ndarray.copy)(lambda a: copy_of(as_array(a)))
stands_for(np.ndarray.astype)(lambda array, dtype: np.array(array, dtype))
stands_for(np.ndarray.fill)(lambda array, number: assign(array, number))


@stands_for(np.asarray, np.asanyarray)
def as_array_of(values: Any, dtype: Any = None) -> Any:
    is_array = isinstance(values, np.ndarray)
    if is_array and (dtype is None or values.kind is known(numpy_kind, dtype)):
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
    strides = property(lambda self: (self.step,))
    size = property(lambda self: self.length)
    T = property(lambda self: self)

    @unchecked
    def __iter__(self: Any) -> Iterator[Any]:
        spend_fuel(self.length)
        for index in range(self.length):
            yield number_at(self, index)

    def item(self: Any, index: Any) -> Any:
        return number_at(self, checked_index(index, self.length)).item()

    def unchecked_item(self: Any, index: Any) -> Any:
        return number_at(self, index).item()

    def tolist(self: Any) -> list[Any]:
        return [number.item() for number in self]


@methods_of(Matrix)
class MatrixMethods(Array):
    shape = property(lambda self: (self.rows, self.columns))
    strides = property(lambda self: (self.row_step, self.column_step))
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
        return row_of(self, checked_index(row, self.rows)).item(column)

    def unchecked_item(self: Any, row: int, column: int) -> Any:
        return number_at(row_of(self, row), column).item()

    def tolist(self: Any) -> list[Any]:
        return [row.tolist() for row in self]

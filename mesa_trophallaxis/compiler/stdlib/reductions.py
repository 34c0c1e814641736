"""Sums, means and extremes of arrays, taken in the very order in which NumPy takes them.

That order is plain for a small array. Python is called for a large one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..codegen.c_functions import known, numpy_loop
from ..codegen.callbacks import in_python
from ..registry import Vector, stands_for
from .arrays import (
    as_operand,
    copy_by_rows,
    copy_of,
    lies_by_columns,
    new_array,
    number_at,
    put,
    repeats_a_line,
)
from .indexing import is_whole
from .sequences import checked_index

BUFFER_SIZE = 8192  # NumPy may cut a longer array into pieces of this length


def as_doubles(array: Any) -> Any:
    return array if array.kind is np.float64 else copy_of(array, np.float64)


def has_no_gaps(matrix: Any) -> bool:
    lines = matrix.T if lies_by_columns(matrix) else matrix
    return lines.column_step == lines.itemsize and lines.row_step == lines.columns * lines.itemsize


def in_memory_order(array: Any) -> Any:
    """A vector, which may or may not be a view."""
    if array.ndim == 1:
        return array
    whole = array if has_no_gaps(array) else copy_of(array)
    return Vector(whole.kind, whole.header, whole.address, whole.size, whole.itemsize)


def flattened(array: Any) -> Any:
    """A vector of one row after another, which may or may not be a view."""
    return array if array.ndim == 1 else in_memory_order(copy_by_rows(array))


def folded(ufunc: np.ufunc, start: Any, vector: Any) -> Any:
    """By NumPy's own loop, which adds in pairs, and has its own choice between 0.0 and -0.0."""
    result = new_array(np.float64, (1,))
    put(result, 0, start)
    addresses = result.address, vector.address, result.address
    numpy_loop(ufunc, "dd->d", addresses, (vector.length,), (0, vector.step, 0))
    return number_at(result, 0)


def total(vector: Any) -> Any:
    if vector.kind is np.float64:
        return folded(np.add, 0.0, vector)
    return np.int64(sum(int(number) for number in vector))


def mean(vector: Any) -> Any:
    return total(as_doubles(vector)) / len(vector)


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


def least(vector: Any) -> Any:
    if vector.kind is np.float64 and len(vector) > 1:
        return folded(np.minimum, vector[0], vector[1:])
    return vector[place_of_least(vector)]


def most(vector: Any) -> Any:
    if vector.kind is np.float64 and len(vector) > 1:
        return folded(np.maximum, vector[0], vector[1:])
    return vector[place_of_most(vector)]


def totals_of_rows(matrix: Any) -> Any:
    if matrix.kind is np.float64 and lies_by_columns(matrix):
        sums = matrix.T[0] + 0.0  # NumPy then adds whole columns, one after another
        for column in range(1, matrix.columns):
            sums += matrix.T[column]
        return sums
    return np.array([total(row) for row in matrix])


def is_imitated(function: Callable[..., Any], kind: type) -> bool:
    """The sum of unsigned numbers is a `uint64`, which compiled code does not have."""
    return kind is not np.float32 and not (function is total and np.dtype(kind).kind == "u")


def has_plain_order(array: Any) -> bool:
    return array.size <= BUFFER_SIZE and not repeats_a_line(array)


def reduced(function: Any, original: Any, array: Any, axis: Any) -> Any:
    if not (isinstance(array, np.ndarray) and known(is_imitated, function, array.kind)):
        return in_python(original, array, axis=axis)
    if not ((axis is None or is_whole(axis)) and has_plain_order(array)):
        return in_python(original, array, axis=axis)
    if axis is None:
        gives_place = function is place_of_least or function is place_of_most
        return function(flattened(array) if gives_place else in_memory_order(array))
    is_last = checked_index(axis, array.ndim) == array.ndim - 1
    if array.ndim == 1:
        return function(array)
    if not (array.size and (function is total or function is mean)):
        return in_python(original, array, axis=axis)
    rows = array if is_last else array.T
    if function is total:
        return totals_of_rows(rows)
    return totals_of_rows(as_doubles(rows)) / rows.columns


def _reduction(function: Callable[..., Any], original: Callable[..., Any]) -> Any:
    return lambda values, /, axis=None: reduced(function, original, as_operand(values), axis)


REDUCTIONS = {
    "sum": total,
    "mean": mean,
    "var": variance,
    "std": deviation,
    "argmin": place_of_least,
    "argmax": place_of_most,
    "min": least,
    "max": most,
    "any": lambda vector: np.bool_(any(vector)),
    "all": lambda vector: np.bool_(all(vector)),
}
for _name, _function in REDUCTIONS.items():
    _original = getattr(np, _name)
    stands_for(_original, getattr(np.ndarray, _name))(_reduction(_function, _original))

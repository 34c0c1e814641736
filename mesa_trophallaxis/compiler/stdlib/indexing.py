"""Reading and setting the parts of an array."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..codegen.c_functions import is_number, known
from ..codegen.callbacks import in_python
from ..codegen.operators import tuple_length
from ..registry import Matrix, Vector, inline, unchecked
from .arrays import as_operand, assign, before_change, number_at, vector_of
from .numbers import WHOLE
from .sequences import checked_index, slice_range


def is_simple(index: Any) -> bool:
    return isinstance(index, slice) or is_whole(index)


def is_whole(value: Any) -> bool:
    """NumPy takes no boolean for an index, a length or an axis."""
    return is_number(value) and isinstance(value, WHOLE) and not isinstance(value, bool)


@unchecked
def along(index: Any, length: int, step: Any) -> Any:
    """How far an index moves the address, and the length and the step that it leaves."""
    if not isinstance(index, slice):
        return checked_index(index, length) * step, None, None
    if index.start is None and index.stop is None and index.step is None:
        return 0, length, step
    places = slice_range(index, length)
    return (places.start * step if len(places) else 0), len(places), places.step * step


def view_of(array: Any, first: Any, second: Any) -> Any:
    """For whole numbers and slices. A single number is given as a vector of one, with True."""
    offset, rows, row_step = along(first, array.shape[0], array.steps[0])
    columns = column_step = None
    if array.ndim == 2:
        more, columns, column_step = along(second, array.columns, array.column_step)
        offset += more
    kind, header, address = array.kind, array.header, array.address + offset
    if rows is None and columns is None:
        return Vector(kind, header, address, 1, 0), True
    if rows is None:
        return Vector(kind, header, address, columns, column_step), False
    if columns is None:
        return Vector(kind, header, address, rows, row_step), False
    return Matrix(kind, header, address, rows, columns, row_step, column_step), False


@inline
def simple_view(array: Any, index: Any) -> Any:
    """None where NumPy would do more than take a view."""
    if is_simple(index):
        return view_of(array, index, slice(None, None, None))
    if array.ndim == 2 and isinstance(index, tuple) and tuple_length(index) in (None, 2):
        first, second = index
        if is_simple(first) and is_simple(second):
            return view_of(array, first, second)
    return None


def get_item(array: Any, index: Any) -> Any:
    if (found := simple_view(array, index)) is not None:
        return number_at(found[0], 0) if found[1] else found[0]
    if array.ndim == 1 and isinstance(index, np.ndarray) and index.ndim == 1:
        if known(issubclass, index.kind, np.integer):
            return vector_of([array[place] for place in index], array.kind)
        if index.kind is np.bool_:
            return vector_of(
                [x for x, is_in in zip(array, index, strict=True) if is_in], array.kind
            )
    return in_python(operator.getitem, array, index)


def set_item(array: Any, index: Any, value: Any) -> None:
    if (found := simple_view(array, index)) is None:
        change_in_python(operator.setitem, array, index, value)
    elif found[1] and not is_number(value):
        raise ValueError
    else:
        assign(found[0], as_operand(value))


def change_in_python(function: Callable[..., Any], array: Any, *others: Any) -> None:
    before_change(array)
    in_python(function, array, *others)

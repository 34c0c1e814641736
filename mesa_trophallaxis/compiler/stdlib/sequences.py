"""Tuples, ranges and lists."""

import operator
from collections.abc import Callable, Iterator
from collections.abc import Sequence as AnySequence
from typing import Any

import numpy as np

from ..codegen.operators import first_items, is_known, is_one_object, tuple_item, tuple_length
from ..codegen.raw import hand_back, item_at, refuse, set_item_at, set_word, spend_fuel, word
from ..inference.types import NOT_GIVEN
from ..layout import LENGTH
from ..registry import Struct, inline, methods_of, stands_for, takes_unions, unchecked
from .list_memory import copied, empty, empty_like, filled, push, shift


@unchecked
def checked_index(index: Any, length: int) -> int:
    """From 0 up to the length."""
    place = operator.index(index)
    if place < 0:
        place += length
    if place < 0 or place >= length:
        raise IndexError
    return place


def clamped(end: Any, length: int, low: Any, high: Any) -> int:
    place = operator.index(end)
    return max(low, min(high, place + length if place < 0 else place))


def slice_range(part: Any, length: int) -> range:
    """The indices that a slice takes."""
    step = 1 if part.step is None else operator.index(part.step)
    low, high = (0, length) if step > 0 else (-1, length - 1)
    first, last = (low, high) if step > 0 else (high, low)
    start = first if part.start is None else clamped(part.start, length, low, high)
    stop = last if part.stop is None else clamped(part.stop, length, low, high)
    return range(start, stop, step)


def is_equal(one: Any, other: Any) -> bool:
    """As containers compare their items: an object is equal to itself, whatever `==` says."""
    if is_one_object(one, other) or one == other:
        return True
    if may_be_unequal_to_itself(one) and may_be_unequal_to_itself(other):
        hand_back("a container is searched for NaN or for an array")
    return False


def may_be_unequal_to_itself(item: Any) -> bool:
    """Compiled code does not know whether two such items are one object."""
    if isinstance(item, (float, np.floating)):
        return bool(item != item)
    return isinstance(item, np.ndarray) and not item == item  # noqa: SIM201


def indices(items: Any) -> Any:
    """For a tuple of known length they are known too, so that its items keep their types."""
    count = tuple_length(items)
    return range(len(items)) if count is None else first_items((0, 1, 2, 3, 4, 5, 6, 7, 8), count)


def is_like(one: Any, other: Any) -> bool:
    return isinstance(other, tuple) if isinstance(one, tuple) else type(one) is type(other)


def compare(op: Callable[..., Any], one: Any, other: Any) -> Any:
    if not is_like(one, other):
        return NotImplemented
    for index in indices(one):
        if index >= len(other):
            break
        if not is_equal(one[index], other[index]):
            return op(one[index], other[index])
    return op(len(one), len(other))


class Sequence:
    """What follows from `len` and indexing."""

    def __contains__(self: Any, value: Any) -> bool:
        for item in self:  # noqa: SIM110
            if is_equal(item, value):
                return True
        return False

    def __eq__(self: Any, other: Any) -> Any:
        if not is_like(self, other):
            return NotImplemented
        return len(self) == len(other) and all(is_equal(self[i], other[i]) for i in indices(self))

    def __lt__(self: Any, other: Any) -> Any:
        return compare(operator.lt, self, other)

    def __le__(self: Any, other: Any) -> Any:
        return compare(operator.le, self, other)

    def __gt__(self: Any, other: Any) -> Any:
        return compare(operator.gt, self, other)

    def __ge__(self: Any, other: Any) -> Any:
        return compare(operator.ge, self, other)

    def index(self: Any, value: Any, /) -> int:
        for place in indices(self):
            if is_equal(self[place], value):
                return place
        raise ValueError

    def count(self: Any, value: Any, /) -> int:
        return sum(is_equal(item, value) for item in self)

    def __add__(self: Any, other: Any) -> Any:
        if not is_like(self, other):
            return NotImplemented
        if (
            tuple_length(self) is not None
            and tuple_length(other) is not None
            and is_short(self, other)
        ):
            return (*self, *other)
        return filled(filled(empty_like(self), self), other)

    def __mul__(self: Any, count: Any) -> Any:
        repeated = empty_like(self)
        for _ in range(count):
            filled(repeated, self)
        return repeated

    __rmul__ = __mul__


def is_short(one: Any, other: Any) -> bool:
    return len(one) + len(other) <= 8


class Range(Struct, Sequence):
    python_class = range
    start: int
    stop: int
    step: int

    def __len__(self: Any) -> int:
        if is_known(self.step) and self.step == 1:
            return max(self.stop - self.start, 0)
        return max(-((self.start - self.stop) // self.step), 0)

    @unchecked
    def __iter__(self: Any) -> Iterator[Any]:
        value = self.start
        while value < self.stop if self.step > 0 else value > self.stop:
            yield value
            value += self.step

    def __getitem__(self: Any, index: Any) -> Any:
        if isinstance(index, slice):
            refuse("a slice of a range")
        return self.start + self.step * checked_index(index, len(self))

    def __contains__(self: Any, value: Any) -> bool:
        if not isinstance(value, (int, np.integer)):
            return Sequence.__contains__(self, value)
        steps, rest = divmod(int(value) - self.start, self.step)
        return rest == 0 and 0 <= steps < len(self)

    def __add__(self: Any, other: Any) -> Any:
        return NotImplemented

    __mul__ = __rmul__ = __lt__ = __le__ = __gt__ = __ge__ = __add__


@stands_for(range)
def new_range(first: Any, stop: Any = NOT_GIVEN, step: Any = 1, /) -> Any:
    if stop is NOT_GIVEN:
        return Range(0, operator.index(first), 1)
    stop, step = operator.index(stop), operator.index(step)
    if not step:
        raise ValueError
    if step != 1 and not (abs(stop) < 2**62 and abs(step) < 2**62):  # a loop would overflow
        hand_back("a whole number is too large for compiled code")
    return Range(operator.index(first), stop, step)


@methods_of(tuple)
class Tuple(Sequence):
    """One of known length is a record. Any other is held as a list is."""

    def __len__(self: Any) -> int:
        return word(self, LENGTH) if tuple_length(self) is None else tuple_length(self)

    @unchecked
    def __iter__(self: Any) -> Iterator[Any]:
        spend_fuel(word(self, LENGTH))
        index = 0
        while index < word(self, LENGTH):
            yield item_at(self, index)
            index += 1

    def __getitem__(self: Any, index: Any) -> Any:
        if isinstance(index, slice):
            return filled(empty_like(self), (self[i] for i in slice_range(index, len(self))))
        place = checked_index(index, len(self))
        return item_at(self, place) if tuple_length(self) is None else tuple_item(self, place)


@methods_of(list)
class List(Tuple):
    append = push

    @takes_unions
    def __setitem__(self: Any, index: Any, value: Any) -> None:
        if not isinstance(index, slice):
            set_item_at(self, checked_index(index, len(self)), value)
        elif index.step is None:
            places = slice_range(index, len(self))
            count, values = len(self), list(value)
            if len(self) != count:
                hand_back("a list changes while a slice of it is set")
            rest = values + self[max(places.start, places.stop) :]
            shift(self, places.start, len(self))
            filled(self, rest)
        else:
            hand_back("a slice with a step is set")

    def __delitem__(self: Any, index: Any) -> None:
        if isinstance(index, slice):
            self[index] = ()
        else:
            self.pop(index)

    def extend(self: Any, values: Any, /) -> None:
        filled(self, list(values) if values is self else values)

    def __iadd__(self: Any, values: Any) -> Any:
        self.extend(values)
        return self

    def __imul__(self: Any, count: Any) -> Any:
        self[:] = self * count
        return self

    def insert(self: Any, index: Any, value: Any, /) -> None:
        place = clamped(index, len(self), 0, len(self))
        push(self, value)
        set_word(self, LENGTH, len(self) - 1)
        shift(self, place + 1, place)
        set_item_at(self, place, value)

    def pop(self: Any, index: Any = -1, /) -> Any:
        place = checked_index(index, len(self))
        item = item_at(self, place)
        shift(self, place, place + 1)
        return item

    def remove(self: Any, value: Any, /) -> None:
        self.pop(self.index(value))

    def clear(self: Any) -> None:
        shift(self, 0, len(self))

    def copy(self: Any) -> Any:
        return list(self)

    def reverse(self: Any) -> None:
        for index in range(len(self) // 2):
            self[index], self[-1 - index] = self[-1 - index], self[index]

    def sort(self: Any, *, key: Any = None, reverse: bool = False) -> None:
        """While Python sorts a list, it looks empty."""
        items = self.copy()
        self.clear()
        items = sorted(items, key=key, reverse=reverse)
        if self:
            raise ValueError
        filled(self, items)


@stands_for(list)
@inline
def new_list(values: Any = (), /) -> Any:
    return copied(empty(list), values)


@stands_for(tuple)
@inline
def new_tuple(values: Any = (), /) -> Any:
    if tuple_length(values) is not None:
        return (*values,)
    if hasattr(values, "ndim") and is_known(len(values)) and len(values) <= 8:
        return first_items(values, len(values))
    return filled(empty(tuple), values)


@stands_for("unpack")
def unpack(items: Any, count: Any) -> Any:
    if not (isinstance(items, AnySequence) or hasattr(items, "ndim")):
        items = list(items)
    if len(items) != count:
        raise ValueError
    return first_items(items, count)

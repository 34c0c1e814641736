"""Deques, which are held as lists are."""

import operator
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from ..codegen.raw import hand_back, item_words, list_in, refuse, set_word, word
from ..layout import CAPACITY, CHANGES, ITEMS, LENGTH, MAXLEN
from ..registry import inline, methods_of, stands_for
from .list_memory import empty
from .sequences import Sequence, Tuple


@methods_of(deque)
class Deque(Sequence):
    """MAXLEN is -1 where there is none."""

    __len__ = Tuple.__len__

    @property
    def maxlen(self: Any) -> Any:
        return word(self, MAXLEN) if word(self, MAXLEN) >= 0 else None

    def __iter__(self: Any) -> Iterator[Any]:
        changes = word(self, CHANGES)
        for item in list_in(self, 0):
            yield item
            if word(self, CHANGES) != changes:
                hand_back("a deque changes during a loop over it")

    def __getitem__(self: Any, index: Any) -> Any:
        return list_in(self, 0)[operator.index(index)]

    def __setitem__(self: Any, index: Any, value: Any) -> None:
        list_in(self, 0)[operator.index(index)] = value

    def items_to_change(self: Any) -> Any:
        set_word(self, CHANGES, word(self, CHANGES) + 1)
        return list_in(self, 0)

    def append(self: Any, value: Any, /) -> None:
        self.items_to_change().append(value)
        if 0 <= word(self, MAXLEN) < len(self):
            self.popleft()

    def appendleft(self: Any, value: Any, /) -> None:
        self.items_to_change().insert(0, value)
        if 0 <= word(self, MAXLEN) < len(self):
            self.pop()

    def extend(self: Any, values: Any, /) -> None:
        for value in list(values) if values is self else values:
            self.append(value)

    def pop(self: Any) -> Any:
        return self.items_to_change().pop()

    def popleft(self: Any) -> Any:
        items = self.items_to_change()
        if len(items) < 32:
            return items.pop(0)
        first = items[0]
        set_word(self, ITEMS, word(self, ITEMS) + 8 * item_words(self))
        set_word(self, CAPACITY, word(self, CAPACITY) - 1)
        set_word(self, LENGTH, len(self) - 1)
        return first

    def remove(self: Any, value: Any, /) -> None:
        self.items_to_change().remove(value)

    def clear(self: Any) -> None:
        self.items_to_change().clear()

    def __add__(self: Any, other: Any) -> None:
        refuse("`+` or `*` with a deque")

    __mul__ = __rmul__ = __add__


@stands_for(deque)
@inline
def new_deque(iterable: Iterable[Any] = (), maxlen: int | None = None) -> Any:
    if maxlen is not None and not (isinstance(maxlen, int) and maxlen >= 0):
        raise ValueError
    new = empty(deque)
    set_word(new, MAXLEN, -1 if maxlen is None else operator.index(maxlen))
    for value in iterable:
        new.append(value)
    return new

"""The memory of a list: how it grows, and how items move within it."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from mesa.agent import AgentSet

from ..codegen.raw import (
    address_of,
    allocate,
    as_variable,
    hand_back,
    has_same_items,
    item_words,
    make_room_for,
    move_words,
    new_container,
    set_item_at,
    set_word,
    spend_fuel,
    will_change,
    word,
)
from ..frontend import simplify
from ..layout import CAPACITY, ITEMS, LENGTH, LIST_WORDS, MAX_ITEMS, TOO_MANY_ITEMS
from ..registry import apart, inline, stands_for, takes_unions, unchecked


@inline
def empty(cls: type) -> Any:
    return new_container(cls, 1, LIST_WORDS)


@inline
def empty_like(items: Any) -> Any:
    return empty(tuple if isinstance(items, tuple) else type(items))


@apart
@unchecked
def grow(items: Any, size: Any) -> None:
    """Double the room of the list at this address, whose items have `size` words each."""
    length = word(items, LENGTH)
    if length >= MAX_ITEMS:
        hand_back(TOO_MANY_ITEMS)
    capacity = min(max(2 * length, 8), MAX_ITEMS)
    memory = allocate(capacity * size)
    move_words(memory, word(items, ITEMS), length * size)
    set_word(items, ITEMS, memory)
    set_word(items, CAPACITY, capacity)


@unchecked
def reserve(items: Any, count: int) -> None:
    """Make room in a new list."""
    set_word(items, ITEMS, allocate(count * item_words(items)))
    set_word(items, CAPACITY, count)


@stands_for(simplify.expect_items)
@inline
def expect_items(items: Any, iterable: Iterable[Any]) -> None:
    if isinstance(iterable, (list, AgentSet)) and not hasattr(iterable, "cannot_be_kept"):
        reserve(items, word(iterable, LENGTH))


@takes_unions
@unchecked
def push(items: Any, value: Any, /) -> None:
    make_room_for(items, value)
    length = word(items, LENGTH)
    if length == word(items, CAPACITY):
        grow(address_of(items), as_variable(item_words(items)))
    set_item_at(items, length, value)
    set_word(items, LENGTH, length + 1)


def filled(items: Any, values: Any) -> Any:
    """The list, with these values added."""
    for value in values:
        push(items, value)
    return items


@unchecked
def copied(items: Any, values: Any) -> Any:
    """The same for a new list. Where it can, this copies all the values at once."""
    if not (isinstance(values, (list, deque)) and has_same_items(items, values)):
        return filled(items, values)
    count = word(values, LENGTH)
    reserve(items, count)
    move_words(word(items, ITEMS), word(values, ITEMS), count * item_words(items))
    set_word(items, LENGTH, count)
    spend_fuel(count)
    return items


@unchecked
def shift(items: Any, target: Any, source: int) -> None:
    """Move all items from the place `source` on, so that they begin at `target`."""
    will_change(items)
    first, size, length = word(items, ITEMS), item_words(items), word(items, LENGTH)
    move_words(first + 8 * size * target, first + 8 * size * source, size * (length - source))
    set_word(items, LENGTH, length + target - source)

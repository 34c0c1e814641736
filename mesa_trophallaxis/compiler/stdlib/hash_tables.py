"""What dicts and sets share: a list of keys, with a hash table once they are many.

A key that is removed from a long list is only marked. The gaps are closed once they are half of it.
"""

from collections.abc import Iterator
from enum import Enum
from typing import Any

import numpy as np

from ..codegen.arithmetic import instruction
from ..codegen.instances import compared_fields, hashed_fields, is_hashed_by_identity
from ..codegen.operators import identity, is_known
from ..codegen.raw import (
    allocate,
    as_variable,
    clear,
    hand_back,
    item_at,
    item_words,
    list_in,
    move_words,
    set_word,
    will_change,
    word,
)
from ..frontend import simplify
from ..layout import (
    CHANGES,
    GAPS,
    ITEMS,
    LENGTH,
    MARKS,
    MARKS_SIZE,
    TABLE,
    TABLE_ROOM,
    TABLE_SIZE,
)
from ..registry import apart, inline, stands_for, unchecked
from .list_memory import push
from .numbers import FRACTIONS, NUMBERS
from .sequences import is_equal

FEW = 8  # keys, which are quicker to go through than to hash
MIXER = 0x2545F4914F6CDD1D
VACATED = -1  # in the table, which otherwise holds 0, or a key's place in the list plus 1


@stands_for("hash")
@unchecked
def hash_of(key: Any) -> int:
    """Keys that Python takes for one have equal hashes. They are not Python's hashes."""
    if isinstance(key, (str, Enum)):
        return identity(key)
    if isinstance(key, NUMBERS):
        return hash_of_fraction(key) if isinstance(key, FRACTIONS) else int(key)
    if isinstance(key, tuple):
        mixed = as_variable(0)
        for item in key:
            mixed = (mixed + hash_of(item)) * MIXER + 1
        return mixed
    if isinstance(key, (list, set, dict, np.ndarray)):
        raise TypeError
    if is_known(key) or is_hashed_by_identity(key):
        return identity(key)
    return hash_of(hashed_fields(key))


@unchecked
def hash_of_fraction(key: Any) -> int:
    if key != key or isinstance(key, np.float32):
        hand_back("NaN or a float32 is used as a key")
    if not -(2.0**63) < key < 2.0**63:
        return 0
    whole = instruction("llvm.trunc.f64", float(key))
    return int(whole) + int((key - whole) * 2.0**62)


@stands_for(simplify.as_key)
def as_key(key: Any) -> Any:
    hash_of(key)  # which raises for what cannot be a key
    return key


def is_same_key(one: Any, other: Any) -> bool:
    """Equal objects are different keys if their hashes differ."""
    if isinstance(one, (str, *NUMBERS)) and isinstance(other, (str, *NUMBERS)):
        return bool(one == other)
    return hash_of(one) == hash_of(other) and is_equal(one, other)


@stands_for("generated __eq__")
def are_equal_dataclasses(one: Any, other: Any) -> Any:
    if type(one) is not type(other):
        return NotImplemented
    return compared_fields(one) == compared_fields(other)


@unchecked
def first_slot(mapping: Any, key: Any) -> int:
    """The top bits of a product, since they depend on all the bits of the hash."""
    spare_bits = instruction("llvm.ctlz.i64", word(mapping, TABLE_SIZE) - 1)
    return instruction("lshr", as_variable(hash_of(key)) * MIXER, spare_bits)


@unchecked
def next_slot(mapping: Any, slot: int) -> int:
    return (slot + 1) & (word(mapping, TABLE_SIZE) - 1)


@unchecked
def enter(mapping: Any, key: Any, place: Any) -> None:
    """The key is not yet in the table."""
    table, slot = word(mapping, TABLE), first_slot(mapping, key)
    while word(table, slot) > 0:
        slot = next_slot(mapping, slot)
    set_word(table, slot, place + 1)


@apart
@unchecked
def make_table(mapping: Any) -> None:
    size = instruction("shl", 4, word(mapping, LENGTH).bit_length())
    if size > word(mapping, TABLE_ROOM):
        set_word(mapping, TABLE, allocate(size))
        set_word(mapping, TABLE_ROOM, size)
    clear(word(mapping, TABLE), size)
    set_word(mapping, TABLE_SIZE, size)
    for place in places(mapping):
        enter(mapping, item_at(list_in(mapping, 0), place), place)


@unchecked
def slot_of(mapping: Any, key: Any) -> int:
    """Where the key is in the table, or else an empty slot."""
    if 2 * word(mapping, LENGTH) > word(mapping, TABLE_SIZE):
        make_table(mapping)
    table, slot = word(mapping, TABLE), first_slot(mapping, key)
    while entry := word(table, slot):
        if entry != VACATED and is_same_key(item_at(list_in(mapping, 0), entry - 1), key):
            break
        slot = next_slot(mapping, slot)
    return slot


@unchecked
def place_of(mapping: Any, key: Any) -> int:
    """Where the key is in the list of keys, or -1."""
    keys = list_in(mapping, 0)
    if len(keys) > FEW:
        slot = slot_of(mapping, key)  # first, since it may move the table
        return word(word(mapping, TABLE), slot) - 1
    as_key(key)
    for place in range(len(keys)):
        if is_same_key(item_at(keys, place), key):
            return place
    return -1


@unchecked
def count_change(mapping: Any) -> None:
    will_change(mapping)
    set_word(mapping, CHANGES, word(mapping, CHANGES) + 1)


@unchecked
def add_key(mapping: Any, key: Any) -> None:
    count_change(mapping)
    if 2 * word(mapping, LENGTH) < word(mapping, TABLE_SIZE):
        enter(mapping, key, word(mapping, LENGTH))
    else:
        set_word(mapping, TABLE_SIZE, 0)
    push(list_in(mapping, 0), key)


@unchecked
def remove_key(mapping: Any, place: Any) -> None:
    """A dict's value goes with it."""
    count_change(mapping)
    keys = list_in(mapping, 0)
    if len(keys) <= FEW:
        keys.pop(place)
        if isinstance(mapping, dict):
            list_in(mapping, 1).pop(place)
        set_word(mapping, TABLE_SIZE, 0)
        return
    slot = slot_of(mapping, item_at(keys, place))
    set_word(word(mapping, TABLE), slot, VACATED)
    mark_gap(mapping, place)
    if 2 * word(mapping, GAPS) > len(keys):
        close_gaps(mapping)


@unchecked
def mark_gap(mapping: Any, place: Any) -> None:
    if place >= word(mapping, MARKS_SIZE):
        size = 2 * word(mapping, LENGTH)
        marks = allocate(size)
        clear(marks, size)
        move_words(marks, word(mapping, MARKS), word(mapping, MARKS_SIZE))
        set_word(mapping, MARKS, marks)
        set_word(mapping, MARKS_SIZE, size)
    set_word(word(mapping, MARKS), place, 1)
    set_word(mapping, GAPS, word(mapping, GAPS) + 1)


@unchecked
def is_gap(mapping: Any, place: Any) -> bool:
    return place < word(mapping, MARKS_SIZE) and word(word(mapping, MARKS), place) != 0


@apart
@unchecked
def close_gaps(mapping: Any) -> None:
    marked = min(word(mapping, LENGTH), word(mapping, MARKS_SIZE))
    if isinstance(mapping, dict):
        close_gaps_in(list_in(mapping, 1), mapping)
    close_gaps_in(list_in(mapping, 0), mapping)
    clear(word(mapping, MARKS), marked)
    set_word(mapping, GAPS, 0)
    set_word(mapping, TABLE_SIZE, 0)


@unchecked
def close_gaps_in(items: Any, mapping: Any) -> None:
    first, size, kept = word(items, ITEMS), item_words(items), 0
    for place in places(mapping):
        move_words(first + 8 * size * kept, first + 8 * size * place, size)
        kept += 1
    set_word(items, LENGTH, kept)


def remove_all(mapping: Any) -> None:
    count_change(mapping)
    for index in (LENGTH, TABLE_SIZE, GAPS, MARKS_SIZE):
        set_word(mapping, index, 0)


@inline
def keys_of(members: Any) -> Any:
    """The very list in which a set keeps its keys. Their order is not Python's."""
    if word(members, GAPS):
        close_gaps(members)
    return list_in(members, 0)


@unchecked
def places(mapping: Any) -> Iterator[Any]:
    """Python lets no dict change its keys during a loop over it."""
    changes = word(mapping, CHANGES)
    for place in range(word(mapping, LENGTH)):
        if not is_gap(mapping, place):
            yield place
            if word(mapping, CHANGES) != changes:
                hand_back("a dict gains or loses a key during a loop over it")


class Keyed:
    @unchecked
    def __len__(self: Any) -> int:
        return word(self, LENGTH) - word(self, GAPS)

    def __contains__(self: Any, key: Any, /) -> bool:
        return place_of(self, key) >= 0

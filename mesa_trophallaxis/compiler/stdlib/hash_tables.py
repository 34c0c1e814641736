"""What dicts and sets share: a list of keys, with a hash table once they are many."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ..codegen.arithmetic import instruction
from ..codegen.instances import compared_fields
from ..codegen.operators import identity, is_known
from ..codegen.raw import allocate, as_variable, clear, hand_back, item_at, list_in, set_word, word
from ..layout import TABLE, TABLE_SIZE
from ..registry import apart, stands_for, unchecked
from .list_memory import push
from .numbers import NUMBERS

FEW = 8  # keys, which are quicker to go through than to hash


MIXER = 0x2545F4914F6CDD1D


@stands_for("hash")
@unchecked
def hash_of(key: Any) -> int:
    """Equal keys have equal hashes. They are not Python's hashes."""
    if isinstance(key, NUMBERS):
        if key != key:
            hand_back("NaN is used as a key")
        return int(float(key) * 4096) if math.fabs(key) < 1e15 else 0
    if isinstance(key, tuple):
        mixed = as_variable(0)
        for item in key:
            mixed = (mixed + hash_of(item)) * MIXER + 1
        return mixed
    if isinstance(key, (list, set, frozenset, Mapping)) or hasattr(key, "ndim"):
        raise TypeError
    if isinstance(key, str) or is_known(key):
        return identity(key)
    return key.__hash__()


@stands_for("generated __hash__")
def hash_of_dataclass(instance: Any) -> int:
    return hash_of(compared_fields(instance))


@stands_for("generated __eq__")
def are_equal_dataclasses(one: Any, other: Any) -> Any:
    if type(one) is not type(other):
        return NotImplemented
    return compared_fields(one) == compared_fields(other)


@unchecked
def first_slot(mapping: Any, key: Any) -> int:
    return instruction("lshr", as_variable(hash_of(key)) * MIXER, 32) & (
        word(mapping, TABLE_SIZE) - 1
    )


@unchecked
def enter(mapping: Any, key: Any, place: Any) -> None:
    """The table holds each key's place in the list, plus 1."""
    table, slot = word(mapping, TABLE), first_slot(mapping, key)
    while word(table, slot):
        slot = (slot + 1) & (word(mapping, TABLE_SIZE) - 1)
    set_word(table, slot, place + 1)


@apart
@unchecked
def make_table(mapping: Any) -> None:
    size = instruction("shl", 4, len(mapping).bit_length())
    table = allocate(size)
    clear(table, size)
    set_word(mapping, TABLE, table)
    set_word(mapping, TABLE_SIZE, size)
    for place, key in enumerate(list_in(mapping, 0)):
        enter(mapping, key, place)


@unchecked
def place_of(mapping: Any, key: Any) -> int:
    """Where the key is in the list of keys, or -1."""
    keys = list_in(mapping, 0)
    if len(keys) <= FEW:
        hash_of(key)  # which raises for what cannot be a key
        for place in range(len(keys)):
            if item_at(keys, place) == key:
                return place
        return -1
    if 2 * len(keys) > word(mapping, TABLE_SIZE):
        make_table(mapping)
    table, slot = word(mapping, TABLE), first_slot(mapping, key)
    while word(table, slot) and item_at(keys, word(table, slot) - 1) != key:
        slot = (slot + 1) & (word(mapping, TABLE_SIZE) - 1)
    return word(table, slot) - 1


@unchecked
def add_key(mapping: Any, key: Any) -> None:
    if 2 * len(mapping) < word(mapping, TABLE_SIZE):
        enter(mapping, key, len(mapping))
    else:
        set_word(mapping, TABLE_SIZE, 0)
    push(list_in(mapping, 0), key)


def remove_key(mapping: Any, place: Any) -> None:
    list_in(mapping, 0).pop(place)
    set_word(mapping, TABLE_SIZE, 0)


def places(mapping: Any) -> Iterator[Any]:
    """Python lets no dict change its keys during a loop over it."""
    keys, count = list_in(mapping, 0), len(mapping)
    for place in range(count):
        last = item_at(keys, count - 1)
        yield place
        if len(mapping) != count or item_at(keys, count - 1) != last:
            raise RuntimeError


class Keyed:
    def __len__(self: Any) -> int:
        return len(list_in(self, 0))

    def __contains__(self: Any, key: Any) -> bool:
        return place_of(self, key) >= 0

"""Sets and frozen sets. Beside its keys, a set has the list that `set_changes` tells of."""

from typing import Any

from ..codegen.raw import list_in, map_tuple, new_container, refuse, set_reference, this_run
from ..inference.schema import SETS
from ..layout import DICT_WORDS
from ..registry import inline, methods_of, stands_for, takes_unions
from ..set_changes import add_keys_of_dict, fill_with_difference, fill_with_intersection
from .hash_tables import Keyed, add_key, keys_of, place_of, remove_all, remove_key
from .list_memory import push


def as_argument(value: Any) -> Any:
    return set_reference(value) if isinstance(value, SETS) else value


@takes_unions
def note_change(members: Any, change: Any, *arguments: Any) -> None:
    """Changes are numbered, since one set's order may depend on another's at that time."""
    run = this_run()
    run.set_changes += 1
    push(list_in(members, 1), (run.set_changes, change, map_tuple(as_argument, arguments)))


@inline
def as_operand(keys: Any) -> Any:
    """A set, or else a list that nothing will change."""
    if not isinstance(keys, (*SETS, list, tuple, range)):
        refuse("this method of a set, with other than a set, a list, a tuple or a range,")
    return keys if isinstance(keys, SETS) else list(keys)


@inline
def listed(operand: Any) -> Any:
    return keys_of(operand) if isinstance(operand, SETS) else operand


def put_all(members: Any, keys: Any) -> None:
    for key in keys:
        if key not in members:
            add_key(members, key)


def take_all(members: Any, keys: Any) -> None:
    for key in keys:
        if (place := place_of(members, key)) >= 0:
            remove_key(members, place)


def shared_keys(members: Any, other: Any) -> list[Any]:
    """Of two equal keys, such as 1 and 1.0, Python keeps that of the smaller set."""
    if isinstance(other, SETS) and len(other) > len(members):
        return [key for key in keys_of(members) if key in other]
    return [key for key in listed(other) if key in members]


@inline
def empty_like(members: Any) -> Any:
    if isinstance(members, frozenset):
        refuse("making a frozenset", "Use a set")
    return set()


@methods_of(frozenset)
class FrozenSet(Keyed):
    """Operators take only sets. Methods also take lists, tuples and ranges."""

    def __iter__(self: Any) -> None:
        refuse("a loop over a set, which has no fixed order,", "Use sorted(), or a list")

    def copy(self: Any) -> Any:
        new = empty_like(self)
        new.update(self)
        return new

    def union(self: Any, other: Any, /) -> Any:
        new = self.copy()
        if other is not self:
            new.update(other)
        return new

    def intersection(self: Any, other: Any, /) -> Any:
        new, other = empty_like(self), as_operand(other)
        put_all(new, shared_keys(self, other))
        note_change(new, fill_with_intersection, self, other)
        return new

    def difference(self: Any, other: Any, /) -> Any:
        new, other = empty_like(self), as_operand(other)
        unwanted = other if isinstance(other, SETS) else set(other)
        put_all(new, [key for key in keys_of(self) if key not in unwanted])
        note_change(new, fill_with_difference, self, other)
        return new

    def issubset(self: Any, other: Any, /) -> bool:
        other = other if isinstance(other, SETS) else set(as_operand(other))
        return len(self) <= len(other) and all(key in other for key in keys_of(self))

    def __or__(self: Any, other: Any) -> Any:
        return self.union(other) if isinstance(other, SETS) else NotImplemented

    def __and__(self: Any, other: Any) -> Any:
        return self.intersection(other) if isinstance(other, SETS) else NotImplemented

    def __sub__(self: Any, other: Any) -> Any:
        return self.difference(other) if isinstance(other, SETS) else NotImplemented

    def __le__(self: Any, other: Any) -> Any:
        return self.issubset(other) if isinstance(other, SETS) else NotImplemented

    def __eq__(self: Any, other: Any) -> Any:
        if not isinstance(other, SETS):
            return NotImplemented
        return len(self) == len(other) and self.issubset(other)


@methods_of(set)
class Set(FrozenSet):
    def add(self: Any, key: Any, /) -> None:
        if key not in self:
            add_key(self, key)
            note_change(self, set.add, key)

    def update(self: Any, keys: Any, /) -> None:
        if isinstance(keys, SETS):
            put_all(self, keys_of(keys))
            note_change(self, set.update, keys)
        elif isinstance(keys, dict) and type(keys) is dict:
            put_all(self, keys)
            note_change(self, add_keys_of_dict, list(keys))
        else:
            for key in keys:
                self.add(key)

    def discard(self: Any, key: Any, /) -> None:
        if (place := place_of(self, key)) >= 0:
            remove_key(self, place)
            note_change(self, set.discard, key)

    def remove(self: Any, key: Any, /) -> None:
        if key not in self:
            raise KeyError
        self.discard(key)

    def clear(self: Any) -> None:
        remove_all(self)
        note_change(self, set.clear)

    def __ior__(self: Any, other: Any) -> Any:
        if not isinstance(other, SETS):
            return NotImplemented
        self.update(other)
        return self

    def __isub__(self: Any, other: Any) -> Any:
        if not isinstance(other, SETS):
            return NotImplemented
        take_all(self, keys_of(other).copy())
        note_change(self, set.difference_update, other)
        return self

    def __iand__(self: Any, other: Any) -> Any:
        if not isinstance(other, SETS):
            return NotImplemented
        kept = shared_keys(self, other)
        remove_all(self)
        put_all(self, kept)
        note_change(self, set.intersection_update, other)
        return self


@stands_for(set)
@inline
def new_set(keys: Any = (), /) -> Any:
    new = new_container(set, 2, DICT_WORDS)
    new.update(keys)
    return new

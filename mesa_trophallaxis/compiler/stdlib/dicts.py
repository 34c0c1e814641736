"""Dicts, which have a list of values beside their list of keys."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ..codegen.raw import (
    default_factory,
    item_at,
    list_in,
    new_container,
    refuse,
    set_item_at,
)
from ..inference.types import NOT_GIVEN
from ..layout import DICT_WORDS
from ..registry import Struct, inline, methods_of, stands_for, takes_unions
from .hash_tables import Keyed, add_key, place_of, places, remove_all, remove_key
from .list_memory import push
from .sequences import is_equal

EMPTY: dict[Any, Any] = {}


def is_dict(entries: Any) -> bool:
    if hasattr(entries, "keys") and not isinstance(entries, dict):
        refuse("filling a dict from a mapping that is no dict")
    return isinstance(entries, dict)


class View(Struct):
    """A subclass says what it has `at` each place."""

    cannot_be_kept = "the keys, the values or the items of a dict"
    mapping: dict

    def __len__(self: Any) -> int:
        return len(self.mapping)

    def __iter__(self: Any) -> Iterator[Any]:
        for place in places(self.mapping):
            yield self.at(place)

    def __eq__(self: Any, other: Any) -> Any:
        refuse("comparing the keys, the values or the items of a dict")

    __sub__ = __and__ = __or__ = __rsub__ = __rand__ = __ror__ = __eq__


class Keys(View):
    python_class = type(EMPTY.keys())

    def at(self: Any, place: int) -> Any:
        return item_at(list_in(self.mapping, 0), place)

    def __contains__(self: Any, key: Any) -> bool:
        return key in self.mapping


class Values(View):
    python_class = type(EMPTY.values())

    def at(self: Any, place: int) -> Any:
        return item_at(list_in(self.mapping, 1), place)

    def __contains__(self: Any, wanted: Any) -> bool:
        return any(is_equal(value, wanted) for value in self)


class Items(View):
    python_class = type(EMPTY.items())

    def at(self: Any, place: int) -> Any:
        return item_at(list_in(self.mapping, 0), place), item_at(list_in(self.mapping, 1), place)

    def __contains__(self: Any, pair: Any) -> bool:
        if not isinstance(pair, tuple) or len(pair) != 2:
            return False
        return pair[0] in self.mapping and is_equal(self.mapping[pair[0]], pair[1])


@methods_of(dict, defaultdict)
class Dict(Keyed):
    def __iter__(self: Any) -> Iterator[Any]:
        for place in places(self):
            yield item_at(list_in(self, 0), place)

    def keys(self: Any) -> Any:
        return Keys(self)

    def values(self: Any) -> Any:
        return Values(self)

    def items(self: Any) -> Any:
        return Items(self)

    def __getitem__(self: Any, key: Any) -> Any:
        if (place := place_of(self, key)) >= 0:
            return item_at(list_in(self, 1), place)
        if isinstance(self, Counter):
            return 0
        if default_factory(self) is None:
            raise KeyError
        return self.setdefault(key, default_factory(self)())

    @takes_unions
    def __setitem__(self: Any, key: Any, value: Any) -> None:
        if (place := place_of(self, key)) >= 0:
            set_item_at(list_in(self, 1), place, value)
        else:
            add_key(self, key)
            push(list_in(self, 1), value)

    def get(self: Any, key: Any, default: Any = None, /) -> Any:
        place = place_of(self, key)
        return item_at(list_in(self, 1), place) if place >= 0 else default

    def setdefault(self: Any, key: Any, default: Any = None, /) -> Any:
        if key not in self:
            self[key] = default
        return item_at(list_in(self, 1), place_of(self, key))

    def pop(self: Any, key: Any, default: Any = NOT_GIVEN, /) -> Any:
        if (place := place_of(self, key)) >= 0:
            value = item_at(list_in(self, 1), place)
            remove_key(self, place)
            return value
        if default is NOT_GIVEN:
            raise KeyError
        return default

    def __delitem__(self: Any, key: Any) -> None:
        self.pop(key, None) if isinstance(self, Counter) else self.pop(key)

    def clear(self: Any) -> None:
        remove_all(self)
        list_in(self, 1).clear()

    def update(self: Any, entries: Any = (), /) -> None:
        for key, value in entries.items() if is_dict(entries) else entries:
            self[key] = value

    def copy(self: Any) -> Any:
        new = new_container(type(self), 2, DICT_WORDS, default_factory(self))
        Dict.update(new, self)
        return new

    def __eq__(self: Any, other: Any) -> Any:
        if not isinstance(other, dict):
            return NotImplemented
        if isinstance(self, Counter) and isinstance(other, Counter):
            return all(self[key] == other[key] for each in (self, other) for key in each)
        return len(self) == len(other) and all(
            key in other and is_equal(value, other[key]) for key, value in self.items()
        )


@methods_of(Counter)
class Tally(Dict):
    def update(self: Any, entries: Any = (), /) -> None:
        if not is_dict(entries):
            for key in entries:
                self[key] = self.get(key, 0) + 1
        elif self:
            for key, count in entries.items():
                self[key] = count + self.get(key, 0)
        else:
            Dict.update(self, entries)

    def most_common(self: Any, n: Any = None) -> list[Any]:
        ranked = sorted(self.items(), key=operator.itemgetter(1), reverse=True)
        return ranked if n is None else ranked[: max(operator.index(n), 0)]

    def total(self: Any) -> Any:
        return sum(self.values())


@inline
def filled_with(new: Any, entries: Iterable[Any], named: Any) -> Any:
    new.update(entries)
    for name, value in named:
        new[name] = value
    return new


@stands_for(dict)
@inline
def new_dict(entries: Iterable[Any] = (), /, **named: Any) -> Any:
    return filled_with(new_container(dict, 2, DICT_WORDS), entries, named)


@stands_for(defaultdict)
@inline
def new_defaultdict(factory: Any, entries: Iterable[Any] = (), /) -> Any:
    return filled_with(new_container(defaultdict, 2, DICT_WORDS, factory), entries, ())


@stands_for(Counter)
@inline
def new_counter(entries: Iterable[Any] = (), /) -> Any:
    return filled_with(new_container(Counter, 2, DICT_WORDS), entries, ())

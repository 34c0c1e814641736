"""Dicts, which have a list of values beside their list of keys."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..codegen.raw import (
    default_factory,
    item_at,
    list_in,
    new_container,
    refuse,
    set_item_at,
    set_word,
)
from ..inference.types import NOT_GIVEN
from ..layout import DICT_WORDS, TABLE_SIZE
from ..registry import Struct, inline, methods_of, stands_for, takes_unions
from .hash_tables import Keyed, add_key, place_of, places, remove_key
from .list_memory import push

EMPTY: dict[Any, Any] = {}


class View(Struct):
    mapping: dict

    def __len__(self: Any) -> int:
        return len(self.mapping)

    def __contains__(self: Any, wanted: Any) -> bool:
        return any(item == wanted for item in self)

    def __eq__(self: Any, other: Any) -> Any:
        refuse("comparing the keys, the values or the items of a dict")

    __sub__ = __and__ = __or__ = __rsub__ = __rand__ = __ror__ = __eq__


class Keys(View):
    python_class = type(EMPTY.keys())

    def __iter__(self: Any) -> Iterator[Any]:
        yield from self.mapping


class Values(View):
    python_class = type(EMPTY.values())

    def __iter__(self: Any) -> Iterator[Any]:
        for place in places(self.mapping):
            yield item_at(list_in(self.mapping, 1), place)


class Items(View):
    python_class = type(EMPTY.items())

    def __iter__(self: Any) -> Iterator[Any]:
        for place in places(self.mapping):
            yield item_at(list_in(self.mapping, 0), place), item_at(list_in(self.mapping, 1), place)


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

    def get(self: Any, key: Any, default: Any = None) -> Any:
        place = place_of(self, key)
        return item_at(list_in(self, 1), place) if place >= 0 else default

    def setdefault(self: Any, key: Any, default: Any = None) -> Any:
        if key not in self:
            self[key] = default
        return item_at(list_in(self, 1), place_of(self, key))

    def pop(self: Any, key: Any, default: Any = NOT_GIVEN) -> Any:
        if (place := place_of(self, key)) >= 0:
            remove_key(self, place)
            return list_in(self, 1).pop(place)
        if default is NOT_GIVEN:
            raise KeyError
        return default

    def __delitem__(self: Any, key: Any) -> None:
        self.pop(key, None) if isinstance(self, Counter) else self.pop(key)

    def clear(self: Any) -> None:
        list_in(self, 0).clear()
        list_in(self, 1).clear()
        set_word(self, TABLE_SIZE, 0)

    def update(self: Any, entries: Iterable[Any] = ()) -> None:
        for key, value in entries.items() if isinstance(entries, Mapping) else entries:
            self[key] = value

    def copy(self: Any) -> Any:
        new = new_container(type(self), 2, DICT_WORDS, default_factory(self))
        Dict.update(new, self)
        return new

    def __eq__(self: Any, other: Any) -> Any:
        if not isinstance(other, Mapping):
            return NotImplemented
        if isinstance(self, Counter) and isinstance(other, Counter):
            return all(self[key] == other[key] for each in (self, other) for key in each)
        return len(self) == len(other) and all(
            k in other and other[k] == v for k, v in self.items()
        )


@methods_of(Counter)
class Tally(Dict):
    def update(self: Any, entries: Iterable[Any] = ()) -> None:
        pairs = entries.items() if isinstance(entries, Mapping) else ((key, 1) for key in entries)
        for key, count in pairs:
            self[key] = count + self.get(key, 0)

    def most_common(self: Any, n: Any = None) -> list[Any]:
        ranked = sorted(self.items(), key=operator.itemgetter(1), reverse=True)
        return ranked if n is None else ranked[: max(n, 0)]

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

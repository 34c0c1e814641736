"""Sets and frozen sets."""

from typing import Any

from ..codegen.raw import list_in, new_container, refuse, set_word, will_change
from ..layout import DICT_WORDS, TABLE_SIZE
from ..registry import inline, methods_of, stands_for
from .dicts import filled_with
from .hash_tables import Keyed, add_key, place_of, remove_key
from .iterables import in_any_order


@methods_of(set, frozenset)
class Set(Keyed):
    def __iter__(self: Any) -> None:
        refuse("a loop over a set, which has no fixed order,", "Use sorted(), or a list")

    def add(self: Any, key: Any) -> None:
        will_change(self)
        if key not in self:
            add_key(self, key)

    def update(self: Any, keys: Any) -> None:
        for key in in_any_order(keys):
            self.add(key)

    def discard(self: Any, key: Any) -> None:
        if (place := place_of(self, key)) >= 0:
            remove_key(self, place)

    def remove(self: Any, key: Any) -> None:
        if key not in self:
            raise KeyError
        self.discard(key)

    def clear(self: Any) -> None:
        list_in(self, 0).clear()
        set_word(self, TABLE_SIZE, 0)

    def copy(self: Any) -> Any:
        return set(self)

    def __or__(self: Any, other: Any) -> Any:
        both = set(self)
        both.update(other)
        return both

    def __ior__(self: Any, other: Any) -> Any:
        self.update(other)
        return self

    def __and__(self: Any, other: Any) -> Any:
        return {key for key in in_any_order(other) if key in self}

    def __sub__(self: Any, other: Any) -> Any:
        unwanted = set(other)
        return {key for key in in_any_order(self) if key not in unwanted}

    def __le__(self: Any, other: Any) -> Any:
        return not self - other

    def __eq__(self: Any, other: Any) -> Any:
        return isinstance(other, (set, frozenset)) and len(self) == len(other) and self <= other

    def __isub__(self: Any, other: Any) -> Any:
        for key in list(in_any_order(other)):
            self.discard(key)
        return self

    def __iand__(self: Any, other: Any) -> Any:
        return self.__isub__(self - other)

    union, intersection, difference, issubset = __or__, __and__, __sub__, __le__


@stands_for(set)
@inline
def new_set(keys: Any = (), /) -> Any:
    return filled_with(new_container(set, 1, DICT_WORDS), keys, ())

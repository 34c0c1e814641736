"""What the rules read outside the model's objects: globals, and the attributes of classes."""

import random
from collections.abc import Callable, Hashable
from types import MethodType
from typing import Any

import numpy as np

from ..domain import Domain
from ..registry import Primitive
from .schema import CODE, GENERATORS, is_object, record_items
from .types import KINDS, TEXTS

Reader = Callable[[], Any]


class Globals:
    """Holds the outside values that are loaded as data. Rules may read them, but not write."""


class Outside:
    """A constant is written into the code, and watched. Anything that may change is data."""

    def __init__(self, changing: set[Hashable]) -> None:
        self.changing = changing  # constants that have been seen to change, and so are data now
        self.constants: dict[Hashable, tuple[Reader, Any]] = {}
        self.data: dict[Hashable, tuple[str, Reader]] = {}  # with its name in `Globals`

    def watch(self, key: Hashable, read: Reader) -> Any:
        value = read()
        self.constants[key] = read, value
        return value

    def has_changed(self) -> bool:
        """True after an edit, by %autoreload too, or after a global has been set."""
        for key, (read, old) in self.constants.items():
            if (new := read()) is not old and not _is_same(new, old):
                if is_number_or_text(old) or type(old) is tuple:
                    self.changing.add(key)
                return True
        return False

    def read_data(self) -> Globals:
        held = Globals()
        vars(held).update({name: read() for name, read in self.data.values()})
        return held


def is_number_or_text(value: Any) -> bool:
    return type(value) in KINDS or type(value) in TEXTS


def is_global_draw(function: Any) -> bool:
    """Whether this is a function of the module `random` or `np.random`."""
    owner = getattr(function, "__self__", None)
    return owner is random.random.__self__ or owner is np.random.random.__self__  # type: ignore[attr-defined]


def is_constant(value: Any, domain: Domain) -> bool:
    """Whether nothing in a value can change, as far as the rules could tell."""
    if is_number_or_text(value) or isinstance(value, (*CODE, Primitive)) or is_global_draw(value):
        return True
    if isinstance(value, MethodType | tuple):
        items = record_items(value)
        return items is not None and all(is_constant(item, domain) for item in items)
    if domain.is_value_class(type(value)) and hasattr(value, "__get__"):
        return True  # a descriptor of the domain's
    cls: Any = type(value)
    is_data = is_object(cls) or hasattr(value, "__len__") or isinstance(value, GENERATORS)
    return not is_data


def _is_same(new: Any, old: Any) -> bool:
    if type(new) is not type(old):
        return False
    if isinstance(new, tuple):
        return len(new) == len(old) and all(map(_is_same, new, old))
    if hasattr(new, "__self__"):  # a bound method is made anew each time that it is read
        return bool(new == old)
    return new is old or (is_number_or_text(new) and repr(new) == repr(old))

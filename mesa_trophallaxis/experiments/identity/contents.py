"""What a class or an object consists of, without what Python and Mesa keep there themselves."""

import copyreg
import dataclasses
import hashlib
import inspect
import logging
import random
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cached_property, partial, partialmethod, singledispatchmethod
from types import (
    BuiltinMethodType,
    EllipsisType,
    FunctionType,
    MappingProxyType,
    MethodType,
    ModuleType,
    NoneType,
    NotImplementedType,
)
from typing import Any

import numpy as np
import pandas as pd

from ...nest import Nest
from ...tracks.value import Tracks
from .libraries import is_library, is_library_code, public_name, reads_outside_state

SIMPLE_TYPES = (
    NoneType,
    EllipsisType,
    NotImplementedType,
    bool,
    int,
    float,
    complex,
    str,
    bytes,
    range,
)
COLLECTIONS = (list, tuple, set, frozenset, dict)
GENERATORS = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
BOOKKEEPING = {"_abc_impl", "_datasets", "_is_protocol", "_is_runtime_protocol"}
BOOKKEEPING |= {"__annotate__", "__annotate_func__"}  # Python 3.14 makes a function of annotations
_IMMUTABLE_TYPE = 1 << 8  # a flag of classes that are written in C


class OpaqueError(Exception):
    """The value's contents cannot be inspected, as with an open file."""


def is_written_in_c(cls: type) -> bool:
    """Whether a class is written in C."""
    return bool(cls.__flags__ & _IMMUTABLE_TYPE)


def attributes(holder: Any) -> dict[str, Any]:
    """The attributes that a program has set, without special ones such as `__doc__`."""
    held = getattr(holder, "__dict__", {})
    return {name: held[name] for name in sorted(held) if not name.startswith("__")}


def members(cls: type) -> dict[str, Any]:
    """What the body of a class defines, or was set on it since."""
    found = {name: each for name, each in vars(cls).items() if _is_user_defined(cls, name, each)}
    if issubclass(cls, Enum):
        found |= {name: [each.value] for name, each in cls.__members__.items()}
        found["order of members"] = list(cls.__members__)
    if "__dataclass_fields__" in vars(cls):
        options = vars(cls)["__dataclass_params__"]
        found["dataclass options"] = [options.eq, options.order, options.frozen]
        found["dataclass fields"] = [
            [each.name, each.init, each.compare, each.default, each.default_factory]
            for each in dataclasses.fields(cls)
        ]
    return dict(sorted(found.items()))


def _is_user_defined(cls: type, name: str, member: Any) -> bool:
    is_slot = inspect.ismemberdescriptor(member) or type(member).__name__ == "_tuplegetter"
    is_from_namedtuple = hasattr(cls, "_fields") and name in ("_make", "_replace", "_asdict")
    is_from_mesa = name == "observables" and hasattr(cls, "observe")
    if name in BOOKKEEPING or is_slot or is_from_namedtuple or is_from_mesa:
        return False
    if name.startswith("_") and name.endswith("_"):
        if not name.startswith("__") and not issubclass(cls, Enum):
            return True
        function = inspect.unwrap(member) if callable(member) else None
        if isinstance(member, classmethod | property | partial | partialmethod):
            return True
        return isinstance(function, FunctionType) and not (
            _is_generated(function) or (function is member and is_library_code(function))
        )
    return True


def _is_generated(function: FunctionType) -> bool:
    """Whether dataclass, namedtuple or Enum wrote it. Such code varies with Python's version."""
    module = str(function.__globals__.get("__name__"))
    is_for_fields = function.__code__.co_qualname.startswith("__create_fn__")
    return is_for_fields or module.startswith("namedtuple_") or module in ("collections", "enum")


def contents(value: Any) -> list[Any]:
    """The values that, with its class, make up an object. Raises OpaqueError if none can."""
    if isinstance(value, GENERATORS):
        raise OpaqueError
    if isinstance(value, Nest | Tracks):
        return [value.digest]
    if isinstance(value, Enum):
        return [value.name, value.value]
    if (wrapped := _wrapped(value)) is not None:
        return wrapped
    if type(value) is np.ndarray or isinstance(value, np.generic):
        if value.dtype.hasobject or value.ndim == 0:
            return [str(value.dtype), value.shape, value.tolist() if value.ndim else repr(value)]
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if type(value) in (pd.DataFrame, pd.Series):
        return [*value.axes, *(each.to_numpy() for _, each in pd.DataFrame(value).items())]
    if isinstance(value, pd.Index):
        return [list(value.names), value.tolist()]
    if isinstance(value, MappingProxyType):
        return [dict(value)]
    if isinstance(value, logging.Logger):
        return []
    native = [cls for cls in type(value).__mro__[:-1] if is_written_in_c(cls)]
    if any(_holds_outside_state(cls) for cls in type(value).__mro__):
        raise OpaqueError
    if not native or native[0] in SIMPLE_TYPES + COLLECTIONS:
        state: Any = object.__getstate__(value)
        slots = state[1] if isinstance(state, tuple) else {}
        plain = [dict(value.items()) if cls is dict else cls(value) for cls in native[:1]]
        return [attributes(value), dict(sorted(slots.items())), *plain]
    return _as_pickled(value)


def _holds_outside_state(cls: type) -> bool:
    if is_library(cls.__module__):
        return reads_outside_state(public_name(cls.__module__, cls.__name__))
    return is_written_in_c(cls)


def _wrapped(value: Any) -> list[Any] | None:
    """What stands behind a descriptor, a bound method or a decorator."""
    if isinstance(value, property):
        return [value.fget, value.fset, value.fdel, attributes(value)]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, BuiltinMethodType) and not isinstance(value.__self__, ModuleType | None):
        return [value.__name__, value.__self__]
    if isinstance(value, partial | partialmethod):
        return [value.func, value.args, value.keywords]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, singledispatchmethod):
        return [value.dispatcher]
    if isinstance(value, np.vectorize):
        return [value.pyfunc, value.otypes, value.excluded, value.signature]
    module = type(value).__module__
    if module == "functools" and hasattr(value, "cache_info"):
        return [value.__wrapped__]
    if module.startswith("numba.") and hasattr(value, "py_func"):
        return [value.py_func]
    return None


def _as_pickled(value: Any) -> list[Any]:
    with suppress(Exception):
        reduce: Any = copyreg.dispatch_table.get(type(value))
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
        if not isinstance(recipe, str):
            return [list(each) if isinstance(each, Iterator) else each for each in recipe]
    raise OpaqueError

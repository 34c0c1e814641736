"""Compiling hand-written loops with Numba, through our own cache on disk."""

import hashlib
import inspect
import pickle
import sys
import threading
from collections.abc import Callable
from functools import wraps
from types import CodeType, FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from ...support import code_cache
from ...user_code.names import PACKAGE
from ...user_code.sources import nested_code

_compiling = threading.RLock()


class _Cache(caching.NullCache):
    """Replaces Numba's cache, which has no checksum and misses changes to imported helpers."""

    def __init__(self, what: str, description: list[Any]) -> None:
        self.what, self.description = what, description

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        facts = [self.description, str(signature), context.codegen().magic_tuple(), versions]
        self.key = hashlib.sha256(repr(facts).encode()).hexdigest()
        if (stored := code_cache.read(self.key)) is None:
            code_cache.announce(self.what)
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            code_cache.write(self.key, serialize.dumps(result._reduce()))


def on_first_call(what: str, **options: Any) -> Callable[..., Any]:
    """A decorator that compiles a function when it is first called, for those argument types only.

    `what` names the work in the message that the user sees meanwhile. `options` are Numba's.
    """

    def decorate(function: Any) -> Callable[..., Any]:
        ready: list[Any] = [function] if code_cache.is_compiling_disabled() else []

        @wraps(function)
        def call(*arguments: Any) -> Any:
            if not ready:
                with _compiling:
                    ready.append(
                        ready[0] if ready else _compile(function, arguments, what, options)
                    )
            return ready[0](*arguments)

        return call

    return decorate


def _compile(function: Any, arguments: Any, what: str, options: dict[str, Any]) -> Any:
    dispatcher = numba.njit(**options)(function)
    if not isinstance(dispatcher._cache, caching.NullCache):
        raise RuntimeError(f"Numba {numba.__version__} caches its code in an unknown way.")
    dispatcher._cache = _Cache(what, [options, _describe(function, set())])
    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


def _describe(value: Any, seen: set[int]) -> Any:
    """For the cache's key: all of this package's code and constants that a function can reach."""
    options = getattr(value, "targetoptions", None)
    value = inspect.unwrap(value) if callable(value) else value  # from Numba's decorators
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, [_describe(each, seen) for each in value.co_consts]
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if not callable(value) and not inspect.ismodule(value):
        return repr(value).partition(" at 0x")[0]
    home = getattr(value, "__module__", None) or getattr(value, "__name__", "")
    if id(value) in seen or not home.startswith(PACKAGE) or isinstance(value, type):
        return getattr(value, "__name__", None), getattr(value, "_fields", None)
    seen.add(id(value))
    if not isinstance(value, FunctionType):  # one of our modules
        return [_describe(each, seen) for name, each in vars(value).items() if name[:2] != "__"]
    names = sorted({name for code in nested_code(value.__code__) for name in code.co_names})
    read = [value.__globals__[name] for name in names if name in value.__globals__]
    read += [cell.cell_contents for cell in value.__closure__ or ()]
    # The stored code names its function's module, so it must not serve one that has moved.
    return (
        home,
        options,
        [_describe(each, seen) for each in (value.__code__, value.__defaults__, *read)],
    )

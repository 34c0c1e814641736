"""Calls that compiled code leaves to Python: those of functions that only compute.

Such a call takes some microseconds. To learn the type of its result, the function is tried on
examples. If a real result has another type, the tick is handed back to Python.
"""

from __future__ import annotations

import math
import re
import warnings
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, product, starmap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..inference.schema import CODE, record_items
from ..inference.types import (
    FLOATS,
    INT,
    KINDS,
    TEXTS,
    Const,
    Container,
    Number,
    Object,
    Opaque,
    Record,
    Text,
    Type,
    Union,
    Value,
    join_all,
)
from ..layout import Register
from ..refusal import Refusal
from ..registry import Slice, primitive, stand_in_for
from . import raw
from .module import Callback

if TYPE_CHECKING:
    from .translator import Translator

PURE = re.compile(
    r"(math|statistics|numpy(\.(_core|lib|linalg|fft)\S*)?)\.\w+$"
    r"|scipy\.(special|ndimage|signal|linalg|spatial\.distance)\b"
    r"|builtins\.(str|repr|format|round|chr|ord|int|float)$"
    r"|(str|int|float|ndarray|generic|ufunc|Generator)\.\w+$"
)
IMPURE = re.compile(
    r".*\.((gen)?from(file|txt|regex|buffer)|load\w*|save\w*|tofile|dump|\w*memmap|set\w*|errstate"
    r"|printoptions|info|resize|spawn|vectorize|frompyfunc|as_strided|__setstate__"
    r"|get(err\w*|bufsize|_printoptions)|show_\w+|test)$"
    r"|scipy\.linalg\.interpolative"
)
MOST_EXAMPLES = 32  # combinations of types
_make_tuple: Any = tuple.__new__


def is_pure(function: Any) -> bool:
    """Whether it reads nothing but its arguments, and changes nothing but arrays among them."""
    if isinstance(function, np.ufunc):
        return "vectorized" not in function.__name__
    name = getattr(function, "__qualname__", "")
    if isinstance(getattr(function, "__self__", None), np.ufunc):  # such as np.add.at
        return is_pure(function.__self__)
    if not (hasattr(function, "__objclass__") or name.startswith("Generator.")):
        name = f"{getattr(function, '__module__', '')}.{name}"
    return bool(PURE.match(name)) and not IMPURE.match(name)


def _quietly(function: Any, *arguments: Any, **keywords: Any) -> Any:
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        return function(*arguments, **keywords)


def fold(t: Translator, function: Any, *known: Value) -> Value:
    """Compute now what depends on constants alone."""
    try:
        return t.constant(_quietly(function, *(value.type.value for value in known)))
    except Exception:
        t.code.hand_back()


def call_python(
    t: Translator, function: Any, arguments: list[Value], keywords: dict[str, Value]
) -> Value:
    values = [*arguments, *keywords.values()]
    types = tuple(value.type for value in values)
    results = _trials(t, function, types, list(keywords))
    if not results:
        t.code.hand_back()  # the arguments are of the wrong types
    name = getattr(function, "__name__", "this function")
    if flaw := next(filter(None, map(_flaw_of, results)), None):
        raise Refusal(f"calling {name}, which gives {flaw},")
    if name == "at" and arguments:  # of a ufunc
        t.call(stand_in_for("change in Python"), arguments[0])
    if not any(value.type.slots for value in values) and _is_unchanging(results[0]):
        return t.constant(results[0])
    for value in values:
        if getattr(value.type, "cls", None) is np.random.Generator:
            raw.will_change.write(t, value)
    site = t.site, function
    result = join_all(_with_any_shape(t.schema.type_of(each, site)) for each in results)
    if result.includes(Opaque) or result.includes(Object):
        raise Refusal(f"calling {name}, which gives a {type(results[0]).__name__},")
    return _ask(t, values, Callback(function, types, tuple(keywords), result, is_kept=False))


def _flaw_of(result: Any) -> str | None:
    """What compiled code would lose of a result."""
    if isinstance(result, list | tuple):
        return next(filter(None, map(_flaw_of, result)), None)
    if isinstance(result, np.ndarray) and not result.flags.writeable:
        return "a read-only array"
    return "one of NumPy's strings" if isinstance(result, np.str_) else None


def _ask(t: Translator, values: Sequence[Value], callback: Callback) -> Value:
    code, result = t.code, callback.result
    slots = [pair for value in values for pair in zip(value.slots, value.type.slots, strict=True)]
    address = raw.allocate_words(t, str(max(len(slots), len(result.slots))))
    for index, (slot, type_) in enumerate(slots):
        code.store(address, index, slot, type_)
    code.store("%run", Register.ARGUMENTS, address)
    request = t.module.callbacks.setdefault(callback, len(t.module.callbacks))
    raw.ask_python(t, request, "a function fails, or gives an unusual type of result")
    return Value(
        result, tuple(code.load(address, i, type_) for i, type_ in enumerate(result.slots))
    )


@primitive
def in_python(t: Translator, function: Value, /, *arguments: Value, **keywords: Value) -> Value:
    return call_python(t, function.type.value, list(arguments), keywords)


@primitive
def in_python_like(t: Translator, example: Value, function: Value, *arguments: Value) -> Value:
    """The same for a function of ours, whose result has the type of the example."""
    types = tuple(argument.type for argument in arguments)
    result = _ask(
        t, arguments, Callback(function.type.value, types, (), example.type, is_kept=True)
    )
    raw.keep_memory.write(t)  # Python goes on knowing these objects by their addresses
    return result


def _is_unchanging(value: Any) -> bool:
    if type(value) is tuple:
        return record_items(value) is not None and all(map(_is_unchanging, value))
    return type(value) in KINDS or type(value) in TEXTS or isinstance(value, CODE)


def _with_any_shape(type_: Type) -> Type:
    match type_:
        case Record(cls, (kind, header, *others)) if hasattr(cls, "ndim"):
            return Record(cls, (kind, header, *[INT] * len(others)))
        case Record(cls, items):
            return Record(cls, tuple(map(_with_any_shape, items)))
    return type_


class _Style(NamedTuple):
    """How to fill in what is not known of the arguments."""

    length: int
    is_square: bool  # or a matrix has one column
    whole: int
    fraction: float


def _trials(t: Translator, function: Any, types: Sequence[Type], names: list[str]) -> list[Any]:
    """The function's result for each combination of types for which some example works."""
    wholes = [
        abs(whole) for each in types for whole in _known_wholes(each) if 0 < abs(whole) < 1000
    ]
    lengths = dict.fromkeys(
        [2, *wholes, min(math.prod(wholes), 2000), max(wholes, default=2) + 1, 1]
    )
    styles = starmap(_Style, product(lengths, (True, False), (1, 0, 2), (1.0, 0.5)))
    by_style = (product(*(_examples(t, type_, style) for type_ in types)) for style in styles)
    results: dict[int, Any] = {}
    for combinations in by_style:
        for number, given in enumerate(islice(combinations, MOST_EXAMPLES)):
            count = len(given) - len(names)
            with suppress(Exception):
                keywords = dict(zip(names, given[count:], strict=True))
                if number not in results:
                    results[number] = _quietly(function, *given[:count], **keywords)
        if len(results) > number:
            break
    return list(results.values())


def _known_wholes(type_: Type) -> list[int]:
    if isinstance(type_, Const):
        return [type_.value] if type(type_.value) is int else []
    is_array = hasattr(getattr(type_, "cls", None), "ndim")
    parts = type_.parts[3 : 3 + type_.cls.ndim] if is_array else type_.parts  # type: ignore[attr-defined]
    return [whole for part in parts for whole in _known_wholes(part)]


def _examples(t: Translator, type_: Type, style: _Style, depth: int = 0) -> list[Any]:
    def of(part: Type) -> list[Any]:
        return _examples(t, part, style, depth + 1)

    match type_:
        case Const(value) if not callable(value) or isinstance(value, type) or is_pure(value):
            return [value]
        case Number(kinds):
            ordered = sorted(kinds, key=KINDS.index)
            return [kind(style.fraction if kind in FLOATS else style.whole) for kind in ordered]
        case Text():
            return ["1"]
        case Union(members):
            return [example for member in members for example in of(member)]
        case Record(cls, (Const(kind), _, _, *sizes)) if hasattr(cls, "ndim"):
            usual = style.length, style.length if style.is_square else 1
            shape = [
                getattr(size, "value", usual[axis]) for axis, size in enumerate(sizes[: cls.ndim])
            ]
            array = np.full(shape, of(Number(frozenset({kind})))[0], kind)
            if cls.ndim == 2 and kind in FLOATS:
                np.fill_diagonal(array, 2)  # so that it can be inverted
            return [array]
        case Record(cls, items) if cls is Slice or issubclass(cls, tuple):
            rows = product(*map(of, items))
            return [slice(*row) if cls is Slice else _make_tuple(cls, row) for row in rows]
        case Record(cls) if getattr(cls, "python_class", None) is range:
            return [range(style.length)]
        case Container(np.random.Generator):
            return [np.random.default_rng(0)]
        case Container(cls, (cell,)) if cls in (list, tuple, deque):
            held = t.schema.held_in(cell) if depth < 4 else None
            return [cls([item] * style.length) for item in of(held)] if held else [cls()]
    raise Refusal("giving an agent, a function, a set or a dict to this function")

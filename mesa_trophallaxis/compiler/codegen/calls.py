"""What a call does: it runs a primitive, a Python function that is translated, or a callback."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, partial
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..frontend import nodes
from ..inference.frames import Closure, Frame, syntax_of
from ..inference.outside import is_global_draw
from ..inference.types import FLOATS, Const, Local, Record, Union, Value, const, general, record
from ..layout import Register
from ..refusal import GLOBAL_DRAW, Author, Refusal
from ..registry import BoundMethod, Keywords, Primitive, stand_in_for
from . import c_functions, callbacks, instances, operators
from .builder import Builder, Unreachable, typed
from .module import Instance

if TYPE_CHECKING:
    from .translator import Translator

Arguments = list[Value]
Named = dict[str, Value]
MAX_NESTING = 40  # calls within calls, while translating
MAX_DEPTH = 200  # recursive calls, while running
SEED_ADVICE = "The seed does not fix such draws either: use self.random or self.rng"


class _MismatchError(Exception):
    """The arguments do not fit the function's parameters."""


def call(t: Translator, function: Value, arguments: Arguments, keywords: Named) -> Value:
    match function.type:
        case Union():
            return t.code.split(function, lambda each: call(t, each, arguments, keywords))
        case Const(callee):
            return _call_known(t, callee, arguments, keywords)
        case Record(cls) if cls is BoundMethod:
            method, receiver = function.items
            return call(t, method, [receiver, *arguments], keywords)
        case Closure(syntax, parent, defaults):
            try:
                given = _bind(syntax, arguments, keywords, defaults.__getitem__)
            except _MismatchError:
                t.code.hand_back()
            return _inline(t, t.new_frame(parent.function, syntax, parent), given)
    return operators.call_method(t, function, "__call__", *arguments, **keywords)


def _call_known(t: Translator, callee: Any, arguments: Arguments, keywords: Named) -> Value:
    if not callable(callee) and not isinstance(callee, Primitive):
        t.code.hand_back()
    if instances.is_generated(callee):
        callee = stand_in_for(f"generated {callee.__name__}") or callee
    if is_global_draw(callee):
        raise Refusal(GLOBAL_DRAW, SEED_ADVICE)
    if isinstance(callee, np.ufunc) and not keywords and c_functions.has_loops(callee, arguments):
        return t.call(stand_in_for("combine"), const(callee), *arguments)
    target = stand_in_for(callee) or t.domain.shortcut_for(t, callee) or callee
    author = t.domain.author_of(target) if isinstance(target, FunctionType) else None
    is_ours = isinstance(target, Primitive) or author == Author.COMPILER
    is_translated = is_ours or (author is not None and not callbacks.is_pure(callee))
    if not (getattr(target, "takes_unions", False) or (is_translated and not is_ours)):
        for index, argument in enumerate(arguments):
            if isinstance(argument.type, Union):

                def with_member(member: Value, at: int = index) -> Value:
                    narrowed = [*arguments[:at], member, *arguments[at + 1 :]]
                    return _call_known(t, callee, narrowed, keywords)

                return t.code.split(argument, with_member)
    with suppress(_MismatchError):
        if isinstance(target, Primitive):
            _check_fit(target.write, len(arguments), tuple(keywords))
            return target.write(t, *arguments, **keywords)
        if is_translated:
            return _call_function(t, target, arguments, keywords)
    if callbacks.is_pure(callee):
        return callbacks.call_python(t, callee, arguments, keywords)
    if isinstance(callee, type) and target is callee:
        return instances.construct(t, callee, arguments, keywords)
    if is_translated and not is_ours:
        t.code.hand_back()  # Python raises a TypeError
    name = getattr(callee, "__qualname__", type(callee).__name__)
    raise Refusal(f"calling {name}{' with these arguments' if is_ours else ''}")


@cache
def _check_fit(write: Any, count: int, names: tuple[str, ...]) -> None:
    _places(inspect.signature(write), count + 1, names)


def _places(signature: inspect.Signature, count: int, names: tuple[str, ...]) -> dict[str, Any]:
    """For each parameter that is given, which of the positional and then the named arguments."""
    try:
        named = dict(zip(names, range(count, count + len(names)), strict=True))
        return signature.bind(*range(count), **named).arguments
    except TypeError:
        raise _MismatchError from None


@lru_cache(maxsize=8192)
def _places_in(syntax: nodes.Function, count: int, names: tuple[str, ...]) -> dict[str, Any]:
    given = _places(syntax.signature, count, names)
    nothing: dict[Any, Any] = {
        inspect.Parameter.VAR_POSITIONAL: (),
        inspect.Parameter.VAR_KEYWORD: {},
    }
    parameters = syntax.signature.parameters.items()
    return {name: given.get(name, nothing.get(each.kind)) for name, each in parameters}


def _bind(
    syntax: nodes.Function, arguments: Arguments, keywords: Named, default: Callable[[str], Value]
) -> Named:
    """The value of each parameter."""
    given, values = [*arguments, *keywords.values()], {}
    for name, place in _places_in(syntax, len(arguments), tuple(keywords)).items():
        if isinstance(place, tuple):
            values[name] = record(tuple, (given[each] for each in place))
        elif isinstance(place, dict):
            pairs = (record(tuple, [const(key), given[each]]) for key, each in place.items())
            values[name] = record(Keywords, pairs)
        else:
            values[name] = default(name) if place is None else given[place]
    return values


def _default(function: FunctionType, name: str) -> Any:
    code, defaults = function.__code__, function.__defaults__ or ()
    named = zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False)
    return (dict(named) | (function.__kwdefaults__ or {})).get(name)


def _call_function(t: Translator, function: Any, arguments: Arguments, keywords: Named) -> Value:
    def default(name: str) -> Value:
        read = partial(_default, function, name)
        return t.read_outside((function, name), read, is_fixed=author <= Author.DEPENDENCY)

    author = t.domain.author_of(function)
    if author > Author.DEPENDENCY:
        t.outside.watch(function, lambda: function.__code__)
    try:
        if author == Author.DEPENDENCY and not function.__module__.startswith(("mesa.", "random")):
            raise Refusal("")
        syntax = syntax_of(function)
        given = _bind(syntax, arguments, keywords, default)
        has_local = any(value.type.includes(Local) for value in given.values())
        if has_local or syntax.is_generator or getattr(function, "is_inline", False):
            return _inline(t, t.new_frame(function, syntax, None), given)
        return _call_instance(t, function, given)
    except Refusal as refusal:
        if author == Author.DEPENDENCY and not (refusal.place and refusal.place.author > author):
            raise Refusal(f"calling {function.__qualname__}") from None
        raise


def _inline(t: Translator, frame: Frame, given: Named) -> Value:
    """Write the function out where it is called, so that it can share the caller's lambdas."""
    t.code.variables = t.code.variables | {frame: given}
    if frame.syntax.is_generator:
        return t.start_generator(frame)
    if len(t.stack) > MAX_NESTING:
        raise Refusal("so many calls within calls")
    t.stack.append(frame)
    try:
        return t.run_frame(frame)
    finally:
        t.stack.pop()


def _call_instance(t: Translator, function: FunctionType, given: Named) -> Value:
    code, is_nested = (
        t.code,
        function in t.stack and t.domain.author_of(function) != Author.COMPILER,
    )
    for name, value in given.items():
        is_float = isinstance(value.type, Const) and type(value.type.value) in FLOATS
        if is_float or is_nested:  # one translation serves all values
            given[name] = code.convert(value, general(value.type))
    instance = instance_of(t, function, {name: value.type for name, value in given.items()})
    if not instance.is_finished:
        instance.is_recursive = True
        instance.result = t.schema.held_in(t.schema.cell(instance.key))
        if instance.result is None:
            code.hand_back()  # until a later pass, when its result is known
        depth = code.load("%run", Register.DEPTH)
        code.require(code.get(f"icmp slt i64 {depth}, {MAX_DEPTH}"), "a recursion is too deep")
        code.store("%run", Register.DEPTH, code.get(f"add i64 {depth}, 1"))
    types = instance.result.slots if instance.result else ()
    place = code.on_stack(len(types)) if types else "null"
    slots = [slot for value in given.values() for slot in typed(value.type.slots, value.slots)]
    passed = code.get(
        f"call i1 @{instance.name}({', '.join(['ptr %run', f'ptr {place}', *slots])})"
    )
    if not instance.is_finished:
        code.store("%run", Register.DEPTH, depth)
    if instance.result is None:
        code.hand_back(None)
    if instance.can_fail:
        code.require(passed, None)
    places = (code.get(f"getelementptr i64, ptr {place}, i64 {i}") for i in range(len(types)))
    result = [code.get(f"load {type_}, ptr {at}") for type_, at in zip(types, places, strict=True)]
    code.allocates |= instance.leaves_memory
    return Value(instance.result, tuple(result))


def instance_of(t: Translator, function: Any, types: dict[str, Any]) -> Instance:
    """The LLVM function for these types of arguments. It is written when first needed."""
    key = function, *types.values()
    if key in t.module.instances:
        return t.module.instances[key]
    if len(t.stack) > MAX_NESTING:
        raise Refusal("so many calls within calls")
    name = re.sub(r"[^\w.]", "", function.__code__.co_qualname, flags=re.ASCII)
    instance = t.module.instances[key] = Instance(f"rule.{len(t.module.instances)}.{name}", key)
    instance.inlining = getattr(function, "inlining", "")
    outer, code, result = getattr(t, "code", None), Builder(t.schema), None
    frame = Frame(t.domain, function, syntax_of(function), None, key)
    given = code.variables[frame] = {name: code.new_value(type_) for name, type_ in types.items()}
    t.code, code.is_vectorised = code, getattr(function, "is_vectorised", False)
    t.stack.append(function)
    try:
        with suppress(Unreachable):
            result = t.run_frame(frame)
        if result and result.type.includes(Local):
            raise Refusal(f"returning a lambda or a generator from {function.__name__}")
        if result and instance.is_recursive:
            cell = t.schema.cell(key)
            cell.widen(result.type)
            result = code.convert(result, cell.type)
    finally:
        t.code = outer  # type: ignore[assignment]
        t.stack.pop()
    instance.result = result and result.type
    t.module.define(instance, code, list(given.values()), result)
    return instance

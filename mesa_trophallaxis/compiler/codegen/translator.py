"""Stage 2: follows the simplified code with types in place of values, and writes LLVM code.

This module has the control flow and the variables. `calls` finds out what each call does.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from enum import EnumType
from itertools import count
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from ..frontend import nodes
from ..frontend.simplify import make_tuple
from ..inference.frames import Closure, Frame, Generator
from ..inference.outside import Globals, Outside, Reader, is_constant, is_global_draw
from ..inference.schema import Schema, record_items
from ..inference.types import (
    MISSING,
    NONE,
    UNSET,
    UNUSABLE,
    Const,
    Local,
    Object,
    Record,
    Value,
    const,
    record,
)
from ..refusal import Author, Place, Refusal
from ..registry import BoundMethod, Keywords
from . import attributes, calls, operators, paths, raw
from .builder import Builder, Label, Unreachable
from .module import Module

STARTED = "(started)"  # the variable that says whether a generator has been looped over


class Translator:
    """One pass over all the code that a tick can reach."""

    code: Builder  # of the LLVM function that is being written
    frame: Frame

    def __init__(self, schema: Schema, outside: Outside, run: Any, loops: dict[Any, Any]) -> None:
        self.schema, self.outside, self.run = schema, outside, run
        self.domain = schema.domain
        self.loops = loops  # the types of their variables, kept from pass to pass
        self.module = Module()
        self.node: nodes.Node | None = None  # the call that is being translated
        self.users_place: Place | None = None  # the latest in a user's code
        self.stack: list[FunctionType | Frame] = []  # the calls that are being translated

    @property
    def site(self) -> Hashable:
        """Names the call that is being translated, and is the same on every pass."""
        return self.frame.path, self.node

    @property
    def is_in_own_code(self) -> bool:
        """Whether a user has written this function, or edited it."""
        function = self.frame.function
        return self.frame.author == Author.USER or self.domain.is_edited(function)

    @contextmanager
    def inside(self, frame: Frame, **labels: Label) -> Iterator[None]:
        outer, its_labels = getattr(self, "frame", frame), frame.labels
        self.frame, frame.labels = frame, frame.labels | labels
        try:
            yield
        finally:
            self.frame, frame.labels = outer, its_labels

    def new_frame(self, function: FunctionType, syntax: nodes.Function, parent: Any) -> Frame:
        taken = {frame.path for frame in self.code.variables}
        path = next(path for number in count() if (path := (self.site, number)) not in taken)
        return Frame(self.domain, function, syntax, parent, path)

    def run_frame(self, frame: Frame) -> Value:
        """Write a function's body in place, and give what it returns."""
        end: Label = []
        with self.inside(frame, **{"return": end}):
            self.code.follow(end, lambda: self._take_path(frame.syntax.body))
        return self.code.arrive(end)

    def call(self, function: Any, *arguments: Value, **keywords: Value) -> Value:
        """Translate a call of a Python function, or of a value."""
        callee = function if isinstance(function, Value) else const(function)
        return calls.call(self, callee, list(arguments), keywords)

    def evaluate(self, node: nodes.Node) -> Value:
        if node.origin is None or self.frame.author == Author.COMPILER:
            return self._evaluate(node)
        code, outer, users = self.code, self.code.place, self.users_place
        place = code.place = Place(self.frame.function, node.origin, self.frame.author)
        self.users_place = place if place.author == Author.USER else users
        try:
            return self._evaluate(node)
        except Refusal as refusal:
            refusal.locate(place)
            raise
        finally:
            code.place, self.users_place = outer, users

    def _evaluate(self, node: nodes.Node) -> Value:
        code, frame = self.code, self.frame
        match node:
            case nodes.Literal(value):
                return self.constant(value)
            case nodes.Name(name):
                value = self._look_up(name)
                if getattr(value.type, "cls", None) is Keywords and frame.author == Author.USER:
                    raise Refusal(f"using `{name}` other than as `**{name}`", "Name the arguments")
                return value
            case nodes.Held(let):
                return frame.held[let]
            case nodes.Call():
                return self._call(node)
            case nodes.Assign(name, source):
                value = self.evaluate(source)
                code.assign(self._owner_of(name), name, value)
                return value
            case nodes.Let(source, body):
                frame.held[node] = self.evaluate(source)
                return self.evaluate(body)
            case nodes.ListDisplay(_, as_list):
                return self.evaluate(as_list)
            case nodes.Block(items):
                return list(map(self.evaluate, items))[-1]
            case nodes.If(test, then, otherwise):
                is_true = operators.truth(self, self.evaluate(test))
                return code.branch(
                    is_true, lambda: self._take_path(then), lambda: self._take_path(otherwise)
                )
            case nodes.Loop():
                return self._loop(node)
            case nodes.For(item):
                return self._for(item)
            case nodes.Jump("yield", source) if frame.on_yield:
                frame.on_yield(self.evaluate(source))
                return NONE
            case nodes.Jump(kind, source):
                code.leave(frame.labels[kind], self.evaluate(source))
            case nodes.Function(signature):
                given = (
                    each for each in signature.parameters.values() if each.default != each.empty
                )
                return Value(
                    Closure(node, frame, {p.name: self.evaluate(p.default) for p in given})
                )
            case nodes.Raise():
                code.hand_back()
            case nodes.Unknown(what, advice):
                raise Refusal(what, advice)
        raise AssertionError(node)

    def _call(self, node: nodes.Call) -> Value:
        function, arguments, keywords = self.evaluate(node.function), [], dict[str, Value]()
        copies_lists = function.type in (Const(np.array), Const(np.asarray))
        for argument in node.arguments:
            if isinstance(argument, nodes.Starred):
                arguments += operators.known_items(self, self.evaluate(argument.value))
            else:
                arguments.append(self.evaluate(_as_tuple(argument) if copies_lists else argument))
        for name, argument in node.keywords:
            if name is None and isinstance(argument, nodes.Name):
                value = self._look_up(argument.name)
            else:
                value = self.evaluate(argument)
            if name is None and getattr(value.type, "cls", None) is not Keywords:
                raise Refusal("`**` before a dict")
            pairs = [(const(name), value)] if name else [pair.items for pair in value.items]
            keywords |= {key.type.value: each for key, each in pairs}
        outer, self.node = self.node, node
        try:
            return calls.call(self, function, arguments, keywords)
        finally:
            self.node = outer

    def _owner_of(self, name: str) -> Frame:
        owner = self.frame.owner_of(name)
        if owner not in self.code.variables:
            raise Refusal(f"the variable {name}, which belongs to a function that has ended,")
        return owner  # type: ignore[return-value]

    def _look_up(self, name: str) -> Value:
        def if_set(value: Value) -> Value:
            if value.type is UNUSABLE:
                raise Refusal(f"{name}, which may be one of several lambdas or generators,")
            return self.code.hand_back() if value == UNSET else value

        if self.frame.owner_of(name):
            value = self.code.variables[self._owner_of(name)].get(name, UNSET)
            may_be_unset = UNSET.type in getattr(value.type, "members", ())
            return self.code.split(value, if_set) if may_be_unset else if_set(value)
        function = self.frame.function
        if name in function.__code__.co_freevars:
            cell = (function.__closure__ or ())[function.__code__.co_freevars.index(name)]
            return if_set(self.read_outside(id(cell), lambda: _contents(cell)))
        names, built_in = function.__globals__, function.__builtins__  # type: ignore[attr-defined]
        return if_set(
            self.read_outside(
                (id(names), name),
                lambda: names.get(name, built_in.get(name, MISSING)),
                is_fixed=self.frame.author <= Author.DEPENDENCY,
            )
        )

    def read_outside(self, key: Hashable, read: Reader, is_fixed: bool = False) -> Value:
        """A global, or an attribute of a class or a module. One that `is_fixed` is not watched."""
        outside, value = self.outside, read()
        if is_constant(value, self.domain) and key not in outside.changing:
            return self.constant(value if is_fixed else outside.watch(key, read))
        name, _ = outside.data.setdefault(key, (f"value_{len(outside.data)}", read))
        vars(self.run.globals).setdefault(name, value)
        holder = attributes.get_attribute(self, raw.this_run.write(self), const("globals"))
        assert holder.type.family is Globals
        return attributes.get_attribute(self, holder, const(name))

    def constant(self, value: Any) -> Value:
        if (items := record_items(value)) is None or is_global_draw(value):
            return const(value)
        cls = BoundMethod if isinstance(value, MethodType) else type(value)
        return record(cls, map(self.constant, items))

    def _loop(self, node: nodes.Loop) -> Value:
        end: Label = []

        def turn(again: Label) -> Value:
            if not self.frame.is_unchecked:
                raw.check_fuel.write(self)
            with self.inside(self.frame, **{"break": end, "continue": again}):
                return self.evaluate(node.body)

        with suppress(Unreachable):
            self.code.loop(self.loops.setdefault((self.frame.path, node), {}), turn)
        return self.code.arrive(end)

    def _for(self, item: nodes.Let) -> Value:
        frame, end = self.frame, Label()

        def turn(value: Value) -> None:
            following: Label = []
            frame.held[item] = value
            with self.inside(frame, **{"break": end, "continue": following}):
                if may_be_long:
                    raw.check_fuel.write(self)
                self.code.follow(following, lambda: self._take_path(item.body))
            self.code.arrive(following)

        iterable = self.evaluate(_as_tuple(item.value))
        cls = getattr(iterable.type, "cls", object)
        is_range = getattr(cls, "python_class", None) is range and not frame.is_unchecked
        is_known = isinstance(iterable.type, Record) and issubclass(cls, tuple)
        may_be_long = is_range or (frame.author == Author.USER and not is_known)
        outer, self.node = self.node, item
        self.code.follow(
            end, lambda: self.code.split(iterable, lambda each: self._each(each, turn))
        )
        self.node = outer
        has_ended = self.code.arrive(end)
        self._mark((item, "its end"))
        return has_ended

    def _take_path(self, node: nodes.Node) -> Value:
        """Evaluate the body of a function or a loop, or one side of a branch."""
        self._mark(node)
        return self.evaluate(node)

    def _mark(self, place: Hashable) -> None:
        if self.frame.author >= Author.DOMAIN and self.is_in_own_code:
            paths.mark(self, place)

    def _each(self, iterable: Value, turn: Callable[[Value], None]) -> Value:
        """Write `turn` for each item. A loop over a tuple is written out in full."""
        match iterable.type:
            case Const(EnumType() as members):
                return self._each(record(tuple, map(const, members)), turn)
            case Record(cls) if issubclass(cls, tuple):
                for item in iterable.items:
                    turn(item)
            case Generator(frame) if frame in self.code.variables:
                has_started = operators.truth(self, self.code.variables[frame][STARTED])
                is_new = operators.negated(self, has_started)
                self.code.require(is_new, "a generator is used a second time")
                self.code.assign(frame, STARTED, const(True))
                frame.on_yield = turn
                self.run_frame(frame)
            case Local():
                raise Refusal("a loop over what may be one of several iterators", "Make it a list")
            case _:
                iterator = operators.call_method(self, iterable, "__iter__")
                if isinstance(iterable.type, Object) and not isinstance(iterator.type, Generator):
                    raise Refusal("a loop over an object whose `__iter__` has no `yield`")
                return self.code.split(iterator, lambda each: self._each(each, turn))
        return const(True)

    def start_generator(self, frame: Frame) -> Value:
        self.code.assign(frame, STARTED, const(False))
        return Value(Generator(frame))


def _as_tuple(node: nodes.Node) -> nodes.Node:
    if not isinstance(node, nodes.ListDisplay) or len(node.items) > 8:
        return node
    return nodes.Call(nodes.Literal(make_tuple), node.items)


def _contents(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return MISSING

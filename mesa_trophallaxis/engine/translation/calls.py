"""Calls. A function is written out in place; Python's own are in `library`, or are primitive."""

import ast
import inspect
import sys
from functools import lru_cache
from types import FunctionType, MethodType
from typing import Any, NamedTuple

from ...support import sources
from .. import shipped
from . import library, tuned
from .attributes import MODEL, Attributes, Method
from .faults import CannotCompile, Place
from .flow import Target
from .frames import MISSING, Frame
from .kinds import (
    INT,
    NONE,
    Agent,
    Fixed,
    List,
    Maybe,
    Value,
    pack,
)
from .library import Primitive
from .operators import TOO_LARGE
from .program import AGENT
from .sequences import FULL, Generator

LIBRARIES = {*sys.stdlib_module_names, "mesa", "numpy", "scipy", "pandas", "numba"} - {"__main__"}
ADVICE = {
    "random": "Draw from self.random, so that a seed fixes the run",
    "numpy.random": "Draw from self.random or self.rng, so that a seed fixes the run",
    "mesa": "For neighbours, use available_neighbours() or model.ants_in_range(position)",
}
# Who calls each, and who would fail on None. A missing `return` is told at the method itself.
NEED_A_NUMBER = {"offer_to": ("Ant.share", "Ant.give"), "choose_turn": ("Ant.move", "Ant.turn")}


class Local(NamedTuple):
    """A lambda, or a function defined within a rule."""

    node: Any
    frame: Frame
    defaults: dict[str, Value]


class Calls(Attributes):
    """Finding what is called, binding its arguments, and writing out its body."""

    def body(self, node: Any) -> None:
        raise NotImplementedError

    def invoke(self, function: Any, *arguments: Value, **keywords: Value) -> Value:
        return self.call(Value(Fixed(function)), list(arguments), keywords)

    def call(self, callee: Value, arguments: list[Value], keywords: dict[str, Value]) -> Value:
        thing = getattr(self.present(callee, use="is not callable").kind, "thing", None)
        if isinstance(thing, Method):
            return self._call_method(thing, arguments, keywords)
        if isinstance(thing, Local):
            return self._write_out(thing, arguments, keywords)
        if isinstance(thing, MethodType) and isinstance(thing.__self__, type):
            return self.invoke(
                thing.__func__, self.constant(thing.__self__), *arguments, **keywords
            )
        name, thing = callee.kind.noun, library.STAND_INS.get(id(thing), thing)
        module = getattr(thing, "__module__", "") or type(getattr(thing, "__self__", 0)).__module__
        if isinstance(thing, FunctionType) and (
            thing.__module__ is None or module.partition(".")[0] not in LIBRARIES
        ):
            return self._call_function(thing, arguments, keywords)
        special = getattr(self, f"_call_{name}", None) if id(thing) in library.SPECIAL else None
        try:
            if special:
                inspect.signature(special).bind(*arguments, **keywords)
            elif isinstance(thing, Primitive) and (keywords or len(arguments) != len(thing.takes)):
                raise TypeError
        except TypeError:
            self.refuse(f"calling {name} with these arguments")
        if special:
            return special(*arguments, **keywords)
        if isinstance(thing, Primitive):
            return self._call_primitive(thing, arguments)
        if isinstance(thing, type) and hasattr(thing, "is_ant"):
            self.refuse("a birth")
        if thing is print:
            self.refuse("calling print", "Look at the ants between steps, or use a reporter")
        advice = (text for start, text in ADVICE.items() if module.lstrip("_").startswith(start))
        self.refuse(f"calling {name}", next(advice, ""))

    def _call_method(self, method: Method, arguments: list[Value], keywords: Any) -> Value:
        receiver, name, after = method
        if not self.classes_of(receiver):
            method = self.library_method(receiver, name)
            return self.invoke(method, receiver, *arguments, **keywords)
        holder = AGENT if isinstance(receiver.kind, Agent) else receiver.kind.thing.name
        self.program.methods.setdefault(holder, set()).add(name)

        def run(self_: Value, member: Any) -> Value:
            if member is MISSING:
                self.fail(AttributeError, f"this agent has no attribute {name!r}")
            if name in ("remove", "remove_all_agents", "deregister_agent"):
                self.refuse("a death")
            if isinstance(member, staticmethod):
                return self.invoke(member.__func__, *arguments, **keywords)
            if isinstance(member, classmethod):
                return self.invoke(
                    member.__func__, self.invoke(type, self_), *arguments, **keywords
                )
            return self.invoke(member, self_, *arguments, **keywords)

        return self.dispatch(receiver, lambda kind: self.member(kind, name, after), run)

    def _is_unchanged(self, rule: str) -> bool:
        owner, _, name = rule.partition(".")
        holder = MODEL if owner == "TrophallaxisModel" else Value(self.ants)
        self.program.methods.setdefault("model" if holder == MODEL else AGENT, set()).add(name)
        return all(shipped.is_shipped(rule, self.member(k, name)) for k in self.classes_of(holder))

    def _call_function(self, function: Any, arguments: list[Value], keywords: Any) -> Value:
        rule = function.__qualname__
        if rule in tuned.STAND_INS and shipped.is_shipped(rule, function):
            stand_in, needs = tuned.STAND_INS[rule]
            if all(map(self._is_unchanged, needs)):
                function = stand_in
        try:
            node = sources.syntax_of(function)
        except OSError as error:
            advice = "Put the class in a file or a notebook's cell"
            advice = "Import it afresh" if isinstance(error, sources.StaleSourceError) else advice
            construct = f"{function.__name__}, since {error},"
            raise CannotCompile.at(Place.of(function), construct, advice) from None
        taken = [each.arg for each in (*node.args.posonlyargs, *node.args.args)]
        given = dict(zip(reversed(taken), reversed(function.__defaults__ or ()), strict=False))
        given |= function.__kwdefaults__ or {}
        defaults = {name: self.constant(value) for name, value in given.items()}
        return self._write_out(Local(node, Frame((), function), defaults), arguments, keywords)

    def _write_out(self, local: Local, arguments: list[Value], keywords: Any) -> Value:
        node, home, _ = local
        is_ours = Place.of(home.function).interest == 0
        if sum(each is node for _, each in self.trail) > (8 if is_ours else 0):
            self.refuse("a function that calls itself", "Use a loop")
        parent, names = home if home.key else None, _set_in(node)
        frame = Frame((*self.here, id(node)), home.function, parent, names)
        frame.receiver = home.receiver if parent else next(iter(arguments), None)
        bound = self._bound(local, arguments, keywords)
        bound = bound if is_ours else {name: self.lasting(value) for name, value in bound.items()}

        def write(target: Target) -> None:
            frame.target = target
            for name, value in bound.items():
                self.bind(name, value)
            self.body(node)

        users = NEED_A_NUMBER.get(getattr(node, "name", ""))
        needs_number = users and self.frame.function.__qualname__ == users[0]
        with self.at(node, frame):
            result = self.usable(self.scope(write))
            if users and needs_number and all(map(self._is_unchanged, users)):
                result = self.present(result, use="was returned, but a number is needed")
        if not isinstance(getattr(result.kind, "thing", None), Generator | Local):
            self.names = {key: v for key, v in self.names.items() if key[0] != frame.key}  # type: ignore[index]
        return result

    def lasting(self, value: Value) -> Value:
        """A value that is given a name. A generator could then be used twice, or too late."""
        if isinstance(getattr(value.kind, "thing", None), Generator):
            self.refuse("naming or passing on a generator", "Make it a list")
        return value

    def _bound(self, local: Local, arguments: list[Value], keywords: Any) -> dict[str, Value]:
        spec = local.node.args
        taken = [each.arg for each in (*spec.posonlyargs, *spec.args)]
        names = {*taken, *(each.arg for each in spec.kwonlyargs)}
        bound = dict(zip(taken, arguments, strict=False))
        is_twice, bound = not bound.keys().isdisjoint(keywords), local.defaults | bound | keywords
        if is_twice or bound.keys() != names or (len(arguments) > len(taken) and not spec.vararg):
            self.refuse(f"calling {getattr(local.node, 'name', 'a lambda')} with these arguments")
        if spec.vararg:
            bound[spec.vararg.arg] = pack(arguments[len(taken) :])
        return bound | ({spec.kwarg.arg: self.constant({})} if spec.kwarg else {})

    def _call_primitive(self, primitive: Primitive, arguments: list[Value]) -> Value:
        form, takes, gives = primitive
        if gives in ("elementwise", "keeps whole"):
            return self.elementwise(form.format, *arguments, keeps_whole=gives == "keeps whole")
        slots = [
            self.number(value, kind) if kind else self.present(value).slots[0]
            for value, kind in zip(arguments, takes, strict=True)
        ]
        code = form.format(*slots)
        if gives == "finite":
            return self.finite(code, *slots)
        if gives == "whole":
            result, site = self.temp(code), self.site(OverflowError, TOO_LARGE)
            self.require(f"{result} == {result}", ValueError, "cannot convert NaN to an integer")
            self.line(f"require(w, abs({result}) < 2.0**63, {site})")
            return self.let(INT, f"int({result})")
        if gives in ("ants", "indices"):
            items = self.let(List(frozenset({self.here})), code)
            self.learned.widen(items.kind.origins, self.ants if gives == "ants" else INT)
            held = self.learned.of(items.kind.origins)
            if held != INT and not isinstance(held, Agent):  # the engine gives each item one slot
                self.refuse("putting anything but ants into this list", "Make a new one with +")
            self.require("w.top < w.limit", MemoryError, FULL)
            return items
        if gives == "ant or None":
            return self.let(Maybe(self.ants), f"{(row := self.temp(code))} >= 0", row)
        if gives is None:
            self.line(code)
            return NONE
        return self.let(gives, code)


@lru_cache(maxsize=1024)
def _set_in(node: Any) -> frozenset[str]:
    """The names that are local to a function."""
    found, waiting = set(), list(ast.iter_child_nodes(node))
    while waiting:
        each = waiting.pop()
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
            found.add(each.id)
        elif isinstance(each, ast.arg | ast.FunctionDef):
            found.add(each.arg if isinstance(each, ast.arg) else each.name)
        elif isinstance(each, ast.comprehension):
            waiting += [each.iter, *each.ifs]
        elif not isinstance(each, ast.Lambda):
            waiting += ast.iter_child_nodes(each)
    return frozenset(found)

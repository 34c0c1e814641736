"""The parameters that a user's model adds: which a browser may set, to what, and when."""

import ast
import inspect
import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import cloudpickle
import mesa

from ...experiments.rules import Rules
from ...nest import Nest
from ...support import checks
from ...tracks.value import Tracks
from ...user_code.names import function_of
from ...user_code.sources import syntax_of
from .menu import own_classes

OWN_RANGE = 100  # an own number can be set to this many times its first value
COUNT_WORDS = {"n", "num", "number", "count", "size", "ants", "ticks", "steps", "rounds", "index"}
TAKE_COUNTS = {"range", "sample", "choices", "deque", "zeros", "randrange", "randint"}


def adjustable(rules: Rules) -> dict[str, Any]:
    """The own parameters that a browser may set, with their values.

    These are numbers and flags. A text could be a file's name, or code, to the rules.
    """
    values = {name: rules.values.get(name, each) for name, each in rules.own_defaults.items()}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value, int | float) and abs(value) < 1e15
    }


def is_count(rules: Rules, name: str) -> bool:
    """Whether a parameter takes only whole numbers. A default of 0 or 1 may well be a rate.

    Its annotation decides. Without one, its name or its use in the rules must suggest a count.
    """
    if not isinstance(adjustable(rules)[name], int):
        return False
    for cls in rules.model_class.__mro__:
        annotation = inspect.get_annotations(inspect.unwrap(cls.__init__)).get(name)  # type: ignore[misc]
        if annotation is not None:
            return annotation in (int, "int")
    return bool(COUNT_WORDS & set(name.lower().split("_"))) or any(
        _last_name(count) == name for node in _syntax_in(rules) for count in _counts_in(node)
    )


def _syntax_in(rules: Rules) -> Iterator[ast.AST]:
    """Every node of the methods of the rules' own classes."""
    for cls in own_classes(rules):
        for member in vars(cls).values():
            if inspect.isfunction(function := inspect.unwrap(function_of(member))):
                with suppress(OSError):  # Python has kept no source
                    yield from ast.walk(syntax_of(function))


def _counts_in(node: ast.AST) -> list[ast.AST]:
    """The parts of an expression that are usually whole numbers."""
    match node:
        case ast.Call(func=function) if _last_name(function) in TAKE_COUNTS:
            return [part for each in (*node.args, *node.keywords) for part in ast.walk(each)]
        case (
            ast.BinOp(op=ast.Mod(), right=count)
            | ast.Compare(ops=[ast.Eq()], comparators=[count])
            | ast.Subscript(slice=count)
        ):
            return list(_terms(count))
    return []


def _terms(node: ast.AST | None) -> Iterator[ast.AST]:
    """The first operand of a calculation, or of each end of a slice."""
    match node:
        case ast.Slice(lower=lower, upper=upper):
            yield from (*_terms(lower), *_terms(upper))
        case ast.UnaryOp(operand=first) | ast.BinOp(left=first):
            yield from _terms(first)
        case ast.AST():
            yield node


def _last_name(node: ast.AST) -> str | None:
    """That of a variable or an attribute, so that `self.model.laps` counts as `laps`."""
    return getattr(node, "id", None) or getattr(node, "attr", None)


def check_own(rules: Rules, name: str, value: Any) -> Any:
    """A value for one of the `adjustable` parameters."""
    first = adjustable(rules)[name]
    if isinstance(first, bool):
        return checks.flag(name, value)
    most = OWN_RANGE * max(abs(first), 1)
    if is_count(rules, name):
        return checks.whole_number(name, value, -most, most)
    return rules.check(name, checks.number(name, value, -most, most))


def can_change_in_mid_run(rules: Rules, name: str, value: Any) -> bool:
    """Whether the constructors do nothing with a parameter but store it under its own name.

    To find out, one colony is built with the new value. Another is built with the old value, and
    then given the new one. They must be alike in every way.
    """
    built = rules.with_values({name: value}).build(0, "agents")
    changed = rules.build(0, "agents")
    if name not in vars(changed):
        return False
    setattr(changed, name, value)
    try:
        return _contents(built) == _contents(changed)
    except Exception:  # the model holds something that cannot be compared, such as an open file
        return False


class _Comparer(cloudpickle.Pickler):
    """Leaves out what is large and constant, and Mesa's running counts of events and scenarios."""

    def reducer_override(self, value: Any) -> Any:
        is_mesas = type(value).__module__.startswith(f"{mesa.__name__}.")
        if is_mesas and hasattr(value, "function_args"):
            return tuple, ((),), value.__getstate__() | {"unique_id": 0}
        return super().reducer_override(value)

    def persistent_id(self, value: Any) -> str | None:
        if isinstance(value, Nest | Tracks):
            return value.digest
        if isinstance(value, type):
            return value.__qualname__
        return "scenario" if type(value).__name__ == "Scenario" else None


def _contents(model: Any) -> bytes:
    space = model.space
    space._agent_positions[len(space.active_agents) :] = 0  # spare rows hold any old numbers
    file = io.BytesIO()
    _Comparer(file).dump(model)
    return file.getvalue()

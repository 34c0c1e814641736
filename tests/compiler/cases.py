"""Tries many small cases in one program, each on several values, with no colony around them.

A case that the compiler refuses does not hold up the others.
"""

import random
import warnings
from collections import deque
from enum import Enum
from textwrap import dedent, indent
from typing import NamedTuple

import numpy as np

from mesa_trophallaxis.compiler.codegen.operators import call_method
from mesa_trophallaxis.compiler.loaded_run import LoadedRun
from mesa_trophallaxis.compiler.refusal import Refusal
from mesa_trophallaxis.compiler.registry import primitive
from mesa_trophallaxis.compiler.run import Run

from .trials import run_cell

AT_ONCE = 40  # cases in one program
SHARED = """
import bisect, operator, typing
import mesa

State = enum.Enum("State", "IDLE BUSY")
Level = enum.IntEnum("Level", "LOW HIGH")
Rights = enum.IntFlag("Rights", "EAT GIVE")
EVEN = {0, 8, 16, 32}
Pair = namedtuple("Pair", "x y")

class Step(typing.NamedTuple):
    x: float
    y: float
    def __add__(self, other):
        return Step(self.x + other[0], self.y + other[1])
    def __mul__(self, other):
        return 7

class Loose(typing.NamedTuple):
    x: int
    y: int
    def __eq__(self, other):
        return True
    def __hash__(self):
        return 1

@dataclass(frozen=True)
class Cell:
    x: int

@dataclass(frozen=True, eq=False)
class NamedCell(Cell):
    name: str = ""

@dataclass
class Store:
    amount: float = 0.0
    __hash__ = object.__hash__

class Shy:
    def __eq__(self, other):
        return False
    def __radd__(self, other):
        return 5
    __hash__ = object.__hash__

class Slim:
    __slots__ = ("x",)

class Bench(mesa.Model):
    def tick(self):
        for case in self.cases:
            attempt(case)
"""


class Case(NamedTuple):
    """A rule's body, and the texts that make its arguments. In that for b, `a` is a itself."""

    body: str
    values: tuple[tuple[str, str], ...] = (("None", "None"),)


class Verdict(NamedTuple):
    exact: int  # values for which compiled code gave Python's result
    left: list[str]  # why it left each of the others to Python
    wrong: list[str]


class Ticks(Run):
    def tick(self):
        self.model.tick()


@primitive
def attempt(t, case):
    """`case.run()`, with a refusal turned into a hand-back."""
    around = set(t.module.instances)
    try:
        return call_method(t, case, "run")
    except Refusal as refusal:
        instances = t.module.instances
        for key in [key for key in instances if not (key in around or instances[key].is_finished)]:
            instances[object()] = instances.pop(key)  # its name stays taken
        t.code.hand_back(f"refused: {refusal.what}")


def verdicts(cases):
    for start in range(0, len(cases), AT_ONCE):
        with warnings.catch_warnings(action="ignore"):
            found = _verdicts(cases[start : start + AT_ONCE])
        yield from found


def _class_text(number, case):
    return (
        f"\nclass Case{number}:\n"
        "    def run(self):\n        self.result = self.rule(self.a, self.b)\n"
        f"    def rule(self, a, b):\n{indent(dedent(case.body).strip(), ' ' * 8)}\n"
    )


def _verdicts(cases):
    cell = run_cell(SHARED + "".join(_class_text(*each) for each in enumerate(cases)))
    cell.space["attempt"] = attempt
    model = cell.Bench(rng=1)

    def make(number, values):
        made = cell.space[f"Case{number}"]()
        made.a = eval(values[0], cell.space)
        made.b = eval(values[1], cell.space | {"a": made.a})
        made.seen = []
        if "self.random" in cases[number].body:
            made.random = random.Random(1)
        return made

    def verdict(number):
        exact, left, wrong = 0, [], []
        for values in cases[number].values:
            model.cases = [make(number, values)]
            loaded = LoadedRun(Ticks(model))
            if hand_back := loaded.advance(1):
                loaded.close()
                left.append(hand_back.reason)
                continue
            loaded.store()
            expected, found = _in_python(make(number, values)), _state(model.cases[0])
            exact += found == expected
            if found != expected:
                wrong.append(f"{cases[number].body!r} of {values}: {expected} became {found}")
        return Verdict(exact, left, wrong)

    model.cases = [make(n, values) for n, case in enumerate(cases) for values in case.values]
    LoadedRun(Ticks(model)).close()  # so that one program fits all the values
    return list(map(verdict, range(len(cases))))


def _in_python(case):
    try:
        case.run()
    except Exception as error:
        return repr(error)
    return _state(case)


def _state(case):
    seen = {}
    return {name: _plain(value, seen) for name, value in sorted(vars(case).items())}


def _plain(value, seen):
    """A value that shows classes, every bit, sharing, and the order of dicts and sets."""
    name = type(value).__name__
    if isinstance(value, random.Random):
        return hash(value.getstate()[1])
    if isinstance(value, np.ndarray):
        return str(value.dtype), repr(value.tolist())
    if isinstance(value, tuple):
        return name, [_plain(item, seen) for item in value]
    is_object = hasattr(value, "__dict__") and not (isinstance(value, Enum) or callable(value))
    if not (is_object or isinstance(value, list | deque | dict | set | frozenset)):
        return f"{name} {value}"
    if id(value) in seen:
        return "the same as", seen[id(value)][0]
    seen[id(value)] = len(seen), value
    if isinstance(value, set | frozenset) and any(map(_is_hashed_by_address, value)):
        return name, sorted(repr(_plain(item, {})) for item in value)
    items = value.items() if isinstance(value, dict) else value
    if is_object and not isinstance(value, dict):
        items = sorted(vars(value).items())
    return name, getattr(value, "maxlen", ""), [_plain(item, seen) for item in items]


def _is_hashed_by_address(key):
    if isinstance(key, tuple):
        return any(map(_is_hashed_by_address, key))
    return type(key).__hash__ is object.__hash__ or key != key

"""Many small rules in one program, so that one compilation serves to try each on both engines."""

import linecache
import math
import re
import warnings
from itertools import count
from textwrap import dedent, indent
from types import SimpleNamespace

import numpy as np

from mesa_trophallaxis import Ant
from mesa_trophallaxis.engine.translation.faults import CannotCompile

IMPORTS = """
import enum, math, random, statistics
from fractions import Fraction
import numpy as np
from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel
"""
CLASSES = """
LIMIT, STEPS, ORIGIN, RATES = 3, (0.5, -1.25, 2.0), np.array([0.25, 0.5]), dict(a=1)
State = enum.Enum("State", "IDLE BUSY")
Level = enum.IntEnum("Level", "LOW HIGH")

def blend(a, b=0.5, *, weight=0.25):
    if a > b:
        return a - b
    return a * weight + b

def code(items):
    result = 0.0
    for item in items:
        result = result * 3 + item + 1
    return result

def ids(ants):
    return code([ant.unique_id for ant in ants])

class Worker(Ant):
    bonus, visits = 1, 0

    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.count, self.level, self.flag = len(model.ants) - 4, 0.25, self.unique_id % 2 == 0
        self.friend, self.home, self.state, self.job = None, position.copy(), State.IDLE, "nurse"
        self.history, self.rank, self.__secret = [], Level.LOW, 7
        for index in range(RULES):
            setattr(self, f"result_{{index}}", None)

    @property
    def hunger(self):
        return self.room - self.level

    @hunger.setter
    def hunger(self, value):
        self.level = self.room - value

    def worth(self, extra=1):
        return self.food * 2 + extra + self.__secret

    def bump(self):
        self.count += 1
        return self.count

    def flip(self):
        self.heading *= -1
        return 1.0

    @staticmethod
    def twice(x):
        return 2 * x
{methods}
class Keen:
    def worth(self, extra=2):
        return super().worth(extra) * 2

class Calm(Worker):
    def worth(self, extra=3):
        return super().worth(extra) - self.level

class Scout(Keen, Calm):
    bonus = 5

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.trips = 0

def hatch(model, position, heading):
    return (Worker, Worker, Scout)[len(model.ants) % 3](model, position, heading)

class Colony(TrophallaxisModel):
    def __init__(self, rule=0, **keywords):
        super().__init__(**keywords)
        self.rule, self.tally = rule, 0
        places = [(ant.position.copy(), ant.heading) for ant in self.ants]
        for ant in list(self.ants):
            ant.remove()
        for place in places:
            hatch(self, *place)

    def tick(self):
        for ant in self.ants:
{calls}
"""
POINTS = np.array([[4, 4], [5, 4], [3, 4], [4, 6], [1, 1], [8, 0], [4, 4]]) / 8
LOADS = [0.5, 0.0, 0.25, 0.25, 1.0, 0.75, 0.0]
STATE = "food free_at position heading count level flag friend home state job visits trips"
_cells = count()


def run_cell(text):
    """The names that the text defines. Its source is kept as a notebook keeps a cell's."""
    text, name = IMPORTS + dedent(text), f"<cell {next(_cells)}>"
    linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
    space = {"__name__": "rules"}
    exec(compile(text, name, "exec"), space)
    return SimpleNamespace(**space, space=space, file=name, lines=text.splitlines())


def pack(bodies):
    """A cell whose `Colony(rule=n)` calls the n-th body as a method of each ant in turn."""
    methods = calls = ""
    for index, body in enumerate(bodies):
        methods += f"\n    def rule_{index}(self):\n{indent(dedent(body).strip(), ' ' * 8)}\n"
        calls += f"            if self.rule == {index}: ant.result_{index} = ant.rule_{index}()\n"
    return run_cell(f"RULES = {len(bodies)}\n" + CLASSES.format(methods=methods, calls=calls))


def colony_of(cell, rule, engine, dimensions=2):
    """Seven immobile ants of two classes, with ties in load and in distance."""
    layout = {"n_ants": len(POINTS), "positions": POINTS[:, :dimensions], "dimensions": dimensions}
    others = {"interaction_radius": 0.3, "speed": 0, "ticks_per_step": 2, "record_ants": False}
    model = cell.Colony(rule=rule, rng=1, **layout, **others)
    for index, (ant, food) in enumerate(zip(model.ants, LOADS, strict=True)):
        ant.food, ant.heading = food, np.array([(-1.0) ** index, 0.0][:dimensions])
    model.engine = engine
    return model


def outcome(cell, rule, engine, dimensions=2):
    """The state after two steps of two ticks, or the error."""
    model = colony_of(cell, rule, engine, dimensions)
    try:
        with warnings.catch_warnings(action="ignore"):
            model.step()
            model.step()
    except CannotCompile:
        raise
    except Exception as error:
        return error
    names = [*STATE.split(), f"result_{rule}"]
    state = {(a.unique_id, name): getattr(a, name, None) for a in model.ants for name in names}
    return state | {name: getattr(model, name) for name in ("tally", "exchanges", "ticks")}


def is_same(one, other):
    """Up to rounding. An int may come back as the float of the same value."""
    if isinstance(one, Ant):
        return isinstance(other, Ant) and one.unique_id == other.unique_id
    if isinstance(one, tuple | list | np.ndarray):
        is_alike = type(one) is type(other) and len(one) == len(other)
        return is_alike and all(map(is_same, one, other))
    if isinstance(one, int | float | np.number) and isinstance(other, int | float):
        is_close = math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12)
        return is_close or (math.isnan(one) and math.isnan(other))
    return not isinstance(other, np.ndarray) and one == other


def differences(cell, rule, dimensions=2):
    """Between the engines, in words. An error must be of the same class, and name its method."""
    expected, found = (outcome(cell, rule, e, dimensions) for e in ("agents", "compiled"))
    if isinstance(expected, Exception) or isinstance(found, Exception):
        is_alike = type(found) is type(expected) and re.search(r"\(in \w+", str(found))
        return [] if is_alike else [f"{expected!r:.200} became {found!r:.200}"]
    return [
        f"{key}: {value!r} became {found[key]!r}"
        for key, value in expected.items()
        if not is_same(value, found[key])
        or (key[1] in ("count", "flag", "visits") and type(value) is not type(found[key]))
    ]


def first(model):
    return next(iter(model.ants))

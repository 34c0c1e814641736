"""Many small rules in one program, so that one compilation serves to try each on both engines."""

import linecache
import warnings
from collections import deque
from enum import Enum
from itertools import count
from pathlib import Path
from textwrap import dedent, indent
from traceback import extract_tb
from types import SimpleNamespace

import mesa
import numpy as np
from mesa.agent import AgentSet

from mesa_trophallaxis.base.colony import runner_of
from mesa_trophallaxis.engine.choice import CannotCompile

IMPORTS = """
import enum, heapq, itertools, math, random, statistics
from collections import Counter, defaultdict, deque, namedtuple
from dataclasses import dataclass, field
from fractions import Fraction
import numpy as np
from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel
"""
CLASSES = """
LIMIT, STEPS, ORIGIN, RATES = 3, (0.5, -1.25, 2.0), np.array([0.25, 0.5]), dict(a=1)
State = enum.Enum("State", "IDLE BUSY")
Level = enum.IntEnum("Level", "LOW HIGH")

Meal = namedtuple("Meal", "tick amount", defaults=[0.5])

@dataclass
class Traits:
    greed: float
    meals: list = field(default_factory=list)
    def doubled(self):
        return Traits(2 * self.greed)

@dataclass(frozen=True)
class Cell:
    x: int
    y: int = 0

def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)

def loads(ants):
    for ant in ants:
        if ant.food:
            yield ant.food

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
        self.recent, self.trust, self.met = deque(maxlen=3), defaultdict(float), set()
        self.traits, self.weights, self.log = Traits(0.5), np.arange(4.0), model.shared_log
        self.patch = model.grid[self.unique_id % 3]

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
        self.rule, self.tally, self.shared_log, self.counts = rule, 0, [0.5], Counter()
        self.grid, self.visited = np.arange(12.0).reshape(3, 4) / 7, np.zeros((3, 4), np.int32)
        self.table = {{"sugar": 1.0, "protein": 2}}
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
MODEL_STATE = (
    "ticks exchanges outcome ants agent_id_counter tally shared_log counts grid visited table"
)
ENGINES = ("agents", "compiled")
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
    return run_cell(CLASSES.format(methods=methods, calls=calls))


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
    """The state after two steps of two ticks, or the error; and the engines that have run."""
    model = colony_of(cell, rule, engine, dimensions)
    try:
        with warnings.catch_warnings(action="ignore"):
            model.step()
            model.step()
    except CannotCompile:
        raise
    except Exception as error:
        if any(
            "mesa_trophallaxis/compiler" in Path(f.filename).as_posix()
            for f in extract_tb(error.__traceback__)
        ):
            raise
        return repr(error), runner_of(model).engines_used
    return state_of(model), runner_of(model).engines_used


def state_of(model):
    """All that the rules can change, as a value that shows classes, every bit, and sharing."""
    seen = {}
    own = {name: getattr(model, name, None) for name in MODEL_STATE.split()}
    agents = {
        f"{name} of {agent.unique_id}": value
        for agent in model.space.active_agents
        for name, value in sorted(({"position": agent.position.copy()} | vars(agent)).items())
        if name not in ("model", "parameters", "_mesa_index")
    }
    generators = {"random": model.random.getstate(), "rng": str(model.rng.bit_generator.state)}
    return {name: plain(value, seen) for name, value in (own | agents).items()} | generators


def plain(value, seen):
    if isinstance(value, mesa.Agent):
        return type(value).__name__, value.unique_id
    if isinstance(value, tuple | AgentSet):
        return isinstance(value, tuple) and type(value).__name__, [plain(v, seen) for v in value]
    if isinstance(value, np.ndarray):
        owner = value if value.base is None else value.base
        number = seen.setdefault(id(owner), (len(seen), owner))[0]
        return number, str(value.dtype), repr(value.tolist())
    is_object = hasattr(value, "__dict__") and not isinstance(value, Enum) and not callable(value)
    if not (isinstance(value, list | deque | dict | set) or is_object):
        return str(value) if isinstance(value, str) else repr(value)
    if id(value) in seen:
        return "the same as", seen[id(value)][0]
    seen[id(value)] = len(seen), value
    if isinstance(value, set):
        return sorted(repr(plain(item, seen)) for item in value)
    items = (
        value.items()
        if isinstance(value, dict)
        else sorted(vars(value).items())
        if is_object
        else value
    )
    return type(value).__name__, [plain(item, seen) for item in items]


def differences(cell, rule, dimensions=2, may_hand_back=False):
    """Between the engines, in words. Compiled code must run every tick that raises no error."""
    (expected, _), (found, used) = (outcome(cell, rule, e, dimensions) for e in ENGINES)
    if isinstance(expected, str) or isinstance(found, str):
        return [] if found == expected else [f"{expected!s:.200} became {found!s:.200}"]
    names = [name for name in expected | found if expected.get(name) != found.get(name)]
    told = [
        f"{name}: {expected.get(name)!r:.200} became {found.get(name)!r:.200}" for name in names
    ]
    return told + ["Python took over"] * (used != {"compiled"} and not may_hand_back)


def first(model):
    return next(iter(model.ants))

"""From a model to a `Program`.

The translator is one class, built up file by file: `flow`, `frames`, `operators`, `sequences`,
`fields`, `attributes`, `calls`, `built_ins`, `expressions`, `statements`.
"""

import ast
from typing import Any

from ..cut_off import own_code
from ..shipped import function_of
from . import tuned
from .faults import CannotCompile, Place
from .fields import MODEL
from .flow import Block
from .frames import Frame
from .kinds import Agent, Learned
from .program import AGENT, Program
from .state import holders_of
from .statements import Statements

START = ast.Pass()  # places are known by their nodes, which must be the same on every pass
MAX_LINES = 10_000
ENGINES = {"food", "free_at", "position", "pos", "unique_id", "parameters", "random", "ants"}
HARMLESS = {"__init__", "__repr__", "__str__", "__init_subclass__", "__getstate__", "__setstate__"}


class Translator(Statements):
    """One pass over all the code that a tick can reach."""

    def __init__(self, model: Any, learned: Learned) -> None:
        classes = list(dict.fromkeys(map(type, holders_of(model, AGENT))))
        super().__init__(Program(classes), learned)
        self.model, self.loops = model, []
        self.ants = Agent(frozenset(map(type, model.ants)))

    def write_program(self) -> Program:
        with (
            self.at(START, Frame((), tuned.run_ticks)),
            self.inside(Block("def run(address):")),
        ):
            self.line("w = world_at(address)")
            self.line("ants = w.ants")
            for name in ("food", "free_at", "unique_id"):  # which the engine itself reads
                self.field(AGENT, name)
            self.invoke(tuned.run_ticks, MODEL)
        lines = self.code.lines()
        self.program.source = "\n".join(lines)
        try:
            if len(lines) <= MAX_LINES:
                compile(self.program.source, "", "exec")
                return self.program
        except SyntaxError:  # Python's limit of 20 nested loops
            pass
        raise CannotCompile.at(None, "So many calls within calls, or loops within loops,")


def special_methods(kind: type) -> list[str]:
    """Those of a user's class that change what truth, equality or an attribute is."""
    names = (name for name, _ in own_code(kind))
    return [n for n in names if n in ENGINES or (n.endswith("__") and n not in HARMLESS)]


def translate(model: Any) -> Program:
    """Raises `CannotCompile`, or gives code that does what this model's tick does."""
    for kind in {type(model), *map(type, holders_of(model, AGENT))}:
        for name in special_methods(kind):
            raise CannotCompile.at(
                Place.of(function_of(getattr(kind, name))), f"a {name} of your own"
            )
    learned = Learned()
    while True:
        learned.relied_on, learned.is_outdated = set(), False
        try:
            program = Translator(model, learned).write_program()
        except CannotCompile:
            if not learned.is_outdated:
                raise
        if not learned.is_outdated:
            return program

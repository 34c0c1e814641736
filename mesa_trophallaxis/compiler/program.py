"""Translating a model's tick in passes, and the program that results."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from types import FunctionType
from typing import Any, NamedTuple

import mesa
from mesa.experimental.continuous_space import ContinuousSpaceAgent

from ..base.mesa_versions import FiniteModel, Space
from ..engine.stand_ins.model import run_ticks
from .codegen import calls, machine_code
from .codegen.module import Callback
from .codegen.translator import Translator
from .frontend.simplify import GLOBAL_ADVICE
from .inference.frames import Author, author_of
from .inference.outside import Globals, Outside
from .inference.schema import Schema, is_outside_dict
from .inference.types import Cell, Container, Object, Type, layout_class
from .refusal import Refusal
from .run import Run

MAX_PASSES = 40
# Compiled code relies on Mesa's meaning of these for agents, and on ours for the model.
AGENT_NAMES = ("__eq__", "__hash__", "position", "free_at", "is_ant", "unique_id")
MODEL_NAMES = ("register_agent", "deregister_agent", "agents")
OUR_AGENTS = ("_ants", "_all_agents", "_cut_off", "source", "sources", "_sources")
FIXED = ("model.ticks", "model.space", "model.random", "model.source", "agent.space", "agent.model")


class Slot(NamedTuple):
    """How the instances of one class hold one attribute."""

    name: str
    offset: int
    type: Type
    has_flag: bool
    may_lack: bool
    is_outside_dict: bool
    is_written: bool


@dataclass(eq=False)
class Program:
    """It refers to classes and functions, but to no model. It serves any that fits its types."""

    schema: Schema
    outside: Outside
    refusal: Refusal | None = None  # if there is one, there is no code
    text: str = ""  # for LLVM
    symbols: dict[str, int] = field(default_factory=dict)
    callbacks: list[Callback] = field(default_factory=list)
    mismatch: str = ""  # how it has been seen to differ from Python
    checked_work: int = 0  # how much of its work has been compared with Python's
    _slots: dict[type, tuple[list[Slot], set[str]]] = field(default_factory=dict)

    @cached_property
    def function(self) -> machine_code.Function:
        return machine_code.compiled(self.text, self.symbols)

    @cached_property
    def remembers_agents(self) -> bool:
        """Whether any attribute of a user's own may hold an agent."""
        return any(
            _holds_agent(self.schema, each.cell)
            for layout in self.schema.layouts.values()
            for cls in layout.classes
            for each in layout.fields.values()
            if cls in each.present and cls not in (Run, Space) and each.name not in OUR_AGENTS
        )

    def slots_of(self, cls: type) -> tuple[list[Slot], set[str]]:
        """The attributes that an instance may have, and the names that it must not have."""
        if cls not in self._slots:
            fields = self.schema.layouts[layout_class(cls)].fields.values()
            slots = [
                Slot(
                    each.name,
                    each.offset,
                    each.cell.type,
                    each.has_flag,
                    cls in each.absent,
                    is_outside_dict(cls, each.name),
                    bool(each.cell.root.written_at),
                )
                for each in fields
                if cls in each.present and each.offset
            ]
            self._slots[cls] = slots, {each.name for each in fields if cls not in each.present}
        return self._slots[cls]


def translate(run: Run, changing: set[Hashable] | None = None) -> Program:
    """The program for this run's model, and for others like it."""
    schema, outside, loops = Schema(), Outside(set() if changing is None else changing), {}  # type: ignore[var-annotated]
    program = Program(schema, outside)
    schema.type_of(run, "run")
    for _ in range(MAX_PASSES):
        schema.begin_pass()
        t, program.refusal = Translator(schema, outside, run, loops), None
        try:
            main = calls.instance_of(t, run_ticks, {})
            _check(t)
        except Refusal as refusal:
            program.refusal = refusal.with_traceback(None)
        if schema.is_settled:
            break
    else:
        program.refusal = Refusal("data that is nested ever more deeply")
    if program.refusal is None:
        sizes = {schema.tags[cls]: each.size for cls, each in schema.layouts.items() if each.born}
        program.text, program.symbols = (
            t.module.text(main, sizes, len(schema.alias_classes)),
            t.module.symbols,
        )
        program.callbacks = list(t.module.callbacks)
    schema.forget_objects()
    return program


def _check(t: Translator) -> None:
    """Refuse what cannot be told from any one line."""
    for name in FIXED:
        if ("set", name) in t.schema.own_uses:
            raise Refusal(f"setting `{name}` within a tick")
    classes = [(cls, AGENT_NAMES) for cls in t.schema.classes_of(mesa.Agent)]
    for cls, names in (*classes, (type(t.run.model), MODEL_NAMES)):
        for name in names:
            if _is_redefined(cls, name):
                raise Refusal(f"{cls.__name__}, which has its own `{name}`,")
    for cell in _cells_within(t.schema, Object(frozenset({Globals})), set()):
        for place in cell.written_at:
            raise Refusal("changing a global, or what a class holds,", GLOBAL_ADVICE, place)


def _is_redefined(cls: type, name: str) -> bool:
    member = getattr(cls, name, None)
    function = member.fget if isinstance(member, property) else member
    if isinstance(function, FunctionType):
        return author_of(function) == Author.USER
    known = (getattr(base, name, None) for base in (ContinuousSpaceAgent, FiniteModel))
    return hasattr(member, "__get__") and member not in known


def _holds_agent(schema: Schema, cell: Cell) -> bool:
    def is_agent(type_: Type) -> bool:
        return type_.family is mesa.Agent or any(map(is_agent, type_.parts))

    inner = _cells_within(schema, cell.type, set(), into_objects=False) if cell.type else ()
    return any(each.type and is_agent(each.type) for each in (cell, *inner))


def _cells_within(
    schema: Schema, type_: Any, seen: set[Cell], into_objects: bool = True
) -> Iterator[Cell]:
    """Those of all that can be reached from a value of this type."""
    cells = list(type_.cells) if isinstance(type_, Container) else []
    if isinstance(type_, Object) and into_objects:
        cells = [each.cell for each in schema.layouts[type_.family].fields.values()]
    inner = list(type_.parts)
    for cell in (each.root for each in cells if each.root not in seen):
        seen.add(cell)
        inner += [cell.type] if cell.type else []
        yield cell
    for each in inner:
        yield from _cells_within(schema, each, seen, into_objects)

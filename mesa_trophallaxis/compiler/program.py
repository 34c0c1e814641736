"""Translating a model's tick in passes, and the program that results."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from types import FunctionType
from typing import Any, NamedTuple

import mesa
import numpy as np
from mesa.experimental.continuous_space import ContinuousSpaceAgent

from .codegen import calls, machine_code
from .codegen.module import Callback
from .codegen.translator import Translator
from .frontend.simplify import GLOBAL_ADVICE
from .inference.outside import Globals, Outside
from .inference.schema import Schema
from .inference.types import Cell, Container, Object, Type, layout_class
from .refusal import Author, Refusal
from .run import Run
from .stdlib.main_loop import run_ticks

MAX_PASSES = 40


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
    _slots: dict[type, tuple[dict[str, Slot], set[str]]] = field(default_factory=dict)

    @cached_property
    def function(self) -> machine_code.Function:
        return machine_code.compiled(self.text, self.symbols)

    @cached_property
    def checked_paths(self) -> np.ndarray:
        """A byte for each path through the rules, eight to a word: 1 once it has been checked."""
        return np.zeros(-(-len(self.schema.paths) // 8), np.int64)

    @property
    def has_machine_code(self) -> bool:
        return "function" in vars(self)

    @cached_property
    def attributes_with_agents(self) -> set[tuple[type, str]]:
        """Each class and attribute that may hold an agent, perhaps within a container."""
        return {
            (cls, each.name)
            for layout in self.schema.layouts.values()
            for each in layout.fields.values()
            if _holds_agent(self.schema, each.cell)
            for cls in each.present
            if not issubclass(cls, Run)
        }

    def slots_of(self, cls: type) -> tuple[dict[str, Slot], set[str]]:
        """The attributes that an instance may have, and the names that it must not have."""
        if cls not in self._slots:
            fields = self.schema.layouts[layout_class(cls)].fields.values()
            slots = {
                each.name: Slot(
                    each.name,
                    each.offset,
                    each.cell.type,
                    each.has_flag,
                    cls in each.absent,
                    self.schema.is_outside_dict(cls, each.name),
                    bool(each.cell.root.written_at),
                )
                for each in fields
                if cls in each.present and each.offset
            }
            self._slots[cls] = slots, {each.name for each in fields if cls not in each.present}
        return self._slots[cls]


def translate(run: Run, changing: set[Hashable] | None = None) -> Program:
    """The program for this run's model, and for others like it."""
    schema, outside = Schema(run.domain), Outside(set() if changing is None else changing)
    loops: dict[Any, Any] = {}
    program = Program(schema, outside)
    schema.type_of(run, "run")
    for _ in range(MAX_PASSES):
        schema.begin_pass()
        t, program.refusal = Translator(schema, outside, run, loops), None
        try:
            main = calls.instance_of(t, run_ticks, {})
            _check(t)
        except Refusal as refusal:
            program.refusal = refusal.copy()
        except Exception as error:
            program.refusal = Refusal.for_error(error)
            break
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
    for name in t.domain.fixed_attributes:
        if ("set", name) in t.schema.own_uses:
            raise Refusal(f"setting `{name}` within a tick")
    classes = [(cls, t.domain.fixed_on_agents) for cls in t.schema.classes_of(mesa.Agent)]
    classes.append((type(t.run.space), t.domain.fixed_on_space))
    for cls, names in (*classes, (type(t.run.model), t.domain.fixed_on_model)):
        for name in names:
            if _is_redefined(t, cls, name):
                raise Refusal(f"{cls.__name__}, which has its own `{name}`,")
    for cell in _cells_within(t.schema, Object(frozenset({Globals})), set()):
        for place in cell.written_at:
            raise Refusal("changing a global, or what a class holds,", GLOBAL_ADVICE, place)


def _is_redefined(t: Translator, cls: type, name: str) -> bool:
    member = getattr(cls, name, None)
    function = member.fget if isinstance(member, property) else member
    if isinstance(function, FunctionType):
        return t.domain.author_of(function) == Author.USER
    known = (getattr(base, name, None) for base in (ContinuousSpaceAgent, mesa.Model))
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

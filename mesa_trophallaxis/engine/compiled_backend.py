"""Ticks of a model on its translated rules: into memory, through machine code, and back."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.advice import GLOBAL_DRAWS
from ..base.mesa_versions import is_observed
from ..compiler import layout
from ..compiler.codegen.calls import GLOBAL_DRAW
from ..compiler.program import Program, translate
from ..compiler.refusal import Refusal
from ..compiler.run import Run
from ..compiler.runtime.checking import SnapshotReader, first_difference
from ..compiler.runtime.execution import execute
from ..compiler.runtime.loading import Loader
from ..compiler.runtime.memory import MemoryFullError, MisfitError, borrowed
from ..compiler.runtime.storing import Storer
from ..support.checks import InputError
from .engines import COST, EXACT_ANTS, CannotCompile, NotCompiledYet, fall_back, may_compile
from .recorder import Recorder
from .recording import Request
from .ticks import play

if TYPE_CHECKING:
    from .stepping import SteppedModel

KEPT_PROGRAMS = 8  # for one set of classes: they differ in the types of their attributes
MAX_TRANSLATIONS = 12  # for one model
CHECKED_TICKS, CHECKED_WORK = 20, 4000  # the check ends after so many ticks, or ant-ticks
FIRST_BYTES, MAX_BYTES = 2**25, 2**31

_translating = threading.RLock()


@dataclass
class _Known:
    programs: list[Program] = field(default_factory=list)
    changing: set[Hashable] = field(default_factory=set)


@lru_cache(maxsize=64)
def _known_for(classes: frozenset[type]) -> _Known:
    return _Known()


def new_run(model: Any, recorder: Recorder | None = None) -> Run:
    return Run(model, recorder or Recorder(Request(np.empty(0, np.int64))))


@contextmanager
def loaded(run: Run, size: int = 0) -> Iterator[Loader]:
    """The run in memory, for a program that fits it. Raises CannotCompile."""
    size = size or min(max(FIRST_BYTES, 2**13 * len(run.space.active_agents)), MAX_BYTES)
    with ExitStack() as stack:
        while True:
            memory = stack.enter_context(borrowed(size))
            try:
                loader = _load(run, memory)
                if memory.used <= size // (2 if size == MAX_BYTES else 4):
                    break
            except MemoryFullError:
                pass
            stack.close()
            size = _larger(size)
        if refusal := loader.program.refusal:
            if refusal.what == GLOBAL_DRAW:
                run.model._warned.add(GLOBAL_DRAWS)  # this one says so too
            raise CannotCompile(str(refusal))
        if loader.program.mismatch:
            raise CannotCompile(loader.program.mismatch, is_mismatch=True)
        if loader.program.schema.changes_agents and is_observed(run.model):
            raise CannotCompile("Births and deaths cannot be compiled while Mesa signals them.")
        if not (may_compile.get() or "function" in vars(loader.program)):
            raise NotCompiledYet("The rules have no machine code yet.")
        yield loader


def _larger(size: int, place: object = None) -> int:
    if size >= MAX_BYTES:
        raise _limit_error(f"The colony's data may take {MAX_BYTES // 2**31} GB", place)
    return min(8 * size, MAX_BYTES)


def _limit_error(limit: str, place: object) -> InputError:
    return InputError(
        f"{f'{place}: ' if place else ''}{limit} on the compiled engine. Does a list or a dict "
        "grow without end? If all of it is needed, give engine='agents'."
    )


def _load(run: Run, memory: Any) -> Loader:
    model = run.model
    known = _known_for(frozenset({type(model), type(model.source), *model.agent_types}))

    def attempt(programs: list[Program]) -> Loader | None:
        for program in programs[::-1]:
            if not program.outside.has_changed():
                memory.clear()
                loader = Loader(program, memory, run)
                try:
                    loader.load_run()
                except MisfitError:
                    continue
                return loader
        return None

    if not known.programs and run.recorder.sample_ticks.size:
        # A worker translates as `prepare` has done, so that it finds the same code in the cache.
        _load(new_run(model), memory)
    tried = list(known.programs)
    if loader := attempt(tried):
        return loader
    if not may_compile.get():
        raise NotCompiledYet("The rules have not been translated yet.")
    with _translating:  # another thread may be translating the very same rules
        if loader := attempt([each for each in known.programs if each not in tried]):
            return loader
        model._translations += 1
        if model._translations > MAX_TRANSLATIONS:
            raise CannotCompile("Rules whose code or types keep changing cannot be compiled.")
        program = translate(run, known.changing)
        known.programs = [*known.programs[1 - KEPT_PROGRAMS :], program]
    if loader := attempt([program]):
        return loader
    unknown = Refusal(
        "a value that the rules use", "It may be a set of agents with its own generator"
    )
    raise CannotCompile(str(program.refusal or unknown))


def program_for(model: SteppedModel) -> Program:
    with loaded(new_run(model)) as loader:
        return loader.program


check = program_for


def needs_check(model: SteppedModel) -> bool:
    return program_for(model).checked_work < CHECKED_WORK


def prepare(model: SteppedModel) -> None:
    program_for(model).function  # noqa: B018


def advance(model: SteppedModel, ticks: int, are_steps: bool) -> int:
    """Run up to so many ticks, and give their number. Ctrl-C leaves the model as it was."""
    size, wanted, problem = 0, ticks, None
    while True:
        run = new_run(model, model._recorder if are_steps else None)
        run.ticks, run.counts_steps = wanted, are_steps
        with loaded(run, size) as loader:
            program, memory = loader.program, loader.memory
            if are_steps and ("get", "model.datacollector") in program.schema.own_uses:
                return 0  # the rules read what Mesa's step collects
            checked = ticks_to_check(program, model)
            failure, done = run_loaded(loader, min(wanted, checked or wanted))
            if failure is None:
                break_for = problem if done == wanted else None
                if checked:
                    done = _check(loader, done)
                else:
                    Storer(loader).store_run()
                return _after(model, done, break_for)
        reason, place = failure
        if reason == layout.TOO_MANY_ITEMS:
            raise _limit_error(f"A container may hold {layout.MAX_ITEMS:,} items", place)
        if reason == layout.OUT_OF_MEMORY and not done:
            size = _larger(memory.size, place)
            continue
        # The memory is halfway through a tick. So start again, and stop before that tick.
        wanted, problem = done, None if reason == layout.OUT_OF_MEMORY else failure
        if not done:
            return _after(model, 0, problem)


def run_loaded(loader: Loader, ticks: int) -> tuple[Any, int]:
    """Why and where the code has handed back, if it has, and the number of whole ticks."""
    run, memory = loader.run, loader.memory
    first = run.model.ticks

    def poll() -> None:
        run.recorder.show_progress(first + loader.word(run, "done"))

    loader.set_word(run, "ticks", ticks)
    loader.set_word(run, "crowded_at", memory.start + (memory.size + memory.used) // 2)
    return execute(loader, poll), loader.word(run, "done")


def _after(model: SteppedModel, done: int, problem: Any) -> int:
    """Python takes the tick that was handed back, and each further time twice as many."""
    if problem:
        reason, place = problem
        model._python_until = model.ticks + 2**model._hand_backs
        model._hand_backs += 1
        cause = f"{place}: {reason}" if place else reason[0].upper() + reason[1:]
        model._handed_back = model._handed_back or f"{cause}, so some ticks run in Python, {COST}."
    return done


def ticks_to_check(program: Program, model: SteppedModel) -> int:
    n_ants = len(model.ants)
    if n_ants > EXACT_ANTS:
        return 0  # Python would take too long, and draws otherwise in a crowd
    return max(-(-(CHECKED_WORK - program.checked_work) // _work_of_tick(n_ants)), 0)


def _work_of_tick(n_ants: int) -> int:
    return max(n_ants, CHECKED_WORK // CHECKED_TICKS)


def _check(loader: Loader, ticks: int) -> int:
    """Run the same ticks in Python, on the model itself, and compare. Gives their number."""
    run, program, reader = loader.run, loader.program, SnapshotReader(loader)
    expected = [reader.snapshot(each) for each in (run.model, run.recorder)]
    program.checked_work += ticks * _work_of_tick(len(run.model.ants))
    run.recorder.note(run.model)
    done = 0
    while done < ticks and run.model.running:
        play(run.model, run.recorder, run.counts_steps)
        done += 1
    found = map(first_difference, expected, (run.model, run.recorder), ("model", "the samples"))
    if difference := next(filter(None, found), None):
        program.mismatch = (
            f"The compiled rules differ from Python: after tick {run.model.ticks}, {difference}. "
            "This is a fault of the compiler, so please report it."
        )
        fall_back(run.model, CannotCompile(program.mismatch, is_mismatch=True))
    elif program.schema.rounds_otherwise:
        # Otherwise the checked run would be rounded unlike all later ones.
        Storer(loader).store_run(has_python_run=True)
    return done

"""The programs that this process has translated, and finding one that fits a model."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache

from .program import Program, translate
from .refusal import Refusal
from .run import Run
from .runtime.loading import Loader
from .runtime.memory import Memory, MisfitError

KEPT_PROGRAMS = 8  # for one set of classes: they differ in the types of their attributes

_translating = threading.RLock()


@dataclass
class _Known:
    programs: list[Program] = field(default_factory=list)
    changing: set[Hashable] = field(default_factory=set)


@lru_cache(maxsize=64)
def _known_for(classes: frozenset[type]) -> _Known:
    return _Known()


def load(run: Run, memory: Memory, before_translating: Callable[[], object]) -> Loader:
    """Load the run for the first program whose types it fits, or else for a new one."""
    model, placed = run.model, run.space.active_agents if run.space is not None else ()
    known = _known_for(frozenset({type(run), type(model), *model.agent_types, *map(type, placed)}))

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

    tried = list(known.programs)
    if loader := attempt(tried):
        return loader
    before_translating()
    with _translating:  # another thread may be translating the very same rules
        if loader := attempt([each for each in known.programs if each not in tried]):
            return loader
        program = translate(run, known.changing)
        known.programs = [*known.programs[1 - KEPT_PROGRAMS :], program]
    if loader := attempt([program]):
        return loader
    advice = "It may be a set of agents with its own generator"
    raise (
        program.refusal.copy() if program.refusal else Refusal("a value that the rules use", advice)
    )

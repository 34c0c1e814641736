"""A colony that stays in the compiled code's memory from one call to the next.

Copying a colony there and back costs more than a tick in Python does. Reading its `State` from
that memory costs almost nothing.
"""

import time
from contextlib import ExitStack
from typing import Any

import numpy as np

from ..base.mesa_versions import reschedule
from ..compiler.inference.types import DOUBLE, Number, layout_class
from ..compiler.runtime.storing import Reader, Storer
from ..user_code import overrides
from . import compiled_backend
from .state import State, state_of

MAX_SECONDS = 0.5  # of compiled work between two stores. It is done again if that code fails
MAX_GARBAGE_PER_ANT = 20_000  # bytes; only storing and loading again frees them


class LoadedColony:
    """The model's Python objects are out of date until `store` is called. Raises CannotCompile."""

    def __init__(self, model: Any) -> None:
        self.model, self._exits = model, ExitStack()
        self._first = state_of(model)
        run = compiled_backend.new_run(model)
        run.counts_steps = True
        self._loader = loader = self._exits.enter_context(compiled_backend.loaded(run))
        self.ticks, self._seconds = model.ticks, 0.0
        self._last_tick = model.ticks + model._bare_steps()  # before one of Mesa's events
        self._max_bytes = loader.memory.used + MAX_GARBAGE_PER_ANT * max(len(model.ants), 100)

        schema, rows = loader.program.schema, model.space._agent_to_index
        self._ants = np.array([loader.addresses[id(ant)] for ant in model.ants])
        self._first_words = (self._ants - loader.memory.start) // 8
        self._fields = schema.layouts[layout_class(type(model.source))].fields
        self._ant_rows = np.array([rows[ant] for ant in model.ants])
        self._source_rows = np.array([rows[source] for source in model._sources])
        self._parameters = loader.word(model, "_parameters")
        self.needs_check = compiled_backend.ticks_to_check(loader.program, model) > 0
        self.reads_collector = ("get", "model.datacollector") in schema.own_uses
        self.can_be_read = not schema.changes_agents and all(
            overrides.has_plain_state(cls) and overrides.keeps(cls, "Ant.is_refractory")
            for cls in set(map(type, model.ants))
        )

    def advance(self, ticks: int) -> tuple[int, bool]:
        """Run up to so many ticks. Gives their number, and whether the next one has failed.

        After a failure the memory is halfway through a tick, and can only be discarded.
        """
        start, ticks = time.perf_counter(), int(min(ticks, self._last_tick - self.ticks))
        self._loader.set_word(self._loader.run, "done", 0)
        failure, done = compiled_backend.run_loaded(self._loader, ticks)
        self.ticks += done
        self._seconds += time.perf_counter() - start
        return done, failure is not None

    def state(self) -> State | None:
        """None if it is time to store the colony, or if only its Python objects can tell."""
        loader, model, first = self._loader, self.model, self._first
        is_due = self._seconds > MAX_SECONDS or loader.memory.used > self._max_bytes
        if is_due or not self.can_be_read or loader.word(model, "_parameters") != self._parameters:
            return None
        reader, array = Reader(loader), model.space._agent_positions
        words = loader.memory.span(loader.buffers.address_of(array), array.size)
        positions = words.view(float).reshape(array.shape)
        have_sources_moved = not np.array_equal(positions[self._source_rows], first.nest.sources)
        if have_sources_moved or not reader.attribute(model, "running"):
            return None

        def of_ants(name: str) -> Any:
            field = self._fields.get(name)
            if field is None or not field.offset:  # the rules neither read nor change it
                return [getattr(ant, name) for ant in model.ants]
            type_ = field.cell.type
            if isinstance(type_, Number):  # the usual case, without a Python object for each ant
                words = loader.memory.block[self._first_words + field.offset]
                return words.view(float) if type_.slots[0] == DOUBLE else words
            columns = loader.memory.gather(self._ants + 8 * field.offset, len(type_.slots))
            return reader.decode(columns, type_, len(self._ants))

        return first._replace(
            ticks=self.ticks,
            half_time=reader.attribute(model, "half_time"),
            exchanges=reader.attribute(model, "exchanges"),
            food=np.array(of_ants("food"), float),
            positions=positions[self._ant_rows],
            is_refractory=np.array(of_ants("free_at")) > self.ticks,
            is_forager=np.array(of_ants("is_forager"), bool),
        )

    def store(self) -> None:
        """Bring the model up to date, and give the memory back."""
        with self._exits:
            if self.ticks > self.model.ticks:
                Storer(self._loader).store_run()
                self.model._engines_used.add("compiled")
                reschedule(self.model)
                self.model._end_step()

    def discard(self) -> None:
        """Give the memory back, and leave the model as it was when it was loaded."""
        self._exits.close()

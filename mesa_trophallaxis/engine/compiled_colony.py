"""A colony in the compiled code's memory: loading it, advancing it, reading it, storing it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..base.mesa_versions import is_observed
from ..base.population import sources_of
from ..compiler.loaded_run import LoadedRun
from ..support.columns import COLUMNS
from ..user_code import overrides
from .choice import CannotCompile
from .faults import Faults
from .sampler import Sampler
from .stand_ins.colony_run import PLACES, ColonyRun
from .state import State, state_of

# What `restart` changes in a model, or should, and `rewind` does not change in the memory.
SEEDED = {"seed", "_seed", "_rng", "scenario", "_scenario", "datacollector", "_runner"}


class CompiledColony(LoadedRun):
    """The model's Python objects stay as they were loaded, until `store` is called.

    Copying a colony there and back costs more than a tick in Python does. Reading a few values from
    the memory costs almost nothing.
    """

    run: ColonyRun

    def __init__(
        self,
        model: Any,
        faults: Faults,
        sampler: Sampler,
        as_steps: bool,
        before_translating: Callable[[], object],
    ) -> None:
        self.model = model
        super().__init__(ColonyRun(model, faults, sampler, as_steps), before_translating)
        if self.has_births_or_deaths and is_observed(model):
            self.close()
            raise CannotCompile("Births and deaths cannot be compiled while Mesa signals them.")

    @property
    def has_births_or_deaths(self) -> bool:
        return self.program.schema.changes_agents

    @property
    def reads_collector(self) -> bool:
        """Whether the rules read what Mesa's step collects."""
        return ("get", "model.datacollector") in self.program.schema.own_uses

    @cached_property
    def can_be_rewound(self) -> bool:
        """Whether the rules use nothing that depends on the seed, but for places and draws."""
        return SEEDED.isdisjoint(name.partition(".")[2] for _, name in self.program.schema.own_uses)

    def may_hold_view_of_positions(self) -> bool:
        """Our own rules keep none."""
        uses_places = any(name in PLACES for _, name in self.program.schema.own_uses)
        return uses_places and super().may_hold_view_of_positions()

    def loads(self) -> dict[int, float]:
        """By each ant's id. Only for rules without births or deaths."""
        ants = list(self.model.ants)
        food = self.read_numbers(ants, "food").tolist()
        return {ant.unique_id: load for ant, load in zip(ants, food, strict=True)}

    @cached_property
    def has_plain_state(self) -> bool:
        """Whether a `State` can be read from the memory."""
        return not self.has_births_or_deaths and all(
            overrides.has_plain_state(cls) and overrides.keeps(cls, "Ant.is_refractory")
            for cls in set(map(type, self.model.ants))
        )

    @cached_property
    def _first_state(self) -> tuple[State, list[Any], list[int], list[int]]:
        """With the ants, and the rows of the space that hold them and the sources."""
        ants, rows = list(self.model.ants), self.model.space._agent_to_index
        source_rows = [rows[source] for source in sources_of(self.model)]
        return state_of(self.model), ants, [rows[ant] for ant in ants], source_rows

    def state(self) -> State | None:
        """None if only the Python objects can tell, once they are stored."""
        model = self.model
        if not (self.has_plain_state and self.has_same(model, "_parameters")):
            return None
        first, ants, ant_rows, source_rows = self._first_state
        positions = self.read(model.space, "_agent_positions")
        have_sources_moved = not np.array_equal(positions[source_rows], first.nest.sources)
        if have_sources_moved or not self.read(model, "running"):
            return None
        ticks = model.ticks + self.ticks
        return first._replace(
            ticks=ticks,
            half_time=self.read(model, "half_time"),
            observables=dict(
                zip(COLUMNS, self.read_floats(self.run.observables).tolist(), strict=True)
            ),
            exchanges=list(self.read(model, "exchanges")),
            food=self.read_numbers(ants, "food").astype(float),
            positions=positions[ant_rows],
            is_refractory=self.read_numbers(ants, "free_at") > ticks,
            is_forager=self.read_numbers(ants, "is_forager").astype(bool),
        )

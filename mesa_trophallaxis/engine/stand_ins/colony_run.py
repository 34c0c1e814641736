"""A colony, as the one value that the compiler is given."""

from types import FunctionType, MappingProxyType
from typing import Any

from ...base.population import ants_of, sources_of
from ...compiler.codegen.paths import mark_path
from ...compiler.codegen.raw import hand_back, is_used_by_user, list_in
from ...compiler.codegen.translator import Translator
from ...compiler.domain import Domain
from ...compiler.inference.schema import is_frozen
from ...compiler.refusal import Author
from ...compiler.registry import apart, merged, stands_for
from ...compiler.run import Run
from ...nest import Nest
from ...nest.geometry import grid, regions, routes, wall_table, walls
from ...user_code import overrides
from ...user_code.names import GALLERY, PACKAGE
from .. import faults as checks
from ..faults import Faults
from ..python_backend import play
from ..sampler import Sampler, add_observables
from . import base_classes, neighbours, shortcuts  # noqa: F401
from .bit_search import BIT_SET_AGENTS, BitSearch
from .cell_search import CellSearch

STAND_INS = __name__.rpartition(".")[0]
# The attributes through which a user's code can reach a position.
PLACES = ("agent.position", "agent.pos", "agent.space", "model.space")

for _often_called in (
    grid.Grid.cell_at,
    walls.Walls._wall_in_question,
    walls.Walls._apart,
    walls.Walls.in_sight,
):
    merged(_often_called)
for _seldom_called in (
    Sampler._take_sample,
    Sampler._log_events,
    add_observables,
    walls.Walls._is_blocked,
    walls.Walls._search_for_bounce,
    walls.Walls.off_walls,
):
    apart(_seldom_called)


class ColonyDomain(Domain):
    fixed_attributes = (*Domain.fixed_attributes, "model.ticks", "model.source")
    fixed_on_agents = (*Domain.fixed_on_agents, "free_at", "is_ant")
    after_setting = MappingProxyType(
        {"free_at": neighbours.note_rest, "is_ant": neighbours.forget_neighbours}
    )
    bookkeeping = frozenset({"_runner", "_setup", "_lists"})
    table_modules = frozenset(each.__name__ for each in (grid, regions, routes, wall_table, walls))

    def author_of_module(self, name: str) -> Author | None:
        if name.startswith(f"{STAND_INS}."):
            return Author.COMPILER
        if (author := super().author_of_module(name)) is not None:
            return author
        return Author.DOMAIN if name.startswith(f"{PACKAGE}.") and name != GALLERY else None

    def is_edited(self, function: FunctionType) -> bool:
        return overrides.is_edited(function)

    def is_value_class(self, cls: type) -> bool:
        return cls.__module__.startswith(f"{PACKAGE}.") and (
            is_frozen(cls) or issubclass(cls, Nest)
        )

    def shortcut_for(self, t: Translator, function: Any) -> Any:
        return shortcuts.shortcut_for(t, function)


class ColonyRun(Run):
    """It keeps a search for neighbours up to date with every birth, death and move."""

    domain = ColonyDomain()

    def __init__(self, model: Any, faults: Faults, sampler: Sampler, as_steps: bool) -> None:
        super().__init__(model)
        self.faults, self.sampler, self.as_steps = faults, sampler, as_steps
        self.observables: list[float] = []  # after the last tick
        is_small = len(self.space.active_agents) <= BIT_SET_AGENTS
        self.search: Any = None if self.space.torus else BitSearch() if is_small else CellSearch()

    def before_ticks(self) -> None:
        if self.as_steps:
            self.sampler.note(self.model)

    def tick(self) -> None:
        play(self.model, self.faults, self.sampler, self.as_steps)

    def after_ticks(self) -> None:
        if self.as_steps and not self.sampler.n_samples:  # the run is watched, and not recorded
            self.observables.clear()
            add_observables(self.observables, self.model)

    def must_pause(self) -> bool:
        return self.search is not None and self.search.is_outgrown()

    def after_birth(self, agent: Any) -> None:
        mark_path("a birth")
        if getattr(agent, "is_ant", False):
            list_in(ants_of(self.model), 0).append(agent)

    def before_death(self, agent: Any) -> None:
        mark_path("a death")
        if agent in sources_of(self.model):
            hand_back("a source is removed")
        if agent in ants_of(self.model):
            list_in(ants_of(self.model), 0).remove(agent)

    def after_move(self, row: int, x: float, y: float) -> None:
        if self.search is not None:
            self.search.note_move(row, x, y)

    def after_moves(self, positions: Any) -> None:
        if self.search is not None:
            self.search.note_change(positions)

    def after_renumbering(self) -> None:
        neighbours.forget_neighbours()


@stands_for(checks.are_on_floor)
def are_on_floor(model: Any) -> bool:
    """Only a user's code can put an ant within a wall."""
    if is_used_by_user(*PLACES):
        nest = model.parameters.nest
        return all(nest.contains(ant.position) for ant in ants_of(model))
    return True

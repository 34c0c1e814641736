"""Which ants food can never reach. An ant is called cut off only where that can be proved."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.colony import has_our_steps
from ..base.mesa_versions import steps_before_event
from ..base.population import sources_of
from ..nest.arrays import part_numbers
from ..reachability import reachable
from ..user_code import overrides
from .choice import keeps_every_rule

if TYPE_CHECKING:
    from ..compiler.program import Program

# Of all that agents and the model have from us or from Mesa, own code that uses only these can
# neither find an ant beyond a gap, nor move one, nor make food.
SAFE_TO_GET = {
    *("food", "free_at", "heading", "speed", "is_forager", "position", "pos", "unique_id"),
    *("is_ant", "chamber", "nest"),
    *("is_empty", "is_full", "is_refractory", "room", "parameters", "model", "random", "rng"),
    *("move", "choose_turn", "turn", "share", "available_neighbours", "choose_partner", "rest"),
    *("offer_to", "offer_by_room", "give", "tick", "ticks", "elapsed_time", "steps", "source"),
}
SAFE = {"get": SAFE_TO_GET, "set": {"free_at", "heading"}}
OUR_STATE = {  # which the classes themselves do not show
    "agent": {"food", "speed", "is_forager", "parameters", "model", "unique_id"},
    "model": {"space", "sources", "_sources", "_ants", "_all_agents", "_runner", "_parameters"},
}
# The attributes in which we and Mesa keep the model's agents.
OUR_AGENTS = {"_ants", "_sources", "sources", "source", "_all_agents"}


class Survey:
    """Keeps the set of ants that are cut off, for as long as the proof holds."""

    def __init__(self, model: Any, find_program: Callable[[], Program | None]) -> None:
        """`find_program` gives the model's translated rules, or None if they are refused."""
        self.model, self.find_program = model, find_program
        self.forget()

    def forget(self) -> None:
        """Have the next `review` start afresh."""
        self.cut_off: set[Any] = set()
        self.layout: np.ndarray | None = None  # the positions when it started

    def current(self) -> set[Any]:
        if self.layout is None:
            self.review()
        return self.cut_off

    def review(self) -> None:
        """Call this whenever code outside the ticks may have changed the colony."""
        if self.layout is None:
            self.layout = self.model.space.agent_positions.copy()
            found = self._out_of_reach(self.layout)
        else:
            found = self.cut_off
        if found:
            self.cut_off = found if self._holds(found, self.layout) else set()

    def _out_of_reach(self, places: np.ndarray) -> set[Any]:
        model = self.model
        ants, parameters = list(model.ants), model.parameters
        is_as_built = model.space.active_agents == [*ants, *sources_of(model)]
        if not is_as_built or len(ants) != parameters.n_ants:
            return set()  # births, deaths, or a source that the nest does not have
        never_share = parameters.exchange_fraction == 0
        may_ignore_sigma = never_share and overrides.changed_rule(*model.agent_types) is not None
        in_reach = reachable(places[: len(ants)], parameters, may_ignore_sigma)
        if in_reach.all() or not np.array_equal(places[len(ants) :], parameters.nest.sources):
            return set()
        return set(compress(ants, ~in_reach))

    def _holds(self, cut_off: set[Any], layout: np.ndarray) -> bool:
        """False once an ant has been moved or fed, or the rules have changed."""
        model = self.model
        ants, n_sources = list(model.ants), len(sources_of(model))
        if not len(model.space.active_agents) == len(ants) + n_sources == len(layout):
            return False
        speeds, nest = model.parameters.speeds(), model.parameters.nest
        places, is_still = model.space.agent_positions, np.append(speeds == 0, [True] * n_sources)
        return (
            np.array_equal(places[is_still], layout[is_still])
            and np.array_equal(part_numbers(nest, places), part_numbers(nest, layout))
            and all(ant.food <= 0 for ant in ants if ant in cut_off)
            and all(map(np.array_equal, (ant.speed for ant in ants), speeds))
            and [ant.is_forager for ant in ants] == [n < model.n_foragers for n in range(len(ants))]
            and self._keeps_to_neighbours()
        )

    def _keeps_to_neighbours(self) -> bool:
        """Whether all the code that a step runs is known, and passes food only within range."""
        model = self.model
        if not has_our_steps(model) or model.space.torus or steps_before_event(model) < math.inf:
            return False
        if keeps_every_rule(model):
            return True
        if (program := self.find_program()) is None or program.schema.changes_agents:
            return False
        ours = {(Survey, "cut_off"), (type(model.space), "active_agents")}
        ours |= {(type(model), name) for name in OUR_AGENTS}
        remembers_agents = not program.attributes_with_agents <= ours
        return not remembers_agents and all(_is_safe(*use) for use in program.schema.own_uses)


def _is_safe(use: str, name: str) -> bool:
    whose, _, attribute = name.partition(".")
    if use not in SAFE:
        return False
    classes = ["TrophallaxisModel"] if whose == "model" else ["Ant", "FoodSource"]
    is_ours = any(hasattr(overrides.built_in_classes[each], attribute) for each in classes)
    return attribute in SAFE[use] or not (is_ours or attribute in OUR_STATE[whose])

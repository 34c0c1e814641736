"""Which ants food can never reach. An ant is called cut off only where that can be proved."""

from __future__ import annotations

import math
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.mesa_versions import steps_before_event
from ..nest.arrays import part_numbers
from ..reachability import reachable
from ..user_code import overrides
from . import engines

if TYPE_CHECKING:
    from .stepping import SteppedModel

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
    "model": {"space", "sources", "_sources", "_ants", "_all_agents", "_cut_off", "_parameters"},
}


class Survey:
    """The ants that were cut off when it was made."""

    def __init__(self, model: SteppedModel) -> None:
        ants, parameters, space = list(model.ants), model.parameters, model.space
        self.cut_off: set[Any] = set()
        self.layout = space.agent_positions.copy()
        if space.active_agents != [*ants, *model._sources] or len(ants) != parameters.n_ants:
            return  # births, deaths, or a source that the nest does not have
        may_ignore_sigma = overrides.changed_rule(*model.agent_types) is not None
        in_reach = reachable(self.layout[: len(ants)], parameters, may_ignore_sigma)
        is_as_built = np.array_equal(self.layout[len(ants) :], parameters.nest.sources)
        if is_as_built and not in_reach.all() and self._holds(model, ~in_reach):
            self.cut_off = set(compress(ants, ~in_reach))

    def still_holds(self, model: SteppedModel) -> bool:
        """False once code outside the ticks has moved or fed an ant, or changed the rules."""
        agents = model.space.active_agents
        if not len(agents) == len(model.ants) + len(model._sources) == len(self.layout):
            return False
        return self._holds(model, np.array([ant in model._cut_off for ant in model.ants]))

    def _holds(self, model: SteppedModel, are_cut_off: np.ndarray) -> bool:
        ants, speeds = list(model.ants), model.parameters.speeds()
        is_still = np.append(speeds == 0, [True] * len(model._sources))
        places, nest = model.space.agent_positions, model.parameters.nest
        return (
            np.array_equal(places[is_still], self.layout[is_still])
            and np.array_equal(part_numbers(nest, places), part_numbers(nest, self.layout))
            and all(ant.food <= 0 for ant in compress(ants, are_cut_off))
            and all(
                np.array_equal(ant.speed, speed) for ant, speed in zip(ants, speeds, strict=True)
            )
            and [ant.is_forager for ant in ants] == [n < model.n_foragers for n in range(len(ants))]
            and _keeps_to_neighbours(model)
        )


def _keeps_to_neighbours(model: SteppedModel) -> bool:
    """Whether all the code that a step runs is known, and passes food only within range."""
    has_other_code = model._has_own_step or model.datacollector is not model._our_collector
    if has_other_code or model.space.torus or steps_before_event(model) < math.inf:
        return False
    if engines.keeps_every_rule(model):
        return True
    from . import compiled_backend  # loads LLVM

    try:
        program = compiled_backend.program_for(model)
    except engines.CannotCompile:
        return False
    is_safe = all(_is_safe(*use) for use in program.schema.own_uses)
    return is_safe and not (program.remembers_agents or program.schema.changes_agents)


def _is_safe(use: str, name: str) -> bool:
    whose, _, attribute = name.partition(".")
    if use not in SAFE:
        return False
    classes = ["TrophallaxisModel"] if whose == "model" else ["Ant", "FoodSource"]
    is_ours = any(hasattr(overrides.built_in_classes[each], attribute) for each in classes)
    return attribute in SAFE[use] or not (is_ours or attribute in OUR_STATE[whose])

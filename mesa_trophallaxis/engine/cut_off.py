"""Which ants food can never reach. Where rules of your own leave a doubt, none is cut off."""

from __future__ import annotations

import dis
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress
from types import CodeType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..placement import reachable
from ..support.sources import nested_code
from . import shipped

if TYPE_CHECKING:
    from .stepping import SteppedModel

# Own code that sets one of these, or so much as names one of those, may carry food over a gap.
SETTINGS = {"position", "pos", "speed", "is_forager", "parameters", "n_foragers", "forager_speed"}
SETTINGS |= {"interaction_radius", "exchange_fraction"}
NAMES = {"walk", "space", "get_neighbors_in_radius", "get_nearest_neighbors"}
NAMES_IN_AGENTS = NAMES | {"ants", "agents", "n_foragers"}
NAMES_IN_MODELS = NAMES | {"position", "pos", "give", "receive", "set", "create_agents"}
LIBRARIES = ("mesa.", f"{shipped.PACKAGE}.support", f"{shipped.PACKAGE}.engine")


def own_code(kind: type) -> Iterator[tuple[str, CodeType]]:
    """The name and the code of each method of a class that is not as Mesa or we ship it."""
    for base in kind.__mro__[:-1]:
        if base.__module__.startswith(LIBRARIES):
            continue
        is_built_in = shipped.is_built_in(base)
        for name, member in vars(base).items():
            if code := getattr(shipped.function_of(member), "__code__", None):
                rule = f"{base.__name__}.{name}"
                is_ours = is_built_in and (
                    rule not in shipped.SHIPPED or shipped.is_shipped(rule, member)
                )
                if not is_ours:
                    yield name, code


@lru_cache(maxsize=1024)
def _may_bridge(code: CodeType, is_model: bool) -> bool:
    names = NAMES_IN_MODELS if is_model else NAMES_IN_AGENTS
    return any(
        step.argval in (SETTINGS | names if step.opname == "STORE_ATTR" else names)
        for each in nested_code(code)
        for step in dis.get_instructions(each)
        if isinstance(step.argval, str)
    )


def _may_cross_gaps(model: SteppedModel, ant_classes: set[type]) -> bool:
    rules: list[Any] = [(kind, ["Ant.move", "Ant.available_neighbours"]) for kind in ant_classes]
    rules.append((type(model), ["TrophallaxisModel.ants_in_range"]))
    in_agents = (code for kind in {*ant_classes, type(model.source)} for _, code in own_code(kind))
    in_model = (code for name, code in own_code(type(model)) if name != "__init__")
    return (
        not all(shipped.keeps(kind, *names) for kind, names in rules)
        or any(_may_bridge(code, False) for code in in_agents)
        or any(_may_bridge(code, True) for code in in_model)
    )


class Survey:
    """The ants that were cut off when it was made, for as long as that can be trusted."""

    def __init__(self, model: SteppedModel) -> None:
        ants, parameters = list(model.ants), model.parameters
        self.cut_off: set[Any] = set()
        others = len(model.space.active_agents) - len(ants)
        if len(ants) != parameters.n_ants or others != 1:  # births, deaths, or a second source
            return
        ant_classes = set(map(type, ants))
        self.layout = model.space.agent_positions.copy()
        self.immobile = np.flatnonzero(np.append(parameters.speeds(), 0) == 0)  # source too
        is_own = shipped.changed_rule(*ant_classes) is not None
        in_reach = reachable(self.layout[:-1], parameters, is_own)
        is_as_built = model.space.active_agents[-1] is model.source and (
            tuple(model.source.position) == parameters.source_position
        )
        if is_as_built and not in_reach.all() and not _may_cross_gaps(model, ant_classes):
            self.cut_off = set(compress(ants, ~in_reach))

    def review(self, model: SteppedModel) -> None:
        """No ant is out of reach for sure once code of your own has moved one, or fed one."""
        if self.cut_off:
            now, then, immobile = model.space.agent_positions, self.layout, self.immobile
            has_moved = len(now) != len(then) or not np.array_equal(now[immobile], then[immobile])
            if has_moved or not all(ant.is_empty and ant.space for ant in self.cut_off):
                self.cut_off = set()

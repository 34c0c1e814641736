"""Which way a model runs compiled: on the hand-tuned kernels, or as a translation of its rules."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from . import shipped
from .recording import Request
from .runtime.world import World
from .translation.program import AGENT, Program
from .translation.state import MisfitError, holders_of
from .translation.translator import special_methods, translate

if TYPE_CHECKING:
    from .stepping import SteppedModel

KEPT_PROGRAMS = 8  # for each set of classes: they differ in the kinds of their attributes
METHODS = {rule.partition(".")[2] for rule in shipped.SHIPPED}


def _keeps_every_rule(kind: type, base: str) -> bool:
    rules = (rule for rule in shipped.SHIPPED if rule.startswith(f"{base}.") and "__" not in rule)
    has_properties = hasattr(kind, "heading") or (base == "Ant" and hasattr(kind, "speed"))
    return shipped.keeps(kind, *rules) and not has_properties and not special_methods(kind)


def fits_kernels(model: SteppedModel) -> bool:
    """Whether nothing has changed that the kernels take for granted. Once false, it stays so."""
    model._is_translated = model._is_translated or not _is_ordinary(model)
    return not model._is_translated


def _is_ordinary(model: SteppedModel) -> bool:
    ants, source, parameters = list(model.ants._agents), model.source, model.parameters
    kinds = [(type(model), "TrophallaxisModel"), (type(source), "FoodSource")]
    kinds += [(kind, "Ant") for kind in set(map(type, ants))]
    if not all(_keeps_every_rule(*pair) for pair in kinds):
        return False
    for each in (model, source, *ants):
        if each.parameters is not parameters or not METHODS.isdisjoint(vars(each)):
            return False
    foragers = [(True, parameters.forager_speed)] * parameters.n_foragers
    workers = [(False, parameters.speed)] * (len(ants) - parameters.n_foragers)
    if [(ant.is_forager, ant.speed) for ant in ants] != foragers + workers:
        return False
    if tuple(source.position) != parameters.source_position:
        return False
    headings = [ant.heading for ant in ants]
    if set(map(np.shape, headings)) != {(parameters.dimensions,)}:
        return False
    is_stretched = abs((np.array(headings) ** 2).sum(axis=1) - 1) > 1e-6
    return len(set(map(id, headings))) == len(ants) and not is_stretched.any()


@lru_cache(maxsize=64)
def _programs(*classes: Any) -> list[Program]:
    return []


def open_world(model: SteppedModel, request: Request | None = None) -> World:
    """The model, loaded for its translated rules. They are translated anew after any edit."""
    classes = dict.fromkeys(map(type, holders_of(model, AGENT)))
    programs = _programs(type(model), len(model.agents) == len(model.ants), *classes)
    for program in programs[::-1]:
        try:
            if program.is_current():
                return World(program, model, request)
        except MisfitError:
            continue
    program = translate(model)
    programs[:] = [*programs[1 - KEPT_PROGRAMS :], program]
    return World(program, model, request)


def program_for(model: SteppedModel) -> Program | None:
    """The translation that this model needs, if it needs one. Refuses what cannot be compiled."""
    return open_world(model).program if len(model.ants) and not fits_kernels(model) else None

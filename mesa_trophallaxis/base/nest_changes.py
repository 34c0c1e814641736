"""Keeping a model's nest and its agents in agreement, when either is changed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..nest import Nest
from ..nest.arrays import off_walls, onto_floor
from ..support.checks import InputError

if TYPE_CHECKING:
    from ..engine.stepping import SteppedModel


def nest_as_it_stands(model: Any) -> Nest:
    """The model's nest, with its sources where they are now. Both engines run this."""
    if len(model._sources) and not _stand_at(model._sources, model._nest.sources):
        places = [source.position.tolist() for source in model._sources]
        model._nest = with_sources(model._nest, places)
    return model._nest


def _stand_at(sources: Any, places: tuple[tuple[float, ...], ...]) -> bool:
    if len(sources) != len(places):
        return False
    for index, source in enumerate(sources):
        place, position = places[index], source.position
        if position[0] != place[0] or position[-1] != place[-1]:
            return False
    return True


def with_sources(nest: Nest, places: list[list[float]]) -> Nest:
    """A function, so that compiled code can leave it to Python."""
    return nest.replace(sources=places)


def check_successor(model: SteppedModel, new: Nest) -> None:
    """Refuse a nest that cannot take the place of the model's."""
    old = model.parameters.nest
    if new.bounds != old.bounds:
        raise InputError(
            f"A nest that is set in mid-run must have the old one's bounds, {old.bounds}, and not "
            f"{new.bounds}. For another size, build a new model."
        )
    if model._recorder is not None and new.chambers != old.chambers:
        raise InputError("The chambers cannot change while a run is recorded in tables.")


def move_in(model: SteppedModel, nest: Nest) -> None:
    """Give the model this nest's sources, and move any ant that is now within a wall."""
    model._nest, source_class = nest, type(model.source)
    for source in list(model._sources)[len(nest.sources) :]:
        source.remove()
    while len(model._sources) < len(nest.sources):
        model._sources.add(source_class(model))
    for source, place in zip(model._sources, nest.sources, strict=True):
        source.position = np.array(place)
    if len(model.ants) and not nest._is_box:
        places = onto_floor(nest, np.array([ant.position for ant in model.ants]))
        for ant, place in zip(model.ants, off_walls(nest, places), strict=True):
            ant.position = place

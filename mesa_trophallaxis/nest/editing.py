"""Nests that differ from another by one stroke, for drawing while the colony runs."""

from typing import Any

import numpy as np
import shapely

from .nest import Nest, Position
from .shapes import parts_of


def add_wall(nest: Nest, points: Any) -> Nest:
    """The nest with one more thin wall. It may run past the floor's edge."""
    return nest.replace(walls=[*nest.walls, points])


def erase_walls(nest: Nest, path: Any, radius: float) -> Nest:
    """The nest without what lies of its thin walls near a point, or a path of points.

    This is how a door is cut.
    """
    points = np.reshape(path, (-1, 2))
    eraser = (shapely.LineString(points) if len(points) > 1 else shapely.Point(path)).buffer(radius)
    walls: list[Any] = []
    for wall in map(shapely.LineString, nest.walls):
        if wall.intersects(eraser):
            remains = shapely.MultiLineString(parts_of(wall.difference(eraser)))
            pieces = parts_of(shapely.line_merge(remains))
            walls += [piece for piece in pieces if piece.intersection(nest.floor).length > 0]
        else:
            walls.append(wall)
    changed = nest.replace(walls=walls) if nest.walls else nest
    return nest if changed == nest else changed


def add_source(nest: Nest, position: Position) -> Nest:
    """The nest with one more source, which comes last."""
    return nest.replace(sources=[*nest.sources, tuple(position)])


def move_source(nest: Nest, index: int, position: Position) -> Nest:
    """The nest with `sources[index]` at another position."""
    sources = list(nest.sources)
    sources[index] = tuple(position)
    return nest.replace(sources=sources)


def remove_source(nest: Nest, index: int) -> Nest:
    """The nest without `sources[index]`."""
    sources = list(nest.sources)
    del sources[index]
    return nest.replace(sources=sources)

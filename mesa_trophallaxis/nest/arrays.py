"""A nest's answers for many points at once. Points are arrays of shape (n, dimensions)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from .geometry.grid import cells_at, centres
from .geometry.regions import NO_REGION, regions_at
from .geometry.routes import REMAINING, X, Y
from .shapes import parts_of

if TYPE_CHECKING:
    from .nest import Nest

PAIRS_AT_ONCE = 100_000
FEWEST_IN_MEAN, MOST_IN_MEAN = 4000, 50_000  # points


def contains_each(nest: Nest, points: np.ndarray) -> np.ndarray:
    """`Nest.contains` for each point."""
    if nest.dimensions == 1:
        return (points[:, 0] >= 0) & (points[:, 0] <= nest.size)
    return regions_at(nest._floor_index, points) != NO_REGION


def chamber_numbers(nest: Nest, points: np.ndarray) -> np.ndarray:
    """For each point, its chamber's place in `nest.chambers`, or -1."""
    if not nest.chambers:
        return np.full(len(points), NO_REGION)
    return regions_at(nest._chamber_index, points)


def part_numbers(nest: Nest, points: np.ndarray) -> np.ndarray:
    """For each point, the number of the connected part of the floor that holds it or is nearest.

    An ant can walk between two points of the floor if, and only if, their numbers are equal.
    """
    parts = [] if nest._is_box else parts_of(nest._layout.free_space)
    if len(parts) < 2:
        return np.zeros(len(points), dtype=np.int64)
    points = nest._layout.to_unit(off_walls(nest, points))
    numbers = regions_at(nest._layout.part_index, points)
    outside = np.flatnonzero((numbers == NO_REGION) & np.isfinite(points).all(axis=1))
    numbers[outside] = shapely.STRtree(parts).nearest(shapely.points(points[outside]))
    return numbers


def in_sight_each(nest: Nest, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """`Nest.in_sight` for each pair of points. Either array may be a single point."""
    starts, ends = np.broadcast_arrays(np.atleast_2d(starts), np.atleast_2d(ends))
    if nest.dimensions == 1:
        return np.ones(len(starts), dtype=bool)
    walls, layout = nest._wall_index, nest._layout
    middles, halves = (starts + ends) / 2, abs(ends - starts) / 2
    boxes = walls.boxes[cells_at(walls, middles)]
    in_sight = np.isfinite(halves).all(axis=1)
    leaves_box = (abs(middles - boxes[:, :2]) + halves >= boxes[:, 2:]).any(axis=1)
    near_walls = np.flatnonzero(in_sight & leaves_box)
    # Shapely settles the plain cases. Those that come within a skin of a wall need our own rule.
    lines = shapely.multilinestrings(np.vstack([layout.outer, layout.thin]).reshape(-1, 2, 2))
    shapely.prepare(lines)
    for pairs in _batches(near_walls):
        sight_lines = shapely.linestrings(np.stack([starts[pairs], ends[pairs]], axis=1))
        is_close = shapely.dwithin(lines, sight_lines, layout.skin) | ~halves[pairs].any(axis=1)
        for pair in pairs[is_close].tolist():
            in_sight[pair] = walls.in_sight(*starts[pair].tolist(), *ends[pair].tolist())
    return in_sight


def distances_to_source(nest: Nest, points: np.ndarray) -> np.ndarray:
    """`Nest.distance_to_source` for each point."""
    if nest.dimensions == 1:
        return abs(points - np.ravel(nest.sources)).min(axis=1, initial=np.inf)
    routes = nest._routes
    waypoint = routes.waypoint_of_cell[cells_at(routes, points)]
    is_sure = waypoint >= 0
    table = routes.waypoints[waypoint[is_sure]]
    dx, dy = (points[is_sure] - table[:, [X, Y]]).T
    distances = np.empty(len(points))
    distances[is_sure] = np.sqrt(dx * dx + dy * dy) + table[:, REMAINING]
    distances[~is_sure] = [nest.distance_to_source(point) for point in points[~is_sure].tolist()]
    return distances


def clearances(nest: Nest, points: np.ndarray) -> np.ndarray:
    """For each point, a distance within which there is surely no wall."""
    walls = nest._wall_index
    cells = cells_at(walls, points)
    in_box = (walls.boxes[cells, 2:] - abs(points - walls.boxes[cells, :2])).min(axis=1)
    return np.maximum(in_box, walls.gap[walls.first[cells]])


def off_walls(nest: Nest, points: np.ndarray) -> np.ndarray:
    """The points, with any that is on a wall moved to the floor just beside it."""
    walls, moved = nest._wall_index, np.array(points, dtype=float)
    near = np.flatnonzero(clearances(nest, moved) == 0)
    moved[near] = np.reshape([walls.off_walls(x, y) for x, y in moved[near].tolist()], (-1, 2))
    return moved


def onto_floor(nest: Nest, points: np.ndarray) -> np.ndarray:
    """The points, with any that is off the floor moved to the nearest point of the floor."""
    if nest.dimensions == 1:
        return points.clip(0, nest.size)
    moved = np.array(points, dtype=float)
    stray = np.flatnonzero(~contains_each(nest, moved) & np.isfinite(moved).all(axis=1))
    ways = shapely.shortest_line(nest.floor, shapely.points(moved[stray]))
    moved[stray] = shapely.get_coordinates(ways)[::2]
    return moved


@lru_cache(maxsize=16)
def floor_cells(nest: Nest) -> tuple[np.ndarray, float]:
    """Small squares that together cover the floor: their bottom left corners, and their side."""
    index = nest._floor_index
    side = 1 / index.cells_per_unit
    return centres(index)[index.region_of_cell != NO_REGION] - side / 2, side


def mean_squared_distance(nest: Nest) -> float:
    """The mean over a fixed, even set of points on the floor. It is NaN without a source."""
    corners, side = floor_cells(nest)
    coverage = nest.area / (len(corners) * side**2)
    # Where each point has many candidates to try, fewer points keep the wait short.
    candidates = max(len(nest._routes.listed) / len(nest._routes.waypoint_of_cell), 2)
    n_points = round(max(2 * MOST_IN_MEAN / candidates, FEWEST_IN_MEAN) / max(coverage, 0.01))
    # Multiples of irrational numbers spread the points evenly, over the cells and within them.
    shares = np.arange(1, n_points + 1)[:, np.newaxis] * np.sqrt([2, 3, 5]) % 1
    cells = ((np.arange(n_points) + shares[:, 2]) * (len(corners) / n_points)).astype(np.int64)
    points = corners[cells] + side * shares[:, :2]
    distances = distances_to_source(nest, points[contains_each(nest, points)])
    distances = distances[np.isfinite(distances)]
    return math.fsum(distances**2) / len(distances) if len(distances) else math.nan


def _batches(indices: np.ndarray) -> Iterator[np.ndarray]:
    for start in range(0, len(indices), PAIRS_AT_ONCE):
        yield indices[start : start + PAIRS_AT_ONCE]

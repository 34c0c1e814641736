"""Building `Routes`: the shortest walk from every corner, and the candidates of every cell."""

import heapq
import math
from typing import NamedTuple

import numpy as np
import shapely

from ..shapes import Point, edges_of, parts_of, segments_of
from .grid import (
    Grid,
    cells_along,
    cells_within,
    centres,
    distinct_pairs,
    grid_over,
    list_starts,
    nearest_of,
)
from .layout import FREE_MARGIN, Layout
from .routes import NO_WAYPOINT, PARTLY_SEALED, REMAINING, UNSURE, Routes, X, Y
from .visibility import Outline

N_CELLS = 16_384
MOST_CELLS_CROSSED = 400_000  # by the outlines of all the waypoints' regions
TOLERANCE = 4 * FREE_MARGIN  # in skins: how far outside the free space an ant may stand
# Angles, in radians. A wedge is widened on its open side, and kept off the wall on its other.
WIDENING, OFF_THE_WALL = 1e-5, 1e-13


class Waypoint(NamedTuple):
    """A source or a corner, in unit coordinates."""

    point: np.ndarray
    remaining: float  # the length of the shortest walk from here
    onward: int  # the next waypoint on that walk
    wedge: tuple[float, float] | None  # first direction and width; None for a source
    horizon: np.ndarray  # the far boundary of what is in sight within the wedge


def index_routes(layout: Layout, sources: tuple[Point, ...]) -> Routes:
    """The table of shortest walks to these sources."""
    eyes = [layout.free_point(source) for source in sources]
    waypoints = _find_waypoints(layout.outline, eyes)
    table = np.zeros((len(waypoints), 7))
    for row, waypoint in zip(table, waypoints, strict=True):
        row[:3] = *layout.from_unit(waypoint.point), waypoint.remaining * layout.size
        if waypoint.wedge:
            right, left = waypoint.wedge[0], sum(waypoint.wedge)
            row[3:] = math.cos(right), math.sin(right), math.cos(left), math.sin(left)
    table[: len(sources), :2] = np.reshape(sources, (-1, 2))

    regions = [_region(layout, waypoint) for waypoint in waypoints]
    grid, tolerance = _grid_for(layout, regions), TOLERANCE * layout.skin
    has_wall = np.zeros(grid.rows * grid.columns, dtype=bool)
    has_wall[cells_along(grid, np.vstack([layout.outer, layout.thin]), tolerance)[1]] = True
    cell, listed = _candidates(grid, table, regions, has_wall, tolerance)
    horizons = [segments_of([layout.from_unit(waypoint.horizon)]) for waypoint in waypoints]
    may_be_hidden = has_wall[cell] | _is_near(grid, horizons, listed, cell)
    first = list_starts(cell, grid.rows * grid.columns)
    sealed = [
        edges_of(shapely.transform(part, layout.from_unit))
        for part in parts_of(layout.free_space)
        if not any(shapely.intersects_xy(part, *eye) for eye in eyes)
    ]
    _, (_, sealed_cells) = _cells_of(grid, sealed, tolerance)
    return Routes(
        **vars(grid),
        tolerance=tolerance,
        waypoints=table,
        onward=np.array([waypoint.onward for waypoint in waypoints], dtype=np.int64),
        waypoint_of_cell=_verdicts(grid, first, listed, sealed_cells),
        first=first,
        listed=listed,
        may_be_hidden=may_be_hidden.astype(np.int64),
    )


def _find_waypoints(outline: Outline, sources: list[np.ndarray]) -> list[Waypoint]:
    """The sources, and then the corners round which a walk bends, by Dijkstra's algorithm."""
    points = outline.points
    # At each vertex, the free space spans `opening`, anticlockwise from the direction `forward`.
    forward = np.arctan2(*(points[outline.following] - points).T[::-1])
    backward = np.arctan2(*(points[outline.previous] - points).T[::-1])
    opening = (backward - forward) % math.tau
    shortest = np.where(opening > math.pi, np.inf, -np.inf)  # only those that jut out
    waypoints: list[Waypoint] = []
    queue: list[tuple[float, int, int]] = []

    def add(waypoint: Waypoint, in_sight: np.ndarray) -> None:
        lengths = waypoint.remaining + np.hypot(*(points[in_sight] - waypoint.point).T)
        is_shorter = lengths < shortest[in_sight]
        shortest[in_sight[is_shorter]] = lengths[is_shorter]
        for vertex in set(in_sight[is_shorter].tolist()):
            heapq.heappush(queue, (shortest.item(vertex), vertex, len(waypoints)))
        waypoints.append(waypoint)

    for source in sources:
        view = outline.view(source)
        horizon = np.vstack([view.outline, view.outline[:1]])
        add(Waypoint(source, 0.0, NO_WAYPOINT, None, horizon), view.vertices)
    while queue:
        remaining, vertex, onward = heapq.heappop(queue)
        if remaining > shortest[vertex]:
            continue
        point = points[vertex]
        dx, dy = waypoints[onward].point - point
        wedge = _wedge(forward.item(vertex), opening.item(vertex), math.atan2(dy, dx))
        if wedge:
            view = outline.view(point, *wedge)
            along_walls = [outline.previous[vertex], outline.following[vertex]]
            in_sight = np.concatenate([view.vertices, along_walls])
            add(Waypoint(point, remaining, onward, wedge, view.outline), in_sight)
    return waypoints


def _wedge(forward: float, opening: float, onward: float) -> tuple[float, float] | None:
    """The directions that a corner hides from the next waypoint, which lies towards `onward`."""
    # Angles are measured from the middle of the opening, so that its walls are at ± half.
    half = opening / 2
    turn = math.remainder(onward - (forward + half), math.tau)
    width = half + min(abs(turn), half) - math.pi + WIDENING
    if width <= 0:
        return None
    if turn > 0:
        return forward + OFF_THE_WALL, width
    return forward + opening - OFF_THE_WALL - width, width


def _region(layout: Layout, waypoint: Waypoint) -> np.ndarray:
    """The edges of the region from which a walk may make for a waypoint."""
    apex = [waypoint.point] if waypoint.wedge else []
    return segments_of([layout.from_unit(np.vstack([*apex, waypoint.horizon, *apex]))])


def _grid_for(layout: Layout, regions: list[np.ndarray]) -> Grid:
    """The grid of the table. Among hundreds of pillars it is coarser, to bound the memory used."""
    edges, _ = _joined(regions)
    length = np.hypot(*(edges[:, 2:] - edges[:, :2]).T).sum()
    cells_crossed = length * grid_over(layout.bounds, N_CELLS).cells_per_unit
    coarsening = max(cells_crossed / MOST_CELLS_CROSSED, 1)
    return grid_over(layout.bounds, math.ceil(N_CELLS / coarsening**2))


def _joined(lines: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Several tables of segments as one, and the table from which each segment comes."""
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return np.vstack([np.zeros((0, 4)), *lines]), owner


def _is_near(grid: Grid, lines: list[np.ndarray], line: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """For pairs (line, cell), whether the line may come within a cell's width of the cell."""
    segments, owner = _joined(lines)
    segment, near = cells_along(grid, segments, 1 / grid.cells_per_unit)
    n_cells = grid.rows * grid.columns
    return np.isin(line * n_cells + cell, owner[segment] * n_cells + near)


def _cells_of(
    grid: Grid, outlines: list[np.ndarray], margin: float
) -> tuple[tuple[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]:
    """Pairs (polygon, cell): where the polygon holds the cell's centre, and where they may meet."""
    edges, owner = _joined(outlines)
    holder, held = cells_within(grid, edges, owner)
    edge, crossed = cells_along(grid, edges, margin)
    return (holder, held), distinct_pairs(np.append(holder, owner[edge]), np.append(held, crossed))


def _candidates(
    grid: Grid, table: np.ndarray, regions: list[np.ndarray], has_wall: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Sorted pairs (cell, waypoint) where the waypoint may come first on a walk from the cell."""
    points = centres(grid)

    def lengths(waypoint: np.ndarray, cell: np.ndarray) -> np.ndarray:
        return table[waypoint, REMAINING] + np.hypot(*(points[cell] - table[:, [X, Y]][waypoint]).T)

    (holder, held), (waypoint, cell) = _cells_of(grid, regions, tolerance)
    # In a cell without a wall, she can always go by way of its centre. So a waypoint is of no use
    # there if its walk from the centre is longer than the best by more than the cell's diagonal.
    limit = np.full(len(points), np.inf)
    diagonal = math.sqrt(2) / grid.cells_per_unit
    np.minimum.at(limit, held, lengths(holder, held) + diagonal + tolerance)
    limit[has_wall] = np.inf
    length = lengths(waypoint, cell)
    useful = np.flatnonzero(length <= limit[cell])
    useful = useful[np.lexsort((length[useful], cell[useful]))]
    return cell[useful], waypoint[useful]


def _verdicts(grid: Grid, first: np.ndarray, listed: np.ndarray, sealed: np.ndarray) -> np.ndarray:
    """For each cell its only candidate, or the reason why it has not just one."""
    counts = np.diff(first)
    likeliest = np.where(counts > 0, np.append(listed, NO_WAYPOINT)[first[:-1]], NO_WAYPOINT)
    verdicts = np.where(counts > 1, UNSURE, likeliest)
    verdicts[sealed] = np.where(counts[sealed] > 0, PARTLY_SEALED, NO_WAYPOINT)
    # A tracked ant may stray off the floor. She then sets out as from the nearest cell on it.
    is_off_floor = counts == 0
    is_off_floor[sealed] = False
    return np.where(is_off_floor, likeliest[nearest_of(grid, ~is_off_floor)], verdicts)

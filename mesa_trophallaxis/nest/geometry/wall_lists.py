"""Building `Walls`: which wall segments lie near each cell."""

import math
from itertools import chain

import numpy as np

from .grid import Bounds, Grid, centres, cut, distinct_pairs, grid_over, list_starts, offsets_from
from .open_space import empty_boxes, empty_discs
from .wall_table import NO_WALL, STEP_OFF
from .walls import N_NEAREST, Walls

FEWEST_CELLS, MOST_CELLS, CELLS_PER_SEGMENT = 2048, 32_768, 3  # few, to fit a processor's cache
WALLS_LISTED = 4  # in each cell, unless more than that lie within SHORTEST_RANGE
SHORTEST_RANGE, LONGEST_RANGE = 1.5, 12.0  # of a cell's list, in cells from its centre
FEW_SEGMENTS = 48  # up to this many, every segment is measured from every cell
PIECES_SEARCHED = 32  # of walls, each at most one cell long
ROUGHNESS = 0.1  # the relative error allowed to the search for them
MARGIN = 8  # in skins: a wall this near a cell counts as being in it


def index_walls(outer: np.ndarray, thin: np.ndarray, bounds: Bounds, skin: float) -> Walls:
    """The index of the outer wall's segments and those of the thin walls."""
    segments = np.vstack([outer, thin])
    # A speck has no direction, and the skins of its neighbours cover it.
    is_outer = np.arange(len(segments)) < len(outer)
    is_speck = np.hypot(*(segments[:, 2:] - segments[:, :2]).T) < 1e-6 * skin
    segments, is_outer = segments[~is_speck], is_outer[~is_speck]
    n_cells = min(max(CELLS_PER_SEGMENT * len(segments), FEWEST_CELLS), MOST_CELLS)
    grid = grid_over(bounds, n_cells)
    cell, wall, distance = _nearest_walls(grid, segments)
    cell_radius = math.sqrt(0.5) / grid.cells_per_unit
    gap = (distance - cell_radius - MARGIN * skin).clip(min=0)
    gap[wall == NO_WALL] = gap[wall == NO_WALL].clip(min=skin)  # every search must get on
    first = list_starts(cell, grid.rows * grid.columns)[:-1].copy()
    size = max(bounds[2] - bounds[0], bounds[3] - bounds[1])

    # A list that is too short is filled up with wall 0, which does no harm.
    last = np.flatnonzero(wall == NO_WALL)[:, np.newaxis]
    entries = np.minimum(first[:, np.newaxis] + np.arange(N_NEAREST + 1), last)
    range_squared = gap[entries[:, -1]].clip(max=size) ** 2
    discs = empty_discs(grid, bounds, outer, segments, STEP_OFF * skin)

    spans = segments[:, 2:] - segments[:, :2]
    lengths = np.hypot(*spans.T)
    middles = (segments[:, :2] + segments[:, 2:]) / 2
    return Walls(
        **vars(grid),
        skin=skin,
        size=size,
        table=np.column_stack([middles, spans / lengths[:, np.newaxis], lengths / 2, is_outer]),
        first=first,
        listed=wall,
        gap=gap,
        boxes=empty_boxes(grid, bounds, outer, segments, STEP_OFF * skin),
        discs=np.column_stack([discs, range_squared]),
        nearest=wall[entries[:, :-1]].clip(min=0),
    )


def _nearest_walls(grid: Grid, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lists of all cells, in order: cell, wall, and distance from the cell's centre."""
    side, points = 1 / grid.cells_per_unit, centres(grid)
    if len(segments) <= FEW_SEGMENTS:
        cell, wall = np.divmod(np.arange(len(points) * len(segments)), len(segments))
        ranges = np.full(len(points), np.inf)
    else:
        cell, wall, ranges = _walls_in_range(points, segments, side)
    distance = np.hypot(*offsets_from(segments[wall], points[cell]).T)

    cell = np.concatenate([cell, np.arange(len(points))])
    wall = np.concatenate([wall, np.full(len(points), NO_WALL)])
    distance = np.concatenate([distance, ranges])
    order = np.lexsort((distance, cell))
    cell, wall, distance = cell[order], wall[order], distance[order]

    # A list ends at its range, or sooner if it is long enough.
    place = np.arange(len(cell)) - list_starts(cell, len(points))[cell]
    may_end = (wall == NO_WALL) | ((place >= WALLS_LISTED) & (distance >= SHORTEST_RANGE * side))
    last = np.minimum.reduceat(np.where(may_end, place, len(cell)), np.flatnonzero(place == 0))
    wall[place == last[cell]] = NO_WALL
    kept = place <= last[cell]
    return cell[kept], wall[kept], distance[kept]


def _walls_in_range(
    points: np.ndarray, segments: np.ndarray, side: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs (point, wall), and for each point a range within which no wall is left out."""
    from scipy.spatial import KDTree

    segment, pieces = cut(segments, side)
    tree = KDTree((pieces[:, :2] + pieces[:, 2:]) / 2)
    slack = np.hypot(*(pieces[:, 2:] - pieces[:, :2]).T).max() / 2  # from a piece's middle
    # Far from all walls, the range ends just before the nearest, and nothing is listed.
    ranges = tree.query(points, eps=ROUGHNESS)[0] / (1 + ROUGHNESS) - slack
    near = np.flatnonzero(ranges < LONGEST_RANGE * side)
    furthest = tree.query(points[near], k=[PIECES_SEARCHED], eps=ROUGHNESS)[0][:, 0]
    ranges[near] = (furthest - slack).clip(SHORTEST_RANGE * side, LONGEST_RANGE * side)
    found = tree.query_ball_point(points[near], ranges[near] + slack, return_sorted=False)
    piece = np.fromiter(chain.from_iterable(found), np.int64)
    point, wall = distinct_pairs(np.repeat(near, [len(each) for each in found]), segment[piece])
    return point, wall, ranges

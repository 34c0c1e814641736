"""Large boxes and discs that hold no wall, one of each for every cell of a grid."""

from typing import Any

import numpy as np
import shapely

from .grid import Bounds, Grid, cells_along, cells_at, cells_within, centres, grid_over, nearest_of

N_PIXELS = 500_000  # of the finer grid on which the boxes grow
GROWING_ROUNDS = 24
N_DISCS = 1000  # tried, each around the centre of a cell in a coarser grid


def empty_boxes(
    grid: Grid, bounds: Bounds, outer: np.ndarray, segments: np.ndarray, margin: float
) -> np.ndarray:
    """For each cell, a box that keeps `margin` from every segment: its centre and half sides."""
    pixels = grid_over(bounds, N_PIXELS)
    is_wall = np.zeros((pixels.rows, pixels.columns), dtype=bool)
    is_wall.flat[cells_along(pixels, segments, margin)[1]] = True
    before = np.pad(is_wall.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, dtype=np.int32), (1, 0))

    # A box grows from the pixel at the centre of each cell on the floor.
    cells = _floor_cells(grid, outer)
    seeds = cells_at(pixels, centres(grid)[cells])
    cells, seeds = cells[~is_wall.flat[seeds]], seeds[~is_wall.flat[seeds]]
    if not len(cells):
        return np.zeros((grid.rows * grid.columns, 4))
    row, column = np.divmod(seeds, pixels.columns)
    sides, strides = [column, row, column + 1, row + 1], [np.ones_like(row) for _ in range(4)]
    for _ in range(GROWING_ROUNDS):
        for side, outwards in enumerate([-1, -1, 1, 1]):
            limit = pixels.rows if side % 2 else pixels.columns
            grown = sides.copy()
            grown[side] = (sides[side] + outwards * strides[side]).clip(0, limit)
            left, bottom, right, top = grown
            n_walls = (
                before[top, right]
                - before[top, left]
                - before[bottom, right]
                + before[bottom, left]
            )
            sides[side] = np.where(n_walls == 0, grown[side], sides[side])
            strides[side] = np.where(n_walls == 0, 2 * strides[side], (strides[side] + 1) // 2)

    low, high = (np.column_stack(each) / pixels.cells_per_unit for each in (sides[:2], sides[2:]))
    boxes = np.zeros((grid.rows * grid.columns, 4))
    boxes[cells] = np.hstack([(low + high) / 2 + (pixels.left, pixels.bottom), (high - low) / 2])
    return boxes[nearest_of(grid, boxes[:, 2] > 0)]


def empty_discs(
    grid: Grid, bounds: Bounds, outer: np.ndarray, segments: np.ndarray, margin: float
) -> np.ndarray:
    """For each cell, a disc that keeps `margin` from every segment: centre and squared radius."""
    from scipy.spatial import KDTree

    coarse = grid_over(bounds, N_DISCS)
    middles = centres(coarse)[np.append(_floor_cells(coarse, outer), 0)]  # at least one
    lines: Any = shapely.linestrings(segments.reshape(-1, 2, 2))
    points: Any = shapely.points(middles)
    tree = shapely.STRtree(lines)
    _, distances = tree.query_nearest(points, return_distance=True, all_matches=False)
    squares = (distances - margin).clip(min=0) ** 2
    # A cell takes the disc with the greatest radius² - distance², which has the longest chord
    # about it. That is the nearest disc, if the smaller ones are lifted into a third dimension.
    lifted = KDTree(np.column_stack([middles, np.sqrt(squares.max() - squares)]))
    _, best = lifted.query(np.pad(centres(grid), ((0, 0), (0, 1))))
    return np.column_stack([middles, squares])[best]


def _floor_cells(grid: Grid, outer: np.ndarray) -> np.ndarray:
    return cells_within(grid, outer, np.zeros(len(outer), dtype=np.int64))[1]

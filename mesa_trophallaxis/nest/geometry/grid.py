"""A grid of square cells over the nest, so that a question about a point needs only its cell.

The classes that derive from `Grid` are asked on every tick, and the compiled engine translates
their methods. So those methods use only plain numbers, tuples, `math`, and read-only arrays read
with `item`. The functions below the class build such arrays, and are ordinary NumPy.

A table of segments always has the columns x0, y0, x1, y1.
"""

import math
from dataclasses import dataclass

import numpy as np

Bounds = tuple[float, float, float, float]  # left, bottom, right, top
MAX_CELLS_PER_SIDE = 4096


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells numbered row by row, from the bottom left."""

    left: float
    bottom: float
    cells_per_unit: float
    columns: int
    rows: int

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def cell_at(self, x: float, y: float) -> int:
        """The cell that holds a point, or the nearest cell if the point is beyond the grid."""
        column = min(max(0.0, (x - self.left) * self.cells_per_unit), self.columns - 1.0)
        row = min(max(0.0, (y - self.bottom) * self.cells_per_unit), self.rows - 1.0)
        return int(row) * self.columns + int(column)


def grid_over(bounds: Bounds, n_cells: int) -> Grid:
    """A grid of about `n_cells` cells, whose outermost cells lie wholly beyond the bounds."""
    left, bottom, right, top = bounds
    width, height = right - left, top - bottom
    side = max(math.sqrt(width * height / n_cells), max(width, height) / MAX_CELLS_PER_SIDE)
    # Odd numbers put a cell's centre in the middle of the bounds, where a round nest has its own.
    columns, rows = (math.ceil(length / side + 2.5) | 1 for length in (width, height))
    left, bottom = left + (width - columns * side) / 2, bottom + (height - rows * side) / 2
    return Grid(left, bottom, 1 / side, columns, rows)


def cells_at(grid: Grid, points: np.ndarray) -> np.ndarray:
    """`Grid.cell_at` for an array of points."""
    columns, rows = _whole_cells(grid, _in_cells(grid, points)).T
    return rows * grid.columns + columns


def centres(grid: Grid) -> np.ndarray:
    """The centre of each cell."""
    rows, columns = np.divmod(np.arange(grid.rows * grid.columns), grid.columns)
    return (np.column_stack([columns, rows]) + 0.5) / grid.cells_per_unit + (grid.left, grid.bottom)


def cells_along(grid: Grid, segments: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """Pairs (segment, cell) that include every cell within `margin` of each segment."""
    segment, pieces = cut(segments, 0.7 / grid.cells_per_unit)
    starts, ends = pieces[:, :2], pieces[:, 2:]
    low = _whole_cells(grid, _in_cells(grid, np.minimum(starts, ends) - margin))
    high = _whole_cells(grid, _in_cells(grid, np.maximum(starts, ends) + margin))
    piece, row = ranges(low[:, 1], high[:, 1] + 1)
    strip, column = ranges(low[piece, 0], high[piece, 0] + 1)
    return segment[piece[strip]], row[strip] * grid.columns + column


def cells_within(grid: Grid, edges: np.ndarray, owner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs (polygon, cell) where the polygon holds the cell's centre.

    `owner` gives the polygon to which each edge belongs. Along a row of centres, each edge that
    is crossed leads into its polygon or out of it, in turn.
    """
    x0, y0 = (_in_cells(grid, edges[:, :2]) - 0.5).T
    x1, y1 = (_in_cells(grid, edges[:, 2:]) - 0.5).T
    first_row, last_row = np.ceil(np.sort([y0, y1], axis=0)).clip(0, grid.rows).astype(np.int64)
    edge, row = ranges(first_row, last_row)
    x = x0[edge] + (row - y0[edge]) / (y1 - y0)[edge] * (x1 - x0)[edge]
    order = np.lexsort((x, row, owner[edge]))
    way_in, way_out = order[::2], order[1::2]
    column = np.ceil(x).clip(0, grid.columns).astype(np.int64)
    run, columns = ranges(column[way_in], column[way_out])
    return owner[edge[way_in[run]]], row[way_in[run]] * grid.columns + columns


def nearest_of(grid: Grid, is_chosen: np.ndarray) -> np.ndarray:
    """For each cell, the nearest of the chosen cells."""
    from scipy.ndimage import distance_transform_edt

    rows, columns = distance_transform_edt(
        ~is_chosen.reshape(grid.rows, grid.columns), return_distances=False, return_indices=True
    )
    return (rows * grid.columns + columns).ravel()


def cut(segments: np.ndarray, longest: float) -> tuple[np.ndarray, np.ndarray]:
    """The segments in pieces no longer than `longest`: each piece's segment, and the pieces."""
    starts, spans = segments[:, :2], segments[:, 2:] - segments[:, :2]
    counts = np.maximum(np.ceil(np.hypot(*spans.T) / longest), 1).astype(np.int64)
    segment, place = ranges(np.zeros_like(counts), counts)
    stride = (spans / counts[:, np.newaxis])[segment]
    first = starts[segment] + place[:, np.newaxis] * stride
    return segment, np.hstack([first, first + stride])


def offsets_from(segments: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The vector to each point from the nearest point of its segment."""
    offsets, spans = points - segments[:, :2], segments[:, 2:] - segments[:, :2]
    share = (offsets * spans).sum(axis=1) / (spans * spans).sum(axis=1)
    return offsets - share.clip(0, 1)[:, np.newaxis] * spans


def ranges(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Many `range(start, stop)` joined: for each value, which range it is from, and the value."""
    counts = stops - starts
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) + (stops - counts.cumsum())[which]


def distinct_pairs(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of whole numbers, each pair once, sorted by the first and then by the second."""
    base = second.max(initial=0) + 1
    codes = np.sort(first * base + second)
    return np.divmod(codes[np.diff(codes, prepend=-1) > 0], base)


def list_starts(keys: np.ndarray, n_keys: int) -> np.ndarray:
    """Where each key's entries begin among sorted `keys`, and where the last key's entries end."""
    return np.searchsorted(keys, np.arange(n_keys + 1)).astype(np.int64)


def _in_cells(grid: Grid, points: np.ndarray) -> np.ndarray:
    return (points - (grid.left, grid.bottom)) * grid.cells_per_unit


def _whole_cells(grid: Grid, places: np.ndarray) -> np.ndarray:
    return np.fmin(np.fmax(places, 0), (grid.columns - 1, grid.rows - 1)).astype(np.int64)

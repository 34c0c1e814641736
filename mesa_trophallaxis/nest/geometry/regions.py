"""Which of several polygons holds a point. Both engines run `region_at`: see `grid.py`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..shapes import Area, edges_of
from .grid import Grid, cells_along, cells_at, cells_within, distinct_pairs, grid_over, list_starts

NO_REGION = -1
UNSURE = -2  # an edge runs through the cell
N_CELLS = 65_536


@dataclass(frozen=True, eq=False)
class Regions(Grid):
    """Numbered polygons. A point on an edge is inside, and of several regions the first counts.

    The edges that meet a row of cells are listed in `listed`, from `first[row]` on.
    """

    tolerance: float
    region_of_cell: np.ndarray
    edges: np.ndarray
    region_of_edge: np.ndarray
    first: np.ndarray
    listed: np.ndarray

    def region_at(self, x: float, y: float) -> int:
        """The number of the region that holds a point, or `NO_REGION`."""
        cell = self.cell_at(x, y)
        region = self.region_of_cell.item(cell)
        if region != UNSURE:
            return region
        # A point is inside if an odd number of the region's edges lie to its right.
        is_inside = False
        row = cell // self.columns
        for entry in range(self.first.item(row), self.first.item(row + 1)):
            edge = self.listed.item(entry)
            if is_inside and self.region_of_edge.item(edge) != region:
                return region
            region = self.region_of_edge.item(edge)
            x0, y0 = self.edges.item(edge, 0) - x, self.edges.item(edge, 1) - y
            x1, y1 = self.edges.item(edge, 2) - x, self.edges.item(edge, 3) - y
            if _passes_within(self.tolerance, x0, y0, x1, y1):
                return region
            if (y0 > 0.0) != (y1 > 0.0) and (x0 * y1 > x1 * y0) == (y1 > y0):
                is_inside = not is_inside
        return region if is_inside else NO_REGION


def _passes_within(distance: float, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether a segment comes within `distance` of the origin."""
    span_x, span_y = x1 - x0, y1 - y0
    share, length_squared = -(x0 * span_x + y0 * span_y), span_x * span_x + span_y * span_y
    share = min(share / length_squared, 1.0) if share > 0.0 else 0.0
    x, y = x0 + share * span_x, y0 + share * span_y
    return x * x + y * y <= distance * distance


def regions_at(regions: Regions, points: np.ndarray) -> np.ndarray:
    """`Regions.region_at` for an array of points."""
    found = regions.region_of_cell[cells_at(regions, points)].astype(np.int64)
    unsure = np.flatnonzero(found == UNSURE)
    found[unsure] = [regions.region_at(x, y) for x, y in points[unsure].tolist()]
    return found


def index_regions(areas: Sequence[Area], tolerance: float) -> Regions:
    """The index of some polygons, which are numbered from 0."""
    if not areas:
        none = np.zeros(0, np.int64)
        nowhere, no_edges = np.full(1, NO_REGION, np.int16), np.zeros((0, 4))
        return Regions(0.0, 0.0, 1.0, 1, 1, tolerance, nowhere, no_edges, none, none, none)
    grid = grid_over(tuple(shapely.total_bounds(areas).tolist()), N_CELLS)
    outlines = [edges_of(area) for area in areas]
    edges = np.vstack(outlines)
    owner = np.repeat(np.arange(len(areas)), [len(outline) for outline in outlines])

    region_of_cell = np.full(grid.rows * grid.columns, len(areas))
    region, cell = cells_within(grid, edges, owner)
    np.minimum.at(region_of_cell, cell, region)
    region_of_cell[region_of_cell == len(areas)] = NO_REGION
    edge, cell = cells_along(grid, edges, 2 * tolerance)
    region_of_cell[cell] = UNSURE
    row, listed = distinct_pairs(cell // grid.columns, edge)
    return Regions(
        **vars(grid),
        tolerance=tolerance,
        region_of_cell=region_of_cell.astype(np.int16),  # so that it stays in the processor's cache
        edges=edges,
        region_of_edge=owner,
        first=list_starts(row, grid.rows),
        listed=listed,
    )

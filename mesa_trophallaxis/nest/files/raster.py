"""What text maps and pictures share: from a grid of cells to the outline of a floor."""

from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ...support.checks import InputError
from ..named import Plan
from ..shapes import MAX_SEGMENTS, parts_of

MAX_CORNERS = 400_000  # of the cells' outline, before it is simplified


def outside_of(is_blank: np.ndarray, is_source: np.ndarray, is_floor: np.ndarray) -> np.ndarray:
    """The blank cells that lie around the nest: those from which blanks lead to the grid's edge.

    If a source has nothing else beside it, then the nest has no outer wall there, and the blanks
    beside that source are floor after all. `is_floor` marks cells that are floor in any case.
    """
    regions, _ = ndimage.label(is_blank)
    rim = np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1]])
    outside = is_blank & np.isin(regions, rim)
    inside = is_floor | (is_blank & ~outside)
    sources, _ = ndimage.label(is_source)
    in_the_open = is_source & ~np.isin(sources, sources[ndimage.binary_dilation(inside)])
    return outside & ~np.isin(regions, regions[ndimage.binary_dilation(in_the_open)])


def first_sealed_cell(is_floor: np.ndarray, is_source: np.ndarray) -> tuple[int, int] | None:
    """The row and column of a cell of the floor from which no way leads to a source."""
    parts, _ = ndimage.label(is_floor)
    sealed = is_floor & ~np.isin(parts, parts[ndimage.binary_dilation(is_source)])
    return divmod(int(sealed.argmax()), sealed.shape[1]) if sealed.any() else None


def outline_of(is_floor: np.ndarray, tolerance: float = 0.0) -> Any:
    """The floor, with x = column and y = -row. Its walls are straightened within `tolerance`."""
    changes = np.diff(np.pad(is_floor, 1).astype(np.int8), axis=1)
    if np.count_nonzero(np.diff(changes, axis=0)) > MAX_CORNERS:
        raise InputError(
            f"There is too much detail for a nest of {MAX_SEGMENTS:,} straight segments. "
            "Draw plain dark walls on a plain light floor."
        )
    # The edges between floor and wall enclose faces, each of which is all floor or all wall.
    x, top, bottom = _runs(changes[1:-1].T)
    y, left, right = _runs(np.diff(np.pad(is_floor, 1).astype(np.int8), axis=0)[:, 1:-1])
    edges = np.vstack(
        [np.column_stack([x, -top, x, -bottom]), np.column_stack([left, -y, right, -y])]
    )
    lines: Any = shapely.linestrings(edges.reshape(-1, 2, 2))
    faces = shapely.get_parts(shapely.polygonize(lines))
    columns, rows = abs(shapely.get_coordinates(shapely.point_on_surface(faces))).astype(int).T
    floor = shapely.MultiPolygon(list(faces[is_floor[rows, columns]]))
    return shapely.normalize(floor).simplify(tolerance) if tolerance else floor


def _runs(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The runs of equal values other than 0 along each row: row, first column, and end."""
    padded = np.pad(values, ((0, 0), (1, 1)))
    differs = padded[:, 1:] != padded[:, :-1]
    row, start = np.nonzero(differs & (padded[:, 1:] != 0))
    return row, start, np.nonzero(differs & (padded[:, :-1] != 0))[1]


def plan_of(floor: Any, sources: list[tuple[float, float]]) -> Plan:
    """The plan of a traced floor and its sources, moved so that its bounds begin at (0, 0)."""
    corner = floor.bounds[:2]
    return {
        "floor": shapely.transform(shapely.MultiPolygon(parts_of(floor)), lambda at: at - corner),
        "sources": [shapely.Point(np.subtract(source, corner)) for source in sources],
    }

"""What can be seen from a point. All coordinates here are those of `Layout.free_space`."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
import shapely
from shapely import MultiPolygon

from ..shapes import parts_of
from .grid import offsets_from, ranges

EDGES_TRIED_FIRST = 128  # the nearest ones, which often hide all the others
WIDEST_SECTOR = 1.0  # in radians, so that the chord of an open sector stays beyond the reach
LEAST_BEND = 1e-11  # how far a vertex must stand out from the line between its neighbours


class View(NamedTuple):
    """The region that is in sight from a point, within a range of directions."""

    outline: np.ndarray  # its far boundary, anticlockwise
    vertices: np.ndarray  # the numbers of the vertices that are in sight


class Outline:
    """The boundary of the free space, which lies to the left of every edge.

    Edge `i` runs from vertex `i` to vertex `following[i]`.
    """

    def __init__(self, space: MultiPolygon) -> None:
        rings = [_true_corners(ring.coords[:-1]) for ring in shapely.get_rings(parts_of(space))]
        rings = [corners for corners in rings if len(corners) >= 3]
        self.points = np.vstack(rings)
        ring = np.repeat(np.arange(len(rings)), [len(corners) for corners in rings])
        self.x, self.y = self.points.T.copy()
        is_last = np.append(ring[1:] != ring[:-1], True)
        self.following = np.where(is_last, np.searchsorted(ring, ring), np.arange(len(ring)) + 1)
        self.previous = np.argsort(self.following)
        self.lengths = np.hypot(*(self.points[self.following] - self.points).T)

    def view(
        self, eye: np.ndarray, start: float = 0.0, width: float = math.tau, reach: float = math.inf
    ) -> View:
        """What is in sight from `eye`, from the direction `start` anticlockwise through `width`.

        Beyond `reach`, walls may be left out of account.
        """
        edges = self._edges_towards(eye, start, width)
        dx, dy = self.x[edges] - eye[0], self.y[edges] - eye[1]
        gaps = np.sqrt(dx * dx + dy * dy) - self.lengths[edges]  # no edge is nearer than its gap
        n_tried = EDGES_TRIED_FIRST
        while True:
            horizon = np.partition(gaps, n_tried)[n_tried] if n_tried < len(gaps) else math.inf
            view = self._view_among(edges[gaps <= min(horizon, reach)], eye, start, width, reach)
            if horizon >= reach or np.hypot(*(view.outline - eye).T).max() < horizon:
                return view
            n_tried *= 8

    def _view_among(
        self, edge: np.ndarray, eye: np.ndarray, start: float, width: float, reach: float
    ) -> View:
        """The view if there were only these edges. Where there is none, it goes beyond `reach`."""
        ends = np.hstack([self.points[edge] - eye, self.points[self.following[edge]] - eye])
        low, high = ((np.arctan2(ends[:, 1::2], ends[:, ::2]) - start) % math.tau).T
        # An edge that faces the eye runs anticlockwise round it. The others are hidden.
        wraps = high - low < -math.pi
        faces = wraps | ((low < high) & (high - low < math.pi))
        faces &= ends[:, :2].any(axis=1) & ends[:, 2:].any(axis=1)  # not the eye's own edges
        # An edge that spans the direction `start` is listed twice, once on each side of it.
        listed = np.concatenate([np.flatnonzero(faces), np.flatnonzero(faces & wraps)])
        is_second = np.arange(len(listed)) >= faces.sum()
        low = np.where(is_second, -1.0, low[listed])
        high = np.where(wraps[listed] & ~is_second, 2 * math.tau, high[listed])
        edge, ends = edge[listed], ends[listed]
        nearest = np.hypot(*offsets_from(ends, np.zeros(2)).T)

        sides, front = _sectors(ends, nearest, low, high, start, width)
        is_closed = front >= 0
        closing = front[is_closed]
        starts_seen = edge[closing[low[closing] == sides[is_closed, 0]]]
        ends_seen = self.following[edge[closing[high[closing] == sides[is_closed, 1]]]]

        # Of several sectors in a row that end on the same edge, the outer sides are enough.
        is_new = np.diff(front, prepend=-1, append=-1) != 0
        is_corner = (np.column_stack([is_new[:-1], is_new[1:]]) | ~is_closed[:, np.newaxis]).ravel()
        directions, front = start + sides.ravel()[is_corner], front.repeat(2)[is_corner]
        depth = np.full(len(front), 2 * min(reach, 2.0))
        closing = front[front >= 0]
        depth[front >= 0] = _depths(ends[closing], nearest[closing], directions[front >= 0])
        rays = np.column_stack([np.cos(directions), np.sin(directions)])
        return View(eye + depth[:, np.newaxis] * rays, np.concatenate([starts_seen, ends_seen]))

    def _edges_towards(self, eye: np.ndarray, start: float, width: float) -> np.ndarray:
        """The edges, less those that lie wholly to one side of a narrow range of directions."""
        if width >= math.pi:
            return np.arange(len(self.points))
        x, y = self.x - eye[0], self.y - eye[1]
        before = y * math.cos(start) - x * math.sin(start) < -1e-14
        after = y * math.cos(start + width) - x * math.sin(start + width) > 1e-14
        return np.flatnonzero(~(before & before[self.following] | after & after[self.following]))


def _true_corners(points: list[tuple[float, ...]]) -> list[tuple[float, ...]]:
    """A ring without the vertices that stand out from its sides by a mere rounding error."""
    corners = deque(points)
    n_kept = 0  # in a row
    while n_kept < len(corners) >= 3:
        (x0, y0), (x1, y1), (x2, y2) = corners[-1], corners[0], corners[1]
        twice_area = (x1 - x0) * (y2 - y0) - (y1 - y0) * (x2 - x0)
        if abs(twice_area) <= LEAST_BEND * math.hypot(x2 - x0, y2 - y0):
            corners.popleft()
            corners.rotate(1)
            n_kept = 0
        else:
            corners.rotate(-1)
            n_kept += 1
    return list(corners)


def _sectors(
    ends: np.ndarray,
    nearest: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    start: float,
    width: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Cut the view at each vertex: the two sides of each sector, and its nearest edge or -1."""
    low, high = low.clip(0, width), high.clip(0, width)
    angles = np.unique(np.concatenate([np.arange(0, width, WIDEST_SECTOR), [width], low, high]))
    edge, sector = ranges(np.searchsorted(angles, low), np.searchsorted(angles, high))
    depth = _depths(ends[edge], nearest[edge], start + (angles[sector] + angles[sector + 1]) / 2)
    least = np.full(len(angles) - 1, np.inf)
    np.minimum.at(least, sector, depth)
    front = np.full(len(least), -1)
    is_front = depth == least[sector]
    front[sector[is_front]] = edge[is_front]
    return np.column_stack([angles[:-1], angles[1:]]), front


def _depths(ends: np.ndarray, nearest: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """How far each edge is from the origin in a direction in which it lies."""
    x0, y0, x1, y1 = ends.T
    span_x, span_y = x1 - x0, y1 - y0
    with np.errstate(divide="ignore", invalid="ignore"):
        depth = (x0 * span_y - y0 * span_x) / (
            np.cos(directions) * span_y - np.sin(directions) * span_x
        )
    # For an edge seen end-on, that quotient is mostly rounding error.
    furthest = np.sqrt(np.maximum(x0 * x0 + y0 * y0, x1 * x1 + y1 * y1))
    return np.fmin(np.fmax(depth, nearest), furthest)

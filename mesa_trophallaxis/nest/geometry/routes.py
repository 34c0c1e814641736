"""The shortest walk from a point to the nearest source. Both engines run this: see `grid.py`.

A shortest walk is straight except at corners that jut into the floor. The sources and those
corners are called waypoints here, and the length of the walk from each is known in advance. So
the only question for an ant is which waypoint she should make for first.
"""

import math
from dataclasses import dataclass

import numpy as np

from .grid import Grid
from .walls import Walls

# Columns of `waypoints`. Only walks from within a wedge behind a corner bend round it. That wedge
# lies between two directions, its right side and its left side. For a source both are (0, 0).
X, Y, REMAINING, RIGHT_X, RIGHT_Y, LEFT_X, LEFT_Y = range(7)
NO_WAYPOINT = -1
UNSURE = -2  # the cell has several candidates
PARTLY_SEALED = -3  # from some of the cell there is no way to a source


@dataclass(frozen=True, eq=False)
class Routes(Grid):
    """The waypoints, and for each cell those that can come first on a shortest walk from it.

    A cell's candidates are in `listed`, from `first[cell]` on, with the likeliest first.
    `may_be_hidden` is 0 for a candidate that is in sight from all of the cell within its wedge.
    """

    tolerance: float
    waypoints: np.ndarray
    onward: np.ndarray  # the waypoint that follows each waypoint
    waypoint_of_cell: np.ndarray
    first: np.ndarray
    listed: np.ndarray
    may_be_hidden: np.ndarray

    def distance(self, walls: Walls, x: float, y: float) -> float:
        """The length of the shortest walk to a source, or infinity if there is none."""
        waypoint = self._first_waypoint(walls, x, y)
        return math.inf if waypoint == NO_WAYPOINT else self._length_via(waypoint, x, y)

    def direction(self, walls: Walls, x: float, y: float) -> tuple[float, float]:
        """The unit vector in which that walk sets out, or (0, 0) if there is no walk to make."""
        waypoint = self._first_waypoint(walls, x, y)
        while waypoint != NO_WAYPOINT:
            dx, dy = self.waypoints.item(waypoint, X) - x, self.waypoints.item(waypoint, Y) - y
            length = math.sqrt(dx * dx + dy * dy)
            if length > 0.0:
                return dx / length, dy / length
            waypoint = self.onward.item(waypoint)
        return 0.0, 0.0

    def _first_waypoint(self, walls: Walls, x: float, y: float) -> int:
        cell = self.cell_at(x, y)
        verdict = self.waypoint_of_cell.item(cell)
        if verdict >= NO_WAYPOINT:
            return verdict
        start, end = self.first.item(cell), self.first.item(cell + 1)
        best, n_possible = self.listed.item(start), 0
        for entry in range(start, end):
            if self._is_in_wedge(self.listed.item(entry), x, y):
                best, n_possible = self.listed.item(entry), n_possible + 1
        if verdict == PARTLY_SEALED:
            best = NO_WAYPOINT
        elif n_possible == 1:
            return best

        shortest = math.inf
        for entry in range(start, end):
            waypoint = self.listed.item(entry)
            length = self._length_via(waypoint, x, y)
            if length < shortest and self._is_in_wedge(waypoint, x, y):
                to_x, to_y = self.waypoints.item(waypoint, X), self.waypoints.item(waypoint, Y)
                if self.may_be_hidden.item(entry) == 0 or walls.in_sight(x, y, to_x, to_y):
                    best, shortest = waypoint, length
        return best

    def _length_via(self, waypoint: int, x: float, y: float) -> float:
        dx, dy = x - self.waypoints.item(waypoint, X), y - self.waypoints.item(waypoint, Y)
        return math.sqrt(dx * dx + dy * dy) + self.waypoints.item(waypoint, REMAINING)

    def _is_in_wedge(self, waypoint: int, x: float, y: float) -> bool:
        dx, dy = x - self.waypoints.item(waypoint, X), y - self.waypoints.item(waypoint, Y)
        right_x, right_y = (
            self.waypoints.item(waypoint, RIGHT_X),
            self.waypoints.item(waypoint, RIGHT_Y),
        )
        left_x, left_y = (
            self.waypoints.item(waypoint, LEFT_X),
            self.waypoints.item(waypoint, LEFT_Y),
        )
        return min(right_x * dy - right_y * dx, left_y * dx - left_x * dy) >= -self.tolerance

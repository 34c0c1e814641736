"""Walking between the walls, and lines of sight. Both engines run this code: see `grid.py`.

Both ask which walls a short straight line meets, and the answer is sought in three stages.

1. Most lines lie within a box that is known to hold no wall.
2. For nearly all the others, only the three walls nearest to the line's middle can matter.
3. For the rest, the cells' lists of walls are searched along the line.

A line is given by its middle (x, y), and the vector (half_x, half_y) from there to its end.
"""

import math
from dataclasses import dataclass

import numpy as np

from .wall_table import (
    ALONG_X,
    ALONG_Y,
    COUNTS_AS_CLEAR,
    HALF_LENGTH,
    MIDDLE_X,
    MIDDLE_Y,
    NO_WALL,
    ON_A_WALL,
    WallTable,
)

CENTRE_X, CENTRE_Y, HALF_WIDTH, HALF_HEIGHT = range(4)  # columns of `boxes`
RADIUS_SQUARED, RANGE_SQUARED = 2, 3  # columns of `discs`, after the centre
N_NEAREST = 3
SEVERAL_WALLS = -2
PLAINLY_CROSSES = -8.0  # in skins: no end of the line or of the wall is near the crossing
ROUNDING = 1e-15  # a search advances by at least this share of its way, so that it ends
MAX_BOUNCES = 10_000_000  # in one walk, so that an ant in a crack cannot hang the run


@dataclass(frozen=True, eq=False)
class Walls(WallTable):
    """The walls, with shortcuts for each cell.

    `boxes` and `discs` give a large box and a large disc, around or near the cell, that hold no
    wall. `nearest` gives the cell's nearest walls, and no other is within its `RANGE_SQUARED`.
    """

    boxes: np.ndarray
    discs: np.ndarray
    nearest: np.ndarray

    def walk(
        self, x: float, y: float, dx: float, dy: float, distance: float
    ) -> tuple[float, float, float, float]:
        """The place and heading after going `distance` along (dx, dy), with every reflection."""
        for _ in range(MAX_BOUNCES):
            step_x, step_y = distance * dx, distance * dy
            share, normal_x, normal_y = self._first_bounce(x, y, step_x, step_y)
            if share == 1.0:
                return x + step_x, y + step_y, dx, dy
            if share == ON_A_WALL:
                free_x, free_y = self.off_walls(x, y)
                if free_x == x and free_y == y:
                    break
                x, y = free_x, free_y
            else:
                x, y = x + share * step_x, y + share * step_y
                push = 2.0 * (dx * normal_x + dy * normal_y)
                dx, dy = dx - push * normal_x, dy - push * normal_y
                distance *= 1.0 - share
        return x, y, dx, dy

    def in_sight(self, x0: float, y0: float, x1: float, y1: float) -> bool:
        """Whether the straight line between two points meets no wall. Its ends may be on one."""
        x, y, half_x, half_y = 0.5 * (x0 + x1), 0.5 * (y0 + y1), 0.5 * (x1 - x0), 0.5 * (y1 - y0)
        wall, apart = self._wall_in_question(x, y, half_x, half_y)
        if wall == NO_WALL or apart < PLAINLY_CROSSES * self.skin:
            return wall == NO_WALL
        if not self._is_blocked(x, y, half_x, half_y):
            return True
        free_x0, free_y0 = self.off_walls(x0, y0)
        free_x1, free_y1 = self.off_walls(x1, y1)
        if free_x0 == x0 and free_y0 == y0 and free_x1 == x1 and free_y1 == y1:
            return False
        x, y = 0.5 * (free_x0 + free_x1), 0.5 * (free_y0 + free_y1)
        return not self._is_blocked(x, y, 0.5 * (free_x1 - free_x0), 0.5 * (free_y1 - free_y0))

    def empty_box(self, x: float, y: float) -> tuple[float, float, float, float]:
        """The centre and the half sides of a box that holds this point and no wall, or zeros."""
        cell = self.cell_at(x, y)
        centre_x, centre_y = self.boxes.item(cell, CENTRE_X), self.boxes.item(cell, CENTRE_Y)
        half_x, half_y = self.boxes.item(cell, HALF_WIDTH), self.boxes.item(cell, HALF_HEIGHT)
        is_within = max(abs(x - centre_x) - half_x, abs(y - centre_y) - half_y) < 0.0
        return (centre_x, centre_y, half_x, half_y) if is_within else (0.0, 0.0, 0.0, 0.0)

    def _wall_in_question(
        self, x: float, y: float, half_x: float, half_y: float
    ) -> tuple[int, float]:
        """The only wall that a line may meet, or `NO_WALL` or `SEVERAL_WALLS`: stages 1 and 2.

        The second value is the least `_apart` of the nearest walls.
        """
        cell = self.cell_at(x, y)
        out_x = abs(x - self.boxes.item(cell, CENTRE_X)) - self.boxes.item(cell, HALF_WIDTH)
        out_y = abs(y - self.boxes.item(cell, CENTRE_Y)) - self.boxes.item(cell, HALF_HEIGHT)
        if max(out_x + abs(half_x), out_y + abs(half_y)) < 0.0:
            return NO_WALL, math.inf

        in_question, n_close, least = NO_WALL, 0, math.inf
        for slot in range(N_NEAREST):
            wall = self.nearest.item(cell, slot)
            apart = self._apart(wall, x, y, half_x, half_y)
            is_close = int(apart <= COUNTS_AS_CLEAR * self.skin)
            # Sums, since a processor would guess wrongly at a branch here.
            in_question += is_close * (wall - NO_WALL)
            n_close += is_close
            least = min(least, apart)
        half_squared = half_x * half_x + half_y * half_y
        if n_close <= 1 and half_squared < self.discs.item(cell, RANGE_SQUARED):
            return in_question, least

        # A finely drawn curve has too many walls for that, but a disc fits into it.
        x, y = x - self.discs.item(cell, CENTRE_X), y - self.discs.item(cell, CENTRE_Y)
        furthest_squared = x * x + y * y + half_squared + 2.0 * abs(x * half_x + y * half_y)
        is_in_disc = furthest_squared < self.discs.item(cell, RADIUS_SQUARED)
        return NO_WALL if is_in_disc else SEVERAL_WALLS, least

    def _apart(self, wall: int, x: float, y: float, half_x: float, half_y: float) -> float:
        """At most the distance from a short line to a wall. It is negative only if they cross."""
        along_x, along_y = self.table.item(wall, ALONG_X), self.table.item(wall, ALONG_Y)
        x, y = x - self.table.item(wall, MIDDLE_X), y - self.table.item(wall, MIDDLE_Y)
        half_across = abs(along_x * half_y - along_y * half_x)
        line_to_one_side = abs(along_x * y - along_y * x) - half_across
        wall_to_one_side = (
            abs(x * half_y - y * half_x) - self.table.item(wall, HALF_LENGTH) * half_across
        )
        return max(line_to_one_side, wall_to_one_side * (1.0 / self.size))

    def _first_bounce(
        self, x: float, y: float, step_x: float, step_y: float
    ) -> tuple[float, float, float]:
        """The share of a step that comes before its first bounce, or 1, and the wall's normal."""
        half_x, half_y = 0.5 * step_x, 0.5 * step_y
        wall, _ = self._wall_in_question(x + half_x, y + half_y, half_x, half_y)
        if wall == NO_WALL:
            return 1.0, 0.0, 0.0
        if wall == SEVERAL_WALLS:
            return self._search_for_bounce(x, y, step_x, step_y)
        return self._bounce(wall, x, y, step_x, step_y)

    def _search_for_bounce(
        self, x: float, y: float, step_x: float, step_y: float
    ) -> tuple[float, float, float]:
        """`_first_bounce` for a step of any length: stage 3."""
        length = math.sqrt(step_x * step_x + step_y * step_y)
        first, normal_x, normal_y = 1.0, 0.0, 0.0
        checked = 0.0  # the share of the step for which every wall has been considered
        while checked < first and 0.0 < length < math.inf:
            here_x, here_y = x + checked * step_x, y + checked * step_y
            cell = self.cell_at(here_x, here_y)
            in_disc = self._way_out_of_disc(cell, here_x, here_y, step_x / length, step_y / length)
            if in_disc * self.cells_per_unit > 0.5:  # half a cell, which is worth the jump
                checked += max(in_disc / length, ROUNDING * checked)
                continue
            entry = self.first.item(cell)
            while self.gap.item(entry) <= (first - checked) * length:
                wall = self.listed.item(entry)
                if wall == NO_WALL:
                    break
                share, face_x, face_y = self._bounce(wall, x, y, step_x, step_y)
                if share < first:
                    first, normal_x, normal_y = share, face_x, face_y
                entry += 1
            if self.listed.item(entry) != NO_WALL:
                break
            checked += max(self._checked_around(entry, here_x, here_y) / length, ROUNDING * checked)
        return first, normal_x, normal_y

    def _way_out_of_disc(self, cell: int, x: float, y: float, dx: float, dy: float) -> float:
        """How far a point can go along a unit vector within a cell's disc. It is 0 if outside."""
        x, y = x - self.discs.item(cell, CENTRE_X), y - self.discs.item(cell, CENTRE_Y)
        room, outwards = self.discs.item(cell, RADIUS_SQUARED) - (x * x + y * y), x * dx + y * dy
        return math.sqrt(outwards * outwards + room) - outwards if room > 0.0 else 0.0

    def _is_blocked(self, x: float, y: float, half_x: float, half_y: float) -> bool:
        """Whether a wall meets a line of any length: stage 3."""
        half = math.sqrt(half_x * half_x + half_y * half_y)
        ahead = behind = 0.0  # how far from the middle every wall has been considered
        here_x, here_y = x, y
        while half < math.inf:
            checked = min(ahead, behind)
            entry = self.first.item(self.cell_at(here_x, here_y))
            while self.gap.item(entry) <= half - checked:
                wall = self.listed.item(entry)
                if wall == NO_WALL:
                    break
                if self._meets(wall, x, y, half_x, half_y):
                    return True
                entry += 1
            further = checked + max(self._checked_around(entry, here_x, here_y), ROUNDING * checked)
            if checked == 0.0:
                ahead = behind = further
            elif ahead <= behind:
                ahead = further
            else:
                behind = further
            if min(ahead, behind) > half:
                return False
            share = ahead / half if ahead <= behind else -behind / half
            here_x, here_y = x + share * half_x, y + share * half_y
        return True  # an end is infinite, or not a number

    def _checked_around(self, entry: int, x: float, y: float) -> float:
        """How far from a point there is no other wall than those listed before `entry`."""
        width, height = self.columns / self.cells_per_unit, self.rows / self.cells_per_unit
        beyond_x = max(self.left - x, x - self.left - width)
        beyond_y = max(self.bottom - y, y - self.bottom - height)
        return max(self.gap.item(entry), beyond_x, beyond_y)

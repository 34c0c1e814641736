"""Walking between the walls, and lines of sight. Both engines run this code: see `grid.py`.

Rounding must never carry an ant through a wall. So each wall is treated as a very thin rectangle,
which reaches one `skin` beyond the wall on all four sides, and ants bounce off that rectangle.
The skin is far wider than any rounding error, so an ant's side of a wall is never in doubt, and
the rectangles of walls that meet overlap, so there is no crack between them.

Most of the arithmetic is done in a wall's own coordinates. `along` runs along the wall from its
middle, and `across` is the distance to its left. The floor lies to the left of each outer wall.
"""

import math
from dataclasses import dataclass

import numpy as np

from .grid import Grid

MIDDLE_X, MIDDLE_Y, ALONG_X, ALONG_Y, HALF_LENGTH, IS_OUTER = range(6)  # columns of `table`
NO_WALL = -1
ON_A_WALL = -1.0  # in place of the share of a step that comes before a bounce
MAX_BOUNCES = 10_000_000  # in one walk, so that an ant in a crack cannot hang the run
PARALLEL = 1e-14  # a path at a smaller angle than this runs parallel to a wall

# Distances from a wall, in skins.
BLOCKS_SIGHT = 0.25
COUNTS_AS_ON_IT = 0.5
COUNTS_AS_CLEAR = 0.75
STEP_OFF = 2.0


@dataclass(frozen=True, eq=False)
class Walls(Grid):
    """Every wall segment, outer or thin, and for each cell a list of the nearest ones.

    A cell's list begins at `first[cell]` in `listed` and `gap`, and has the nearest wall first.
    No point of the cell is nearer to a listed wall than its `gap`. The list ends with `NO_WALL`,
    whose gap holds for all the walls that are not listed.
    """

    skin: float
    size: float  # the nest's longer side
    table: np.ndarray
    clearance_squared: np.ndarray  # for each cell, the square of its first gap
    first: np.ndarray
    listed: np.ndarray
    gap: np.ndarray

    def walk(
        self, x: float, y: float, dx: float, dy: float, distance: float
    ) -> tuple[float, float, float, float]:
        """The place and heading after going `distance` along (dx, dy), with every reflection."""
        for _ in range(MAX_BOUNCES):
            step_x, step_y = distance * dx, distance * dy
            if self._is_in_the_open(x + 0.5 * step_x, y + 0.5 * step_y, 0.5 * step_x, 0.5 * step_y):
                return x + step_x, y + step_y, dx, dy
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
        if self._is_in_the_open(x, y, half_x, half_y):
            return True
        if not self._is_blocked(x, y, half_x, half_y):
            return True
        free_x0, free_y0 = self.off_walls(x0, y0)
        free_x1, free_y1 = self.off_walls(x1, y1)
        if free_x0 == x0 and free_y0 == y0 and free_x1 == x1 and free_y1 == y1:
            return False
        x, y = 0.5 * (free_x0 + free_x1), 0.5 * (free_y0 + free_y1)
        return not self._is_blocked(x, y, 0.5 * (free_x1 - free_x0), 0.5 * (free_y1 - free_y0))

    def off_walls(self, x: float, y: float) -> tuple[float, float]:
        """The point itself or, if it is on a wall, a point of the floor just beside it.

        In a sharp corner, the point slides along the wall until there is room for it.
        """
        start = end = self.first.item(self.cell_at(x, y))
        is_on_any = is_on_outer = False
        while self.gap.item(end) == 0.0:
            if self._is_on(self.listed.item(end), x, y):
                is_on_any = True
                is_on_outer = is_on_outer or self._is_outer(self.listed.item(end))
            end += 1
        slide = 0.0
        while is_on_any and abs(slide) < self.size:
            for entry in range(start, end):
                wall = self.listed.item(entry)
                # Only an outer wall can tell on which side the floor is, so it has the say.
                if self._is_outer(wall) == is_on_outer and self._is_on(wall, x, y):
                    free_x, free_y = self._beside(wall, x, y, slide)
                    if self._is_clear(free_x, free_y):
                        return free_x, free_y
            slide = -slide if slide > 0.0 else 2.0 * max(-slide, self.skin)
        return x, y

    def _is_in_the_open(self, x: float, y: float, half_x: float, half_y: float) -> bool:
        """Whether every wall is further from a line's middle (x, y) than the line's ends are."""
        return half_x * half_x + half_y * half_y < self.clearance_squared.item(self.cell_at(x, y))

    def _first_bounce(
        self, x: float, y: float, step_x: float, step_y: float
    ) -> tuple[float, float, float]:
        """The share of a step that comes before its first bounce, or 1, and the wall's normal."""
        length = math.sqrt(step_x * step_x + step_y * step_y)
        first, normal_x, normal_y = 1.0, 0.0, 0.0
        checked = 0.0  # the share of the step for which every wall has been considered
        while checked < first and 0.0 < length < math.inf:
            here_x, here_y = x + checked * step_x, y + checked * step_y
            entry = self.first.item(self.cell_at(here_x, here_y))
            while self.gap.item(entry) <= (first - checked) * length:
                wall = self.listed.item(entry)
                if wall == NO_WALL:
                    break
                share, face_x, face_y = self._bounce(wall, x, y, step_x, step_y, length)
                if share < first:
                    first, normal_x, normal_y = share, face_x, face_y
                entry += 1
            if self.listed.item(entry) != NO_WALL:
                break
            checked += self._checked_around(entry, here_x, here_y) / length
        return first, normal_x, normal_y

    def _bounce(
        self, wall: int, x: float, y: float, step_x: float, step_y: float, length: float
    ) -> tuple[float, float, float]:
        """The share of a step that takes it to one wall's rectangle, or 1, and the normal there."""
        along_x, along_y = self.table.item(wall, ALONG_X), self.table.item(wall, ALONG_Y)
        along, across = self._seen_from(wall, x, y)
        # How fast the step nears the wall's line, and the wall's middle along that line.
        nearing_side = math.copysign(1.0, across) * (along_y * step_x - along_x * step_y)
        to_side = abs(across) - self.skin
        if to_side > max(nearing_side, 0.0):
            return 1.0, 0.0, 0.0
        nearing_end = -math.copysign(1.0, along) * (along_x * step_x + along_y * step_y)
        half_length = self.table.item(wall, HALF_LENGTH) + self.skin
        to_end = abs(along) - half_length
        if max(to_side, to_end) <= (COUNTS_AS_ON_IT - 1.0) * self.skin:
            return ON_A_WALL, 0.0, 0.0

        least = PARALLEL * length
        enters_side, leaves_side = _passage(to_side, self.skin, nearing_side, least)
        enters_end, leaves_end = _passage(to_end, half_length, nearing_end, least)
        if max(enters_side, enters_end) > min(leaves_side, leaves_end):
            return 1.0, 0.0, 0.0
        # After a bounce, rounding may leave her just inside. The nearer face then counts.
        is_side = to_side >= to_end if enters_side == enters_end else enters_side > enters_end
        if is_side and nearing_side > least:
            return enters_side, -along_y, along_x
        if not is_side and nearing_end > least:
            return enters_end, along_x, along_y
        return 1.0, 0.0, 0.0

    def _is_blocked(self, x: float, y: float, half_x: float, half_y: float) -> bool:
        """Whether a wall meets the line from (x, y) - half to (x, y) + half."""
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
            further = checked + self._checked_around(entry, here_x, here_y)
            if checked == 0.0:
                ahead = behind = further
            elif ahead <= behind:
                ahead = further
            else:
                behind = further
            if min(ahead, behind) > half:
                break
            share = ahead / half if ahead <= behind else -behind / half
            here_x, here_y = x + share * half_x, y + share * half_y
        return False

    def _meets(self, wall: int, x: float, y: float, half_x: float, half_y: float) -> bool:
        """Whether a line meets a wall: neither the wall's axes nor the line's normal part them."""
        along_x, along_y = self.table.item(wall, ALONG_X), self.table.item(wall, ALONG_Y)
        along, across = self._seen_from(wall, x, y)
        half_along = along_x * half_x + along_y * half_y
        half_across = along_x * half_y - along_y * half_x
        width = BLOCKS_SIGHT * self.skin
        length = self.table.item(wall, HALF_LENGTH) + width
        apart_across = abs(across) - abs(half_across) - width
        apart_along = abs(along) - abs(half_along) - length
        apart_aside = abs(across * half_along - along * half_across) - (
            length * abs(half_across) + width * abs(half_along)
        )
        return max(apart_across, apart_along, apart_aside) <= 0.0

    def _checked_around(self, entry: int, x: float, y: float) -> float:
        """How far from a point there is no other wall than those listed before `entry`."""
        width, height = self.columns / self.cells_per_unit, self.rows / self.cells_per_unit
        beyond_x = max(self.left - x, x - self.left - width)
        beyond_y = max(self.bottom - y, y - self.bottom - height)
        return max(self.gap.item(entry), beyond_x, beyond_y)

    def _seen_from(self, wall: int, x: float, y: float) -> tuple[float, float]:
        """A point in a wall's own coordinates, `along` and `across`."""
        along_x, along_y = self.table.item(wall, ALONG_X), self.table.item(wall, ALONG_Y)
        x, y = x - self.table.item(wall, MIDDLE_X), y - self.table.item(wall, MIDDLE_Y)
        return along_x * x + along_y * y, along_x * y - along_y * x

    def _is_outer(self, wall: int) -> bool:
        return self.table.item(wall, IS_OUTER) > 0.0

    def _is_on(self, wall: int, x: float, y: float) -> bool:
        along, across = self._seen_from(wall, x, y)
        to_side = abs(across) - self.skin
        to_end = abs(along) - (self.table.item(wall, HALF_LENGTH) + self.skin)
        return max(to_side, to_end) <= (COUNTS_AS_ON_IT - 1.0) * self.skin

    def _beside(self, wall: int, x: float, y: float, slide: float) -> tuple[float, float]:
        """A point on a wall, moved along it by `slide` and then off it."""
        along_x, along_y = self.table.item(wall, ALONG_X), self.table.item(wall, ALONG_Y)
        half_length = self.table.item(wall, HALF_LENGTH)
        along, across = self._seen_from(wall, x, y)
        side = 1.0 if across >= 0.0 or self._is_outer(wall) else -1.0
        forward = min(max(along + slide, -half_length), half_length) - along
        left = side * STEP_OFF * self.skin - across
        return x + forward * along_x - left * along_y, y + forward * along_y + left * along_x

    def _is_clear(self, x: float, y: float) -> bool:
        """Whether a point is neither close to a wall nor just behind an outer one."""
        margin = COUNTS_AS_CLEAR * self.skin
        entry = self.first.item(self.cell_at(x, y))
        while self.gap.item(entry) == 0.0:
            wall = self.listed.item(entry)
            along, across = self._seen_from(wall, x, y)
            behind = 2.0 * STEP_OFF * self.skin if self._is_outer(wall) else margin
            is_level = abs(along) < self.table.item(wall, HALF_LENGTH) + margin
            if is_level and -behind < across < margin:
                return False
            entry += 1
        return True


def _passage(gap: float, half_width: float, nearing: float, least: float) -> tuple[float, float]:
    """The shares of a step at which it enters and leaves a strip that begins `gap` away.

    The step goes `nearing` towards the strip's middle. Less than `least` counts as nothing.
    """
    if nearing > least:
        return max(gap, 0.0) / nearing, (gap + 2.0 * half_width) / nearing
    if gap > 0.0:
        return math.inf, 0.0
    return 0.0, gap / nearing if nearing < -least else math.inf

"""The table of wall segments, and what can be asked about one wall or one point.

Rounding must never carry an ant through a wall. So each wall is treated as a very thin rectangle,
which reaches one `skin` beyond the wall on all four sides, and ants bounce off that rectangle.
The skin is far wider than any rounding error, so an ant's side of a wall is never in doubt, and
the rectangles of walls that meet overlap, so there is no crack between them.

Most of the arithmetic is done in a wall's own coordinates. `along` runs along the wall from its
middle, and `across` is the distance to its left. The floor lies to the left of each outer wall.
Both engines run this code: see `grid.py`.
"""

import math
from dataclasses import dataclass

import numpy as np

from .grid import Grid

MIDDLE_X, MIDDLE_Y, ALONG_X, ALONG_Y, HALF_LENGTH, IS_OUTER = range(6)  # columns of `table`
NO_WALL = -1
ON_A_WALL = -1.0  # in place of the share of a step that comes before a bounce
PARALLEL = 1e-14  # a path at a smaller angle than this runs parallel to a wall

# Distances from a wall, in skins.
BLOCKS_SIGHT = 0.25
COUNTS_AS_ON_IT = 0.5
COUNTS_AS_CLEAR = 0.75
STEP_OFF = 2.0


@dataclass(frozen=True, eq=False)
class WallTable(Grid):
    """Every wall segment, outer or thin, and for each cell a list of the nearest ones.

    A cell's list begins at `first[cell]` in `listed` and `gap`, and has the nearest wall first.
    No point of the cell is nearer to a listed wall than its `gap`. The list ends with `NO_WALL`,
    whose gap holds for all the walls that are not listed.
    """

    skin: float
    size: float  # the nest's longer side
    table: np.ndarray
    first: np.ndarray
    listed: np.ndarray
    gap: np.ndarray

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

    def _bounce(
        self, wall: int, x: float, y: float, step_x: float, step_y: float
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

        least = PARALLEL * (abs(step_x) + abs(step_y))
        enters_side, leaves_side = _passage(to_side, self.skin, nearing_side, least)
        enters_end, leaves_end = _passage(to_end, half_length, nearing_end, least)
        if max(enters_side, enters_end) > min(leaves_side, leaves_end, 1.0):
            return 1.0, 0.0, 0.0
        # After a bounce, rounding may leave her just inside. The nearer face then counts.
        is_side = to_side >= to_end if enters_side == enters_end else enters_side > enters_end
        if is_side and nearing_side > least:
            return enters_side, -along_y, along_x
        if not is_side and nearing_end > least:
            return enters_end, along_x, along_y
        return 1.0, 0.0, 0.0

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

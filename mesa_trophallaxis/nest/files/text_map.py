"""A nest typed as text, in which # is wall and S is a source."""

import re

import numpy as np

from ...support.checks import InputError
from ..named import Plan
from ..shapes import MAX_SOURCES
from .raster import outline_of, outside_of, plan_of

MAX_SIDE = 1000  # characters
OUTSIDE = "~"  # replaces the blanks around the nest
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1)]


def trace_map(text: str, needs_source: bool) -> Plan:
    """The plan of a map, in which each character is a square of side 1."""
    cells, first_line, indent = _read_cells(text)
    is_source = cells == "S"
    if needs_source and not is_source.any():
        raise InputError("The map has no source. Mark one with S, or give sources=.")
    if is_source.sum() > MAX_SOURCES:
        raise InputError(f"The map has {is_source.sum():,} sources, but {MAX_SOURCES} is the most.")

    outside = outside_of(cells == " ", is_source, cells == ".")
    cells[outside] = OUTSIDE
    is_floor = ~np.isin(cells, [OUTSIDE, "#"])
    framed = np.pad(cells, 1, constant_values=OUTSIDE)

    sources = []
    for row, column in np.argwhere(is_source).tolist():
        down, right = _way_in(framed, row + 1, column + 1)
        sources.append((column + 0.5 + right / 2, -(row + 0.5 + down / 2)))
        is_floor[row, column] = (down, right) == (0, 0)
        if all(framed[row + 1 + i, column + 1 + j] in (OUTSIDE, "#") for i, j in _SIDES):
            raise InputError(
                f"The S at line {first_line + row}, column {indent + column + 1} is inside a "
                "wall. It needs floor beside it."
            )
    if not is_floor.any():
        raise InputError("The map has no floor. Type spaces or dots between the walls.")
    return plan_of(outline_of(is_floor), sources)


def _way_in(cells: np.ndarray, row: int, column: int) -> tuple[int, int]:
    """For an S that stands in the outer wall, the step from it to the floor. Otherwise (0, 0)."""
    for down, right in _SIDES:
        behind, ahead = cells[row - down, column - right], cells[row + down, column + right]
        wall, place = (cells[row], column) if down else (cells[:, column], row)
        before, after = "".join(wall[:place]).rstrip("S"), "".join(wall[place:]).lstrip("S")
        if behind == OUTSIDE and ahead in " ." and before[-1] == after[0] == "#":
            return down, right
    return 0, 0


def _read_cells(text: str) -> tuple[np.ndarray, int, int]:
    """The map's characters without its margins, the number of its first line, and its indent."""
    lines = [line.rstrip() for line in text.replace("\xa0", " ").split("\n")]
    for number, line in enumerate(lines, 1):
        if unknown := re.search(r"[^#Ss. ]", line):
            raise InputError(
                f"Line {number}, column {unknown.start() + 1} has {unknown.group()!r}. In a text "
                "map, # is wall, S is a source, and a space or a dot is floor."
            )
    filled = [index for index, line in enumerate(lines) if line]
    if not filled:
        raise InputError("The file is empty.")
    indent = min(len(line) - len(line.lstrip()) for line in lines if line)
    lines = [line[indent:] for line in lines[filled[0] : filled[-1] + 1]]
    width = max(map(len, lines))
    if max(width, len(lines)) > MAX_SIDE:
        raise InputError(
            f"The map has {len(lines):,} lines of up to {width:,} characters. "
            f"At most {MAX_SIDE:,} of each are allowed."
        )
    return np.array([list(line.upper().ljust(width)) for line in lines]), filled[0] + 1, indent

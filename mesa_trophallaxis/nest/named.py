"""The named nests. Each has an area of about 1, so that the default colony suits it."""

import math
from collections.abc import Callable
from typing import Any

from shapely import box

Plan = dict[str, Any]  # the arguments of Nest


def two_chambers() -> Plan:
    """The square, halved by a wall with a door in its middle."""
    return {
        "floor": box(0, 0, 1, 1),
        "sources": [(0.5, 0)],
        "walls": [[(0, 0.5), (0.4, 0.5)], [(0.6, 0.5), (1, 0.5)]],
        "chambers": {"front": box(0, 0, 1, 0.5), "back": box(0, 0.5, 1, 1)},
    }


def two_entrances() -> Plan:
    """`two_chambers`, with a second source in the back chamber."""
    return {**two_chambers(), "sources": [(0.5, 0), (0.5, 1)]}


def four_chambers() -> Plan:
    """The laboratory nest of Modlmeier et al. (eLife 8:e38473), with 100 mm as the unit.

    Four chambers of 40 × 65 mm stand 12 mm apart along a corridor 6 mm wide. A wall of 3 × 53 mm
    makes a U of each.
    """
    lefts = {"front": 156, "second": 104, "third": 52, "back": 0}
    bottom: list[tuple[float, float]] = []
    top: list[tuple[float, float]] = []
    for left in sorted(lefts.values()):
        bottom += [(left + 18.5, 0), (left + 18.5, 53), (left + 21.5, 53), (left + 21.5, 0)]
        top += [(left, 6), (left, 65), (left + 40, 65), (left + 40, 6)]
    corners = [(0, 0), *bottom, (199, 0), (199, 6), *reversed(top[1:])]
    return {
        "floor": [(x / 100, y / 100) for x, y in corners],
        "sources": [(1.99, 0.03)],
        # Each takes in the corridor up to halfway to the next, so that no ant is left out.
        "chambers": {
            name: box(max(left - 6, 0) / 100, 0, min(left + 46, 199) / 100, 0.65)
            for name, left in lefts.items()
        },
    }


def maze() -> Plan:
    """The square as a maze of 4 × 4 cells, with dead ends."""
    walls = [
        [(1, 0), (1, 1)],
        [(1, 2), (1, 3), (2, 3)],
        [(0, 2), (1, 2)],
        [(2, 2), (2, 1), (3, 1), (3, 0)],
        [(2, 2), (3, 2)],
        [(3, 4), (3, 3)],
    ]
    return {
        "floor": box(0, 0, 1, 1),
        "sources": [(0.5, 0)],
        "walls": [[(x / 4, y / 4) for x, y in wall] for wall in walls],
    }


def round_nest() -> Plan:
    """A dish of 64 sides, with the source at the bottom."""
    radius, sides = 0.565, 64
    angles = [math.tau * corner / sides for corner in range(sides)]
    # Rounded, so that the corners do not depend on the last digit of a machine's sine.
    corners = [
        (round(radius * (1 + math.sin(angle)), 6), round(radius * (1 - math.cos(angle)), 6))
        for angle in angles
    ]
    return {"floor": corners, "sources": corners[:1]}


PLANS: dict[str, Callable[[], Plan]] = {
    "two_chambers": two_chambers,
    "four_chambers": four_chambers,
    "two_entrances": two_entrances,
    "maze": maze,
    "round": round_nest,
}

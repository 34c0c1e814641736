"""The paper's line, the only nest with one dimension."""

import math
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from shapely import LineString

from ..support.checks import InputError, refusal
from .nest import Nest, Position


class LineNest(Nest):
    """The line from 0 to `size`. Positions on it have one coordinate, and `area` is its length."""

    def __init__(self, size: float, sources: Any = ((0.0,),)) -> None:
        try:
            places = np.array(sources, dtype=float).reshape(len(sources)) + 0.0
        except (TypeError, ValueError):
            raise refusal("On a line, sources", "a list of numbers", sources) from None
        for place in places[~((places >= 0) & (places <= size))]:
            raise InputError(f"A source at {place:g} is not on the line from 0 to {size:g}.")
        is_plain = places.tolist() == [0]
        vars(self).update(
            floor=LineString([(0, 0), (size, 0)]),
            sources=tuple((place,) for place in places.tolist()),
            walls=(),
            chambers=MappingProxyType({}),
            name="line" if is_plain else None,
            bounds=(0.0, 0.0, size, 0.0),
            size=size,
            area=size,
            dimensions=1,
            is_plain=is_plain,
        )

    def replace(self, **changes: Any) -> Nest:
        for name in changes.keys() - {"sources"}:
            raise InputError(f"Only the sources of a line can be replaced, not its {name}.")
        return LineNest(self.size, changes.get("sources", self.sources))

    def contains(self, position: Position) -> bool:
        return 0.0 <= float(position[0]) <= self.size

    def chamber_at(self, position: Position) -> str | None:
        return None

    def in_sight(self, start: Position, end: Position) -> bool:
        return True

    def walk(
        self, x: float, y: float, dx: float, dy: float, distance: float
    ) -> tuple[float, float, float, float]:
        bounces, x = divmod(float(x + distance * dx), self.size)
        return (self.size - x, y, -dx, dy) if bounces % 2 == 1 else (x, y, dx, dy)

    def distance_to_source(self, position: Position) -> float:
        return abs(self._way_to_source(float(position[0])))

    def direction_to_source(self, position: Position) -> np.ndarray:
        way = self._way_to_source(float(position[0]))
        return np.array([math.copysign(1.0, way) if 0.0 < abs(way) < math.inf else 0.0])

    def _way_to_source(self, x: float) -> float:
        way = math.inf
        for index in range(len(self.sources)):
            if abs(self.sources[index][0] - x) < abs(way):
                way = self.sources[index][0] - x
        return way

    @cached_property
    def mean_squared_distance(self) -> float:
        if not self.sources:
            return math.nan
        # The line falls into stretches that each begin at a source. One of length s adds s³ / 3.
        places = np.sort(np.ravel(self.sources)) / self.size
        cubes = places[0] ** 3 + 2 * ((np.diff(places) / 2) ** 3).sum() + (1 - places[-1]) ** 3
        return self.size**2 * float(cubes / 3)

"""The paper's line and square. They have no inner walls, so each question has a short answer."""

import math
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np
import shapely

from ..support.checks import InputError, refusal
from . import shapes
from .geometry.layout import Layout
from .nest import Nest, Position


@lru_cache(maxsize=64)
def plain_nest(dimensions: int, size: float) -> Nest:
    """The line with the source at 0, or the square with it in the middle of the bottom wall."""
    return LineNest(size, ((0.0,),)) if dimensions == 1 else SquareNest(size, ((size / 2, 0.0),))


def _bounced(place: float, heading: float, distance: float, size: float) -> tuple[float, float]:
    """A walk along one axis, between walls at 0 and at `size`."""
    place += distance * heading
    if 0 < place < size:
        return place, heading
    bounces, place = divmod(place, size)
    return (size - place, -heading) if bounces % 2 == 1 else (place, heading)


class _Box(Nest):
    """What the two have in common. Their sources may stand anywhere."""

    is_convex = _is_box = True

    def __init__(self, size: float, sources: tuple[Any, ...]) -> None:
        is_line = isinstance(self, LineNest)
        is_plain = sources == (((0.0,),) if is_line else ((size / 2, 0.0),))
        vars(self).update(
            sources=sources,
            walls=(),
            chambers=MappingProxyType({}),
            name=("line" if is_line else "square") if is_plain else None,
            bounds=(0.0, 0.0, size, 0.0 if is_line else size),
            size=size,
            area=size if is_line else size * size,
            dimensions=1 if is_line else 2,
            is_plain=is_plain,
        )

    def chamber_at(self, position: Position) -> str | None:
        return None

    def _chamber_number(self, position: Position) -> int:
        return -1


class LineNest(_Box):
    """The line from 0 to `size`. Positions on it have one coordinate, and `area` is its length."""

    @cached_property
    def floor(self) -> Any:
        return shapely.LineString([(0, 0), (self.size, 0)])

    def replace(self, **changes: Any) -> Nest:
        for name in changes.keys() - {"sources"}:
            raise InputError(f"Only the sources of a line can be replaced, not its {name}.")
        sources = changes.get("sources", self.sources)
        try:
            places = np.array(sources, dtype=float).reshape(len(sources)) + 0.0
        except (TypeError, ValueError):
            raise refusal("On a line, sources", "a list of numbers", sources) from None
        for place in places[~((places >= 0) & (places <= self.size))]:
            raise InputError(f"A source at {place:g} is not on the line from 0 to {self.size:g}.")
        return LineNest(self.size, tuple((place,) for place in places.tolist()))

    def contains(self, position: Position) -> bool:
        return 0.0 <= float(position[0]) <= self.size

    def in_sight(self, start: Position, end: Position) -> bool:
        return True

    def walk(self, position: Position, heading: Position, distance: float) -> tuple[Any, Any]:
        x, dx = _bounced(float(position[0]), float(heading[0]), float(distance), self.size)
        return (x,), heading if dx == heading[0] else np.array([dx])

    def distance_to_source(self, position: Position) -> float:
        return abs(self._way_to_source(float(position[0])))

    def direction_to_source(self, position: Position) -> np.ndarray:
        way = self._way_to_source(float(position[0]))
        return np.array([math.copysign(1.0, way) if 0.0 < abs(way) < math.inf else 0.0])

    def _way_to_source(self, x: float) -> float:
        way = math.inf
        for source in self.sources:
            if abs(source[0] - x) < abs(way):
                way = source[0] - x
        return way

    @cached_property
    def mean_squared_distance(self) -> float:
        if not self.sources:
            return math.nan
        # The line falls into stretches that each begin at a source. One of length s adds s³ / 3.
        places = np.sort(np.ravel(self.sources)) / self.size
        cubes = places[0] ** 3 + 2 * ((np.diff(places) / 2) ** 3).sum() + (1 - places[-1]) ** 3
        return self.size**2 * float(cubes / 3)


class SquareNest(_Box):
    """The square from (0, 0) to (`size`, `size`)."""

    @cached_property
    def floor(self) -> Any:
        return shapes.as_area("The floor", shapely.box(*self.bounds))

    @cached_property
    def _layout(self) -> Layout:  # type: ignore[override]
        return Layout(self.floor, ())

    def _with_sources(self, sources: tuple[shapes.Point, ...]) -> Nest:
        numbered = enumerate(sources, 1)
        checked = (
            s if self.contains(s) else self._layout.checked_source(n, s) for n, s in numbered
        )
        return SquareNest(self.size, tuple(checked))

    def contains(self, position: Position) -> bool:
        return 0.0 <= float(position[0]) <= self.size and 0.0 <= float(position[1]) <= self.size

    def in_sight(self, start: Position, end: Position) -> bool:
        return self.contains(start) and self.contains(end)

    def _walk(
        self, x: float, y: float, dx: float, dy: float, distance: float
    ) -> tuple[float, float, float, float]:
        x, dx = _bounced(x, dx, distance, self.size)
        y, dy = _bounced(y, dy, distance, self.size)
        return x, y, dx, dy

    def distance_to_source(self, position: Position) -> float:
        return self._way_to_source(float(position[0]), float(position[1]))[2]

    def direction_to_source(self, position: Position) -> np.ndarray:
        dx, dy, distance = self._way_to_source(float(position[0]), float(position[1]))
        return np.array([dx / distance, dy / distance] if distance > 0.0 else [0.0, 0.0])

    def _way_to_source(self, x: float, y: float) -> tuple[float, float, float]:
        """The vector to the nearest source, and its length."""
        way = 0.0, 0.0, math.inf
        for source_x, source_y in self.sources:
            dx, dy = source_x - x, source_y - y
            if (distance := math.sqrt(dx * dx + dy * dy)) < way[2]:
                way = dx, dy, distance
        return way

    @cached_property
    def mean_squared_distance(self) -> float:
        if len(self.sources) != 1:
            return super().mean_squared_distance
        offsets = (along / self.size - 0.5 for along in self.sources[0])  # from the centre
        return self.size**2 * ((2 + 12 * sum(offset**2 for offset in offsets)) / 12)

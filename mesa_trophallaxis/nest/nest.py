"""The `Nest` value, which every layer reads."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from functools import cached_property, lru_cache
from os import PathLike
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checkpoints
from ..support import checks
from ..support.checks import InputError
from . import arrays, drawing, shapes
from .files import formats, geojson
from .geometry.layout import Layout
from .geometry.regions import NO_REGION, Regions, index_regions
from .geometry.route_lists import index_routes
from .geometry.routes import Routes
from .geometry.walls import Walls
from .named import PLANS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Position = Any  # (x, y), as a tuple, a list or an array; on the line, (x,)


class Nest:
    """A floor with walls, food sources and named chambers. It never changes once it is made.

    Nests with the same geometry are equal, whatever their names. See docs/nests.md.

    Args:
        floor: A list of corners, a polygon in WKT, or a Shapely polygon. Holes are pillars.
        sources: The points at which food enters. They may lie on the outer wall.
        walls: Walls without thickness, each a list of two or more points.
        chambers: Named regions, for the tables. Each is given as the floor is.
        name: What tables and legends call the nest.

    Attributes:
        floor: The floor, as a Shapely polygon or multipolygon.
        sources: A tuple of points.
        walls: A tuple of thin walls, each a tuple of points.
        chambers: A read-only mapping from names to Shapely polygons.
        bounds: The floor's left, bottom, right and top.
        size: The longer side of those bounds.
        area: The floor's area.
        dimensions: 1 for `Nest.line`, and otherwise 2.
        is_plain: Whether this is the paper's own nest, from `Nest.line` or `Nest.square`.
    """

    floor: Any
    sources: tuple[shapes.Point, ...]
    walls: tuple[shapes.Line, ...]
    chambers: Mapping[str, shapes.Area]
    name: str | None
    bounds: tuple[float, float, float, float]
    size: float
    area: float
    dimensions: int
    is_plain: bool
    _is_box = False  # true of the line and the square, wherever their sources stand
    _layout: Layout
    _chamber_names: tuple[str, ...]
    _n_chambers = 0

    def __init__(
        self,
        floor: Any,
        sources: Any = (),
        walls: Any = (),
        chambers: Mapping[str, Any] | None = None,
        *,
        name: str | None = None,
    ) -> None:
        floor, walls = shapes.as_area("The floor", floor), shapes.as_lines(walls)
        self._assemble(Layout(floor, walls), sources, walls, _checked(chambers, floor), name)

    def _assemble(
        self, layout: Layout, sources: Any, walls: Any, chambers: Mapping, name: str | None
    ) -> None:
        numbered = enumerate(shapes.as_points(sources), 1)
        vars(self).update(
            floor=layout.floor,
            sources=tuple(layout.checked_source(number, source) for number, source in numbered),
            walls=walls,
            chambers=MappingProxyType(dict(chambers)),
            name=None if name is None else shapes.as_name("name", name),
            bounds=layout.bounds,
            size=layout.size,
            area=layout.floor.area,
            dimensions=2,
            is_plain=False,
            _layout=layout,
            _chamber_names=tuple(chambers),
            _n_chambers=len(chambers),
        )

    @staticmethod
    def line(size: float = 1.0) -> Nest:
        """The paper's line, from 0 to `size`, with the source at 0."""
        from .plain import plain_nest

        return plain_nest(1, _checked_size(size))

    @staticmethod
    def square(size: float = 1.0) -> Nest:
        """The paper's square, with the source in the middle of its bottom wall."""
        from .plain import plain_nest

        return plain_nest(2, _checked_size(size))

    @staticmethod
    def named(name: str) -> Nest:
        """One of "two_chambers", "four_chambers", "two_entrances", "maze" and "round"."""
        checks.known_names([str(name)], PLANS, "nest")
        return _named(name)

    @staticmethod
    def read(path: str | PathLike[str], *, size: float | None = None, sources: Any = None) -> Nest:
        """Read GeoJSON, WKT, a text map or a picture of a floor plan.

        Args:
            path: The file.
            size: The length of the floor's longer side. By default, GeoJSON and WKT keep their
                coordinates, and a map or a picture has the size 1.
            sources: Points that replace the file's sources, in the coordinates of the result.
        """
        size = None if size is None else _checked_size(size)
        with formats.opened(path, needs_source=sources is None) as contents:
            return _built(contents, size or contents.size, sources)

    def write(self, path: str | PathLike[str]) -> None:
        """Save the nest as GeoJSON, from which `Nest.read` gives an equal nest."""
        geojson.write(self.to_geojson(), path)

    def to_geojson(self) -> dict[str, Any]:
        """The nest in plain values, fit for JSON. Every `nest=` argument accepts them."""
        return geojson.to_collection(self)

    def plot(self, axes: Axes | None = None) -> Figure:
        """Draw the floor, walls, sources and chambers, on new axes or on those given."""
        return drawing.plot_nest(self, axes)

    def replace(self, **changes: Any) -> Nest:
        """A nest with another `floor`, `sources`, `walls`, `chambers` or `name`.

        The new nest has no name unless one is given.
        """
        parts = {key: getattr(self, key) for key in ("floor", "sources", "walls", "chambers")}
        checks.known_names(changes, [*parts, "name"], "part of a nest")
        if changes.keys() != {"sources"}:
            return Nest(**{**parts, **changes})
        sources = shapes.as_points(changes["sources"])
        return self if sources == self.sources else self._with_sources(sources)

    def _with_sources(self, sources: tuple[shapes.Point, ...]) -> Nest:
        return _with_sources(self, sources)

    # What rules may ask. Both engines run these methods, so they follow the rules in `grid.py`.

    def contains(self, position: Position) -> bool:
        """Whether a point is on the floor. The floor's edge counts."""
        return self._floor_index.region_at(float(position[0]), float(position[1])) != NO_REGION

    def chamber_at(self, position: Position) -> str | None:
        """The name of the first chamber that holds a point, or None."""
        number = self._chamber_number(position)
        return None if number == NO_REGION else self._chamber_names[number]

    def _chamber_number(self, position: Position) -> int:
        return self._chamber_index.region_at(float(position[0]), float(position[1]))

    def in_sight(self, start: Position, end: Position) -> bool:
        """Whether the straight line between two points meets no wall."""
        x0, y0, x1, y1 = float(start[0]), float(start[1]), float(end[0]), float(end[1])
        return self._wall_index.in_sight(x0, y0, x1, y1)

    def walk(self, position: Position, heading: Position, distance: float) -> tuple[Any, Any]:
        """Go `distance` along the unit vector `heading`, reflected by every wall on the way.

        Returns:
            The new position and the new heading.
        """
        old_dx, old_dy = float(heading[0]), float(heading[1])
        x, y = float(position[0]), float(position[1])
        x, y, dx, dy = self._walk(x, y, old_dx, old_dy, float(distance))
        return (x, y), heading if dx == old_dx and dy == old_dy else np.array([dx, dy])

    def _walk(
        self, x: float, y: float, dx: float, dy: float, distance: float
    ) -> tuple[float, float, float, float]:
        return self._wall_index.walk(x, y, dx, dy, distance)

    def distance_to_source(self, position: Position) -> float:
        """The length of the shortest walk to the nearest source, or infinity if there is none."""
        return self._routes.distance(self._wall_index, float(position[0]), float(position[1]))

    def direction_to_source(self, position: Position) -> np.ndarray:
        """The unit vector in which that walk sets out. It is 0 at a source, or with no way."""
        dx, dy = self._routes.direction(self._wall_index, float(position[0]), float(position[1]))
        return np.array([dx, dy])

    @property
    def extent(self) -> list[list[float]]:
        """The least and the greatest value of each coordinate, as Mesa's space takes them."""
        left, bottom, right, top = self.bounds
        return [[left, right], [bottom, top]][: self.dimensions]

    @cached_property
    def is_convex(self) -> bool:
        """Whether every point of the floor is in sight of every other."""
        return not self.walls and bool(self.floor.equals(self.floor.convex_hull))

    # The tables behind those answers. Each is built when it is first needed.

    @cached_property
    def _wall_index(self) -> Walls:
        return self._layout.wall_index

    @cached_property
    def _floor_index(self) -> Regions:
        return self._layout.floor_index

    @cached_property
    def _chamber_index(self) -> Regions:
        return index_regions(list(self.chambers.values()), self._layout.edge_tolerance)

    @cached_property
    def _routes(self) -> Routes:
        return index_routes(self._layout, self.sources)

    @cached_property
    def mean_squared_distance(self) -> float:
        """The mean of `distance_to_source` squared, over the floor that food can enter."""
        return arrays.mean_squared_distance(self)

    # A nest as a value.

    @cached_property
    def digest(self) -> str:
        """A short hash of the geometry, which is the same on every machine."""
        return hashlib.sha256(self._geometry.encode()).hexdigest()[:12]

    @property
    def label(self) -> str:
        """The name, or else the start of the `digest`, for tables and legends."""
        return self.name or f"nest-{self.digest[:6]}"

    @cached_property
    def _geometry(self) -> str:
        return json.dumps({**self.to_geojson(), "name": None}, sort_keys=True)

    def __eq__(self, other: object) -> bool:
        return self._geometry == other._geometry if isinstance(other, Nest) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._geometry)

    def __reduce__(self) -> tuple[Any, ...]:
        return checkpoints.as_call(from_json, text=json.dumps(self.to_geojson()))

    def __deepcopy__(self, memo: Any) -> Nest:
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A Nest cannot be changed. Use nest.replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A Nest cannot be changed.")

    def __repr__(self) -> str:
        left, bottom, right, top = self.bounds
        facts = [f"{right - left:g} × {top - bottom:g}" if top > bottom else f"{self.size:g} long"]
        counts = {"source": self.sources, "thin wall": self.walls, "chamber": self.chambers}
        for noun, items in counts.items():
            if items:
                facts.append(f"{len(items):,} {noun}{'s' * (len(items) > 1)}")
        return f"<Nest {self.label}: {', '.join(facts)}>"


def _checked_size(size: ArrayLike) -> float:
    return checks.number("size", size, shapes.SMALLEST, shapes.LARGEST)


def _checked(chambers: Any, floor: shapes.Area) -> dict[str, shapes.Area]:
    areas = shapes.as_chambers(chambers)
    for name, area in areas.items():
        if not floor.intersects(area) or floor.touches(area):
            where = shapes.place(area.representative_point().coords[0])
            raise InputError(f"Chamber {name!r}, around {where}, is wholly outside the floor.")
    return areas


@lru_cache(maxsize=16)
def from_json(text: str) -> Nest:
    """The nest in some GeoJSON. It is remembered, so that many runs share its tables."""
    return _built(formats.in_geojson(json.loads(text)), None, None)


def _built(contents: formats.Contents, size: float | None, sources: Any) -> Nest:
    """The nest that a file describes, with another size and other sources if they are given."""
    plan, name = contents.plan, contents.name
    if contents.plain == "line":
        left, bottom, length, top = plan["floor"].bounds
        if not (left == bottom == top == 0 < length):
            raise InputError('It says "plain": "line", but the floor is not a line from (0, 0).')
        line = Nest.line(length if size is None else size)
        stored = [source.bounds[0] * (line.size / length) for source in plan["sources"]]
        return line.replace(sources=stored if sources is None else sources)
    plan = plan if size is None else formats.scaled(plan, size)
    nest = Nest(**plan if sources is None else {**plan, "sources": sources}, name=name)
    if contents.plain == "square":  # unless the file has been edited since
        square = Nest.square(nest.size).replace(sources=nest.sources)
        if nest.to_geojson()["features"] == square.to_geojson()["features"]:
            return square
        if name == "square":
            return nest.replace(name=None)
    return nest


@lru_cache
def _named(name: str) -> Nest:
    return Nest(**PLANS[name](), name=name)


@lru_cache(maxsize=16)
def _with_sources(nest: Nest, sources: tuple[shapes.Point, ...]) -> Nest:
    """The nest with other sources. It keeps the tables of its walls, which need no change."""
    moved = object.__new__(Nest)
    moved._assemble(nest._layout, sources, nest.walls, nest.chambers, None)
    return moved

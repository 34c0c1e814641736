"""The floor and its walls, with the tables that do not depend on sources or chambers."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon
from shapely.geometry.polygon import orient

from ...support.checks import InputError
from ..shapes import (
    SMALLEST,
    Area,
    Line,
    Point,
    check_segment_count,
    edges_of,
    parts_of,
    place,
    segments_of,
)
from .regions import Regions, index_regions
from .visibility import Outline
from .wall_lists import index_walls
from .wall_table import BLOCKS_SIGHT
from .walls import Walls

# The skin of a wall (see walls.py) is the larger of two lengths.
SKIN_PER_SIZE = 1e-10
SKIN_PER_COORDINATE = 2.0**-46  # at least 64 times the rounding of the largest coordinate
FREE_MARGIN = 3  # in skins: how far the free space stays from the walls

MAX_OBSTACLES = 500  # each casts shadows, and shortest walks must follow them all

# Limits, each as a multiple of the nest's size.
FURTHEST_FROM_ORIGIN = 1e10
LEAST_MEAN_WIDTH = 1e-6
LONGEST_WALLS = 1000
SOURCE_SLACK = 1e-6  # a source this little outside the floor is moved onto its edge


class Layout:
    """A checked floor with its thin walls. Nests that differ only in their sources share one."""

    def __init__(self, floor: Area, walls: tuple[Line, ...]) -> None:
        self.floor = floor
        self.bounds = left, bottom, right, top = floor.bounds
        self.corner = np.array([left, bottom])
        self.size = max(right - left, top - bottom)
        furthest = max(map(abs, self.bounds))
        self.skin = max(SKIN_PER_SIZE * self.size, SKIN_PER_COORDINATE * furthest)
        self._check_floor(furthest)

        self.outer = edges_of(floor)
        n_segments = len(self.outer) + sum(len(wall) - 1 for wall in walls)
        check_segment_count("The floor and the walls", n_segments)
        self.thin = self._clipped(walls)
        self.thin_lines: Any = shapely.linestrings(self.thin.reshape(-1, 2, 2))
        self.wall_length = floor.length + 2 * float(shapely.length(self.thin_lines).sum())
        self._check_walls(n_segments)

    @cached_property
    def wall_index(self) -> Walls:
        """The table for walking and for sight."""
        return index_walls(self.outer, self.thin, self.bounds, self.skin)

    @cached_property
    def floor_index(self) -> Regions:
        """The table that tells whether a point is on the floor."""
        return index_regions([self.floor], self.edge_tolerance)

    @property
    def edge_tolerance(self) -> float:
        """How far beyond an area's edge a point still counts as being on that edge."""
        return BLOCKS_SIGHT * self.skin

    @cached_property
    def free_space(self) -> MultiPolygon:
        """The floor less a very narrow strip along every wall, in unit coordinates.

        Thin walls are slits in it, so each of its polygons is one connected part of the nest.
        """
        margin = FREE_MARGIN * self.skin / self.size
        style: dict[str, Any] = {"cap_style": "square", "join_style": "mitre", "mitre_limit": 2}
        space: Any = shapely.transform(self.floor, self.to_unit).buffer(-margin, **style)
        if len(self.thin):
            lines = shapely.multilinestrings(shapely.transform(self.thin_lines, self.to_unit))
            slits = shapely.buffer(parts_of(shapely.line_merge(lines)), margin, **style)
            space = space.difference(shapely.union_all(slits))
        return MultiPolygon([orient(part) for part in parts_of(space)])

    @cached_property
    def part_index(self) -> Regions:
        """The table that tells which of those parts holds a point, in unit coordinates."""
        return index_regions(parts_of(self.free_space), 0.0)

    @cached_property
    def outline(self) -> Outline:
        """The boundary of the free space, which tells what is in sight from a point."""
        return Outline(self.free_space)

    def to_unit(self, points: Any) -> np.ndarray:
        """Points in unit coordinates, in which the nest begins at (0, 0) and has the size 1."""
        return (points - self.corner) / self.size

    def from_unit(self, points: np.ndarray) -> np.ndarray:
        """The reverse of `to_unit`."""
        return points * self.size + self.corner

    def free_point(self, point: Any) -> np.ndarray:
        """The point in unit coordinates, moved into the free space if it is not within it."""
        spot = shapely.Point(self.to_unit(self.wall_index.off_walls(*point)))
        around = spot.buffer(0.1 * self.skin / self.size, quad_segs=1)
        if not self.free_space.contains(around):
            radius = 1.5 * self.free_space.distance(spot) + 0.5 * self.skin / self.size
            nearby = parts_of(self.free_space.intersection(spot.buffer(radius)))
            spot = max(nearby, key=lambda part: part.area).representative_point()
        return np.array([spot.x, spot.y])

    def checked_source(self, number: int, source: Point) -> Point:
        """A source, if it is on the floor and not on a thin wall."""
        point = shapely.Point(source)
        outside = self.floor.distance(point)
        if outside > self.edge_tolerance / 2:
            nearest = tuple(shapely.shortest_line(self.floor, point).coords[0])
            if outside > max(SOURCE_SLACK * self.size, self.skin):
                raise InputError(
                    f"Source {number}, at {place(source)}, is outside the floor. "
                    f"The nearest point of the floor is {place(nearest)}."
                )
            source = tuple(value + 0.0 for value in nearest)
        if (shapely.distance(self.thin_lines, shapely.Point(source)) <= self.skin).any():
            raise InputError(
                f"Source {number}, at {place(source)}, is on a thin wall. "
                "Move it to the side that it should feed."
            )
        return source

    def _check_floor(self, furthest: float) -> None:
        where = f"The floor, from {place(self.bounds[:2])} to {place(self.bounds[2:])},"
        if self.size < SMALLEST:
            raise InputError(f"{where} is too small. Its size must be at least {SMALLEST:g}.")
        if furthest > FURTHEST_FROM_ORIGIN * self.size:
            raise InputError(
                f"{where} is more than {FURTHEST_FROM_ORIGIN:g} times its size from (0, 0), "
                "where coordinates are too coarse. Move it nearer."
            )
        mean_width = 2 * self.floor.area / self.floor.length
        if mean_width < max(LEAST_MEAN_WIDTH * self.size, 20 * self.skin):
            raise InputError(f"{where} has almost no area: it is only {mean_width:.2g} wide.")

    def _check_walls(self, n_segments: int) -> None:
        if self.wall_length > LONGEST_WALLS * self.size:
            raise InputError(
                f"The walls are {self.wall_length / self.size:,.0f} times as long as the nest, "
                f"counting both sides of thin walls. At most {LONGEST_WALLS:,} times is allowed."
            )
        crossings = shapely.STRtree(self.thin_lines).query(self.thin_lines, predicate="crosses")
        name = "The floor and the walls, cut wherever two walls cross,"
        check_segment_count(name, n_segments + crossings.shape[1])
        if n_segments > MAX_OBSTACLES:
            n_obstacles = sum(len(part.interiors) for part in self.free_space.geoms)
            if n_obstacles > MAX_OBSTACLES:
                raise InputError(
                    f"A nest may have {MAX_OBSTACLES} pillars and free-standing walls, not "
                    f"{n_obstacles:,}. Remove the smallest."
                )

    def _clipped(self, walls: tuple[Line, ...]) -> np.ndarray:
        """The parts of the thin walls that stand on the floor."""
        segments = segments_of(walls)
        lines: Any = shapely.linestrings(segments.reshape(-1, 2, 2))
        is_inside = np.zeros(len(lines), dtype=bool)
        is_inside[shapely.STRtree(lines).query(self.floor, predicate="covers")] = True
        clipped = shapely.intersection(lines[~is_inside], self.floor)
        wall = np.repeat(np.arange(len(walls)), [len(points) - 1 for points in walls])
        standing = {*wall[is_inside], *wall[~is_inside][shapely.length(clipped) > 0]}
        for index, points in enumerate(walls):
            if index not in standing:
                raise InputError(
                    f"Wall {index + 1}, from {place(points[0])} to {place(points[-1])}, "
                    "is wholly outside the floor."
                )
        pieces = [part.coords for shape in clipped for part in parts_of(shape) if part.length > 0]
        return np.vstack([segments[is_inside], segments_of(pieces)])

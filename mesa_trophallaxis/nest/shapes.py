"""From the corners, WKT or Shapely shapes that a user gives to checked floors, walls and points."""

import re
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely
from shapely import LineString, MultiPolygon, Polygon
from shapely.geometry.polygon import orient

from ..support.checks import InputError, InputTypeError, refusal

Area = Polygon | MultiPolygon
Point = tuple[float, ...]
Line = tuple[Point, ...]

MAX_SEGMENTS = 10_000  # of the floor and the walls together, and again of the chambers
MAX_SOURCES = 100
MAX_CHAMBERS = 1000
SMALLEST, LARGEST = 1e-12, 1e12  # a nest's size, and any coordinate

_AN_AREA = "a list of three or more corners (x, y), a polygon in WKT, or a Shapely polygon"
_LINES = "a list of lines, each with two or more points, such as [[(1, 0), (1, 0.8)]]"
_POINTS = "a list of points, such as [(0, 0.5)]"


def place(point: Iterable[float]) -> str:
    """A point, as a message shows it."""
    return "(" + ", ".join(f"{value + 0.0:.12g}" for value in point) + ")"


def as_area(name: str, value: Any) -> Area:
    """A valid polygon or several, in one standard form: equal areas have equal coordinates."""
    shape = as_shape(name, value)
    if shape is None:
        parts: list[Any] = [Polygon(_coordinates(name, _AN_AREA, value, fewest=3))]
    else:
        parts = [_filled(part) for part in parts_of(shape)]
    if not all(isinstance(part, Polygon) for part in parts):
        raise refusal(name, _AN_AREA, value)
    if not parts:
        raise InputError(f"{name} is empty, so it has no area.")
    check_segment_count(name, sum(len(edges_of(part)) for part in parts))
    for part in parts:
        _check_polygon(name, part)
    if not MultiPolygon(parts).is_valid:  # parts that overlap or share an edge are one area
        parts = parts_of(shapely.union_all(parts))
    polygons = sorted(map(_standard, parts), key=lambda polygon: list(polygon.exterior.coords))
    return polygons[0] if len(polygons) == 1 else MultiPolygon(polygons)


def as_lines(value: Any) -> tuple[Line, ...]:
    """Thin walls, each as its points."""
    if isinstance(value, str) or hasattr(value, "__geo_interface__"):
        value = [value]
    lines = []
    for number, item in enumerate(_items("walls", _LINES, value), 1):
        name = f"Wall {number}"
        shape = as_shape(name, item)
        if shape is not None and not all(isinstance(p, LineString) for p in parts_of(shape)):
            raise InputError(
                f"{name} must be a line, not a {shape.geom_type}. "
                "For a wall with thickness, cut a hole in the floor."
            )
        for points in [item] if shape is None else map(shapely.get_coordinates, parts_of(shape)):
            line = _without_repeats(_coordinates("walls", _LINES, points, fewest=2))
            if len(line) < 2:
                raise InputError(f"{name}, at {place(line[0])}, has no length.")
            lines.append(tuple(map(tuple, line.tolist())))
    return tuple(lines)


def as_points(value: Any) -> tuple[Point, ...]:
    """Sources, each as (x, y)."""
    if isinstance(value, str) or hasattr(value, "__geo_interface__"):
        value = [value]
    points = []
    for item in _items("sources", _POINTS, value):
        shape = as_shape("sources", item)
        if shape is None:
            points.append(item)
        elif all(isinstance(part, shapely.Point) for part in parts_of(shape)):
            points.extend(shapely.get_coordinates(shape))
        else:
            raise refusal("sources", _POINTS, value)
    if len(points) > MAX_SOURCES:
        raise InputError(f"A nest may have {MAX_SOURCES} sources, not {len(points):,}.")
    if not points:
        return ()
    return tuple(map(tuple, _coordinates("sources", _POINTS, points, fewest=1).tolist()))


def as_chambers(value: Any) -> dict[str, Area]:
    """Named areas, in the order given."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise refusal("chambers", "a dict from names to polygons", value, InputTypeError)
    if len(value) > MAX_CHAMBERS:
        raise InputError(f"A nest may have {MAX_CHAMBERS:,} chambers, not {len(value):,}.")
    chambers = {
        as_name("A chamber's name", name): as_area(f"Chamber {name!r}", area)
        for name, area in value.items()
    }
    check_segment_count("The chambers", sum(len(edges_of(area)) for area in chambers.values()))
    return chambers


def as_name(what: str, name: Any) -> str:
    """A name for tables and legends."""
    if not isinstance(name, str) or not name.strip() or re.search(r"[\0-\x1f\ud800-\udfff]", name):
        raise refusal(what, "one line of text", name)
    return str(name)


def check_segment_count(name: str, count: int) -> None:
    """Refuse more straight segments than the index is made for."""
    if count > MAX_SEGMENTS:
        raise InputError(
            f"{name} may have {MAX_SEGMENTS:,} straight segments, not {count:,}. "
            "Shapely's simplify can remove the smallest details."
        )


def parts_of(shape: Any) -> list[Any]:
    """The single points, lines and polygons in a shape."""
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in parts_of(member)]
    return [] if shape.is_empty else [shape]


def edges_of(area: Area) -> np.ndarray:
    """The segments of an area's outline and holes."""
    points, ring = shapely.get_coordinates(shapely.get_rings(parts_of(area)), return_index=True)
    return np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]]


def segments_of(lines: Iterable[Any]) -> np.ndarray:
    """The segments of some lines, each given as its points."""
    segments = [np.hstack([points[:-1], points[1:]]) for points in map(np.asarray, lines)]
    return np.vstack([np.zeros((0, 4)), *segments])


def as_shape(name: str, value: Any) -> Any:
    """WKT, a GeoJSON geometry or a shape as a flat Shapely shape. Anything else gives None."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):  # such numbers are refused below
            if isinstance(value, shapely.Geometry):
                shape = value
            elif isinstance(value, str):
                shape = shapely.from_wkt(value.strip())
            elif isinstance(value, Mapping) or hasattr(value, "__geo_interface__"):
                shape = shapely.geometry.shape(value)  # type: ignore[arg-type]
            else:
                return None
    except Exception as error:  # Shapely raises many kinds for malformed input
        shown = reprlib.repr(value)
        raise InputError(f"{name} cannot be read as a shape: {shown} ({error}).") from None
    _check_numbers(name, shapely.get_coordinates(shape))
    return shapely.force_2d(shape)


def _items(name: str, allowed: str, value: Any) -> list[Any]:
    if value is None:
        return []
    if not isinstance(value, Iterable) or isinstance(value, Mapping | set):
        raise refusal(name, allowed, value, InputTypeError)
    return list(value.to_numpy() if hasattr(value, "to_numpy") else value)


def _coordinates(name: str, allowed: str, value: Any, fewest: int) -> np.ndarray:
    try:
        points = np.array(value)
    except ValueError:
        raise refusal(name, allowed, value) from None
    if points.dtype.kind not in "iuf" or points.shape[1:] != (2,) or len(points) < fewest:
        raise refusal(name, allowed, value)
    _check_numbers(name, points)
    return points.astype(float) + 0.0  # and -0.0 becomes 0.0


def _check_numbers(name: str, points: np.ndarray) -> None:
    for point in points[~(abs(points) <= LARGEST).all(axis=1)][:1]:
        raise InputError(
            f"{name} has a point at {place(point)}. "
            f"Coordinates must be numbers from {-LARGEST:g} to {LARGEST:g}."
        )


def _filled(part: Any) -> Any:
    """A closed line stands for the area within it."""
    is_ring = isinstance(part, LineString) and part.is_closed and len(part.coords) > 3
    return Polygon(part.coords) if is_ring else part


def _check_polygon(name: str, polygon: Polygon) -> None:
    if polygon.convex_hull.area == 0:
        start = place(polygon.exterior.coords[0])
        raise InputError(f"{name} has no area: its corners, from {start} on, lie on one line.")
    if not polygon.is_valid:
        reason, _, where = shapely.is_valid_reason(polygon).rstrip("]").partition("[")
        at = place(map(float, where.split()[:2]))
        if "self-intersection" in reason.lower():
            raise InputError(
                f"{name} crosses or touches itself at {at}. "
                "Give the corners in order round the outline, and keep holes inside it."
            )
        raise InputError(f"{name} is not a valid polygon at {at}: {reason.lower()}.")


def _standard(polygon: Polygon) -> Polygon:
    """The polygon with its inside to the left of every edge, and each ring from its least point."""
    rings = []
    for ring in shapely.get_rings(orient(polygon)):
        points = _without_repeats(shapely.get_coordinates(ring) + 0.0)[:-1].tolist()
        least = points.index(min(points))
        rings.append(points[least:] + points[:least])
    return Polygon(rings[0], sorted(rings[1:]))


def _without_repeats(points: np.ndarray) -> np.ndarray:
    return points[np.append(True, (points[1:] != points[:-1]).any(axis=1))]

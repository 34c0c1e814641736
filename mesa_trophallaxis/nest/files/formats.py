"""From a file of any format to the plan of a nest."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from ...support.checks import InputError, InputTypeError, refusal
from ...support.text_files import read_text
from .. import shapes
from ..named import Plan
from . import geojson

MAX_MEGABYTES = 20
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp")
_WKT_STARTS = ("POLYGON", "MULTI", "GEOMETRYCOLLECTION", "LINESTRING", "LINEARRING", "POINT")


class Contents(NamedTuple):
    """What a file says about a nest."""

    plan: Plan  # its parts are Shapely shapes
    name: str | None
    plain: Any = None  # "line" or "square", if it was written from one of the paper's nests
    size: float | None = None  # to scale it to, if it has no coordinates of its own


@contextmanager
def opened(path: str | PathLike[str], needs_source: bool) -> Iterator[Contents]:
    """A file's contents. An InputError within the block gets the file's name.

    A picture is known by its suffix, and any other format by its text.
    """
    if not isinstance(path, str | PathLike):
        raise refusal("path", "the name of a file", path, InputTypeError)
    path = Path(path).expanduser()
    name = "".join(filter(str.isprintable, path.stem)).strip() or None
    is_picture = path.suffix.lower() in PICTURE_SUFFIXES
    text = "" if is_picture else read_text(path, MAX_MEGABYTES)
    start = text.lstrip()[:20].upper()
    try:
        if start.startswith(("{", "[")) or path.suffix.lower() in geojson.SUFFIXES:
            yield in_geojson(_parse_json(text), name)
        elif start.startswith(_WKT_STARTS) or path.suffix.lower() == ".wkt":
            yield Contents(_parse_wkt(text), name)
        else:
            yield Contents(_trace(path, text, is_picture, needs_source), name, size=1.0)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def in_geojson(data: Any, name: str | None = None) -> Contents:
    """The contents of any GeoJSON object. `name` serves if it has none of its own."""
    plan = geojson.to_plan(data)
    name = data.get("name") if isinstance(data.get("name"), str) and data["name"] else name
    return Contents(plan, name, data.get("plain"))


def scaled(plan: Plan, size: float) -> Plan:
    """A file's plan, scaled about (0, 0) so that the floor's longer side has this length."""
    left, bottom, right, top = shapes.as_area("The floor", plan["floor"]).bounds
    old_size = max(right - left, top - bottom)

    def scale(shape: Any) -> Any:
        return shapely.transform(shape, lambda points: points / old_size * size)

    return {
        "floor": scale(plan["floor"]),
        "sources": [scale(source) for source in plan["sources"]],
        "walls": [scale(wall) for wall in plan.get("walls", [])],
        "chambers": {key: scale(area) for key, area in plan.get("chambers", {}).items()},
    }


def _trace(path: Path, text: str, is_picture: bool, needs_source: bool) -> Plan:
    from .picture import trace_picture
    from .text_map import trace_map

    return trace_picture(path, needs_source) if is_picture else trace_map(text, needs_source)


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"This is not valid JSON at {where}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError("This JSON is nested too deeply, or has too long a number.") from None


def _parse_wkt(text: str) -> Plan:
    """One shape or several, each of which may run over several lines."""
    found, lines, depth = [], [], 0
    for number, line in enumerate(text.split("\n"), 1):
        lines.append(line)
        depth += line.count("(") - line.count(")")
        if depth <= 0 and ")" in line:
            found.append(shapes.as_shape(f"The WKT up to line {number}", " ".join(lines)))
            lines = []
    if "".join(lines).strip():
        found.append(shapes.as_shape("The WKT at the end", " ".join(lines)))
    return geojson.to_plan(shapely.GeometryCollection(found).__geo_interface__)

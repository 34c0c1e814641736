"""From a file, a name or stored JSON to a `Nest`."""

import difflib
import json
from collections.abc import Mapping
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import shapely

from ..support.checks import InputError, InputTypeError, refusal
from ..support.text_files import read_text
from . import shapes
from .files import geojson
from .named import PLANS, Plan
from .nest import Nest

MAX_MEGABYTES = 20
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp")
_WKT_STARTS = ("POLYGON", "MULTI", "GEOMETRYCOLLECTION", "LINESTRING", "LINEARRING", "POINT")
_PLAIN = {"line": Nest.line, "square": Nest.square}


def as_nest(value: Any) -> Nest:
    """What a user passes as `nest=`: a Nest, a name, a file, or the result of `to_geojson`."""
    if isinstance(value, Nest):
        return value
    if isinstance(value, Mapping):
        try:
            return from_json(json.dumps(value))
        except TypeError as error:
            if isinstance(error, InputError):
                raise
            raise refusal("nest", "GeoJSON, if it is a dict", value, InputTypeError) from None
    if not isinstance(value, str | PathLike):
        raise refusal("nest", "a Nest, the name of one, or a file", value, InputTypeError)
    if value in PLANS:
        return Nest.named(str(value))
    if value in _PLAIN:
        return _PLAIN[str(value)]()
    if isinstance(value, str) and not _is_file(value):
        names = [*PLANS, *_PLAIN]
        nearest = difflib.get_close_matches(value, names, n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(
            f"nest is {value[:200]!r}, which is neither a file nor a named nest.{hint} "
            f"The names are {', '.join(names)}."
        )
    return from_json(json.dumps(Nest.read(value).to_geojson()))


def _is_file(name: str) -> bool:
    try:
        return Path(name).expanduser().is_file()
    except (OSError, RuntimeError):
        return False


@lru_cache(maxsize=16)
def from_json(text: str) -> Nest:
    """The nest in some GeoJSON. It is remembered, so that many runs share its tables."""
    return _from_geojson(json.loads(text), None, None, None)


def read_nest(path: str | PathLike[str], size: float | None, sources: Any) -> Nest:
    """The nest in a file. A picture is known by its suffix, and any other format by its text."""
    if not isinstance(path, str | PathLike):
        raise refusal("path", "the name of a file", path, InputTypeError)
    path = Path(path).expanduser()
    name = "".join(filter(str.isprintable, path.stem)).strip() or None
    is_picture = path.suffix.lower() in PICTURE_SUFFIXES
    text = "" if is_picture else read_text(path, MAX_MEGABYTES)
    start = text.lstrip()[:20].upper()
    try:
        if start.startswith(("{", "[")) or path.suffix.lower() in geojson.SUFFIXES:
            return _from_geojson(_parse_json(text), size, sources, name)
        if start.startswith(_WKT_STARTS) or path.suffix.lower() == ".wkt":
            return _build(_parse_wkt(text), size, sources, name)
        return _build(_trace(path, text, is_picture, sources is None), size or 1.0, sources, name)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def _trace(path: Path, text: str, is_picture: bool, needs_source: bool) -> Plan:
    from .files.picture import trace_picture
    from .files.text_map import trace_map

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


def _from_geojson(data: Any, size: float | None, sources: Any, name: str | None) -> Nest:
    plan = geojson.to_plan(data)
    name = data.get("name") if isinstance(data.get("name"), str) and data["name"] else name
    if data.get("plain") == "line":
        left, bottom, length, top = plan["floor"].bounds
        if not (left == bottom == top == 0 < length):
            raise InputError('It says "plain": "line", but the floor is not a line from (0, 0).')
        line = Nest.line(length if size is None else size)
        stored = [source.bounds[0] * (line.size / length) for source in plan["sources"]]
        return line.replace(sources=stored if sources is None else sources)
    nest = _build(plan, size, sources, name)
    if data.get("plain") == "square":  # unless the file has been edited since
        square = Nest.square(nest.size).replace(sources=nest.sources)
        if nest.to_geojson()["features"] == square.to_geojson()["features"]:
            return square
        if name == "square":
            return nest.replace(name=None)
    return nest


def _build(plan: Plan, size: float | None, sources: Any, name: str | None) -> Nest:
    """The nest of a plan whose parts are Shapely shapes, scaled about (0, 0) to `size`."""
    if size is not None:
        left, bottom, right, top = shapes.as_area("The floor", plan["floor"]).bounds
        old_size = max(right - left, top - bottom)

        def scaled(shape: Any) -> Any:
            return shapely.transform(shape, lambda points: points / old_size * size)

        plan = {
            "floor": scaled(plan["floor"]),
            "sources": [scaled(source) for source in plan["sources"]],
            "walls": [scaled(wall) for wall in plan.get("walls", [])],
            "chambers": {key: scaled(area) for key, area in plan.get("chambers", {}).items()},
        }
    return Nest(**plan if sources is None else {**plan, "sources": sources}, name=name)

"""A nest as GeoJSON: one feature for the floor, and one for each wall, source and chamber."""

from __future__ import annotations

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import shapely

from ...support.checks import InputError, refusal
from .. import shapes
from ..named import Plan

if TYPE_CHECKING:
    from ..nest import Nest

SUFFIXES = (".geojson", ".json")
KINDS = ("floor", "wall", "source", "chamber")
_KIND_OF_SHAPE = {2: "floor", 1: "wall", 0: "source"}  # by the shape's dimension


def to_collection(nest: Nest) -> dict[str, Any]:
    """The nest as a FeatureCollection. The paper's own nests are marked as "plain"."""
    features = [_feature(nest.floor, kind="floor")]
    features += [_feature(shapely.LineString(wall), kind="wall") for wall in nest.walls]
    features += [_feature(shapely.Point((*at, 0)[:2]), kind="source") for at in nest.sources]
    features += [_feature(area, kind="chamber", name=name) for name, area in nest.chambers.items()]
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if nest.name:
        collection["name"] = nest.name
    if nest._is_box:
        collection["plain"] = "line" if nest.dimensions == 1 else "square"
    return {**collection, "features": features}


def _feature(shape: Any, **properties: str) -> dict[str, Any]:
    geometry = json.loads(json.dumps(shape.__geo_interface__))  # with lists in place of tuples
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write(collection: dict[str, Any], path: str | PathLike[str]) -> None:
    """Save a collection, with one feature on each line."""
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"A nest is written as GeoJSON, so {path} must end in .geojson or .json.")
    head = json.dumps({key: value for key, value in collection.items() if key != "features"})
    features = ",\n".join(json.dumps(feature) for feature in collection["features"])
    try:
        path.write_text(f'{head[:-1]}, "features": [\n{features}\n]}}\n', encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def to_plan(data: Any) -> Plan:
    """The parts of a nest in any GeoJSON object.

    A feature without a `kind` is taken by its shape: a polygon is floor, a line a wall, and a
    point a source.
    """
    if not isinstance(data, Mapping) or "type" not in data:
        raise refusal("GeoJSON", 'an object with a "type", such as "FeatureCollection"', data)
    features = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(features, list | tuple):
        raise refusal('"features"', "a list", features)
    found: dict[str, list[Any]] = {kind: [] for kind in KINDS}
    chambers: dict[str, list[Any]] = {}
    for number, feature in enumerate(features, 1):
        shape, kind, name = _read_feature(f"Feature {number}", feature)
        for part in shapes.parts_of(shape):
            if kind == "chamber":
                chambers.setdefault(name, []).append(part)
            else:
                found[kind or _KIND_OF_SHAPE[int(shapely.get_dimensions(part))]].append(part)
    if not found["floor"]:
        raise InputError("There is no floor. A nest needs a polygon.")
    return {
        "floor": shapely.GeometryCollection(found["floor"]),
        "sources": found["source"],
        "walls": found["wall"],
        "chambers": {name: shapely.GeometryCollection(parts) for name, parts in chambers.items()},
    }


def _read_feature(where: str, feature: Any) -> tuple[Any, str | None, str]:
    """A feature's shape, its kind if it gives one, and its name."""
    if not isinstance(feature, Mapping):
        raise refusal(where, "a GeoJSON feature", feature)
    geometry = feature.get("geometry") if feature.get("type") == "Feature" else feature
    shape = shapely.GeometryCollection() if geometry is None else shapes.as_shape(where, geometry)
    properties = feature.get("properties") or {}
    if shape is None or not isinstance(properties, Mapping):
        raise refusal(where, "a GeoJSON feature", feature)
    properties = {str(key).strip().lower(): value for key, value in properties.items()}
    kind, name = str(properties.get("kind") or "").strip().lower(), properties.get("name")
    if kind and kind not in KINDS:
        raise refusal(f'{where}: "kind"', " or ".join(map(repr, KINDS)), properties["kind"])
    if kind == "chamber" and name is None:
        raise InputError(f'{where} is a chamber, so it needs a "name" among its properties.')
    return shape, kind or None, str(name)

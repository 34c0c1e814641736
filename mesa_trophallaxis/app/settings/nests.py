"""The nests that a visitor can choose, and how a drawn nest is written in a link."""

import math
from collections.abc import Mapping
from typing import Any

from ...nest import Nest
from ...nest.named import PLANS
from ...nest.plain import plain_nest
from ...parameters import Parameters
from ...support import checks
from ...support.checks import InputError

OWN = "own"  # the nest that the server was started with, and its tracks
PLAIN = {"line": 1, "square": 2}
MAX_SEGMENTS, MAX_SOURCES = 300, 12  # of a drawn nest, unless it began with more

Settings = Mapping[str, Any]


def nest_names(first: Settings) -> list[str]:
    """What the menu and a link offer, if the server was started with the `first` settings."""
    nest = first.get("nest")
    is_usual = nest is None or any(nest == Nest.named(name) for name in PLANS)
    return [*PLAIN, *PLANS, *([] if is_usual and "tracks" not in first else [OWN])]


def length_unit(nest: Nest) -> float:
    """The power of ten that is nearest to the nest's width. It is 1 for every named nest."""
    return 10.0 ** round(math.log10(nest.area) / nest.dimensions)


def nest_of(settings: Settings) -> Nest:
    dimensions = settings.get("dimensions", Parameters.dimensions)
    return settings.get("nest") or plain_nest(dimensions, settings.get("nest_size", 1.0))


def with_nest(settings: Settings, name: str, first: Settings) -> dict[str, Any]:
    """The settings with another nest. Those in the old nest's own units are left behind."""
    checks.choice("nest", name, nest_names(first))
    if name == OWN:
        return {**first, "rng": settings["rng"]}
    keeps_size = name in PLAIN and "nest_size" in settings
    if "tracks" in settings or (length_unit(nest_of(settings)) != 1 and not keeps_size):
        settings = {"rng": settings["rng"]}
    dropped = ("nest", "dimensions", "positions", *([] if keeps_size else ["nest_size"]))
    kept = {key: value for key, value in settings.items() if key not in dropped}
    return kept | ({"dimensions": PLAIN[name]} if name in PLAIN else {"nest": Nest.named(name)})


def origin_of(nest: Nest, first: Settings) -> tuple[str, Nest] | None:
    """The offered nest that this one is, or else one that differs only in walls and sources."""
    offered = {OWN: first["nest"]} if "nest" in first and OWN in nest_names(first) else {}
    offered |= {name: plain_nest(dimensions, nest.size) for name, dimensions in PLAIN.items()}
    offered |= {name: Nest.named(name) for name in PLANS}
    alike = [
        (name, each)
        for name, each in offered.items()
        if each.floor == nest.floor and each.chambers == nest.chambers
    ]
    return min(alike, key=lambda pair: pair[1] != nest, default=None)


def check_drawn(nest: Nest, before: Nest) -> Nest:
    """The nest after a visitor's change, if it is within the page's limits."""
    if not nest.sources:
        raise InputError("The colony needs a source. Add another before you remove this one.")
    if len(nest.sources) > max(MAX_SOURCES, len(before.sources)):
        raise InputError(f"A nest on the page can have {MAX_SOURCES} sources at most.")
    if _count_segments(nest) > max(MAX_SEGMENTS, _count_segments(before)):
        raise InputError(f"Drawn walls can have {MAX_SEGMENTS} straight pieces. Erase some first.")
    if not (nest.walls or nest.chambers) and nest.floor == (square := Nest.square(nest.size)).floor:
        return square.replace(sources=nest.sources)  # for which there is a theory
    return nest


def _count_segments(nest: Nest) -> int:
    return sum(len(wall) - 1 for wall in nest.walls)


def write_nest(nest: Nest, first: Settings) -> dict[str, str]:
    """The parts of a link that give this nest. A link never names a file."""
    name, origin = origin_of(nest, first) or (OWN, nest)
    parts = {} if name == OWN else {"nest": name}
    if nest.walls != origin.walls:
        parts["walls"] = "~".join(_write_numbers(sum(wall, ())) for wall in nest.walls)
    if nest.sources != origin.sources:
        parts["sources"] = "~".join(map(_write_numbers, nest.sources))
    return parts


def _write_numbers(numbers: tuple[float, ...]) -> str:
    return "_".join(repr(float(number)).removesuffix(".0") for number in numbers)


def read_drawing(origin: Nest, texts: Mapping[str, str]) -> Nest:
    """The nest with the "walls" and "sources" of a link."""
    changes: dict[str, Any] = {}
    for name, text in texts.items():
        try:
            groups = [[float(each) for each in part.split("_")] for part in text.split("~") if part]
            if name == "walls":
                changes[name] = [list(zip(each[::2], each[1::2], strict=True)) for each in groups]
            else:
                changes[name] = groups
        except ValueError:
            allowed = "coordinates joined by _, with ~ between one and the next"
            raise checks.refusal(name, allowed, text) from None
    return check_drawn(origin.replace(**changes), origin)

"""The arguments of `Tracks.read`, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..support import checks
from ..tabular.options import Options, as_conditions
from ..tabular.tags import as_tag

LARGEST = 1e30
XY = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class TrackOptions(Options):
    """What users can say about tracks, beyond what they can say about any table."""

    frame_rate: float | None = None
    start: float | str | None = None
    frame_interval: float | None = None
    max_gap: float | None = None
    scale: XY = (1.0, 1.0)
    offset: XY = (0.0, 0.0)
    missing: XY | str | None = None
    tags: dict[str, str] | list[str] | None = None
    body_part: str | None = None
    min_likelihood: float = 0.6
    ant_column: str | None = None
    frame_column: str | None = None
    x_column: str | None = None
    y_column: str | None = None

    def advice(self, name: str, *values: str) -> str:
        return " or ".join(f"{name}={value!r}" for value in values)


def checked_options(given: dict[str, Any]) -> TrackOptions:
    """From the keywords of `Tracks.read`, in which None means that nothing was said."""
    said = {name: value for name, value in given.items() if value is not None}
    options: dict[str, Any] = {
        field.name: str(said[field.name]) for field in fields(TrackOptions) if field.name in said
    }
    ranges = {"frame_rate": (1e-9, 1e9), "frame_interval": (1e-9, LARGEST)}
    ranges |= {"max_gap": (0, LARGEST), "min_likelihood": (0, 1)}
    if not isinstance(said.get("start"), str):
        ranges["start"] = (-LARGEST, LARGEST)
    for name in ranges.keys() & said.keys():
        options[name] = checks.number(name, said[name], *ranges[name])
    for name in {"scale", "offset", "missing"} & said.keys():
        if not (name == "missing" and options[name] == "none"):
            options[name] = _pair(name, said[name])
    if 0 in options.get("scale", ()):
        raise checks.refusal("scale", "other than 0", said["scale"])
    if "tags" in said:
        options["tags"] = _tags(said["tags"])
    options["where"] = as_conditions(said.get("where"))
    return TrackOptions(**options)


def _pair(name: str, value: Any) -> XY:
    """One number stands for both x and y."""
    both = list(value) if np.iterable(value) else [value, value]
    if isinstance(value, str) or len(both) != 2:
        raise checks.refusal(name, "a number, or a pair of numbers for x and y", value)
    x, y = (checks.number(name, each, -LARGEST, LARGEST) for each in both)
    return x, y


def _tags(tags: Any) -> dict[str, str] | list[str]:
    if isinstance(tags, Mapping):
        return {as_tag(str(old)): as_tag(str(new)) for old, new in tags.items()}
    if isinstance(tags, str | set) or not np.iterable(tags):
        raise checks.refusal("tags", "a list of tags, or a dict from old tags to new ones", tags)
    return [as_tag(str(tag)) for tag in tags]

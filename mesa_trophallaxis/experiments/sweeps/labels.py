"""Nests and tracks in a sweep. Its tables and its manifest know each by a label."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...nest import Nest
from ...tracks.value import Tracks
from ..rules import LABELLED, Rules
from .columns import Point


def label_of(value: Nest | Tracks) -> str:
    return value.label if isinstance(value, Nest) else f"tracks-{value.digest[:16]}"


def with_labels(
    swept: Sequence[str], points: list[Point], rules: Rules, stored: Mapping[str, Nest]
) -> tuple[list[Point], Rules]:
    """The points with a label for each nest and all tracks, and rules that know those labels.

    A nest keeps the label that it has in the `stored` study. Another of the same name gets a
    longer one.
    """
    labels: dict[Any, str] = {nest: label for label, nest in stored.items()}
    found: dict[int, str] = {}  # by id, so that each file is read once

    def label(name: str, given: Any) -> Any:
        if name not in LABELLED or given is None:
            return given
        if id(given) not in found:
            value = rules.check(name, given)
            if value not in labels:
                is_taken = label_of(value) in labels.values()
                labels[value] = label_of(value) + f"-{value.digest[:6]}" * is_taken
            found[id(given)] = labels[value]
        return found[id(given)]

    if LABELLED.isdisjoint(swept):
        return points, rules
    points = [tuple(map(label, swept, point)) for point in points]
    return points, replace(rules, labelled={label: value for value, label in labels.items()})


def storable(value: Nest | Tracks) -> Any:
    """A nest is stored whole, and tracks by their hash."""
    return value.to_geojson() if isinstance(value, Nest) else label_of(value)

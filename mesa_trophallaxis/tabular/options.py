"""What users can say about a file, where its own headers do not settle the matter."""

import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

from ..support import checks


def way_out(name: str, value: str) -> str:
    """An option as it is typed after the command. Python takes the same with underscores."""
    if not re.fullmatch(r"[\w.,:/=+-]+", value):
        is_special = re.search(r'["$`!\\]', value)
        value = shlex.quote(value) if is_special else f'"{value}"'  # which Windows takes too
    return f"--{name.replace('_', '-')} {value}"


def as_conditions(where: Any) -> tuple[tuple[str, str], ...]:
    """The option `where` as pairs of a column and a value."""
    if where is None:
        return ()
    if isinstance(where, Mapping):
        return tuple(
            (str(name), str(value))
            for name, values in where.items()
            for value in (
                values if np.iterable(values) and not isinstance(values, str) else [values]
            )
        )
    texts = where if isinstance(where, list | tuple) else [where]
    if not all(isinstance(text, str) and "=" in text[1:] for text in texts):
        allowed = "a column and its value, as in behaviour=feeding or {'behaviour': 'feeding'}"
        raise checks.refusal("where", allowed, where)
    return tuple((name.strip(), value) for name, _, value in (t.partition("=") for t in texts))


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `compare` that steer the reading."""

    foragers: list[str] | None = None
    source: str | None = None
    colony: str | None = None
    where: tuple[tuple[str, str], ...] = ()  # from `as_conditions`
    n_ants: int | None = None
    time_column: str | None = None
    donor_column: str | None = None
    receiver_column: str | None = None
    amount_column: str | None = None
    food_column: str | None = None
    colony_column: str | None = None
    end_column: str | None = None
    chamber_column: str | None = None
    undirected: bool = False
    merge_gap: float | None = None
    food_values: str | None = None
    time_unit: str | None = None
    food_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.date_order is not None:
            checks.choice("date_order", self.date_order, ("dmy", "mdy", "ymd"))
        if self.food_values is not None:
            checks.choice("food_values", self.food_values, ("cumulative", "per-interval"))
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, (".", ","))
        if self.undirected not in (False, True):
            raise checks.refusal("undirected", "True or False", self.undirected)
        if self.merge_gap is not None and not (
            isinstance(self.merge_gap, Real) and 0 <= float(self.merge_gap) < math.inf
        ):
            raise checks.refusal("merge_gap", "a time of 0 or more", self.merge_gap)

    def advice(self, name: str, *values: str) -> str:
        """How a message tells the user to give an option, with one of these values."""
        return " or ".join(way_out(name, value) for value in values)

    def refuses(self, role: str) -> bool:
        """Whether the user said that no column has this role."""
        return (self.column(role) or "").lower() == "none"

    def column(self, role: str) -> str | None:
        """The header that was named for a role, if any."""
        return getattr(self, f"{role}_column", None)


READING_OPTIONS = [each.name for each in fields(Options) if each.name != "n_ants"]


def options_from(given: Mapping[str, Any]) -> Options:
    """The options among a function's arguments. Its other arguments are ignored."""
    named = {name: given[name] for name in READING_OPTIONS if given.get(name) is not None}
    options: dict[str, Any] = {name: str(value) for name, value in named.items()}
    options |= {
        name: given[name] for name in ("n_ants", "undirected", "merge_gap") if name in given
    }
    options.update(
        foragers=_as_tags(named.get("foragers")), where=as_conditions(named.get("where"))
    )
    return Options(**options)


def _as_tags(foragers: Any) -> list[str] | None:
    if foragers is None:
        return None
    if isinstance(foragers, str | bytes) or not np.iterable(foragers):
        allowed = "a list of tags, such as ['A', 'B']"
        raise checks.refusal("foragers", allowed, foragers, checks.InputTypeError)
    return [str(tag) for tag in foragers]

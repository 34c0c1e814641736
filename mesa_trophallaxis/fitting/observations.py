"""The measured points that a fit is to explain."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .. import checkpoints
from ..support import checks
from ..support.checks import InputError
from ..tabular.clock import Clock

INTAKE = "intake"  # the one column of an intake curve or a log: all the food that has come in
LEAST_POINTS, MOST_POINTS, MOST_COLONIES = 3, 100_000, 100


def error_name(column: str) -> str:
    """What a column's error of measurement is called, in a table and among the ranges."""
    return f"{column}_error"


@checkpoints.stored
@dataclass(frozen=True, eq=False)
class Observations:
    """Each array has one entry for each point. Points are sorted by column, colony and time."""

    name: str
    columns: tuple[str, ...]
    colonies: tuple[str, ...]
    column: np.ndarray  # a place in `columns`
    colony: np.ndarray  # a place in `colonies`
    time: np.ndarray
    value: np.ndarray
    error: np.ndarray  # the standard deviation of the measurement, or 0
    clock: Clock
    notes: tuple[str, ...] = ()  # how the file was read
    food_unit: str = ""
    is_intake: bool = False  # and not a reporter that has the same name
    is_log: bool = False
    counts_from_foragers: bool = False  # the intake is what foragers pass to the other ants
    colony_size: Mapping[str, int] = field(default_factory=dict)  # n_ants, n_foragers of a log

    @cached_property
    def points_of(self) -> dict[str, np.ndarray]:
        """The places of each column's points."""
        return {name: np.flatnonzero(self.column == i) for i, name in enumerate(self.columns)}

    @cached_property
    def curves(self) -> list[tuple[str, int, slice]]:
        """The column, the colony and the places of each colony's points in each column."""
        is_new = np.diff(self.column, prepend=-1) | np.diff(self.colony, prepend=-1)
        starts = [*np.flatnonzero(is_new).tolist(), len(self.value)]
        return [
            (self.columns[self.column[first]], int(self.colony[first]), slice(first, end))
            for first, end in pairwise(starts)
        ]

    def check_size(self, n_unknowns: int) -> None:
        """Refuse too few points, or too many."""
        needed = max(LEAST_POINTS, n_unknowns + 1)
        if len(self.value) < needed:
            raise InputError(
                f"{self.name} has too few points: {len(self.value)}, where this fit needs at "
                f"least {needed}. Measure at more times, or fit fewer parameters."
            )
        checks.whole_number("The number of points", len(self.value), 1, MOST_POINTS)
        checks.whole_number("The number of colonies", len(self.colonies), 1, MOST_COLONIES)

    def with_error(self, error: Any) -> "Observations":
        """With the `error` that `fit` was given: one number for all columns, or a dict."""
        if error is None:
            return self
        by_column = error if isinstance(error, Mapping) else dict.fromkeys(self.columns, error)
        checks.known_names(by_column, self.columns, "column in error:")
        errors = self.error.copy()
        for name, size in by_column.items():
            if errors[self.points_of[name]].any():
                raise InputError(
                    f"The column {error_name(name)} and error= both give the error of {name}. "
                    "Give it once."
                )
            errors[self.points_of[name]] = checks.number(f"The error of {name}", size, 0, 1e30)
        return replace(self, error=errors)

"""What an engine hands back from one run, as plain arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.warning import Advice
from ..support.checks import InputError

MAX_ROWS = 50_000_000  # in one table: about 3 GB


@dataclass(frozen=True)
class Request:
    """When to sample a run, and what to keep of it."""

    ticks: np.ndarray  # increasing; a run goes no further than the last
    record_ants: bool = False
    record_events: bool = False
    max_events: int = MAX_ROWS

    def check_events(self, count: int) -> None:
        """Stop a run of unknown length whose log has outgrown its share of the table."""
        if count > self.max_events:
            raise InputError(
                f"record_events: a run has passed {self.max_events:,} events, its share of the "
                f"{MAX_ROWS:,} rows that a table may hold. Give until, or ask for fewer runs."
            )


@dataclass(frozen=True)
class Recording:
    """One run. If it ended early, its samples stop with the first that holds the final state."""

    observables: np.ndarray  # (sample, COLUMNS)
    ants: np.ndarray | Sequence[np.ndarray] | None  # (sample, ant, [coordinates..., food])
    events: np.ndarray | None  # (event, [tick, donor, receiver, amount])
    half_tick: float  # NaN until reached
    last_tick: int
    outcome: str
    unreachable_ants: int
    ant_ids: Sequence[np.ndarray] | None = None  # at each sample; None for 1 to N throughout
    chambers: np.ndarray | None = None  # (sample, chamber, [head count, food])
    event_chambers: np.ndarray | None = None  # for each event, a chamber's number or -1
    reports: dict[str, list[Any]] = field(default_factory=dict)  # a value for each sample
    ant_reports: dict[str, list[list[Any]]] = field(default_factory=dict)  # and for each ant
    engines: frozenset[str] = frozenset({"compiled"})  # those that have run its ticks
    advice: tuple[Advice, ...] = ()
    changes: dict[str, Any] = field(default_factory=dict)  # to parameters, by a user's `__init__`


def name_of_engines(names: Iterable[str]) -> str:
    """Either "compiled" or "agents", or "both" if some ticks have run on each."""
    first, *others = set(names) or {"compiled"}
    return "both" if others else first

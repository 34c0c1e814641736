"""What is known of one colony, once its file has been read."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import checkpoints
from ..parameters import SOURCE_ID
from ..tabular.clock import Clock


@checkpoints.stored
@dataclass(frozen=True, eq=False)
class Log:
    """Events in order of time. Ants are numbered from 0, and the foragers come first."""

    time: np.ndarray
    donor: np.ndarray  # SOURCE_ID for the source
    receiver: np.ndarray
    amount: np.ndarray  # empty, if the log has no volumes
    n_ants: int
    n_foragers: int
    is_directed: bool = True  # if not, "donor" and "receiver" are just the two sides
    chamber: np.ndarray | None = None  # whole numbers from 0
    end: np.ndarray | None = None  # when each event ended, if that is known
    tags: tuple[str, ...] = ()  # by number; ants that only `n_ants` counts have none
    merge_gap: float | None = None  # rows of a pair up to this far apart were merged

    @property
    def has_volumes(self) -> bool:
        """Whether amounts are known, with their direction and the way by which food enters."""
        return len(self.amount) > 0

    @property
    def ends(self) -> np.ndarray:
        """When each event ended, or its start if that is not known."""
        return self.time if self.end is None else self.end

    def rows(self, chosen: np.ndarray) -> "Log":
        """The events that a mask or a list of row numbers picks."""
        names = ("time", "donor", "receiver", "amount", "chamber", "end")
        columns = {name: getattr(self, name) for name in names}
        known = {name: each for name, each in columns.items() if each is not None and len(each)}
        return replace(self, **{name: each[chosen] for name, each in known.items()})

    @cached_property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The donors and the receivers, as the compiled loops take them."""
        return self.donor.astype(np.int64), self.receiver.astype(np.int64)

    @cached_property
    def has_source(self) -> bool:
        """Whether feedings at the source are logged. If not, food enters through the foragers."""
        return bool((self.donor == SOURCE_ID).any())

    @cached_property
    def first_inside(self) -> int:
        """The first of the ants whose loads the log accounts for. Only foragers are before it."""
        return 0 if self.has_source else self.n_foragers

    @cached_property
    def inflow(self) -> np.ndarray:
        """For each event: 1 if food enters, -1 if a forager takes some back, else 0."""
        is_outside = np.array([self.donor, self.receiver]) < self.first_inside
        return is_outside[0].astype(int) - is_outside[1]

    @cached_property
    def is_inside(self) -> np.ndarray:
        """For each event, whether the loads of both sides are accounted for."""
        return np.minimum(self.donor, self.receiver) >= self.first_inside

    def intake_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The times at which food crossed the entrance, and how much was in after each."""
        time = self.time[self.inflow != 0]
        intake = np.cumsum((self.inflow * self.amount)[self.inflow != 0])
        is_last_at_its_time = np.append(np.diff(time) > 0, True)
        return time[is_last_at_its_time], intake[is_last_at_its_time]


@checkpoints.stored
@dataclass(frozen=True, eq=False)
class Record:
    """An intake curve, and the log behind it if there is one."""

    name: str
    time: np.ndarray  # empty, like the intake, for a log without volumes
    intake: np.ndarray
    log: Log | None
    clock: Clock  # `clock.show(time)` prints a time as the file writes it
    food_unit: str
    notes: list[str]  # how the file was read
    is_replay: bool = False  # a log from `simulate(tracks=...)`, whose time 0 is the first frame

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "time_unit" in state:  # from release 0.2.0
            state = {"clock": Clock(state.pop("time_unit"))} | state
        vars(self).update(state)

    @property
    def time_unit(self) -> str:
        return self.clock.unit

    @property
    def total_intake(self) -> float:
        return float(self.intake[-1])

    def time_of_share(self, share: float) -> float:
        """The first time at which this share of the total is in."""
        return float(self.time[np.argmax(self.intake >= share * self.total_intake * (1 - 1e-9))])

    def events_until(self, share: float) -> int:
        """How many of the log's events had happened when this share of the total was in."""
        times = self.log.time if self.log else self.time
        return int(np.searchsorted(times, self.time_of_share(share), side="right"))

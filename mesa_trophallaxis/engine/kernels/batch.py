"""A few runs of one colony: their arrays, and the calls that take them forward."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...parameters import Parameters
from ...support import code_cache
from ...support.columns import COLUMNS
from ..recording import Recording, Request
from .pairing_cells import make_cells
from .state import RUN, WIDE, Ants, Constants, Notes
from .tick import run_ticks

# One call does about this many ant-ticks, so that Python sees Ctrl-C several times a second.
WORK_PER_CALL = 4_000_000
LOGGED_WORK_PER_CALL = 200_000  # and the event log needs room for all of a call's events


class Start(NamedTuple):
    """One run's colony, as it stands before its next tick."""

    key: np.ndarray  # two random words
    positions: np.ndarray  # (ant, axis)
    headings: np.ndarray  # (ant, axis)
    reachable: np.ndarray
    food: np.ndarray | float = 0.0
    free_at: np.ndarray | int = 0
    source_free_at: int = 0


def _aligned_zeros(count: int, dtype: np.dtype) -> np.ndarray:
    """They begin where a line of the processor's cache does."""
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    return np.ndarray(count, dtype, raw, offset=-raw.ctypes.data % 64)


class Batch:
    """Runs that advance in step. With no request, only the latest tick's events are kept."""

    def __init__(
        self,
        parameters: Parameters,
        starts: Sequence[Start],
        request: Request | None,
        tick: int = 0,
        keeps_last_events: bool = False,
    ) -> None:
        code_cache.check_enabled()
        self.tick = tick
        self.request = request
        self.colony = Constants.of(parameters, n_ants=len(starts[0].positions))
        self.runs = np.zeros(len(starts), RUN)
        self.ants = self._lay_out(starts)
        self.cells = make_cells(self.colony)

        is_logged = request is not None and request.record_events
        work = LOGGED_WORK_PER_CALL if is_logged else WORK_PER_CALL
        self.ticks_per_call = max(1, work // (len(starts) * (self.colony.n_ants + 10)))
        logged_ticks = (
            self.ticks_per_call if is_logged else int(request is None or keeps_last_events)
        )
        ticks = np.array([] if request is None else request.ticks, np.int64, copy=None)
        copied_ants = self.colony.n_ants if request is not None and request.record_ants else 0
        self.notes = Notes(
            sample_ticks=ticks,
            observables=np.empty((len(starts), len(ticks), len(COLUMNS))),
            ants=np.empty((len(starts), len(ticks), copied_ants, parameters.dimensions + 1)),
            events=np.empty((len(starts), logged_ticks * (self.colony.n_ants // 2 + 1), 4)),
            keeps_old_events=is_logged,
        )
        self.logs: list[list[np.ndarray]] = [[] for _ in starts]
        self.logged = np.zeros(len(starts), np.int64)

    def _lay_out(self, starts: Sequence[Start]) -> Ants:
        n_ants, dimensions, words = (
            self.colony.n_ants,
            self.colony.dimensions,
            -(-self.colony.n_ants // 64),
        )
        shape = (len(starts), 64 * words)
        position, heading = (np.zeros((shape[0], 2, shape[1])) for _ in range(2))
        food, free_at = np.zeros(shape), np.zeros(shape)
        everyone, reachable, uses_source = np.zeros((3, *shape), bool)
        uses_source[:, : self.colony.n_foragers or n_ants] = True
        everyone[:, :n_ants] = True
        for row, start in enumerate(starts):
            position[row, :dimensions, :n_ants] = start.positions.T
            heading[row, :dimensions, :n_ants] = start.headings.T
            food[row, :n_ants] = start.food
            free_at[row, :n_ants] = start.free_at
            reachable[row, :n_ants] = start.reachable
        self.runs["key"] = [start.key for start in starts]
        self.runs["source_free_at"] = [start.source_free_at for start in starts]
        self.runs["all_free_at"] = free_at.max(axis=1)
        self.runs["intake"] = food.sum(axis=1)
        self.runs["reachable_ants"] = reachable.sum(axis=1)
        self.runs["half_tick"] = np.nan
        members = [everyone, reachable, uses_source]
        sets = np.packbits(members, axis=-1, bitorder="little").view("<i8")
        scratch = np.zeros((3, len(starts), words), np.int64)
        wide = _aligned_zeros(len(starts) * self.colony.uses_wide_sets, WIDE)
        return Ants(position, heading, food, free_at, np.empty(n_ants), *sets, *scratch, wide)  # type: ignore[call-arg]

    def advance(self, stop: int) -> Iterator[float]:
        """Run to tick `stop`, pausing often to yield how many runs' worth of work is done."""
        while (rows := np.flatnonzero(self.runs["end_tick"] == 0).astype(np.uint32)).size:
            pause = min(stop, self.tick + self.ticks_per_call)
            run_ticks(
                self.colony, self.runs, rows, self.ants, self.cells, self.notes, self.tick, pause
            )
            self.tick = pause
            if self.notes.keeps_old_events:
                self._empty_logs()
            if pause == stop:
                return
            filled = self.runs["intake"] / self.colony.crop_capacity
            yield np.maximum(filled / self.runs["reachable_ants"].clip(min=1), pause / stop).sum()

    def _empty_logs(self) -> None:
        for row, log in enumerate(self.logs):
            log.append(self.events(row).copy())
        self.logged += self.runs["events"]
        self.runs["events"] = 0
        if self.request is not None:
            self.request.check_events(int(self.logged.max()))

    def events(self, row: int) -> np.ndarray:
        """The events that are in one run's log now."""
        return self.notes.events[row, : self.runs["events"][row]]

    def recording(self, row: int) -> Recording:
        """One run as it stands, in arrays of its own."""
        run = self.runs[row]
        samples, end_tick = run["samples"], int(run["end_tick"])
        unreachable = self.colony.n_ants - int(run["reachable_ants"])
        return Recording(
            observables=self.notes.observables[row, :samples].copy(),
            ants=self.notes.ants[row, :samples].copy() if self.notes.ants.size else None,
            events=np.concatenate(self.logs[row]) if self.logs[row] else None,
            half_tick=float(run["half_tick"]),
            last_tick=end_tick or self.tick,
            outcome="running" if not end_tick else "stalled" if unreachable else "full",
            unreachable_ants=unreachable,
        )

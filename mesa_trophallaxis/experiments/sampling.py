"""The ticks on which runs are sampled, and whether the tables would fit in memory."""

import math
from collections.abc import Sized
from itertools import islice
from typing import Any

import numpy as np

from ..base.arguments import MAX_TICKS
from ..engine.recording import MAX_ROWS, Request
from ..parameters import Parameters
from ..support import checks
from ..support.checks import InputError

OPEN_END_TICKS = 10_000_000  # where a run is given up when no end was asked for
MAX_INTERVALS = 200


def _ticks_within_tracks(times: Any, until: Any, colony: Parameters) -> np.ndarray:
    """As `sample_ticks`, for runs that end with their tracks at the latest."""
    if colony.replay is None:
        return sample_ticks(times, until, colony.time_step)
    end = colony.time_at(colony.replay.last_tick)
    if times is None:
        until = end if until is None else min(checks.number("until", until, 0, math.inf), end)
    ticks = sample_ticks(times, until, colony.time_step)
    if ticks[-1] > colony.replay.last_tick:
        allowed = f"at most {end:.10g}, where the tracks end if their first time counts as 0"
        raise checks.refusal("Each of times", allowed, colony.time_at(ticks[-1]))
    return ticks


def sample_ticks(times: Any, until: Any, time_step: float) -> np.ndarray:
    """Increasing ticks: those of `times`, or a regular grid to `until`, or a thinning one."""
    if times is not None and until is not None:
        raise InputError("Give times or until, not both: a run stops at the last of its times.")
    if times is not None:
        allowed = "a list of one or more times, such as [10, 100]"
        if isinstance(times, str | bytes) or not np.iterable(times):
            raise checks.refusal("times", allowed, times, checks.InputTypeError)
        times = times if isinstance(times, Sized) else list(islice(times, MAX_ROWS + 1))
        if not 0 < len(times) <= MAX_ROWS:
            raise checks.refusal("times", f"{allowed}, and at most {MAX_ROWS:,}", times)
        return np.unique([_tick_of("Each of times", time, time_step) for time in times])
    if until is not None:
        last = _tick_of("until", until, time_step)
        strides = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
        stride = next(stride for stride in strides if stride * MAX_INTERVALS >= last)
        return np.append(np.arange(0, last, stride), last)
    # The end is unknown, so sample every tick to 100, every 2nd to 200, every 5th to 500, ...
    ends = [digit * 10**power for power in range(2, 8) for digit in (1, 2, 5)]
    grids = [np.arange(0, end + 1, end // 100) for end in ends if end <= OPEN_END_TICKS]
    return np.unique(np.concatenate(grids))


def _tick_of(name: str, time: Any, time_step: float) -> int:
    return checks.whole_ticks(name, checks.number(name, time, 0, MAX_TICKS * time_step), time_step)


def plan_recording(
    parameters: Parameters,
    runs: int,
    times: Any,
    until: Any,
    record_ants: object,
    record_events: object,
) -> Request:
    """What to keep of each run. Refuses tables that would be too large."""
    request = Request(
        _ticks_within_tracks(times, until, parameters),
        checks.flag("record_ants", record_ants),
        checks.flag("record_events", record_events),
        max_events=MAX_ROWS // runs,
    )
    samples = runs * len(request.ticks)
    _check_rows("runs × times", samples, "Ask for fewer runs, or list fewer times")
    _check_rows("chambers", samples * len(parameters.nest.chambers), "Ask for fewer runs or times")
    if request.record_ants:
        advice = "Ask for fewer runs or ants, or list fewer times"
        _check_rows("record_ants", samples * parameters.n_ants, advice)
    if request.record_events and (times is not None or until is not None):
        periods = -(-int(request.ticks[-1]) // parameters.refractory_ticks)
        per_source = -(-parameters.refractory_ticks // parameters.source_ticks)
        feedings = min(parameters.n_ants, per_source * len(parameters.nest.sources))
        events = runs * periods * ((parameters.n_ants + feedings) // 2)
        _check_rows("record_events", events, "Ask for fewer runs or ants, or an earlier end")
    return request


def _check_rows(name: str, rows: int, advice: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} would need up to {rows:,} rows, and a table may hold {MAX_ROWS:,} "
            f"so as to fit in memory. {advice}."
        )

"""Many runs of a colony, for the band behind the live curve. Tabs with the same one share them."""

import json
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...engine.choice import Mismatch
from ...engine.recording import Recording, Request
from ...experiments.rules import Rules
from ...experiments.runs import Series, prepare
from ...experiments.sampling import sample_ticks
from ...nest import Nest
from ...parameters import Parameters
from ...support.columns import COLUMNS
from ...support.seeds import seeds_for_runs
from ...tracks.value import Tracks
from ..settings.menu import classes_of
from ..watchdog import EndlessLoop, run_limited

RUNS, RUNS_IF_LARGE, LARGE = 30, 10, 500  # the last is a number of ants
PERCENTILES = (10, 90)
FIRST_WORK = 4_000_000  # ant-ticks; each further try goes on for longer
GROWTH = 4
SECONDS = 5.0  # no try is begun that would take longer, and one is ended after four times that
KEPT = 128

_working = threading.Lock()  # one at a time, which leaves a core for the pages
_finding = threading.Lock()
_known: dict[object, "Ensemble"] = {}


@dataclass(frozen=True, eq=False)
class Band:
    """Where most runs lie, in the paper's units."""

    times: np.ndarray
    low: np.ndarray
    high: np.ndarray
    half_times: np.ndarray  # of each run; NaN if it has not got there
    has_ended: bool  # whether every run has

    def describe(self) -> str:
        """The mean half time with its standard error, if every run has one."""
        runs, missing = len(self.half_times), int(np.isnan(self.half_times).sum())
        if missing:
            when = (
                "never half full" if self.has_ended else f"not half full by {self.times[-1]:,.0f} T"
            )
            return f"{missing} of {runs} runs {when}"
        mean, error = self.half_times.mean(), self.half_times.std(ddof=1) / math.sqrt(runs)
        digits = 1 if error < 2 else 0
        return f"{runs} runs, half time {mean:,.{digits}f} ± {error:,.{digits}f} T"


class _UnwantedError(Exception):
    """Ends a try that nobody waits for any more."""


class Ensemble:
    """It follows its runs further as a plot needs that, and as far as time allows."""

    def __init__(self, rules: Rules) -> None:
        self.rules = _without_reporters(rules)
        self.band: Band | None = None
        self.is_final = False
        self._ticks = 0

    def falls_short_of(self, ticks: float) -> bool:
        """Whether there is more to know: the band up to this tick, or the half time."""
        lacks_half = self.band is None or bool(np.isnan(self.band.half_times).any())
        return not self.is_final and (lacks_half or self._ticks < ticks)

    def extend(self, ticks: float, is_wanted: Callable[[], bool]) -> None:
        """Make one further try towards this tick, unless another is under way."""
        if not _working.acquire(timeout=0.2):
            return
        try:
            if self.falls_short_of(ticks) and is_wanted():  # another tab may have got there
                run_limited(lambda: self._try(is_wanted), 4 * SECONDS)
        except _UnwantedError:
            pass
        except Mismatch:
            self.band, self.is_final = None, True
        except (Exception, SystemExit, EndlessLoop):
            # The rules do not compile, or have a mistake. The live run says so.
            self.is_final = True
        finally:
            _working.release()

    def _try(self, is_wanted: Callable[[], bool]) -> None:
        def check(_: float) -> None:
            if not is_wanted():
                raise _UnwantedError
            if time.monotonic() > start + 4 * SECONDS:
                raise TimeoutError

        colony = self.rules.parameters
        runs = RUNS if colony.n_ants <= LARGE else RUNS_IF_LARGE
        last = GROWTH * self._ticks or min(max(FIRST_WORK // (runs * colony.n_ants), 100), 10_000)
        grid = sample_ticks(None, None, colony.time_step)
        ticks = np.append(grid[grid < last], last)
        prepare(self.rules, "compiled")
        start = time.monotonic()
        seeds = seeds_for_runs(0, runs)[1]
        recordings = Series().record(self.rules, Request(ticks), seeds, "compiled", check)
        self.band, self._ticks = _band_of(recordings, ticks, colony), last
        is_slow = (time.monotonic() - start) * GROWTH > SECONDS
        self.is_final = self.band.has_ended or is_slow or last >= grid[-1]


def _band_of(recordings: list[Recording], ticks: np.ndarray, colony: Parameters) -> Band:
    curves = [run.observables[:, COLUMNS.index("mean_food")] for run in recordings]
    loads = [np.pad(curve, (0, len(ticks) - len(curve)), "edge") for curve in curves]
    low, high = np.percentile(loads, PERCENTILES, axis=0) / colony.crop_capacity
    halves = np.array([run.half_tick for run in recordings]) / colony.refractory_ticks
    has_ended = all(run.outcome != "running" for run in recordings)
    return Band(ticks / colony.refractory_ticks, low, high, halves, has_ended)


def _without_reporters(rules: Rules) -> Rules:
    return replace(rules, model_reporters={}, agent_reporters={})


def _as_text(value: object) -> str:
    return value.digest if isinstance(value, Nest | Tracks) else repr(value)


def ensemble_of(rules: Rules) -> Ensemble:
    """The one that all tabs share. Nothing is computed yet."""
    key = classes_of(rules), json.dumps(_without_reporters(rules).arguments, default=_as_text)
    with _finding:
        found = _known.pop(key) if key in _known else Ensemble(rules)
        _known[key] = found  # the latest comes last
        if len(_known) > KEPT:
            del _known[next(iter(_known))]
    return found

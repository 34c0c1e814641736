"""The outcome of an ensemble: its tables, and what it takes to replay it."""

from __future__ import annotations

import platform
import warnings
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .. import __version__, checkpoints
from ..model import TrophallaxisModel
from ..parameters import Parameters
from ..support.terminal import printable
from ..user_code.overrides import keeps
from .ensembles import record_ensemble
from .rules import Rules
from .sampling import plan_recording
from .tables import Run, ants_table, events_table
from .workers import count_workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..theory import Prediction
    from .arrival import Arrivals

MAP_RUNS, MAP_TIMES, MAP_ROWS = 15, 60, 2_000_000  # what the map of arrivals is made from
# The entries of `arguments` that are no part of the rules.
OPTIONS = ("times", "until", "runs", "rng", "engine", "record_ants", "record_events")


@cache
def versions() -> dict[str, str]:
    """The versions of everything that a seeded run depends on, with the system and processor."""
    own = {"mesa-trophallaxis": __version__, "python": platform.python_version()}
    packages = {name: version(name) for name in ("mesa", "numpy", "scipy", "numba")}
    return own | packages | {"platform": f"{platform.system()} {platform.machine()}"}


class Replay(NamedTuple):
    """Tables as in a `Result`, of runs that were done again."""

    ants: Any
    events: pd.DataFrame | None


@checkpoints.stored
@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Tidy tables of simulated runs.

    Attributes:
        observables: run, time, mean_food, food_variance, msd, fed_fraction, full_fraction,
            and a column for each of `model_reporters`.
        summary: run, seed, half_time, full_time, outcome, unreachable_ants.
        ants: run, time, ant, x, y, food, and `agent_reporters`. None without `record_ants=True`.
        events: run, time, donor, receiver, amount, with donor -1, -2, ... for the sources.
            None without `record_events=True`.
        chambers: run, time, chamber, ants, mean_food. None unless the nest has chambers, in
            which case `ants` and `events` have a column `chamber` too. With tracks, they have
            the ants' tags.
        arguments: `simulate(**arguments)` replays these runs.
        versions: The versions of Python and the packages that made them, and the platform.
        engine: The engine that ran them: "compiled", "agents", or "both" if Python took over.
    """

    observables: pd.DataFrame
    summary: pd.DataFrame
    ants: pd.DataFrame | None
    events: pd.DataFrame | None
    chambers: pd.DataFrame | None
    arguments: dict[str, Any]
    versions: dict[str, str]
    engine: str
    _parameters: Parameters  # of the first run, at its start
    _colonies_differ: bool  # whether a subclass has built other colonies for other runs
    _is_built_in: bool

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Release 0.2.0 had no chambers, and ran only the engine that was asked for."""
        engine = state["arguments"].get("engine")
        vars(self).update({"chambers": None, "engine": engine, "_colonies_differ": False} | state)

    @property
    def _prediction(self) -> Prediction | None:
        """None for rules of your own, which the formulas know nothing about."""
        from ..theory import predict

        return predict(**self._parameters.as_keywords()) if self._is_built_in else None

    def plot(self) -> Figure:
        """Draw the observables against time: the mean over runs, ± one standard deviation.

        The intake that `theory.predict` gives is dashed. A nest with walls also gets a map of
        when food first arrives, for which a few of the runs are repeated.
        """
        from ..plotting.overview import plot_overview

        return plot_overview(self.observables, self._parameters, self._prediction, self._arrivals)

    @cached_property
    def _arrivals(self) -> Arrivals | None:
        from .arrival import first_arrivals

        colony, times = self._parameters, self.observables["time"].unique()
        if colony.dimensions == 1 or colony.nest.is_plain:
            return None
        if self.ants is not None and len(times) >= MAP_TIMES:
            return first_arrivals(self.ants[self.ants["run"] < MAP_RUNS], colony)
        if self.arguments.get("model_class", TrophallaxisModel).step is TrophallaxisModel.step:
            ticks = np.linspace(0, 1, MAP_TIMES) ** 2 * round(times[-1] / colony.time_step)
            times = colony.time_at(np.unique(np.ceil(ticks)))  # close together at first
        runs = max(1, min(MAP_RUNS, MAP_ROWS // (max(colony.n_ants, 1) * len(times))))
        return first_arrivals(self._replay(runs, times).ants, colony)

    def _replay(self, runs: int, times: np.ndarray, record_events: bool = False) -> Replay:
        """The first runs again, from their seeds, with the ants recorded at these times."""
        seeds, engine = self.summary["seed"][:runs].tolist(), self.arguments["engine"]
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # given once already
            rules = Rules.read({n: v for n, v in self.arguments.items() if n not in OPTIONS})
            colony = rules.parameters
            request = plan_recording(colony, len(seeds), times, None, True, record_events)
            recordings = record_ensemble(rules, request, seeds, engine, count_workers(None), True)
        sampled = colony.time_at(request.ticks)
        rows = [Run(run, seeds[run], each, colony, sampled) for run, each in enumerate(recordings)]
        return Replay(ants_table(rows), events_table(rows))

    def __repr__(self) -> str:
        lines = (f"{label + ':':<13}{text}" for label, text in self._digest().items())
        return printable("\n".join(lines))

    def _digest(self) -> dict[str, str]:
        """The ensemble in a few labelled lines."""
        parameters, summary = self._parameters, self.summary
        end = self.observables["time"].max()
        load = self.observables.loc[self.observables["time"] == end, "mean_food"].mean()
        words = {"running": "still filling"} | (
            {"stopped": "ended with the tracks"} if parameters.tracks else {}
        )
        outcomes = summary["outcome"].replace(words).value_counts()
        lines = {
            "Colony": parameters.describe() + " (in the first run)" * self._colonies_differ,
            "Runs": ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.items()),
            "Half full": _describe_times(summary["half_time"]),
            "Full": _describe_times(summary["full_time"]),
            "Mean load": f"{load / parameters.crop_capacity:.1%} of capacity at t = {end:,.10g}",
        }
        cut = summary.loc[summary["unreachable_ants"] > 0, "unreachable_ants"]
        if len(cut):
            lines["Never fed"] = f"{cut.mean():,.10g} of the ants, which food cannot reach"
        if len(cut) and len(summary) > 1:
            lines["Never fed"] = (
                f"{cut.mean():,.1f} ants on average, in the {len(cut):,} of {len(summary):,} runs "
                "where food cannot reach all"
            )
        if parameters.n_foragers and (cut == parameters.n_ants).any():
            lines["Never fed"] += ". No forager gets to the source: raise forager_speed."
        early = int((summary["full_time"] < end).sum())
        model_class = self.arguments.get("model_class")
        if early and model_class and not keeps(model_class, "TrophallaxisModel.tick"):
            lines["Ended"] = (
                f"{early:,} of {len(summary):,} runs ended when all were full, and keep their last "
                "values: your tick was not called after that."
            )
        if parameters.notes_on_tracks:
            lines["Tracks"] = " ".join(parameters.notes_on_tracks)
        lines["Theory"] = str(
            self._prediction or "No formula applies to a colony with its own rules."
        )
        return lines


def _describe_times(times: pd.Series) -> str:
    reached = times.dropna()
    if len(reached) == 0:
        return "not reached"
    text = f"t = {_rounded(reached.mean())}"
    if len(reached) > 1:
        text += f" ± {_rounded(reached.std())} (mean ± sd)"
    if missing := len(times) - len(reached):
        text += f"; not reached in {missing:,} of {len(times):,} runs"
    return text


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"

"""The ensembles behind the figures and claims. Each is simulated once, however often it is used."""

import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import theory
from ..experiments.result import Result
from ..experiments.simulation import simulate

N_ANTS = 100
RUNS, QUICK_RUNS = 100, 16
RESAMPLES = 100

# The six colonies of figures 7, 8 and 10, as (σ, λ).
SCALING_COLONIES = [(share, ratio) for share in (0.005, 0.1) for ratio in (0.05, 0.1, 0.2)]


def tau(share: float, ratio: float, dimensions: int = 1) -> float:
    """τ = T L² / (σ r̄²), in units of T."""
    return float(theory.diffusion_time(share, theory.mean_squared_reach(ratio, dimensions)))


class Study:
    """Simulations with N = 100 and L = T = c_max = 1."""

    def __init__(self, runs: int, seed: int, workers: int | None) -> None:
        self.runs, self.seed, self.workers = runs, seed, workers
        self._results: dict[str, Result] = {}

    def line(self, share: float, ratio: float, **changes: Any) -> Result:
        """Immobile, evenly spaced ants on a line, run to the end, but for `changes`."""
        colony = {"exchange_fraction": share, "interaction_radius": ratio, "speed": 0}
        arguments: dict[str, Any] = colony | {"dimensions": 1, "placement": "even"} | changes
        key = json.dumps(arguments | {"interaction_radius": float(ratio)}, sort_keys=True)
        if key not in self._results:
            # A seed of its own, so that it does not matter which other figures are made.
            seed = np.random.SeedSequence([self.seed, zlib.crc32(key.encode())])
            arguments = {"runs": self.runs} | arguments
            self._results[key] = simulate(
                n_ants=N_ANTS, rng=seed, workers=self.workers, **arguments
            )
        return self._results[key]

    def square(self, share: float, ratio: float, **changes: Any) -> Result:
        """The same in a square, where the ants are spread by repulsion."""
        return self.line(share, ratio, dimensions=2, placement="relaxed", **changes)


def curves(result: Result, observable: str = "mean_food") -> pd.DataFrame:
    """One observable, with a row for each run and a column for each time."""
    return result.observables.pivot(index="run", columns="time", values=observable)


def mean_curve(result: Result, observable: str = "mean_food", until: float = 0) -> pd.DataFrame:
    """Columns time, mean and sd. A given `until` cuts the curve, or extends its final value."""
    runs = curves(result, observable)
    if until:
        runs = runs.reindex(
            columns=[*runs.columns[runs.columns.to_numpy() < until], until], method="ffill"
        )
    return pd.DataFrame({"mean": runs.mean(), "sd": runs.std()}).reset_index()


def half_times(result: Result) -> pd.Series:
    """Each run's half time, infinite where it was not reached."""
    return result.summary["half_time"].fillna(np.inf)


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error."""

    value: float
    error: float

    def __str__(self) -> str:
        if not 0 < self.error < np.inf:
            return f"{self.value:.3g}"
        decimals = int(np.clip(-np.floor(np.log10(self.error)), 0, 4))
        return f"{self.value:,.{decimals}f} ± {max(self.error, 1e-4):,.{decimals}f}"


def estimate(statistic: Callable[..., Any], *samples: Any) -> Estimate:
    """A statistic of tables with one row for each run, with its error from resampling the runs."""
    rng = np.random.default_rng(0)
    again = [
        statistic(*(each.iloc[rng.integers(len(each), size=len(each))] for each in samples))
        for _ in range(RESAMPLES)
    ]
    error = np.std(again) if np.isfinite(again).all() else np.inf
    return Estimate(float(statistic(*samples)), float(error))

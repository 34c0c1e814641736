"""`predict`: from a colony's parameters to its intake, wherever a formula holds."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..parameters import Parameters
from .arrays import Floats, numbers
from .nonlinear import LAST, rough_mean
from .regimes import (
    BINARY,
    DIFFUSIVE,
    NO_FORMULA,
    WELL_MIXED,
    classify,
    filling_time,
    spreading_time,
)
from .well_mixed import exponential_mean

# How far the mean of many runs may lie from the prediction: in load, as a share of c_max at any
# time, and in half time, as a share of the simulated one.
TOLERANCES = {BINARY: (0.0, 0.0), WELL_MIXED: (0.05, 0.1), DIFFUSIVE: (0.1, 0.3)}

# An ant has one exchange per T, not one with each of two neighbours, and gives in half of them.
SLOWDOWN = 4
# Diffusion starts in effect this far from the source, in units of R. Fitted to simulations.
FULL_ZONE = 1 / 3


@dataclass(frozen=True)
class Prediction:
    """What theory says about one colony, in the user's units.

    Attributes:
        regime: "binary", "well mixed", "diffusive" or "no formula".
        reason: Why, in one sentence.
    """

    regime: str
    reason: str
    _colony: Parameters = field(repr=False)

    @property
    def applies(self) -> bool:
        """Whether a formula holds for this colony."""
        return self.regime != NO_FORMULA

    @property
    def half_time(self) -> float:
        """When the colony is half full. NaN if no formula applies."""
        if self.regime == BINARY:
            return self.least_half_time
        if self.regime == WELL_MIXED:
            return filling_time(self._colony) * math.log(2)
        if self.regime == DIFFUSIVE:
            times, loads = self._diffusion
            return float(np.interp(0.5, loads, times))
        return math.nan

    @property
    def least_half_time(self) -> float:
        """No run is half full before this time, in any regime."""
        colony = self._colony
        return float(colony.time_at(1 + (colony.n_ants - 1) // 2 * colony.source_ticks))

    def mean_food(self, times: ArrayLike) -> Floats:
        """The mean load at `times`, averaged over runs. NaN if no formula applies."""
        colony, times = self._colony, numbers("times", times)
        if self.regime == BINARY:
            return self.most_food(times)
        if self.regime == WELL_MIXED:
            return colony.crop_capacity * exponential_mean(
                times, colony.n_ants, colony.source_period
            )
        if self.regime == DIFFUSIVE:
            return colony.crop_capacity * np.interp(times, *self._diffusion)
        return times * math.nan

    def most_food(self, times: ArrayLike) -> Floats:
        """No run's mean load exceeds this, in any regime: one crop for each T_s, from tick 1."""
        colony = self._colony
        ticks = np.floor(numbers("times", times) / colony.time_step + 1e-6)
        feedings = np.ceil(ticks / colony.source_ticks)
        return colony.crop_capacity * np.minimum(feedings / colony.n_ants, 1)

    @cached_property
    def _diffusion(self) -> tuple[Floats, Floats]:
        """Times and loads. The time to reach a load is the source's time plus diffusion's."""
        colony = self._colony
        ratio = colony.interaction_radius / colony.nest_size
        zone = FULL_ZONE * ratio
        decays = np.linspace(0, 4, 1000) ** 2
        loads = -np.expm1(-decays)
        scaled = np.linspace(0, math.sqrt(LAST), 1000) ** 2
        spread = zone + (1 - zone) * rough_mean(scaled, colony.exchange_fraction)
        tau = SLOWDOWN * spreading_time(colony) * (1 - zone) ** 2
        # The ants in range of the source need no diffusion to fill.
        diffusing = np.where(loads > ratio, tau * np.interp(loads, spread, scaled), 0)
        return filling_time(colony) * decays + diffusing, loads

    def __str__(self) -> str:
        if not self.applies:
            return (
                f"No formula applies. {self.reason} The source's rate allows no half time "
                f"below t = {self.least_half_time:,.10g}."
            )
        _, error = TOLERANCES[self.regime]
        if error == 0:
            return f"Half full at exactly t = {self.half_time:,.10g} ({self.regime}). {self.reason}"
        time = float(f"{self.half_time:.3g}")
        return f"Half full at t = {time:,.10g}, within {error:.0%} ({self.regime}). {self.reason}"


def predict(**parameters: Any) -> Prediction:
    """The regime, intake curve and half time of a colony, or the reason why no formula applies.

    Takes the colony's keywords as `TrophallaxisModel` does. The regimes are:

    - "binary": `binary_mean`, counted in whole feedings. Exact.
    - "well mixed": `exponential_mean`. Within 0.05 c_max, and the half time within 10%.
    - "diffusive": `nonlinear_mean`, corrected for the rate of exchanges, the full zone and the
      source's rate. Within 0.1 c_max, and the half time within 30%.

    The tolerances apply to the mean of many runs. docs/theory.md gives each regime's limits.
    """
    colony = Parameters.from_arguments({}, unknown=parameters)
    return Prediction(*classify(colony), colony)

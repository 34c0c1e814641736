"""`predict`: from a colony's parameters to its intake, wherever a formula holds."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..parameters import Parameters
from . import intake
from .arrays import Floats, numbers
from .law import LIMITS, Law
from .regimes import BINARY, DIFFUSIVE, NO_FORMULA, WELL_MIXED, is_binary, obstacle

MIXED_FROM = 0.85  # the source's share of the half time
MINOR = 0.25  # a share below this is little to gain
SENTENCES = {
    "source": "The source limits this colony",
    "supply": "The supply of hungry ants to the source limits this colony",
    "walking": "Walking limits this colony",
    "sharing": "Sharing limits this colony",
}


@dataclass(frozen=True)
class Prediction:
    """What theory says about one colony, in the user's units.

    Attributes:
        regime: "binary", "well mixed", "diffusive" or "no formula".
        reason: What limits the colony, or why no formula applies, in one sentence.
        shares: For "source", "supply", "walking" and "sharing", its share of the half time: the
            percentage gained if it were 1% faster. Empty if no formula applies.
    """

    regime: str
    reason: str
    _colony: Parameters = field(repr=False)
    shares: dict[str, float] = field(default_factory=dict, repr=False, compare=False)

    @property
    def applies(self) -> bool:
        """Whether a formula holds for this colony."""
        return self.regime != NO_FORMULA

    @property
    def limit(self) -> str | None:
        """What holds the colony back most: the largest of the `shares`."""
        return max(self.shares, key=self.shares.__getitem__, default=None)

    @property
    def half_time(self) -> float:
        """When the colony is half full. NaN if no formula applies."""
        if self.regime == BINARY:
            return self.least_half_time
        if not self.applies:
            return math.nan
        return max(float(self._filled_at[intake.STEPS_TO_HALF]), self.least_half_time)

    @property
    def least_half_time(self) -> float:
        """No run is half full before this time, in any regime."""
        colony = self._colony
        rests = (colony.n_ants - 1) // 2 // len(colony.nest.sources)
        return float(colony.time_at(1 + rests * colony.source_ticks))

    def mean_food(self, times: ArrayLike) -> Floats:
        """The mean load at `times`, averaged over runs. NaN if no formula applies."""
        colony, times = self._colony, numbers("times", times)
        if self.regime == BINARY:
            return self.most_food(times)
        if not self.applies:
            return times * math.nan
        return colony.crop_capacity * intake.mean_load(times, self._filled_at)

    def most_food(self, times: ArrayLike) -> Floats:
        """No run's mean load exceeds this, in any regime: a crop from each source in each T_s."""
        colony = self._colony
        ticks = np.floor(numbers("times", times) / colony.time_step + 1e-6)
        feedings = np.ceil(ticks / colony.source_ticks) * len(colony.nest.sources)
        return colony.crop_capacity * np.minimum(feedings / colony.n_ants, 1)

    @cached_property
    def _filled_at(self) -> Floats:
        return intake.filling_times(Law(self._colony)) * self._colony.refractory_period

    def __str__(self) -> str:
        if not self.applies:
            return (
                f"No formula applies. {self.reason} The source's rate allows no half time "
                f"below t = {self.least_half_time:,.10g}."
            )
        if self.regime == BINARY:
            return f"Half full at exactly t = {self.half_time:,.10g} ({self.regime}). {self.reason}"
        return f"Half full at about t = {float(f'{self.half_time:.3g}'):,.10g}. {self.reason}"


def _sentence(shares: dict[str, float]) -> str:
    limit = max(shares, key=shares.__getitem__)
    if limit == "source":
        advice = "faster walking or more sharing would gain little"
        if shares["source"] > 1 - MINOR:
            return f"{SENTENCES[limit]}: {advice}."
    elif shares["source"] < MINOR:
        return f"{SENTENCES[limit]}: a faster source would gain little."
    second = sorted(shares, key=shares.__getitem__)[-2]
    named = "the source" if second == "source" else second
    return (
        f"{SENTENCES[limit]} most, with {shares[limit]:.0%} of the half time, and {named} has "
        f"{shares[second]:.0%}."
    )


def predict(**parameters: Any) -> Prediction:
    """The intake curve and half time of a colony and what limits them, or why no formula applies.

    Takes the colony's keywords as `TrophallaxisModel` does. A "binary" colony's prediction is
    exact. Any other is for the mean of many runs, and docs/theory.md gives its measured errors.
    """
    colony = Parameters.from_arguments({}, unknown=parameters)
    if not colony.is_papers_nest:
        other = "tracks" if colony.tracks else "another nest"
        reason = f"The formulas are for the paper's line and square, and not for {other}."
        return Prediction(NO_FORMULA, reason, colony)
    if is_binary(colony):
        reason = "Every crop is full or empty, so each feeding fills one more ant."
        return Prediction(BINARY, reason, colony, dict.fromkeys(LIMITS, 0.0) | {"source": 1.0})
    if why := obstacle(colony):
        return Prediction(NO_FORMULA, why, colony)
    shares = intake.shares(Law(colony))
    regime = WELL_MIXED if shares["source"] >= MIXED_FROM else DIFFUSIVE
    return Prediction(regime, _sentence(shares), colony, shares)

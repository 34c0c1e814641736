"""What is measured on a colony: the paper's three observables, and two head counts."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .base.settings import nest_as_it_stands

if TYPE_CHECKING:
    from .model import TrophallaxisModel


def fmean(values: list[float]) -> float:
    """The mean, or NaN in a colony that has died out."""
    return math.fsum(values) / len(values) if values else math.nan


def share_of(facts: list[bool]) -> float:
    """The share that is true, or NaN in a colony that has died out."""
    return sum(facts) / len(facts) if facts else math.nan


def mean_food(model: TrophallaxisModel) -> float:
    """⟨c⟩, the mean crop load."""
    return fmean([ant.food for ant in model.ants])


def food_variance(model: TrophallaxisModel) -> float:
    """⟨Δc²⟩, the variance of the crop loads, divided by N."""
    mean = mean_food(model)
    return fmean([(gap := ant.food - mean) * gap for ant in model.ants])


def msd(model: TrophallaxisModel) -> float:
    """How far the food has spread: about 1 in a full colony, and by chance a little more."""
    nest, spreads = nest_as_it_stands(model), []
    for ant in model.ants:
        distance = nest.distance_to_source(ant.position)
        if distance < math.inf:  # or she is not seen, or has no way to a source
            spreads.append(ant.food * (distance * distance))
    return fmean(spreads) / (model.parameters.crop_capacity * nest.mean_squared_distance)


def fed_fraction(model: TrophallaxisModel) -> float:
    """The share of ants that hold any food."""
    return share_of([not ant.is_empty for ant in model.ants])


def full_fraction(model: TrophallaxisModel) -> float:
    """The share of ants that are full."""
    return share_of([ant.is_full for ant in model.ants])


def is_half_full(model: TrophallaxisModel) -> bool:
    """Whether the mean load has reached half of c_max."""
    total, least = 0.0, model.parameters.half_load
    for ant in model.ants:  # a rough sum is quicker, and mostly settles it
        total += ant.food
    return total >= 0.99 * least * len(model.ants) and mean_food(model) >= least


OBSERVABLES = {
    measure.__name__: measure
    for measure in (mean_food, food_variance, msd, fed_fraction, full_fraction)
}
MODEL_REPORTERS = {"time": "elapsed_time", **OBSERVABLES, "half_time": "half_time", "seed": "seed"}

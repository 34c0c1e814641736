"""Other strategies, each a few lines to run, read and copy.

    simulate(ant_class=gallery.FairAnt)
    trophallaxis serve --rules FairAnt

Where a paper is cited, we take one rule from it, and not its whole model.
"""

import math
from typing import Any

import numpy as np

from .agents import Ant, FoodSource
from .model import TrophallaxisModel
from .support.checks import InputError, number

__all__ = [
    "ChoosyAnt",
    "ChoosySource",
    "CommutingAnt",
    "FairAnt",
    "HoardingAnt",
    "HungryColony",
    "SearchingAnt",
    "StarvingColony",
    "TrailColony",
]


class FairAnt(Ant):
    """Evens out the two loads: the fuller ant gives half the difference.

    Notice that food never flows back to a fuller ant, and that immobile ants fill sooner.
    The rule is from a model of honeybees: Gharooni Fard, Bradley and Peleg, bioRxiv 2020,
    doi:10.1101/2020.05.13.090704.
    """

    def offer_to(self, partner: Ant) -> float:
        return max(self.food - partner.food, 0) / 2


class ChoosyAnt(Ant):
    """Feeds her hungriest neighbour.

    Notice that the loads stay more alike, and that the last empty ant is fed sooner.
    """

    def choose_partner(self) -> Ant | None:
        neighbours = self.available_neighbours()
        self.random.shuffle(neighbours)  # or every tie would go to the lowest number
        return min(neighbours, key=lambda ant: ant.food, default=None)


class HoardingAnt(Ant):
    """Shares only while she is at least half full.

    Notice that an immobile colony is half full sooner, yet its last ant waits far longer for food.
    """

    def share(self) -> None:
        if self.food >= self.parameters.half_load:
            super().share()


class SearchingAnt(Ant):
    """Walks straight while she is empty, and turns more as she fills.

    Notice that the colony is half full sooner, although no ant knows where the source is.
    Only walking ants in a square turn, so elsewhere she is like any other.
    """

    def choose_turn(self) -> float:
        return super().choose_turn() * self.food / self.parameters.crop_capacity


class CommutingAnt(Ant):
    """A forager who tends into the nest while loaded above a threshold, and out below it.

    Notice the quick start and the slow end: once all are above it, few come back for more.
    The rule is from Baltiansky, Frankel and Feinerman, eLife 12:e77659.
    """

    def __init__(self, model: TrophallaxisModel, position: np.ndarray, heading: np.ndarray) -> None:
        super().__init__(model, position, heading)
        self.threshold = 0.45 * self.parameters.crop_capacity
        self.patience = self.parameters.nest_size / 5  # how far she goes the wrong way, on average

    def move(self) -> None:
        if self.speed > 0 and (self.is_forager or self.parameters.n_foragers == 0):
            goes_in = np.dot(self.heading, self.model.nest.direction_to_source(self.position)) < 0
            is_wrong = goes_in != (self.food > self.threshold)
            stride = self.speed * self.parameters.time_step
            if is_wrong and self.random.random() < stride / self.patience:
                self.heading = -self.heading
        super().move()


class ChoosySource(FoodSource):
    """Fills the hungriest ant in range.

    Notice that this helps where all ants reach the source, and hardly at all where few do.
    """

    def choose_ant(self) -> Ant | None:
        queue = [ant for ant in self.model.ants_in_range(self.position) if not ant.is_refractory]
        if not self.parameters.feed_full_ants:
            queue = [ant for ant in queue if not ant.is_full]
        if self.parameters.n_foragers:
            queue = [ant for ant in queue if ant.is_forager]
        self.random.shuffle(queue)
        return min(queue, key=lambda ant: ant.food, default=None)


class HungryColony(TrophallaxisModel):
    """Every ant digests the share `digestion` of her load in each time T.

    Notice that the mean load levels off where digestion matches the intake. The colony is never
    full, so give `until`.
    """

    def __init__(self, digestion: float = 0.01, **kwargs: Any) -> None:
        if not (isinstance(digestion, int | float) and 0 <= digestion <= 1):
            raise InputError(f"digestion must be a number from 0 to 1, not {digestion!r}.")
        super().__init__(**kwargs)
        self.digestion = digestion

    def tick(self) -> None:
        super().tick()
        kept = (1 - self.digestion) ** (1 / self.parameters.refractory_ticks)
        for ant in self.ants:
            ant.food *= kept


class StarvingColony(TrophallaxisModel):
    """Every ant burns `consumption` of a crop in each time T, and dies after `endurance` T empty.

    Notice that immobile ants far from the source starve, while those near it live on. The colony
    is never full, so give `until`.
    """

    def __init__(self, consumption: float = 0.005, endurance: float = 50.0, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.consumption = number("consumption", consumption, 0, 1)
        self.endurance = number("endurance", endurance, 0, math.inf)
        self.last_fed: dict[Ant, int] = {}  # the last tick on which each ant held any food

    def tick(self) -> None:
        super().tick()
        period = self.parameters.refractory_ticks
        burnt = self.consumption * self.parameters.crop_capacity / period
        for ant in self.ants:
            ant.food = max(ant.food - burnt, 0.0)
            if not ant.is_empty:
                self.last_fed[ant] = self.ticks
            elif self.ticks - self.last_fed.get(ant, 0) > self.endurance * period:
                ant.remove()


class TrailAnt(Ant):
    """The ant of `TrailColony`."""

    model: Any

    def move(self) -> None:
        super().move()
        if self.speed > 0:
            self.model.trail[self.model.cell_at(self.position)] += self.food

    def choose_turn(self) -> float:
        if self.food >= self.parameters.half_load:
            return super().choose_turn()
        ahead = self.position + self.parameters.reach * self.heading
        aside = self.parameters.reach * np.array([-self.heading[1], self.heading[0]])
        left = self.model.trail[self.model.cell_at(ahead + aside)]
        right = self.model.trail[self.model.cell_at(ahead - aside)]
        return super().choose_turn() / 2 + (0.5 if left > right else -0.5 if right > left else 0.0)


class TrailColony(TrophallaxisModel):
    """Ants lay a scent in proportion to their load, and hungry ants turn towards it.

    The share `evaporation` of the scent is lost in each time T. Notice that the colony is half full
    sooner, since the hungry gather where the food is. Only walking ants turn, and not on a line.
    """

    cells = 20  # along each side

    def __init__(self, evaporation: float = 0.05, **kwargs: Any) -> None:
        super().__init__(**{"ant_class": TrailAnt, **kwargs})
        self.evaporation = number("evaporation", evaporation, 0, 1)
        self.trail = np.zeros((self.cells, self.cells))

    def cell_at(self, position: np.ndarray) -> tuple[int, int]:
        """The row and the column of `trail` that hold a point, or that are nearest to it."""
        left, bottom, _, _ = self.parameters.nest.bounds
        side = self.parameters.nest_size / self.cells
        row, column = int((position[-1] - bottom) / side), int((position[0] - left) / side)
        return min(max(row, 0), self.cells - 1), min(max(column, 0), self.cells - 1)

    def tick(self) -> None:
        super().tick()
        self.trail *= (1 - self.evaporation) ** (1 / self.parameters.refractory_ticks)

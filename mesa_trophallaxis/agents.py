"""The rules of the model: ants that move and share, and the source that feeds them.

Each decision is one small method. To change one, subclass `Ant` and pass the class on:

    class FairAnt(Ant):
        def offer_to(self, partner):
            return max(self.food - partner.food, 0) / 2

    model = TrophallaxisModel(ant_class=FairAnt)
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .base.population import sources_of
from .base.space import NestAgent, derived
from .parameters import SOURCE_ID

if TYPE_CHECKING:
    from .model import TrophallaxisModel


class Ant(NestAgent):
    """An ant with a crop, the stomach in which it carries food for others.

    Its state is `food`, `position`, `heading`, `speed`, `is_forager` and `free_at`.
    """

    is_ant = True

    def __init__(self, model: TrophallaxisModel, position: np.ndarray, heading: np.ndarray) -> None:
        super().__init__(model.space, model)
        self.parameters = model.parameters
        self.position = position
        self.heading = np.array(heading, dtype=float)  # a unit vector
        self.food = 0.0  # the paper's c_i
        self.free_at = 0  # the first tick on which it may act again
        self.is_forager = self.unique_id <= self.parameters.n_foragers  # in the paper, none is
        self.speed = self.parameters.forager_speed if self.is_forager else self.parameters.speed

    @property
    def is_empty(self) -> bool:
        """Whether the crop holds nothing."""
        return self.food <= 0

    @property
    def is_full(self) -> bool:
        """Whether the crop holds c_max, but for rounding."""
        return self.food >= self.parameters.full_load

    @property
    def is_refractory(self) -> bool:
        """Whether it is still resting."""
        return self.model.ticks < self.free_at

    @property
    def room(self) -> float:
        """The empty part of the crop, c_max - c_i."""
        return self.parameters.crop_capacity - self.food

    @derived
    def chamber(self) -> str | None:
        """The name of the chamber that it is in, if the nest has one there."""
        return self.parameters.nest.chamber_at(self.position)

    def move(self) -> None:
        """Active Brownian motion: go ahead, then turn a little."""
        if self.speed > 0:
            self.walk(self.speed * self.parameters.time_step)
            if self.parameters.dimensions == 2:
                self.turn(self.choose_turn())

    def walk(self, distance: float) -> None:
        """Follow the heading, and bounce off every wall on the way."""
        nest = self.parameters.nest
        self.position, self.heading = nest.walk(self.position, self.heading, distance)

    def choose_turn(self) -> float:
        """The angle arcsin(η Δt sin φ), for a random direction φ."""
        noise = min(self.parameters.turning_noise * self.parameters.time_step, 1)
        return math.asin(noise * math.sin(self.random.uniform(0, math.tau)))

    def turn(self, angle: float) -> None:
        """Turn left by `angle`, in radians."""
        direction = math.atan2(self.heading[1], self.heading[0]) + angle
        self.heading = np.array([math.cos(direction), math.sin(direction)])

    def share(self) -> None:
        """Pass some food to a neighbour, if there is food to pass and someone to take it."""
        if self.is_empty or self.is_refractory:
            return
        if partner := self.choose_partner():
            self.give(partner, self.offer_to(partner))

    def available_neighbours(self) -> list[Ant]:
        """The other ants in range that are not refractory."""
        nearby = self.model.ants_in_range(self.position)
        return [ant for ant in nearby if ant is not self and not ant.is_refractory]

    def choose_partner(self) -> Ant | None:
        """Any available neighbour, empty or full alike."""
        neighbours = self.available_neighbours()
        return self.random.choice(neighbours) if neighbours else None

    def offer_to(self, partner: Ant) -> float:
        """The share σ of the crop, whoever the partner is."""
        if self.parameters.transfer_rule == "recipient_space":
            return self.offer_by_room(partner)
        return self.parameters.exchange_fraction * self.food

    def give(self, partner: Ant, offer: float) -> None:
        """Hand over as much of the offer as fits. Both then rest, even if nothing did."""
        if not offer >= 0:
            raise ValueError(f"An ant's offer must be 0 or more, but offer_to gave {offer}.")
        amount = min(offer, self.food, partner.room)
        self.food -= amount
        self.rest()
        partner.receive(amount, self)

    def receive(self, amount: float, donor: Ant | FoodSource) -> None:
        """Take food from another ant or from the source, then rest."""
        self.food += amount
        if self.is_full:
            self.food = self.parameters.crop_capacity  # leave no rounding error behind
        self.rest()
        self.model.exchanges.append((donor.unique_id, self.unique_id, amount))

    def rest(self) -> None:
        """Become refractory for the time T."""
        self.free_at = self.model.ticks + self.parameters.refractory_ticks

    def offer_by_room(self, partner: Ant) -> float:
        """Beyond the paper: a random share of the partner's room, exponential with mean σ.

        Greenwald, Baltiansky and Feinerman (eLife 7:e31730) found this in real ants.
        """
        share = self.parameters.exchange_fraction * self.random.expovariate(1)
        return min(share, 1) * partner.room


class FoodSource(NestAgent):
    """An entrance of the nest, where one ant at a time fills its crop."""

    is_ant = False

    def __init__(self, model: TrophallaxisModel) -> None:
        super().__init__(model.space, model)
        # It stays in the space, but leaves `model.agents`, which Mesa records ant by ant.
        model.deregister_agent(self)
        self.parameters = model.parameters
        places = self.parameters.nest.sources
        number = len(sources_of(model)) % len(places)  # it takes the next place that is free
        self.unique_id = SOURCE_ID - number
        self.position = np.array(places[number])
        self.free_at = 0

    @property
    def is_refractory(self) -> bool:
        """Whether it is still resting."""
        return self.model.ticks < self.free_at

    def feed(self) -> None:
        """Fill one ant to the brim, then rest for the time T_s."""
        if self.is_refractory:
            return
        if ant := self.choose_ant():
            ant.receive(ant.room, self)
            self.free_at = self.model.ticks + self.parameters.source_ticks

    def choose_ant(self) -> Ant | None:
        """Any ant in range that is neither refractory nor, by default, full."""
        queue = [ant for ant in self.model.ants_in_range(self.position) if not ant.is_refractory]
        if not self.parameters.feed_full_ants:
            queue = [ant for ant in queue if not ant.is_full]
        if self.parameters.n_foragers:  # beyond the paper
            queue = [ant for ant in queue if ant.is_forager]
        return self.random.choice(queue) if queue else None

"""The paper's colony as one would write it in plain Mesa, with no data collection."""

import mesa
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent


class Ant(ContinuousSpaceAgent):
    def __init__(self, model: mesa.Model) -> None:
        super().__init__(model.space, model)
        self.position = [self.random.random()]
        self.food = 0.0
        self.acted_at = 0

    def step(self) -> None:
        now = self.model.steps
        if self.food == 0 or self.acted_at == now:
            return
        neighbours, _ = self.get_neighbors_in_radius(self.model.radius)
        if free := [ant for ant in neighbours if ant.acted_at < now]:
            partner = self.random.choice(free)
            amount = min(self.model.share * self.food, 1 - partner.food)
            self.food -= amount
            partner.food += amount
            self.acted_at = partner.acted_at = now


class Colony(mesa.Model):
    def __init__(self, n_ants: int, radius: float, share: float, rng: int) -> None:
        super().__init__(rng=rng)
        self.radius, self.share = radius, share
        self.space = ContinuousSpace([[0, 1]], random=self.random, n_agents=n_ants)
        Ant.create_agents(self, n_ants)

    def step(self) -> None:
        near_source, _ = self.space.get_agents_in_radius([0], self.radius)
        if hungry := [ant for ant in near_source if ant.food < 1]:
            ant = self.random.choice(hungry)
            ant.food, ant.acted_at = 1.0, self.steps
        self.agents.shuffle_do("step")

"""The compiler needs nothing of the ants: it compiles Mesa models that have none."""

import mesa
import numpy as np
import pytest
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent

from mesa_trophallaxis.compiler.loaded_run import LoadedRun
from mesa_trophallaxis.compiler.refusal import Refusal
from mesa_trophallaxis.compiler.run import Run


class Trader(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.wealth = 1

    def act(self):
        if self.wealth > 0:
            self.random.choice(self.model.traders).wealth += 1
            self.wealth -= 1


class Market(mesa.Model):
    def __init__(self, seed):
        super().__init__(rng=seed)
        self.random.seed(seed)
        self.traders, self.richest = [Trader(self) for _ in range(20)], []

    def tick(self):
        self.agents.shuffle_do("act")
        self.richest.append(max(trader.wealth for trader in self.agents))

    def facts(self):
        return self.richest, [trader.wealth for trader in self.traders], self.random.getstate()


class Bird(ContinuousSpaceAgent):
    def act(self):
        others, _ = self.get_neighbors_in_radius(3)
        self.company += len(others)
        self.position = self.position + np.array([self.random.random(), 0.25 * len(others)])


class Sky(mesa.Model):
    def __init__(self, seed):
        super().__init__(rng=seed)
        self.random.seed(seed)
        self.space = ContinuousSpace([[0, 10], [0, 10]], torus=True, random=self.random)
        for _ in range(12):
            bird = Bird(self.space, self)
            bird.position, bird.company = self.rng.uniform(0, 10, 2), 0

    def tick(self):
        self.agents.do("act")

    def facts(self):
        return self.space.agent_positions.tolist(), [bird.company for bird in self.agents]


class Ticks(Run):
    def tick(self):
        self.model.tick()


@pytest.mark.parametrize("model_class", [Market, Sky])
def test_compiled_model_gives_the_run_of_python(model_class):
    compiled, plain = model_class(seed=1), model_class(seed=1)
    loaded = LoadedRun(Ticks(compiled))
    assert loaded.advance(50) is None
    assert (loaded.ticks, compiled.facts()) == (50, plain.facts())  # nothing is stored yet
    loaded.store()
    for _ in range(50):
        plain.tick()
    assert compiled.facts() == plain.facts() != model_class(seed=1).facts()


def test_refusal_names_the_line():
    class Loud(Market):
        def tick(self):
            print(len(self.traders))

    with pytest.raises(Refusal, match=r"test_other_models.py, line \d+, in Loud.tick"):
        LoadedRun(Ticks(Loud(seed=1)))

"""A watched run is Python's run, whenever its compilation ends."""

from contextlib import nullcontext

import numpy as np
import pytest

from mesa_trophallaxis import Ant, Tracks, TrophallaxisModel, simulate
from mesa_trophallaxis.base.colony import runner_of
from mesa_trophallaxis.compiler import program_cache
from mesa_trophallaxis.engine.live import LiveRun
from mesa_trophallaxis.engine.state import state_of
from mesa_trophallaxis.experiments.rules import Rules
from mesa_trophallaxis.gallery import FairAnt
from mesa_trophallaxis.nest import editing

slow = pytest.mark.slow
SMALL = {"n_ants": 12, "interaction_radius": 0.4}


class Doubling(TrophallaxisModel):
    count = 1

    def tick(self):
        super().tick()
        if self.ticks > 40:
            self.count *= 2**20  # which soon outgrows 64 bits


class Changing(TrophallaxisModel):
    def tick(self):
        super().tick()
        if self.ticks == 40:
            self.exchange_fraction = 0.5
        if self.ticks == 50:
            self.source.position = np.array([0.2, 0.2])


class Mortal(TrophallaxisModel):
    def tick(self):
        super().tick()
        if self.ticks % 10 == 0:
            next(iter(self.ants)).remove()


class Stepwise(TrophallaxisModel):
    def step(self):
        super().step()
        for ant in self.ants:
            ant.food /= 2


class Scheduled(TrophallaxisModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        if hasattr(self, "schedule_event"):  # from Mesa 3.5
            self.schedule_event(self.starve, at=45)

    def starve(self):
        for ant in self.ants:
            ant.food = 0.0


def live_run(rules):
    return LiveRun(rules.build(1, "auto", may_compile=False))


def assert_follows(live, model, ticks):
    live.advance(ticks, seconds=60)
    runner_of(model).run_to(model.ticks + ticks)
    runner_of(model).store()
    expected = state_of(model)
    assert live.state.parameters.as_keywords() == expected.parameters.as_keywords()
    rest = (each._replace(parameters=None) for each in (live.state, expected))
    np.testing.assert_equal(*map(tuple, rest))


@pytest.mark.parametrize(
    "rules",
    [
        Rules(ant_class=FairAnt, values=SMALL),
        pytest.param(Rules(values=SMALL | {"n_foragers": 3, "dimensions": 1}), marks=slow),
        pytest.param(Rules(values=SMALL | {"nest": "two_entrances"}), marks=slow),
        *(
            pytest.param(Rules(cls, values=SMALL), marks=slow, id=cls.__name__)
            for cls in (Doubling, Changing, Mortal, Stepwise, Scheduled)
        ),
    ],
)
def test_run_is_that_of_python_before_and_after_compiling(rules):
    live, model = live_run(rules), rules.build(1, "agents")
    while model.running and model.ticks < 300:
        assert_follows(live, model, 1 + model.ticks % 4)
        if model.ticks > 5 and live.needs_compiling:
            live.compile(nullcontext())
    with live.model() as stored:
        assert (stored.steps, stored.running) == (model.steps, model.running)
        assert stored.random.getstate() == model.random.getstate()


@slow
def test_tracked_ants_are_read_from_compiled_code():
    walks = simulate(n_ants=8, times=range(80), record_ants=True, rng=1, engine="agents").ants
    seen = walks[~((walks["ant"] == 2) & walks["time"].between(40, 60))]
    tracks = Tracks.read(seen[["time", "ant", "x", "y"]])
    rules = Rules(values={"tracks": tracks, "nest": "square", "exchange_fraction": 0.01})
    live, model = live_run(rules), rules.build(1, "agents")
    live.compile(nullcontext())
    while model.running:
        assert_follows(live, model, 3)
    assert (live.state.ticks, live.state.outcome) == (79, "stopped")


@slow
def test_wall_in_mid_run_is_compiled_only_when_asked(monkeypatch):
    class Fresh(Ant):
        def offer_to(self, partner):
            return self.food / 50

    rules = Rules(ant_class=Fresh, values=SMALL)
    live, model = live_run(rules), rules.build(1, "agents")
    for _ in range(2):
        with monkeypatch.context() as patch:
            patch.setattr(program_cache, "translate", None)
            assert_follows(live, model, 10)
        assert live.needs_compiling
        live.compile(nullcontext())
        assert_follows(live, model, 30)
        assert live._runner.colony is not None
        with live.model() as changed:
            for each in (changed, model):
                each.nest = editing.add_wall(each.nest, [(0.3, 0.5), (0.9, 0.6)])
    assert live.warnings == []


def test_model_that_cannot_be_copied_stays_in_python_with_a_warning():
    class Logging(TrophallaxisModel):
        def __init__(self, **kwargs):
            super().__init__(**kwargs)
            self.numbers = (number for number in range(9))

    live = live_run(Rules(Logging, values=SMALL))
    live.compile(nullcontext())
    live.advance(5, seconds=60)
    assert (live.state.ticks, live.needs_compiling) == (5, False)
    assert "generator" in live.warnings[0]


@slow
def test_large_colony_waits_so_that_its_seed_has_one_run():
    class Fresh(Ant):
        def offer_to(self, partner):
            return self.food / 3

    rules = Rules(ant_class=Fresh, values={"n_ants": 2001, "interaction_radius": 0.3})
    live = live_run(rules)
    live.advance(5, seconds=60)
    assert (live.is_waiting, live.state.ticks) == (True, 0)
    live.compile(nullcontext())
    assert_follows(live, rules.build(1, "compiled"), 20)

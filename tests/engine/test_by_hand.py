"""`simulate` and `sweep` give the run that stepping a model by hand gives, on any engine."""

import warnings

import mesa
import numpy as np
import pytest

from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel, simulate, sweep

from ..conftest import loads, run

pytestmark = pytest.mark.usefixtures("unchecked")
needs_events = pytest.mark.skipif(not hasattr(mesa.Model, "run_for"), reason="needs Mesa 3.5")
PATCHES = np.zeros((20, 20))


def is_day(model):
    return model.steps % 10 < 5


class DaySource(FoodSource):
    def feed(self):
        if is_day(self.model):
            super().feed()


class Rain(TrophallaxisModel):
    def tick(self):
        super().tick()
        for ant in self.ants:
            ant.food += 0.01 * (self.ticks >= 5)


class Ring(TrophallaxisModel):
    def __init__(self, **keywords):
        super().__init__(**keywords)
        self.space.torus = True


class Drifter(Ant):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.speed = 0.01 * self.heading

    def move(self):
        self.position = np.clip(self.position + self.speed, 0, 1)


class Remembering(TrophallaxisModel):
    history = (0.0,)

    def step(self):
        super().step()
        self.history = [*self.history, self.ants.agg("food", sum) / len(self.ants)]


class Thrifty(Ant):
    def offer_to(self, partner):
        return max(self.food - self.model.history[-1], 0)


class Napper(Ant):
    is_asleep = False

    def receive(self, amount, donor):
        super().receive(amount, donor)
        self.is_asleep = True
        self.model.schedule_event(self.wake, after=3)

    def wake(self):
        self.is_asleep = False

    def share(self):
        if not self.is_asleep:
            super().share()


class Grazer(Ant):
    def move(self):
        self.food += PATCHES[int(self.position[0] * 20)][int(self.position[1] * 20)]


COLONIES = {
    "a helper reads Mesa's clock": {"source_class": DaySource},
    "food falls on ants beyond a gap": {"model_class": Rain, "speed": 0, "interaction_radius": 0},
    "the nest is a torus": {"model_class": Ring},
    "speed is a vector": {"ant_class": Drifter},
    "a step adds to a list": {"model_class": Remembering, "ant_class": Thrifty},
}


def by_hand(seed, model_class=TrophallaxisModel, **colony):
    return loads(run(model_class(rng=seed, **colony), 20))


def check_against_hand(colony, engine):
    colony = {"n_ants": 20, "interaction_radius": 0.3} | colony
    study = {"times": [20], "rng": 1, "record_ants": True, "engine": engine, "workers": 1}
    fixed = {name: value for name, value in colony.items() if name != "n_ants"}
    results = simulate(runs=3, **study, **colony), sweep({"n_ants": [20]}, **study, **fixed)
    for result in results:
        expected = [x for seed in result.summary["seed"] for x in by_hand(int(seed), **colony)]
        assert result.ants["food"].tolist() == expected
        assert sum(expected) > 0
    return results[0]


@pytest.mark.parametrize("fact", COLONIES)
def test_run_is_the_one_stepped_by_hand(fact, engine):
    assert check_against_hand(COLONIES[fact], engine).engine == engine


@needs_events
def test_events_that_an_ant_schedules_fire():
    with pytest.warns(UserWarning, match="schedule_event.*run in Python"):
        check_against_hand({"ant_class": Napper}, "auto")


@needs_events
def test_scenario_gives_the_parameters_and_the_seed():
    from mesa.experimental.scenarios import Scenario

    found = simulate(scenario=Scenario(n_ants=7, rng=3), until=5)
    assert found.observables.equals(simulate(n_ants=7, rng=3, until=5).observables)


def test_edit_of_a_large_global_array_is_seen(monkeypatch):
    study = {"n_ants": 1, "positions": [[0.8, 0.8]], "times": [4], "engine": "compiled"}
    monkeypatch.setitem(globals(), "PATCHES", np.zeros((20, 20)))
    assert simulate(ant_class=Grazer, **study).observables["mean_food"][0] == 0
    PATCHES[15:, 15:] = 0.125
    assert simulate(ant_class=Grazer, **study).observables["mean_food"][0] == 0.5


def test_model_that_the_user_has_kept_holds_its_last_state():
    kept = []

    class Kept(Rain):
        def __init__(self, **keywords):
            super().__init__(**keywords)
            kept.append(self)

    result = simulate(model_class=Kept, times=[9], runs=3, rng=1, workers=1, record_ants=True)
    assert [food for model in kept for food in loads(model)] == result.ants["food"].tolist()


def test_ants_that_share_a_heading_turn_round_alone(colony):
    model = colony(n_ants=1, dimensions=1)
    new = Ant.create_agents(model, 2, [np.array([0.1]), np.array([0.98])], np.array([1.0]))
    run(model, 4)
    assert [ant.position[0] for ant in new] == pytest.approx([0.3, 0.82])


def test_msd_is_measured_from_where_the_source_stands(scene):
    model = scene([[0.5, 0.5]])
    model.source.position = np.array([0.5, 0.5])
    assert run(model).datacollector.model_vars["msd"][-1] == 0
    assert loads(model) == [1]


class Direct(Ant):
    def give(self, partner, offer):
        self.food, partner.food = self.food - offer / 4, partner.food + offer / 4


class Leaky(Ant):
    def share(self):
        self.food -= 0.01


@pytest.mark.parametrize(("ant", "doubt"), [(Direct, "without an event"), (Leaky, "negative")])
def test_suspect_results_get_one_warning(ant, doubt, engine):
    with warnings.catch_warnings(record=True, action="always") as told:
        simulate(ant_class=ant, n_ants=24, times=[30], runs=4, record_events=True, engine=engine)
    assert [doubt in str(each.message) for each in told] == [True]


def test_ant_taken_out_of_the_set_gets_a_warning(colony):
    model = colony(n_ants=3)
    with pytest.warns(UserWarning, match=r"call ant.remove\(\)"):
        model.ants.remove(model.ants[1])

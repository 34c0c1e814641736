"""What people do to a running model: change it, copy it, reseed it, and let ants come and go."""

import copy
import dataclasses
import gc
import pickle
import weakref

import mesa
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, FoodSource, InputError, TrophallaxisModel, simulate
from mesa_trophallaxis.base.settings import FIXED
from mesa_trophallaxis.parameters import DECLARATIONS

from ..conftest import each, events, loads, run, table

SMALL = {"n_ants": 8, "interaction_radius": 0.5}
COPIES = {"deepcopy": copy.deepcopy, "pickle": lambda model: pickle.loads(pickle.dumps(model))}
CHANGES = {
    "interaction_radius": 0.3,
    "exchange_fraction": 0.7,
    "refractory_period": 2,
    "source_period": 3,
    "speed": 0.2,
    "turning_noise": 0.1,
    "feed_full_ants": True,
    "n_foragers": 5,
    "forager_speed": 0.3,
    "transfer_rule": "recipient_space",
}


def test_every_parameter_can_change_or_says_that_it_cannot():
    assert {*CHANGES, *FIXED, "nest"} == set(DECLARATIONS)


@pytest.mark.parametrize(("name", "value"), CHANGES.items())
def test_parameter_that_is_set_acts_as_if_it_had_been_given(colony, name, value):
    nest = {"n_ants": 12, "interaction_radius": 0.6, "n_foragers": 8, "time_step": 1}
    model = colony(**nest)
    setattr(model, name, value)
    assert getattr(model, name) == value
    assert events(model, 40) == events(colony(**nest | {name: value}), 40)
    assert events(colony(**nest), 40) != events(colony(**nest | {name: value}), 40)


@pytest.mark.parametrize("by_name", [True, False])
def test_change_in_mid_run_takes_effect_on_the_next_tick(colony, by_name):
    model = run(colony(**SMALL), 4)
    if by_name:
        model.exchange_fraction = 0
    else:
        model.parameters = dataclasses.replace(model.parameters, exchange_fraction=0)
    assert {amount for _, donor, _, amount in events(model, 9) if donor > 0} == {0}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("exchange_fraction", 2, "from 0 to 1"),
        ("refractory_period", 1.5, "whole number of ticks"),
        ("n_ants", 3, "n_ants cannot change"),
        ("nest_size", 2, "nest_size cannot change"),
        ("engine", "fast", "'agents'"),
        ("ticks_per_step", 0, "whole number"),
    ],
)
def test_bad_change_is_refused_and_changes_nothing(name, value, message):
    model = TrophallaxisModel(**SMALL)
    before = getattr(model, name)
    with pytest.raises(InputError, match=message):
        setattr(model, name, value)
    assert getattr(model, name) == before


def test_cut_colony_fills_once_its_ants_reach_further(scene):
    model = run(scene([0.1, 0.9], ticks_per_step=100))
    assert model.outcome == "stalled"
    model.interaction_radius, model.running = 1, True
    assert run(model).outcome == "full"


def test_cut_colony_waits_for_a_tick_that_may_set_it_walking(engine):
    class Stirred(TrophallaxisModel):
        def tick(self):
            for ant in self.ants:
                if self.ticks > 10:
                    ant.walk(0.05)
            super().tick()

    line = {"n_ants": 2, "dimensions": 1, "positions": [0.1, 0.9], "speed": 0}
    result = simulate(model_class=Stirred, engine=engine, rng=1, **line)
    assert result.summary["outcome"].tolist() == ["full"]


def test_finished_model_that_is_emptied_goes_on(colony):
    model = run(colony(n_ants=3, interaction_radius=2, exchange_fraction=1), 5)
    model.ants.set("food", 0.0)
    model.running = True
    assert run(model).outcome == "running"
    assert run(model, 5).outcome == "full"
    assert table(model).time.tolist() == list(range(7))
    assert model.datacollector.get_agent_vars_dataframe().index.levels[0].tolist() == list(range(7))


@pytest.mark.parametrize("clone", COPIES.values(), ids=COPIES)
def test_copy_resumes_exactly(colony, clone):
    def start():
        reporters = {"most": lambda model: max(model.ants.get("food"))}
        return run(colony(**SMALL, model_reporters=reporters, agent_reporters={"at": "free_at"}), 4)

    original, whole = start(), run(start(), 6)
    resumed = run(clone(original), 6)
    assert_frame_equal(table(resumed), table(whole))
    assert_frame_equal(*(m.datacollector.get_agent_vars_dataframe() for m in (resumed, whole)))
    assert original.ticks == 4


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "reseed",
    [
        lambda model, seed: model.reset_rng(seed),
        lambda model, seed: model.reset_randomizer(seed),
        lambda model, seed: model.random.seed(seed),
        lambda model, seed: setattr(model, "rng", np.random.default_rng([seed, 1])),
    ],
)
def test_reseeding_a_copy_decides_its_future(colony, reseed):
    base, futures = run(colony(**SMALL), 3), []
    for seed in (5, 6, 5):
        branch = copy.deepcopy(base)
        reseed(branch, seed)
        futures.append(events(branch, 12))
    assert futures[0] == futures[2] != futures[1]


def be_born(model):
    return Ant(model, np.array([0.5, 0.1]), np.array([1.0, 0.0]))


@pytest.mark.parametrize("clone", COPIES.values(), ids=COPIES)
def test_ant_born_in_a_copy_has_a_new_id_and_true_neighbours(colony, clone):
    original = run(colony(**SMALL), 2)
    twin = run(clone(original), 2)
    places = each(twin, "position").tolist()
    assert be_born(twin).unique_id == be_born(original).unique_id > 8
    assert each(twin, "position").tolist()[:-1] == places
    twin.run_model()
    assert loads(twin) == [1] * 9


def test_ant_that_dies_within_a_tick_gets_no_turn():
    class Killer(Ant):
        def move(self):
            for other in self.model.ants:
                if other is not self:
                    self.model.dead = [*getattr(self.model, "dead", []), other]
                    other.remove()

    assert each(run(TrophallaxisModel(ant_class=Killer, **SMALL)), "unique_id").tolist() == [1]


@pytest.mark.parametrize("doom", [2, 15])  # before the half time, and after it
def test_colony_that_dies_out_ends_as_extinct(doom):
    class Starving(TrophallaxisModel):
        def tick(self):
            super().tick()
            if self.ticks == doom:
                self.remove_all_agents()

    nest = {"n_ants": 10, "interaction_radius": 2, "engine": "agents"}
    result = simulate(model_class=Starving, times=[1, 30], rng=[1], record_ants=True, **nest)
    assert result.summary["outcome"].tolist() == ["extinct"]
    assert result.observables.mean_food.isna().tolist() == [False, True]
    assert result.ants["time"].tolist() == [1] * 10
    assert "1 extinct" in str(result)


def test_tables_name_ants_by_their_ids():
    class Turnover(TrophallaxisModel):
        def tick(self):
            if self.ticks == 1:
                self.ants[0].remove()
                be_born(self)
            super().tick()

    study = {"times": [0, 9], "record_ants": True, "record_events": True, "engine": "agents"}
    result = simulate(model_class=Turnover, n_ants=3, interaction_radius=2, rng=1, **study)
    assert result.ants["ant"].tolist() == [1, 2, 3, 2, 3, 5]
    assert set(result.events["receiver"]) == {2, 3, 5}


def test_other_agents_and_a_second_source_are_no_ants():
    model = TrophallaxisModel(n_ants=2, interaction_radius=2)
    FoodSource(model)
    mesa.Agent(model)
    model.run_model()
    assert (loads(model), model.outcome) == ([1, 1], "full")


def test_finished_model_is_freed(colony):
    gone = weakref.ref(run(colony(**SMALL), 2))
    gc.collect()
    assert gone() is None

"""Models of one's own: their arguments, seeds, parameters and reporters, through every tool."""

import pickle

import mesa
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, FoodSource, InputError, TrophallaxisModel, simulate

from ..conftest import loads, run, table

SMALL = {"n_ants": 6, "interaction_radius": 2}


class Digesting(TrophallaxisModel):
    def __init__(self, digestion=0.1, **kwargs):
        super().__init__(**kwargs)
        self.digestion = digestion
        self.digested = 0.0

    def tick(self):
        super().tick()
        for ant in self.ants:
            self.digested += self.digestion * ant.food
            ant.food *= 1 - self.digestion


class NamesRng(TrophallaxisModel):
    def __init__(self, rng=None, **kwargs):
        super().__init__(rng=rng, **kwargs)


class DropsSeed(TrophallaxisModel):
    def __init__(self, rng=None, seed=None):
        super().__init__(**SMALL)


class Closed(TrophallaxisModel):
    def __init__(self):
        super().__init__(**SMALL)


@pytest.mark.parametrize("kind", [Digesting, NamesRng, DropsSeed, Closed])
def test_subclass_keeps_the_seeds_of_batch_run_and_simulate(kind):
    rows = mesa.batch_run(kind, {"rng": [1, 2]}, max_steps=1, display_progress=False)
    assert sorted({row["seed"] for row in rows}) == [1, 2]
    first, again = (
        simulate(model_class=kind, engine="agents", times=[3], rng=[1, 2]) for _ in "ab"
    )
    assert_frame_equal(first.observables, again.observables)
    assert first.observables.msd.tolist() == [table(run(kind(rng=n), 3)).msd[3] for n in (1, 2)]


def test_own_parameter_and_reporters_go_through_simulate(engine):
    result = simulate(
        model_class=Digesting,
        digestion=0.5,
        times=[0, 1],
        engine=engine,
        model_reporters={"digested": "digested", "most": lambda m: max(m.ants.get("food"))},
        agent_reporters={"resting": "is_refractory", "more": [lambda ant, n: ant.food + n, [1]]},
        record_ants=True,
        **SMALL,
    )
    assert result.observables[["digested", "most"]].to_numpy().tolist() == [[0, 0], [0.5, 0.5]]
    last = result.ants.query("time == 1")
    assert last["resting"].tolist() == (last["food"] > 0).tolist()
    assert last["more"].tolist() == (last["food"] + 1).tolist()
    assert_frame_equal(simulate(**result.arguments).ants, result.ants)


def test_reporters_do_not_change_a_run_and_hold_their_last_value(engine):
    study = {"times": [2, 50, 60], "rng": 1, "engine": engine, "exchange_fraction": 1, **SMALL}
    watched = simulate(model_reporters={"ticks": "ticks"}, **study).observables
    assert watched.pop("ticks").tolist() == [2, 6, 6]
    assert_frame_equal(watched, simulate(**study).observables)


def test_first_row_shows_the_colony_as_the_subclass_left_it():
    class Fed(Digesting):
        def __init__(self, **kwargs):
            super().__init__(model_reporters={"digested": "digested"}, **kwargs)
            self.ants.set("food", 0.25)

    assert table(Fed())[["mean_food", "digested"]].to_numpy().tolist() == [[0.25, 0]]
    assert "digested" in simulate(model_class=Fed, engine="agents", until=1).observables


def test_source_class_decides_who_is_fed(engine):
    class Last(FoodSource):
        def choose_ant(self):
            return self.model.ants_in_range(self.position)[-1]

    assert loads(run(TrophallaxisModel(source_class=Last, engine=engine, **SMALL)))[-1] == 1


def test_subclass_keeps_its_own_defaults_for_our_parameters():
    class Few(TrophallaxisModel):
        def __init__(self, n_ants=3, **kwargs):
            self.n_ants = n_ants
            super().__init__(n_ants=n_ants, time_step=0.5, **kwargs)
            self.n_ants = n_ants

    study = {"model_class": Few, "engine": "agents", "times": [0.5], "record_ants": True}
    assert len(simulate(**study).ants) == 3
    assert len(simulate(n_ants=100, **study).ants) == 100
    with pytest.raises(InputError, match="Few sets 'time_step' itself"):
        simulate(time_step=1, **study)


def test_own_step_runs_in_simulate(engine):
    class Drained(TrophallaxisModel):
        def step(self):
            super().step()
            self.ants.set("food", 0.0)

    result = simulate(model_class=Drained, engine=engine, times=[3], **SMALL)
    assert result.observables.mean_food.tolist() == [0]


def test_rule_that_counts_mesas_steps_runs_in_simulate(engine):
    class Drained(TrophallaxisModel):
        def tick(self):
            super().tick()
            if self.steps == 2:
                self.ants.set("food", 0.0)

    result = simulate(model_class=Drained, engine=engine, times=[1, 2], **SMALL)
    assert (result.observables.mean_food > 0).tolist() == [True, False]


@pytest.mark.skipif(not hasattr(mesa.Model, "schedule_event"), reason="this Mesa has no events")
def test_scheduled_event_runs_in_simulate():
    class Drained(TrophallaxisModel):
        def __init__(self, **kwargs):
            super().__init__(**kwargs)
            self.schedule_event(self.drain, at=2)

        def drain(self):
            self.ants.set("food", 0.0)

    result = simulate(model_class=Drained, engine="agents", times=[1, 2], **SMALL)
    assert (result.observables.mean_food > 0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"model_class": Digesting, "digestoin": 1}, "Did you mean 'digestion'"),
        ({"model_class": Closed, "n_ants": 5}, r"Closed does not take n_ants.*\*\*kwargs"),
        ({"model_class": Ant}, "model_class must be TrophallaxisModel or a subclass"),
        ({"source_class": Ant}, "source_class must be FoodSource"),
        ({"model_reporters": {"msd": "ticks"}}, "'msd' is a column already"),
        ({"model_reporters": {"n": 3}}, "an attribute's name, a function"),
        ({"agent_reporters": {"n": "food"}}, "need record_ants=True"),
    ],
)
def test_bad_rules_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        simulate(engine="agents", until=1, **keywords)


def test_misspelt_own_parameter_gets_a_suggestion_from_the_model():
    with pytest.raises(InputError, match="Did you mean 'digestion'"):
        Digesting(digestoin=1)


def test_own_parameter_cannot_hide_behind_an_option():
    class Castes(TrophallaxisModel):
        def __init__(self, workers=3, **kwargs):
            super().__init__(**kwargs)

    with pytest.raises(InputError, match="workers has the name of an option"):
        simulate(model_class=Castes, workers=2)


def test_own_parameter_that_is_set_too_late_for_the_ants_is_explained():
    class Early(Ant):
        def __init__(self, model, position, heading):
            super().__init__(model, position, heading)
            self.appetite = model.digestion

    with pytest.raises(AttributeError, match=r"Set self\.digestion before calling super"):
        Digesting(ant_class=Early)


def test_argument_that_is_not_passed_on_gets_a_warning():
    class Forgetful(TrophallaxisModel):
        def __init__(self, **kwargs):
            super().__init__()

    with pytest.warns(UserWarning, match="given n_ants, but does not pass it on"):
        Forgetful(n_ants=5)


def test_scenario_gives_our_parameters_and_own_ones():
    scenarios = pytest.importorskip("mesa.experimental.scenarios")
    scenario = scenarios.Scenario(rng=7, n_ants=5, digestion=0.3, colour="red")
    for model in (Digesting(scenario=scenario), Digesting(scenario=scenario)):
        assert (model.seed, len(model.ants), model.digestion) == (7, 5, 0.3)
        assert model.scenario.colour == "red"
    with pytest.raises(InputError, match="n_ants is given both"):
        Digesting(scenario=scenario, n_ants=6)
    with pytest.warns(UserWarning, match="Did you mean 'n_ants'"):
        Digesting(scenario=scenarios.Scenario(n_ant=5))


def test_reporters_reach_batch_run():
    reporters = {"model_reporters": [{"digested": "digested"}], "record_ants": False}
    rows = mesa.batch_run(Digesting, SMALL | reporters | {"digestion": [0, 1]}, max_steps=2)
    assert pd.DataFrame(rows)["digested"].tolist() == [0, 2]


def test_input_error_is_where_the_first_release_had_it():
    from mesa_trophallaxis.checks import InputError as Released

    assert type(pickle.loads(pickle.dumps(Released("no")))) is InputError

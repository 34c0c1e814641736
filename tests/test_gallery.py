"""Each strategy's rule, and what its docstring says to notice."""

import numpy as np
import pytest

from mesa_trophallaxis import Ant, FoodSource, InputError, TrophallaxisModel, gallery, simulate
from mesa_trophallaxis.experiments.rules_file import load_rules
from mesa_trophallaxis.gallery import (
    ChoosyAnt,
    ChoosySource,
    CommutingAnt,
    FairAnt,
    HoardingAnt,
    HungryColony,
    SearchingAnt,
    StarvingColony,
    TrailColony,
)
from mesa_trophallaxis.observables import mean_food

from .conftest import each, is_uniform_over, run, table

IMMOBILE = {"dimensions": 1, "n_ants": 8, "speed": 0, "placement": "even"}
WALKING = {"n_ants": 10, "interaction_radius": 0.25}


def huddle(food, **keywords):
    """Ants with these loads, all in range of each other and of the source."""
    model = TrophallaxisModel(n_ants=len(food), interaction_radius=2, rng=1, **keywords)
    for ant, load in zip(model.ants, food, strict=True):
        ant.food = load
    return model, list(model.ants)


def time_until(is_reached, runs=3, **keywords):
    """The mean over runs, each of at most 400 ticks."""
    models = [TrophallaxisModel(rng=seed, record_ants=False, **keywords) for seed in range(runs)]
    for model in models:
        while model.running and model.ticks < 400 and not is_reached(model):
            model.step()
    return np.mean([model.ticks for model in models])


def is_half_full(model):
    return mean_food(model) >= 0.5


def is_all_fed(model):
    return each(model, "food").min() > 0


def ratio(is_reached, colony, runs=3, **rules):
    return time_until(is_reached, runs, **colony, **rules) / time_until(is_reached, runs, **colony)


def test_gallery_uses_every_decision():
    defined = {method for name in gallery.__all__ for method in vars(getattr(gallery, name))}
    decisions = {"choose_partner", "offer_to", "choose_turn", "move", "share", "choose_ant", "tick"}
    assert decisions <= defined


def test_fair_ant_evens_out_two_loads_and_gives_nothing_to_a_fuller_ant():
    _, (rich, poor) = huddle([0.75, 0.25], ant_class=FairAnt)
    assert poor.offer_to(rich) == 0
    rich.share()
    assert (rich.food, poor.food) == (0.5, 0.5)


def test_immobile_fair_ants_fill_sooner():
    assert ratio(is_half_full, IMMOBILE, ant_class=FairAnt) < 0.9


def test_choosy_ant_draws_among_her_hungriest_neighbours():
    _, (donor, *_) = huddle([1, 0.5, 0.1, 0.1, 0.3], ant_class=ChoosyAnt)
    assert is_uniform_over([3, 4], [donor.choose_partner().unique_id for _ in range(200)])
    assert huddle([1], ant_class=ChoosyAnt)[1][0].choose_partner() is None


def test_choosy_ants_feed_the_last_sooner_and_keep_the_loads_more_alike():
    colony = {"n_ants": 20, "interaction_radius": 0.4, "speed": 0, "placement": "even"}
    assert ratio(is_all_fed, colony, ant_class=ChoosyAnt) < 0.9
    plain, choosy = (
        table(run(TrophallaxisModel(ant_class=kind, rng=1, **colony), 50))["food_variance"].max()
        for kind in (Ant, ChoosyAnt)
    )
    assert choosy < plain


@pytest.mark.parametrize(("load", "gift"), [(0.49, 0), (0.5, 0.1)])
def test_hoarding_ant_shares_only_from_half_a_crop(load, gift):
    _, (donor, other) = huddle([load, 0], ant_class=HoardingAnt)
    donor.share()
    assert other.food == pytest.approx(gift)


def test_hoarders_are_half_full_sooner_but_keep_the_last_ant_waiting():
    assert ratio(is_half_full, IMMOBILE, ant_class=HoardingAnt) < 1
    assert ratio(is_all_fed, IMMOBILE, ant_class=HoardingAnt) > 3


def test_searching_ant_turns_in_proportion_to_her_load():
    def turn(kind, load):
        return huddle([load], ant_class=kind)[1][0].choose_turn()

    assert [turn(SearchingAnt, load) / turn(Ant, load) for load in (0, 0.5, 1)] == [0, 0.5, 1]


def test_searching_ants_are_half_full_sooner():
    assert ratio(is_half_full, WALKING, runs=8, ant_class=SearchingAnt) < 0.85


@pytest.mark.parametrize(("load", "heading"), [(0.44, -1), (0.46, 1)])
def test_commuting_forager_heads_in_when_loaded_and_out_when_not(load, heading):
    line = {"dimensions": 1, "positions": [0.5, 0.5], "speed": 0.2, "n_foragers": 1}
    _, ants = huddle([load, load], ant_class=CommutingAnt, **line)
    for ant in ants:
        ant.heading = np.array([-heading], float)
        ant.move()
    assert [ant.heading[0] for ant in ants] == [heading, -heading]  # the second is no forager


def test_commuting_ants_start_quickly_and_end_slowly():
    assert ratio(is_half_full, WALKING, runs=5, ant_class=CommutingAnt) < 0.75
    line = WALKING | {"dimensions": 1}
    assert ratio(lambda model: mean_food(model) > 0.95, line, ant_class=CommutingAnt) > 1.5


def test_choosy_source_draws_among_the_hungriest_that_may_use_it():
    model, _ = huddle([0.5, 0.2, 0.2, 0], source_class=ChoosySource, n_foragers=3)
    assert is_uniform_over([2, 3], [model.source.choose_ant().unique_id for _ in range(200)])
    assert huddle([1], source_class=ChoosySource)[0].source.choose_ant() is None


def test_choosy_source_fills_a_well_mixed_colony_sooner():
    mixed = {"n_ants": 15, "interaction_radius": 2}
    plain, choosy = (
        time_until(lambda model: mean_food(model) > 0.9, source_class=kind, **mixed)
        for kind in (FoodSource, ChoosySource)
    )
    assert choosy < 0.85 * plain


@pytest.mark.parametrize("ticks", [1, 4])
def test_digestion_takes_its_share_in_the_time_t_however_fine_the_ticks(ticks):
    model = HungryColony(0.2, n_ants=1, interaction_radius=0, time_step=1 / ticks, rng=1)
    next(iter(model.ants)).food = 0.5
    assert mean_food(run(model, ticks)) == pytest.approx(0.4)


def test_hungry_colony_levels_off_lower_the_faster_it_digests():
    slow, fast = (
        table(run(HungryColony(rate, n_ants=8, interaction_radius=2, rng=1), 150))["mean_food"]
        for rate in (0.05, 0.2)
    )
    assert fast[100:].mean() + 0.2 < slow[100:].mean() < 0.9
    assert slow[50:100].mean() == pytest.approx(slow[100:].mean(), abs=0.05)


@pytest.mark.parametrize("digestion", [-0.1, 1.5, float("nan"), "0.1"])
def test_impossible_digestion_is_refused(digestion):
    with pytest.raises(InputError, match="digestion must be a number from 0 to 1"):
        HungryColony(digestion)


def test_starving_ant_burns_her_load_and_dies_after_her_endurance():
    model = StarvingColony(0.25, 3, n_ants=1, interaction_radius=0, rng=1)
    (ant,) = model.ants
    ant.food = 0.75
    run(model, 2)
    assert ant.food == 0.25
    assert len(run(model, 3).ants) == 1
    assert len(run(model, 1).ants) == 0


def test_immobile_ants_starve_far_from_the_source_and_live_near_it():
    line = IMMOBILE | {"n_ants": 20, "interaction_radius": 0.06}
    model = StarvingColony(0.02, 20, rng=1, **line)
    distances = {ant: abs(ant.position[0] - model.source.position[0]) for ant in model.ants}
    living = set(run(model, 100).ants)
    near, far = (
        [d for ant, d in distances.items() if (ant in living) == is_alive]
        for is_alive in (True, False)
    )
    assert max(near) < min(far)


def test_hungry_ant_turns_towards_the_stronger_scent():
    def turn(row):
        model = TrailColony(n_ants=1, positions=[(0.52, 0.52)], turning_noise=0, rng=1)
        (ant,) = model.ants
        ant.heading = np.array([1.0, 0.0])
        model.trail[row] = 1
        return ant.choose_turn()

    assert [turn(slice(11, None)), turn(slice(10)), turn(slice(None))] == [0.5, -0.5, 0]


def test_colony_with_trails_is_half_full_sooner():
    def half_time(model_class):
        colony = {"n_ants": 15, "interaction_radius": 0.15, "runs": 6, "workers": 1, "rng": 1}
        found = simulate(model_class=model_class, until=150, engine="agents", **colony)
        return found.summary["half_time"].fillna(150).mean()

    assert half_time(TrailColony) < 0.8 * half_time(TrophallaxisModel)


@pytest.mark.parametrize("name", gallery.__all__)
@pytest.mark.parametrize(
    ("dimensions", "speed", "n_foragers"), [(1, 0, 0), (1, 0.1, 3), (2, 0.1, 0), (2, 0, 5)]
)
def test_strategy_feeds_any_colony_alike_in_any_units(name, dimensions, speed, n_foragers):
    def loads(length, time, food):
        rules = load_rules(name)
        model = rules.pop("model_class", TrophallaxisModel)(
            **rules,
            n_ants=6,
            dimensions=dimensions,
            n_foragers=n_foragers,
            placement="even",
            nest_size=length,
            interaction_radius=0.6 * length,
            speed=speed * length / time,
            turning_noise=1 / time,
            refractory_period=time,
            crop_capacity=food,
            rng=2,
        )
        return each(run(model, 15), "food") / food

    plain = loads(1, 1, 1)
    assert 0 <= plain.min() <= plain.max() <= 1
    assert plain.mean() > 0.1
    assert loads(64, 0.125, 1024) == pytest.approx(plain)

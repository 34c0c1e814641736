"""Foragers and the recipient-space rule, on both engines."""

import math

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from mesa_trophallaxis import TrophallaxisModel, simulate, theory
from mesa_trophallaxis.parameters import SOURCE_ID
from mesa_trophallaxis.support.checks import InputError

from .conftest import SIGNIFICANCE, each, events, loads, run
from .ensembles import assert_same_statistics

BY_SPACE = {"transfer_rule": "recipient_space"}


def test_only_foragers_use_the_source(colony):
    log = events(colony(n_ants=10, n_foragers=3, interaction_radius=2), 60)
    assert {ant for _, donor, ant, _ in log if donor == SOURCE_ID} == {1, 2, 3}
    assert {ant for _, _, ant, _ in log} == set(range(1, 11))


@pytest.mark.parametrize(("forager", "worker"), [(0.2, 0), (0, 0.1), (0.2, 0.1), (None, 0.1)])
def test_foragers_walk_at_their_own_speed(scene, forager, worker):
    strategy = {"n_foragers": 1, "forager_speed": forager, "speed": worker}
    model = run(scene([[0.5, 0.05], [0.2, 0.5]], heading=[[0, 1], [1, 0]], **strategy))
    stride = worker if forager is None else forager
    assert each(model, "position").ravel() == pytest.approx([0.5, 0.05 + stride, 0.2 + worker, 0.5])


def test_roaming_forager_feeds_ants_beyond_a_gap(scene):
    model = scene([0.5, 0.3, 0.9], n_foragers=1, forager_speed=0.07, ticks_per_step=5000)
    assert run(model).outcome == "full"


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        ({"forager_speed": 0, "speed": 0.1}, [0, 0]),  # the forager never gets to the source
        ({"forager_speed": 0.1, "exchange_fraction": 0}, [1, 0]),  # she never shares
    ],
)
def test_colony_stalls_when_its_foragers_cannot_feed_it(scene, strategy, expected):
    model = run(scene([0.5, 0.05], n_foragers=1, ticks_per_step=100, **strategy))
    assert (model.outcome, loads(model)) == ("stalled", expected)


def test_amount_is_an_exponential_share_of_the_recipients_space(engine):
    colony = {"n_ants": 20, "interaction_radius": 2, "speed": 0, "exchange_fraction": 0.4}
    log = simulate(until=25, runs=20, rng=1, engine=engine, record_events=True, **colony | BY_SPACE)
    shares, emptied = [], 0
    for _, rows in log.events.groupby("run"):
        food = np.zeros(21)
        for donor, receiver, amount in rows[["donor", "receiver", "amount"]].itertuples(False):
            if donor != SOURCE_ID:
                room = 1 - food[receiver]
                assert amount <= min(food[donor], room) + 1e-12
                emptied += math.isclose(amount, food[donor])
                if food[donor] >= room > 1e-6:  # then the donor's load is no limit
                    shares.append(amount / room)
                food[donor] -= amount
            food[receiver] += amount
    capped = np.isclose(shares, 1)
    assert emptied > 0
    assert stats.binomtest(capped.sum(), len(shares), math.exp(-2.5)).pvalue > SIGNIFICANCE
    law = stats.truncexpon(2.5, scale=0.4)
    assert stats.kstest(np.array(shares)[~capped], law.cdf).pvalue > SIGNIFICANCE


@pytest.mark.slow
@pytest.mark.parametrize("n_ants", [30, 130])
@pytest.mark.parametrize(
    "strategy",
    [
        {"n_foragers": 10, "forager_speed": 0.2, "speed": 0},
        {"n_foragers": 8, "forager_speed": 0.3, "speed": 0.02, "dimensions": 1},
        {"speed": 0, "exchange_fraction": 0.5} | BY_SPACE,
    ],
)
def test_engines_agree(strategy, n_ants):
    study = {"times": [5, 12, 25], "n_ants": n_ants, "interaction_radius": 0.3} | strategy
    agents = simulate(engine="agents", runs=40, rng=1, **study)
    assert_same_statistics(agents, simulate(runs=1000, rng=2, **study))


def test_random_amounts_do_not_depend_on_the_runs_alongside():
    study = {"times": [50], "n_foragers": 20} | BY_SPACE
    together = simulate(runs=16, rng=1, workers=1, **study)
    alone = simulate(rng=[together.summary["seed"][0]], **study)
    assert_frame_equal(together.observables[:1], alone.observables, check_exact=True)


def test_speed_set_by_hand_takes_effect(scene):
    model = scene([0.2, 0.6], heading=[1, 1])
    next(iter(model.ants)).speed = 0.3
    model.step()
    assert [ant.position[0] for ant in model.ants] == pytest.approx([0.5, 0.6])


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        ({"n_foragers": 101}, "n_foragers.* from 0 to 100"),
        ({"forager_speed": -1}, "forager_speed must be"),
        ({"transfer_rule": "space"}, "'donor_load' or 'recipient_space'"),
        ({"n_foragers": 1, "forager_speed": 1, "speed": 0, "turning_noise": 2}, "turning_noise"),
    ],
)
def test_bad_strategy_is_refused(strategy, message):
    with pytest.raises(InputError, match=message):
        TrophallaxisModel(**strategy)


@pytest.mark.parametrize("strategy", [{"n_foragers": 5}, BY_SPACE])
def test_no_formula_is_claimed_for_a_strategy(strategy):
    mixed = {"interaction_radius": 2, "exchange_fraction": 0.01}
    assert theory.predict(**mixed).regime == "well mixed"
    assert theory.predict(**mixed, **strategy).regime == "no formula"

"""What holds in every colony, on every tick."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesa_trophallaxis.parameters import SOURCE_ID as SOURCE

from .conftest import each, events, run, table

TICKS = 30
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)


def between(low, high):
    """Round and awkward values alike, but none so tiny that nothing would happen."""
    return st.integers(round(1000 * low), round(1000 * high)).map(lambda number: number / 1000)


@st.composite
def colonies(draw):
    size, time_step = draw(between(0.1, 10)), draw(between(0.1, 2))
    return {
        "n_ants": draw(st.sampled_from([8, 15, 3, 2, 1])),
        "dimensions": draw(st.sampled_from([2, 1])),
        "nest_size": size,
        "interaction_radius": size * draw(between(0.25, 1.5)),
        "exchange_fraction": draw(between(0.01, 0.99) | st.sampled_from([1, 0])),
        "crop_capacity": draw(between(0.1, 10)),
        "time_step": time_step,
        "refractory_period": time_step * draw(st.integers(1, 4)),
        "source_period": time_step * draw(st.integers(1, 4)),
        "speed": size / time_step * draw(st.sampled_from([0.07, 0, 1, 4.3])),
        "turning_noise": draw(between(0, 1)) / time_step,
        "placement": draw(st.sampled_from(["uniform", "even", "relaxed"])),
        "feed_full_ants": draw(st.booleans()),
        "rng": draw(st.integers(0, 2**32)),
    }


@seeded
@given(keywords=colonies())
def test_food_is_conserved(colony, keywords):
    model = colony(**keywords)
    log = events(model, TICKS)
    intake = sum(amount for _, donor, _, amount in log if donor == SOURCE)
    assert each(model, "food").sum() == pytest.approx(intake, rel=1e-10)


@seeded
@given(keywords=colonies())
def test_exchanges_follow_the_rules_and_replay_to_the_loads(colony, keywords):
    model = colony(**keywords)
    capacity, fraction = keywords["crop_capacity"], keywords["exchange_fraction"]
    food = dict.fromkeys(each(model, "unique_id").tolist(), 0.0)
    while model.running and model.ticks < TICKS:
        model.step()
        places = {agent.unique_id: agent.position for agent in [*model.ants, model.source]}
        for donor, receiver, amount in model.exchanges:
            distance = np.linalg.norm(places[donor] - places[receiver])
            assert distance <= keywords["interaction_radius"] * (1 + 1e-9)
            offer = capacity if donor == SOURCE else fraction * food[donor]
            assert amount == pytest.approx(min(offer, capacity - food[receiver]), abs=1e-10)
            food[receiver] += amount
            if donor != SOURCE:
                food[donor] -= amount
    assert each(model, "food") == pytest.approx(list(food.values()), abs=1e-10)


@seeded
@given(keywords=colonies())
def test_crops_stay_in_bounds(colony, keywords):
    food = run(colony(**keywords), TICKS).datacollector.get_agent_vars_dataframe().food
    assert food.between(0, keywords["crop_capacity"]).all()


@seeded
@given(keywords=colonies())
def test_ants_stay_inside_with_unit_headings(colony, keywords):
    model = colony(**keywords)
    for _ in range(TICKS):
        positions = each(run(model), "position")
        assert 0 <= positions.min() <= positions.max() <= keywords["nest_size"]
    assert np.linalg.norm(each(model, "heading"), axis=1) == pytest.approx(1)


@seeded
@given(keywords=colonies())
def test_nobody_acts_twice_within_its_period(colony, keywords):
    last_acted = {}
    for tick, donor, receiver, _ in events(colony(**keywords), TICKS):
        for actor in (donor, receiver):
            period = keywords["source_period" if actor == SOURCE else "refractory_period"]
            assert tick - last_acted.get(actor, -np.inf) >= round(period / keywords["time_step"])
            last_acted[actor] = tick


# Powers of two round alike in both colonies, so the runs must be equal to the last bit.
units = st.sampled_from([2.0**-15, 0.5, 8.0, 2.0**15])


@seeded
@given(keywords=colonies(), length=units, time=units, food=units)
def test_changing_units_changes_nothing(colony, keywords, length, time, food):
    factors = {
        "nest_size": length,
        "interaction_radius": length,
        "crop_capacity": food,
        "time_step": time,
        "refractory_period": time,
        "source_period": time,
        "turning_noise": 1 / time,
        "speed": length / time,
    }
    converted = {name: keywords[name] * factor for name, factor in factors.items()}
    first, second = run(colony(**keywords), TICKS), run(colony(**keywords | converted), TICKS)
    scales = {"time": time, "half_time": time, "mean_food": food, "food_variance": food**2}
    for name, column in table(first).items():
        np.testing.assert_allclose(table(second)[name], column * scales.get(name, 1), rtol=1e-12)
    assert (each(second, "food") == each(first, "food") * food).all()
    assert (each(second, "position") == each(first, "position") * length).all()

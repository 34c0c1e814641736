"""Colonies and hand-built scenes on each engine, and a few ways to read them."""

import signal
from functools import partial

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from mesa_trophallaxis import TrophallaxisModel
from mesa_trophallaxis.engine import check_plan

SIGNIFICANCE = 1e-3  # of each seeded statistical test


def pytest_configure():
    # A shell's background jobs ignore Ctrl-C, so the tests that press it would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", params=["agents", "compiled"])
def engine(request):
    return request.param


@pytest.fixture(scope="session")
def colony(engine):
    """The model's constructor, with an engine and a seed filled in."""
    return partial(TrophallaxisModel, engine=engine, rng=1)


@pytest.fixture(scope="session")
def scene(colony):
    """Immobile ants that reach 0.1: on a line if `positions` are numbers, else in a square.

    Ants are numbered from 1, in the order given. `food`, `heading` and `free_at` list one
    value for each ant, and other keywords go to the model.
    """

    def build(positions, *, food=None, heading=None, free_at=None, **keywords):
        points = np.reshape(positions, (len(positions), -1))
        n_ants, dimensions = points.shape
        keywords = {"speed": 0, "interaction_radius": 0.1, **keywords}
        model = colony(n_ants=n_ants, dimensions=dimensions, positions=points, **keywords)
        for index, ant in enumerate(model.ants):
            if food is not None:
                ant.food = float(food[index])
            if heading is not None:
                ant.heading = np.array(heading[index], dtype=float, ndmin=1)
            if free_at is not None:
                ant.free_at = free_at[index]
        return model

    return build


@pytest.fixture
def unchecked(monkeypatch):
    """The check runs some ticks in Python, which would hide what compiled code does."""
    monkeypatch.setattr(check_plan, "IS_ON", False)


def run(model, steps=1):
    """The model, `steps` steps later."""
    for _ in range(steps):
        model.step()
    return model


def events(model, ticks):
    """Run on, and list each exchange as (tick, donor, receiver, amount)."""
    log = []
    while model.running and model.ticks < ticks:
        model.step()
        log += [(model.ticks, *exchange) for exchange in model.exchanges]
    return log


def each(model, attribute):
    """One attribute of every ant, as an array."""
    return np.array([getattr(ant, attribute) for ant in model.ants])


def loads(model):
    return each(model, "food").tolist()


def table(model):
    return model.datacollector.get_model_vars_dataframe()


def assert_same_table(found, expected):
    """Of one run on two engines."""
    assert_frame_equal(found, expected, check_exact=True)


def is_uniform_over(options, draws):
    """Whether `draws` hold these options alone, each about equally often."""
    counts = [draws.count(option) for option in options]
    return sum(counts) == len(draws) and stats.chisquare(counts).pvalue > SIGNIFICANCE

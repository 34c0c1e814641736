"""The parameters are declared once, and bad ones are refused by name."""

import inspect
import json
import math

import numpy as np
import pytest

from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel
from mesa_trophallaxis.parameters import DECLARATIONS, Parameters
from mesa_trophallaxis.support.checks import InputError

from .conftest import each, events

DEFAULTS = {
    "n_ants": 100,
    "dimensions": 2,
    "nest_size": 1.0,
    "interaction_radius": 0.15,
    "exchange_fraction": 0.2,
    "crop_capacity": 1.0,
    "refractory_period": 1.0,
    "source_period": None,
    "time_step": None,
    "speed": 0.05,
    "turning_noise": 1.0,
    "placement": "uniform",
    "positions": None,
    "feed_full_ants": False,
    "n_foragers": 0,
    "forager_speed": None,
    "transfer_rule": "donor_load",
    "nest": None,
    "tracks": None,
}
NUMBERS = [name for name, declared in DECLARATIONS.items() if declared.kind in (int, float)]


def test_declared_defaults_are_the_documented_ones():
    assert {name: declared.default for name, declared in DECLARATIONS.items()} == DEFAULTS


def test_constructor_takes_each_declared_parameter_by_keyword_with_its_default():
    signature = inspect.signature(TrophallaxisModel).parameters
    named = {name: own.default for name, own in signature.items() if own.kind == own.KEYWORD_ONLY}
    assert named == {
        **{name: declared.default for name, declared in DECLARATIONS.items()},
        "rng": None,
        "seed": None,
        "ant_class": Ant,
        "source_class": FoodSource,
        "model_reporters": None,
        "agent_reporters": None,
        "engine": "agents",
        "ticks_per_step": 1,
        "record_ants": True,
    }
    with pytest.raises(TypeError, match="positional"):
        TrophallaxisModel(10)


def test_periods_default_to_the_refractory_period():
    parameters = Parameters(refractory_period=0.5)
    assert (parameters.source_period, parameters.time_step) == (0.5, 0.5)


def test_keywords_rebuild_the_colony_through_json(colony):
    first = colony(n_ants=np.int64(2), positions=np.array([[0.5, 0.1], [0.5, 0.2]]), time_step=0.5)
    second = colony(**json.loads(json.dumps(first.parameters.as_keywords())))
    assert events(first, 20) == events(second, 20) != []


@pytest.mark.parametrize("name", [*NUMBERS, "ticks_per_step"])
def test_what_is_no_usable_number_is_refused(colony, name):
    for value in (-1, math.nan, math.inf, 10**400, "1", [1], True, 1j):
        with pytest.raises(InputError, match=rf"^{name} must be .*\d.*, not "):
            colony(**{name: value})


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("n_ants", 0, "whole number from 1"),
        ("n_ants", 2.5, "whole number from 1"),
        ("n_ants", None, "whole number from 1"),
        ("n_ants", 5 * 10**6, "1 to 1,000,000"),
        ("n_ants", 10**12, "whole number from 1 to"),
        ("dimensions", 3, "1 or 2"),
        ("nest_size", 0, "a number from"),
        ("crop_capacity", 0, "a number from"),
        ("refractory_period", 0, "a number from"),
        ("source_period", 0, "a number from"),
        ("time_step", 0, "a number from"),
        ("exchange_fraction", 1.01, "from 0 to 1"),
        ("placement", "random", "'uniform' or 'relaxed' or 'even'"),
        ("feed_full_ants", "no", "True or False"),
        ("record_ants", "no", "True or False"),
        ("ticks_per_step", 0, "whole number from 1"),
        ("ticks_per_step", 1.5, "whole number from 1"),
        ("engine", "fast", "'agents'"),
        ("ant_class", FoodSource, "Ant or a subclass"),
        ("ant_class", "Ant", "Ant or a subclass"),
    ],
)
def test_refusal_names_the_parameter_and_what_is_allowed(colony, name, value, allowed):
    with pytest.raises(InputError, match=f"^{name}.*{allowed}"):
        colony(**{name: value})


def test_misspelt_name_is_refused_with_a_suggestion(colony):
    with pytest.raises(InputError, match=r"'n_ant'.*Did you mean 'n_ants'.*exchange_fraction"):
        colony(n_ant=10)


@pytest.mark.parametrize(
    ("keywords", "name"),
    [
        ({"time_step": 0.3}, "refractory_period"),
        ({"time_step": 2}, "refractory_period"),
        ({"time_step": 1e12}, "refractory_period"),
        ({"source_period": 1.5}, "source_period"),
        ({"source_period": 0.5}, "source_period"),
    ],
)
def test_period_must_be_a_whole_number_of_ticks(colony, keywords, name):
    with pytest.raises(InputError, match=f"^{name}.*whole number"):
        colony(**keywords, speed=0)


@pytest.mark.parametrize("keywords", [{"turning_noise": 1.01}, {"refractory_period": 2}])
def test_turning_noise_is_limited_only_where_ants_turn(colony, keywords):
    with pytest.raises(InputError, match="turning_noise × time_step must be at most 1"):
        colony(**keywords)
    assert colony(n_ants=2, speed=0, **keywords).running
    assert colony(n_ants=2, dimensions=1, **keywords).running


@pytest.mark.parametrize(
    ("positions", "allowed"),
    [
        ([[0.5, 0.5], [0.5, 1.01]], "in the nest.*ant 2"),
        ([[-0.01, 0.5], [0.5, 0.5]], "in the nest.*ant 1"),
        ([[0.5, math.nan], [0.5, 0.5]], "in the nest"),
        ([[0.5, 0.5]], "shape"),
        ([0.5, 0.5], "shape"),
        ([[0.5, 0.5], [0.5]], "shape"),
        ([["a", "b"], ["c", "d"]], "numbers"),
        ("even", "numbers"),
    ],
)
def test_bad_positions_are_refused(colony, positions, allowed):
    with pytest.raises(InputError, match=f"^positions.*{allowed}"):
        colony(n_ants=2, positions=positions)


def test_given_positions_are_used_and_left_as_they_were(colony):
    corners = np.array([[0.0, 0.0], [2.0, 2.0]])
    model = colony(n_ants=2, nest_size=2, positions=corners)
    assert each(model, "position").tolist() == [[0, 0], [2, 2]]
    model.step()
    assert corners.tolist() == [[0, 0], [2, 2]]
    assert corners.flags.writeable


def test_numbers_from_a_table_are_accepted(colony):
    model = colony(n_ants=3.0, dimensions=np.float64(1), feed_full_ants=np.True_)
    assert each(model, "position").shape == (3, 1)

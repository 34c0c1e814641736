"""Rules written with no regard to what compiles give the agents engine's run."""

import random
import warnings

import numpy as np
import pytest

from mesa_trophallaxis import simulate

from ..conftest import assert_same_table
from .natural_rules import ALL

IN_PYTHON = {"random_module": "global", "np_random": "global", "print_debugging": "calling print"}
QUICK = {"bat_trust_dict", "pheromone_grid", "starvation_deaths", "print_debugging"}
STUDY = {"n_ants": 40, "times": [10, 60], "rng": 3, "record_ants": True, "record_events": True}


def outcome(name, **engine):
    random.seed(1)
    np.random.seed(1)  # noqa: NPY002
    with warnings.catch_warnings(record=True, action="always") as told:
        return simulate(**STUDY, **ALL[name], **engine), [str(each.message) for each in told]


@pytest.mark.parametrize(
    "name", [each if each in QUICK else pytest.param(each, marks=pytest.mark.slow) for each in ALL]
)
def test_rules_give_the_run_of_the_agents_engine(name):
    (expected, _), (found, told) = outcome(name, engine="agents"), outcome(name)
    for table in ("observables", "summary", "ants", "events"):
        assert_same_table(getattr(found, table), getattr(expected, table))
    assert found.engine == ("agents" if name in IN_PYTHON else "compiled")
    if name in IN_PYTHON:
        [warning] = told
        assert IN_PYTHON[name] in warning
        assert "natural_rules.py, line" in warning

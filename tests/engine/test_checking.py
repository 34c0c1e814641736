"""The check at first use catches a compiler that has been broken on purpose."""

import math

import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import InputError, simulate
from mesa_trophallaxis.compiler import registry
from mesa_trophallaxis.compiler.stdlib import draws, numbers
from mesa_trophallaxis.engine.stand_ins import search

from ..compiler.trials import run_cell

RULES = """
class Own(Ant):
    def offer_to(self, partner):
        return math.tanh(self.food) * self.food / 4
"""
STUDY = {"n_ants": 30, "interaction_radius": 0.4, "times": [30], "rng": 1, "record_events": True}


def no_shuffle(self, x):
    pass


def short_limit(reach):
    return 0.9 * reach * reach


FAULTS = {
    "a wrong function": lambda patch: patch.setitem(
        registry._stand_ins, id(math.tanh), (math.tanh, numbers.real_number)
    ),
    "a lost draw": lambda patch: patch.setattr(draws.Random, "shuffle", no_shuffle),
    "a short reach": lambda patch: patch.setattr(search, "squared_limit", short_limit),
}


@pytest.fixture(params=FAULTS)
def broken(request, monkeypatch):
    """A class that has never been compiled, and a compiler with a fault."""
    FAULTS[request.param](monkeypatch)
    return run_cell(RULES).Own


def test_run_goes_on_in_python_and_says_what_differed(broken):
    with pytest.warns(UserWarning, match=r"differ from Python: after tick \d+, .* in Python, but"):
        found = simulate(ant_class=broken, **STUDY)
    assert found.engine == "agents"
    assert_frame_equal(found.events, simulate(ant_class=broken, engine="agents", **STUDY).events)
    with pytest.raises(InputError, match="differ from Python"):
        simulate(ant_class=broken, engine="compiled", **STUDY)


@pytest.mark.slow
@pytest.mark.parametrize("broken", ["a wrong function"], indirect=True)
def test_colony_too_large_for_python_is_checked_on_a_sample(broken):
    with pytest.raises(InputError, match="differ from Python"):
        simulate(ant_class=broken, engine="compiled", **STUDY | {"n_ants": 5000})


@pytest.mark.filterwarnings("error")
def test_sound_compiler_passes():
    assert simulate(ant_class=run_cell(RULES).Own, **STUDY).engine == "compiled"

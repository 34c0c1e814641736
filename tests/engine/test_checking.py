"""The check catches a compiler that has been broken on purpose, however late the fault acts."""

import math
import warnings

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import InputError, TrophallaxisModel, fit, load, simulate, sweep
from mesa_trophallaxis.compiler import registry
from mesa_trophallaxis.compiler.runtime import storing
from mesa_trophallaxis.compiler.stdlib import draws
from mesa_trophallaxis.engine import check_plan
from mesa_trophallaxis.engine.stand_ins import search

from ..compiler.trials import run_cell
from ..conftest import loads, run

# In Python `fault` gives 0. Compiled, it is wrong once its argument is above 0.
RULES = """
class Own(Ant):
    def offer_to(self, partner):
        return self.food / 4

def fault(excess):
    return 0.0

class Late(TrophallaxisModel):
    def __init__(self, onset=10**6, once=-1, level=0.0, **keywords):
        super().__init__(**keywords)
        self.onset, self.once, self.level = onset, once, level + (self.seed == 13)

    def tick(self):
        super().tick()
        loss = 0.1 + fault(self.ticks - self.onset + 0.5) + fault(self.level)
        if self.ticks == self.once:
            loss += fault(1.0)
        for ant in self.ants:
            ant.food *= 1 - loss
"""
STUDY = {"n_ants": 30, "interaction_radius": 0.4, "times": [30], "rng": 1, "record_events": True}
SMALL = {"n_ants": 8, "interaction_radius": 0.5, "display_progress": False}
DIFFERS = r"differ from Python: after tick \d+, .* in Python, but"


def no_shuffle(self, x):
    pass


def short_limit(reach):
    return 0.9 * reach * reach


def wrong(excess):
    return 0.01 * (excess > 0)


def forgetful(set_attributes):
    def set_all_but_food(self, addresses, cls):
        kept = {at: self.made[at].food for at in addresses if hasattr(self.made[at], "food")}
        set_attributes(self, addresses, cls)
        for at, food in kept.items():
            self.made[at].food = food

    return set_all_but_food


FAULTS = {
    "a lost draw": lambda patch: patch.setattr(draws.Random, "shuffle", no_shuffle),
    "a short reach": lambda patch: patch.setattr(search, "squared_limit", short_limit),
    "a value that is not stored": lambda patch: patch.setattr(
        storing.Storer, "set_attributes", forgetful(storing.Storer.set_attributes)
    ),
}


@pytest.fixture
def late(monkeypatch):
    """A model that has never been compiled, and a compiler that is wrong about it."""
    cell = run_cell(RULES)
    monkeypatch.setitem(registry._stand_ins, id(cell.fault), (cell.fault, wrong))
    return cell.Late


@pytest.mark.parametrize("fault", FAULTS)
def test_run_goes_on_in_python_and_says_what_differed(fault, monkeypatch):
    FAULTS[fault](monkeypatch)
    broken = run_cell(RULES).Own
    with pytest.warns(UserWarning, match=DIFFERS):
        found = simulate(ant_class=broken, **STUDY)
    assert found.engine == "agents"
    assert_frame_equal(found.events, simulate(ant_class=broken, engine="agents", **STUDY).events)
    with pytest.raises(InputError, match="differ from Python"):
        simulate(ant_class=broken, engine="compiled", **STUDY)


LATE = {
    "from tick 500": {"onset": 500, "times": [490, 600], "runs": 2, "rng": 1},
    "on a line that runs once": {"once": 77, "times": [70, 100], "runs": 2, "rng": 1},
    "in a later run": {"times": [40], "rng": [1, 2, 3, 13, 5]},
}


@pytest.mark.parametrize("when", LATE)
def test_call_starts_again_in_python(late, when):
    study = SMALL | LATE[when] | {"model_class": late, "workers": 1}
    with pytest.warns(UserWarning, match=DIFFERS) as told:
        found = simulate(**study)
    assert (found.engine, len(told)) == ("agents", 1)
    assert_frame_equal(found.observables, simulate(**study, engine="agents").observables)


def test_late_fault_is_an_error_on_the_compiled_engine(late):
    with pytest.raises(InputError, match="differ from Python: after tick 51"):
        simulate(model_class=late, **SMALL, **LATE["from tick 500"], engine="compiled")


def test_model_that_is_stepped_by_hand_says_that_earlier_ticks_are_in_doubt(late):
    model = late(onset=500, n_ants=8, engine="auto", ticks_per_step=300, rng=1)
    with pytest.warns(UserWarning, match="Earlier ticks of this run may be wrong"):
        run(model, 2)
    assert model.ticks == 600


@pytest.mark.parametrize("workers", [1, 2])
def test_stored_sweep_keeps_no_row_that_is_in_doubt(late, tmp_path, workers):
    study = SMALL | {"model_class": late, "times": [40], "runs": 3, "rng": 1, "workers": workers}
    assert sweep({"level": [-2.0, -1.0]}, **study, out=tmp_path).engine == "compiled"
    design = {"level": [-2.0, -1.0, -0.5, 0.5]}
    with warnings.catch_warnings(record=True, action="always") as told:
        sweep(design, **study, out=tmp_path)
    assert ["in doubt" in str(each.message) for each in told] == [True, False]
    expected = sweep(design, **study, engine="agents")
    assert load(tmp_path).engine == "agents"
    assert_frame_equal(load(tmp_path).observables, expected.observables)
    assert len(pd.read_parquet(tmp_path / "summary")) == 12


def test_fault_at_one_point_among_many_runs_is_found(late):
    study = SMALL | {"model_class": late, "times": [10], "runs": 20, "rng": 1, "workers": 1}
    with pytest.warns(UserWarning, match=DIFFERS):
        assert sweep({"level": [-2.0, -1.0, 0.5, -0.5]}, **study).engine == "agents"


@pytest.mark.slow
def test_fit_starts_again_in_python(late):
    data = simulate(
        model_class=late, **SMALL, times=[2, 4, 6, 8], rng=1, engine="agents"
    ).observables
    study = SMALL | {"model_class": late, "runs": 200, "rng": 1, "workers": 1}
    arguments = data[["time", "mean_food"]], {"level": (-1.0, 1.0)}
    with pytest.warns(UserWarning, match=DIFFERS):
        found = fit(*arguments, **study)
    assert_frame_equal(found.samples, fit(*arguments, **study, engine="agents").samples)


@pytest.mark.slow
def test_colony_too_large_for_python_is_checked_on_a_sample(late):
    with pytest.raises(InputError, match="differ from Python"):
        simulate(model_class=late, level=1.0, engine="compiled", **STUDY | {"n_ants": 5000})


@pytest.mark.filterwarnings("error")
def test_sound_compiler_passes_and_the_check_changes_nothing(monkeypatch):
    study = SMALL | {"model_class": run_cell(RULES).Late, "once": 77, "until": 300, "runs": 5}
    checked = simulate(**study, rng=1)
    monkeypatch.setattr(check_plan, "IS_ON", False)
    assert checked.engine == "compiled"
    assert_frame_equal(checked.observables, simulate(**study, rng=1).observables, check_exact=True)


def test_error_within_the_compiler_leaves_the_rules_to_python(monkeypatch):
    cell = run_cell(RULES)
    failing = registry.primitive(lambda translator, excess: math.sqrt(-1))
    monkeypatch.setitem(registry._stand_ins, id(cell.fault), (cell.fault, failing))
    model, plain = (cell.Late(n_ants=8, engine=each, rng=1) for each in ("auto", "agents"))
    with pytest.warns(UserWarning, match="The compiler has met ValueError"):
        run(model, 5)
    assert loads(model) == loads(run(plain, 5))


def test_rules_that_are_slower_when_compiled_run_in_python():
    class Labelled(TrophallaxisModel):
        def tick(self):
            super().tick()
            self.labels = [f"{ant.food:.3f} {step}" for ant in self.ants for step in range(30)]

    with warnings.catch_warnings(action="error"):
        first, second = (simulate(model_class=Labelled, **STUDY) for _ in range(2))
    assert (first.engine, second.engine) == ("both", "agents")
    assert_frame_equal(first.events, second.events)

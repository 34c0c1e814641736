"""Rows, warnings and errors do not depend on where tasks run, or on which ends first."""

import importlib
import multiprocessing
import sys
import threading
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import InputError, TrophallaxisModel, fit, simulate, sweep
from mesa_trophallaxis.base.warning import Advice
from mesa_trophallaxis.experiments import calls, ensembles, parcels, scheduling
from mesa_trophallaxis.experiments.rules import Rules
from mesa_trophallaxis.experiments.tasks import Outcome, Piece

SMALL = {"n_ants": 4, "interaction_radius": 2, "engine": "agents", "rng": 1}
MODULE = """
import sys
from mesa_trophallaxis import Ant, TrophallaxisModel

SHARE = 0.1
KNOWN = {}
itself = sys.modules[__name__]

def share():
    return SHARE

class Direct(Ant):
    def offer_to(self, partner):
        return SHARE * self.food

class ByName(Ant):
    def offer_to(self, partner):
        return getattr(itself, "SHARE") * self.food

class Remembering(Ant):
    def offer_to(self, partner):
        return KNOWN.setdefault(self.food, self.food / 2)

class Given(TrophallaxisModel):
    def __init__(self, policy=None, **kwargs):
        super().__init__(exchange_fraction=policy(), **kwargs)

class Odd(Exception):
    def __init__(self, seed, why):
        super().__init__(f"{why} {seed}")

class Failing(TrophallaxisModel):
    def tick(self):
        raise Odd(self.seed, "seed")

def set_share(value):
    global SHARE
    SHARE = value
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """A module of the user's, which a worker imports afresh."""
    (tmp_path / "my_rules.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(calls, "WORTH_PROCESSES", 0)
    yield importlib.import_module("my_rules")
    del sys.modules["my_rules"]


@pytest.fixture
def worker(mine):
    """One process that outlives a call, as Dask's do."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def backwards(monkeypatch):
    """Each run of `simulate` is a task, and the last task ends first."""

    def dispatch(tasks, place, workers, keep, show):
        scheduling.dispatch(reversed(list(tasks)), "here", 1, keep, show)

    monkeypatch.setattr(calls, "dispatch", dispatch)
    monkeypatch.setattr(ensembles, "_runs_per_task", lambda *_: 1)


@pytest.mark.slow
@pytest.mark.parametrize("way", ["Direct", "ByName", "Given"])
def test_value_set_on_a_module_holds_with_any_number_of_workers(mine, way):
    mine.SHARE = 0.5
    given = {"model_class": mine.Given, "policy": mine.share}
    rules = given if way == "Given" else {"ant_class": getattr(mine, way)}
    one, two = (simulate(until=6, runs=2, workers=n, **SMALL, **rules) for n in (1, 2))
    assert_frame_equal(one.observables, two.observables, check_exact=True)


@pytest.mark.slow
def test_lasting_worker_is_checked_in_every_call(mine, worker):
    study = SMALL | {"design": {"speed": [0.1]}, "until": 6, "executor": worker}
    for _ in range(2):  # what its own runs have changed is no reason to refuse
        assert sweep(ant_class=mine.Remembering, **study).failures.empty
    assert sweep(ant_class=mine.Direct, **study).failures.empty

    worker.submit(mine.set_share, 0.5).result()
    with pytest.warns(UserWarning, match="worker has other rules"):
        sweep(ant_class=mine.Direct, **study)
    data = pd.DataFrame({"time": [2, 4, 6], "mean_food": [0.2, 0.4, 0.5]})
    with pytest.raises(InputError, match="worker has other rules"):
        fit(data, {"speed": (0, 1)}, runs=200, ant_class=mine.Direct, executor=worker, **SMALL)


@pytest.mark.slow
def test_error_that_cannot_be_unpickled_is_raised_as_it_is(mine):
    with pytest.raises(mine.Odd, match=r"^seed 5$"):
        simulate(model_class=mine.Failing, until=2, workers=2, **SMALL | {"rng": [5, 6]})


def test_rules_that_cannot_be_pickled_run_in_this_process(monkeypatch):
    monkeypatch.setattr(calls, "WORTH_PROCESSES", 0)
    lock = threading.Lock()
    reporters = {"is_locked": lambda model: lock.locked()}
    result = simulate(until=2, runs=2, workers=2, model_reporters=reporters, **SMALL)
    assert not result.observables["is_locked"].any()


def test_runs_on_threads_are_neither_hashed_nor_pickled(monkeypatch):
    monkeypatch.delattr(parcels, "identify")
    monkeypatch.delattr(parcels, "cloudpickle")
    assert len(simulate(until=2, runs=16, workers=2, n_ants=4).summary) == 16


def test_worker_unpickles_a_job_once_and_refuses_another_release(monkeypatch):
    parcel = parcels.Parcel(ensembles.EnsembleJob(Rules(), None, "agents"))
    arrive, packed = parcel.__reduce__()
    with arrive(*packed).opened() as first, arrive(*packed).opened() as second:
        assert first is second
    arrive, packed = parcels.Parcel(parcel.contents).__reduce__()
    monkeypatch.setattr(parcels, "__version__", "0.0")
    refusal = pytest.raises(scheduling.UnfitWorkerError, match=r"has mesa-trophallaxis 0\.0")
    with refusal, arrive(*packed).opened():
        pass


class Fussy(TrophallaxisModel):
    def tick(self):
        if self.seed % 2 == 0:
            raise LookupError(self.seed)
        super().tick()


@pytest.mark.usefixtures("backwards")
def test_error_of_the_first_failing_run_is_raised_with_its_traceback():
    with pytest.raises(LookupError, match=r"^2$") as caught:
        simulate(model_class=Fussy, until=2, **SMALL | {"rng": [1, 2, 3, 4]})
    assert traceback.extract_tb(caught.tb)[-1].line == "raise LookupError(self.seed)"


def test_warnings_come_once_and_in_the_order_of_the_runs(monkeypatch):
    def dispatch(tasks, place, workers, keep, show):
        for task in reversed(list(tasks)):
            keep(task, Outcome(advice=[Advice(f"run {task.start}"), Advice("all")]))

    monkeypatch.setattr(calls, "dispatch", dispatch)
    call = calls.Call(ensembles.EnsembleJob(Rules(), None, "agents"), "here", 1)
    with warnings.catch_warnings(record=True, action="always") as given:
        call.run(([Piece(None, {run: 0})] for run in range(3)), lambda _: call.give_advice())
    assert [str(each.message) for each in given] == ["run 0", "all", "run 1", "run 2"]


class Quitter(TrophallaxisModel):
    def tick(self):
        if self.seed % 2:
            sys.exit("enough")
        super().tick()


def test_run_that_exits_costs_a_sweep_only_itself():
    with pytest.warns(UserWarning, match="runs failed.*enough"):
        result = sweep({"speed": [0.1]}, model_class=Quitter, runs=8, until=2, workers=1, **SMALL)
    assert (set(result.failures["seed"] % 2), set(result.summary["seed"] % 2)) == ({1}, {0})

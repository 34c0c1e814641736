"""Under engine="auto", Python runs what compiled code cannot, and no run is lost."""

import _thread
import threading
import warnings

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, TrophallaxisModel, gallery, load, simulate, sweep
from mesa_trophallaxis.compiler import loaded_run

pytestmark = pytest.mark.usefixtures("unchecked")
STUDY = {"n_ants": 20, "times": [5, 40], "runs": 4, "rng": 1, "workers": 1}


class Chatty(gallery.FairAnt):
    def offer_to(self, partner):
        print(self.food)
        return super().offer_to(partner)


class Doubling(gallery.FairAnt):
    score = 1

    def receive(self, amount, donor):
        super().receive(amount, donor)
        self.score *= 2**20


def test_print_changes_nothing_but_the_engine_and_gets_one_warning():
    with warnings.catch_warnings(record=True, action="always") as told:
        chatty = simulate(ant_class=Chatty, **STUDY)
    quiet = simulate(ant_class=gallery.FairAnt, **STUDY)
    assert (chatty.engine, quiet.engine) == ("agents", "compiled")
    assert_frame_equal(chatty.observables, quiet.observables, check_exact=True)
    [warning] = (str(each.message) for each in told)
    for part in ("test_falling_back.py, line 20", "calling print", "times more slowly"):
        assert part in warning


def test_sweep_keeps_the_runs_that_python_takes_over(tmp_path):
    design = {"speed": [0.05, 0.1]}
    with pytest.warns(UserWarning, match="whole number is too large"):
        found = sweep(design, ant_class=Doubling, out=tmp_path, **STUDY)
    expected = sweep(design, ant_class=Doubling, engine="agents", **STUDY)
    assert_frame_equal(found.observables, expected.observables, check_exact=True)
    assert (found.engine, load(tmp_path).engine, expected.engine) == ("both", "both", "agents")


def test_study_of_the_agents_engine_resumes_under_the_default(tmp_path):
    design = {"speed": [0.1]}
    sweep(design, engine="agents", out=tmp_path, **STUDY | {"runs": 2})
    extended = sweep(design, out=tmp_path, **STUDY)
    assert_frame_equal(extended.observables, sweep(design, engine="agents", **STUDY).observables)


class Stuck(Ant):
    def move(self):
        while self.model.ticks > 1:
            self.turn(0.1)


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_an_endless_rule(workers, engine):
    TrophallaxisModel(ant_class=Stuck, engine=engine).step()
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        simulate(ant_class=Stuck, until=5, runs=2, workers=workers, engine=engine)
    timer.join()
    for thread in threading.enumerate():
        if "_work" in thread.name:
            thread.join(30)
            assert not thread.is_alive()


class Hoarder(TrophallaxisModel):
    def tick(self):
        super().tick()
        if self.ticks == 3:
            self.hoard = [np.ones(10**6) for _ in range(5)]
        if self.ticks == 20:
            self.ants[0].food *= sum(each.mean() for each in self.hoard) / 10


def test_colony_that_exhausts_its_compiled_memory_goes_on_in_python(monkeypatch):
    monkeypatch.setattr(loaded_run, "MAX_BYTES", loaded_run.FIRST_BYTES)
    with pytest.warns(UserWarning, match="more memory than compiled code has|GB of data"):
        found = simulate(model_class=Hoarder, **STUDY)
    expected = simulate(model_class=Hoarder, engine="agents", **STUDY)
    assert found.engine == "both"
    assert_frame_equal(found.observables, expected.observables, check_exact=True)

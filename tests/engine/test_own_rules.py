"""Translated rules at work: their runs, their neighbours, and their cache."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, TrophallaxisModel, gallery, simulate

from ..conftest import assert_same_table, each, is_uniform_over, run
from ..ensembles import CASES, assert_matches_reference

pytestmark = pytest.mark.usefixtures("unchecked")
slow = pytest.mark.slow
ARGUMENTS = {"Ant": "ant_class", "Source": "source_class", "Colony": "model_class"}
QUICK = {"FairAnt", "CommutingAnt", "HungryColony"}
LINE = {"dimensions": 1, "speed": 0, "interaction_radius": 0.15}
FORAGERS = {"n_foragers": 5, "time_step": 0.5, "transfer_rule": "recipient_space"}


def strategy(name):
    argument = next(ARGUMENTS[end] for end in ARGUMENTS if name.endswith(end))
    return {argument: getattr(gallery, name)}


def assert_same_run(**study):
    expected, found = (simulate(engine=each, rng=1, **study) for each in ("agents", "compiled"))
    assert found.engine == "compiled"
    for table in ("observables", "summary"):
        assert_same_table(getattr(found, table), getattr(expected, table))


@pytest.mark.parametrize(
    "colony",
    [
        {"n_ants": 20, "interaction_radius": 0.25, "speed": 0.1},
        pytest.param({"n_ants": 30, **LINE}, marks=slow),
        pytest.param({"n_ants": 30, "interaction_radius": 0.2, **FORAGERS}, marks=slow),
    ],
)
@pytest.mark.parametrize(
    "name", [each if each in QUICK else pytest.param(each, marks=slow) for each in gallery.__all__]
)
def test_gallery_gives_the_same_runs_on_both_engines(name, colony):
    assert_same_run(times=[5, 15, 40], runs=4, workers=1, **colony, **strategy(name))


class Restated(Ant):
    """The paper's ant, in words that no stand-in of the engine's knows."""

    def move(self):
        super().move()

    def choose_turn(self):
        return super().choose_turn()

    def choose_partner(self):
        neighbours = self.available_neighbours()
        return self.random.choice(neighbours) if neighbours else None


@slow
@pytest.mark.parametrize("case", CASES)
def test_translated_rules_agree_with_the_reference_colonies(case):
    """These are the runs of the agents engine, which would take minutes to make them."""
    assert_matches_reference(case, runs=200, ant_class=Restated)


@slow
@pytest.mark.parametrize("n_ants", [40, 200, 600])
@pytest.mark.parametrize("name", ["FairAnt", "CommutingAnt"])
def test_workers_and_sampling_do_not_change_a_run(name, n_ants):
    study = {"runs": 3, "rng": 1, "n_ants": n_ants, **strategy(name)}
    plain = simulate(times=[60], workers=1, **study)
    watched = simulate(until=60, workers=3, record_events=True, record_ants=True, **study)
    reporters = {"ticks": "ticks"}  # which go through the agents at each sample
    reported = simulate(times=[7, 20, 60], model_reporters=reporters, **study)
    for other in (watched, reported):
        assert_frame_equal(plain.summary, other.summary, check_exact=True)
        last = other.observables.query("time == 60").reset_index(drop=True)
        assert_frame_equal(plain.observables, last[plain.observables.columns], rtol=1e-12)


def test_turns_are_rounded_as_in_python():
    study = {"n_ants": 10, "times": [300], "rng": 1, "record_ants": True}
    study["ant_class"] = gallery.FairAnt
    expected, found = (simulate(engine=each, **study).ants for each in ("agents", "compiled"))
    assert_same_table(found, expected)


class Hopper(Ant):
    """Sums up whom she sees, and in which order, while the others move and rest around her."""

    def __init__(self, *args):
        super().__init__(*args)
        self.seen = self.in_range = 0

    def look_and_hop(self):
        for ant in self.available_neighbours():
            self.seen = (31 * self.seen + ant.unique_id) % 1_000_003
        for ant in self.model.ants_in_range(self.position + 0.05):
            self.in_range = (31 * self.in_range + ant.unique_id) % 1_000_003
        self.position = (self.position + self.unique_id % 3 * math.pi / 20) % 1
        if self.unique_id % 7 == self.model.ticks:
            self.rest()


class Hopping(TrophallaxisModel):
    def tick(self):
        self.ants.do("look_and_hop")


@slow
@pytest.mark.parametrize(
    ("n_ants", "dimensions", "radius"),
    [(1, 2, 0.1), (64, 1, 0.1), (129, 2, 0.2), (513, 2, 0.04), (513, 2, 0.3), (513, 1, 0.01)],
)
def test_neighbours_are_true_at_every_moment_of_a_tick(n_ants, dimensions, radius):
    colony = {"n_ants": n_ants, "dimensions": dimensions, "interaction_radius": radius}
    agents, compiled = (
        run(Hopping(ant_class=Hopper, engine=engine, ticks_per_step=2, rng=1, **colony))
        for engine in ("agents", "compiled")
    )
    for name in ("seen", "in_range", "position"):
        np.testing.assert_array_equal(each(agents, name), each(compiled, name))


class Asking(TrophallaxisModel):
    def tick(self):
        for ant in self.ants:
            if ant.unique_id == 1:
                self.exchanges.append((1, ant.choose_partner().unique_id, 0.0))


@slow
@pytest.mark.parametrize(("n_ants", "radius"), [(100, 0.3), (2500, 0.05), (2500, 0.2)])
def test_partner_is_uniform_among_the_available_neighbours(n_ants, radius):
    colony = {"n_ants": n_ants, "interaction_radius": radius, "speed": 0, "placement": "even"}
    events = simulate(model_class=Asking, times=[3000], record_events=True, rng=1, **colony).events
    first = next(iter(TrophallaxisModel(rng=1, **colony).ants))
    neighbours = [ant.unique_id for ant in first.available_neighbours()]
    assert len(neighbours) > 1
    assert is_uniform_over(neighbours, events["receiver"].tolist())


RULES = """
from mesa_trophallaxis import Ant, simulate

SHARE = {share}


class Sharing(Ant):
    def offer_to(self, partner):
        return SHARE * self.food  {comment}


result = simulate(ant_class=Sharing, until=2, interaction_radius=2, record_events=True)
print(result.events["amount"].iloc[-1])
"""


@slow
def test_rules_are_compiled_once_and_again_after_an_edit(tmp_path):
    def try_out(share, comment=""):
        (tmp_path / "rules.py").write_text(RULES.format(share=share, comment=comment))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, str(tmp_path / "rules.py")]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return float(done.stdout), "Compiling" in done.stderr

    assert try_out(0.25) == (0.25, True)
    assert try_out(0.25, "# the same") == (0.25, False)
    assert try_out(0.75) == (0.75, True)
    for file in (tmp_path / "cache").glob("*/*"):
        file.write_bytes(b"")
    assert try_out(0.75) == (0.75, True)


class Grateful(Ant):
    """As far as her code shows, her creditor might be the source, which cannot receive."""

    def __init__(self, *args):
        super().__init__(*args)
        self.creditor = None

    def receive(self, amount, donor):
        super().receive(amount, donor)
        if donor.is_ant:
            self.creditor = donor

    def choose_partner(self):
        neighbours = self.available_neighbours()
        if self.creditor in neighbours:
            return self.creditor
        rooms = [ant.room + 0.1 for ant in neighbours]
        chances = [room / sum(rooms) for room in rooms]
        return neighbours[self.rng.choice(len(rooms), p=chances)] if neighbours else None


def test_ant_that_remembers_a_donor_and_weighs_her_choice():
    assert_same_run(times=[5, 15], runs=4, n_ants=15, interaction_radius=0.4, ant_class=Grateful)

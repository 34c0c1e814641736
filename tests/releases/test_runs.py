"""Seeded runs and stored studies of release 0.2.0 (commit 7bd14a8) are kept.

This file wrote the data, when it was run with a clone of that release as `PYTHONPATH`.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import InputError, gallery, load, simulate, sweep

DATA = Path(__file__).parents[1] / "data" / "release-0.2"
COLONIES = {
    "default": {},
    "line": {"dimensions": 1, "nest_size": 3, "interaction_radius": 0.2, "speed": 0.4},
    "immobile": {"speed": 0, "placement": "relaxed", "interaction_radius": 0.25},
    "foragers": {"n_foragers": 4, "forager_speed": 1.3, "transfer_rule": "recipient_space"},
    "fine": {"time_step": 0.5, "source_period": 2, "nest_size": 0.5, "placement": "even"},
}
RUNS = {
    f"{name}, {e}": c | {"engine": e}
    for name, c in COLONIES.items()
    for e in ("agents", "compiled")
}
RUNS["commuting, agents"] = {"ant_class": gallery.CommutingAnt, "engine": "agents"}
RUNS["commuting on a line, agents"] = RUNS["commuting, agents"] | COLONIES["line"]


class Wary(gallery.CommutingAnt, gallery.FairAnt, gallery.ChoosyAnt):
    def offer_to(self, partner):
        return super().offer_to(partner) / 2


class Idle(gallery.HoardingAnt, gallery.SearchingAnt):
    pass


STUDIES = {
    "built-in": {},
    "commuting": {"ant_class": gallery.CommutingAnt},
    "subclass": {"ant_class": Wary, "engine": "agents"},
    "hungry": {
        "ant_class": Idle,
        "source_class": gallery.ChoosySource,
        "model_class": gallery.HungryColony,
        "engine": "agents",
    },
}


def observed(name):
    return simulate(n_ants=40, times=[10, 40], runs=2, rng=7, **RUNS[name]).observables


def study(name, folder, runs, **changes):
    settings = {"n_ants": 9, "interaction_radius": 0.4, "times": [12], "rng": 1, "workers": 1}
    return sweep({"speed": [0.1]}, runs=runs, out=folder, **settings | STUDIES[name] | changes)


@pytest.mark.parametrize("name", RUNS)
def test_seeded_run_is_the_released_one(name):
    released = pd.read_csv(DATA / "runs.csv", index_col="colony")
    expected = released.loc[name].reset_index(drop=True)
    assert_frame_equal(observed(name), expected, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize("name", STUDIES)
def test_stored_study_opens_and_extends(name, tmp_path):
    folder = shutil.copytree(DATA / name, tmp_path / "study")
    stored = load(folder).observables
    extended = study(name, folder, runs=3)
    assert_frame_equal(extended.observables[:2], stored)
    assert extended.observables["run"].tolist() == [0, 1, 2]
    if name != "commuting":  # own rules used to draw other numbers when they were compiled
        assert_frame_equal(study(name, None, runs=3).observables, extended.observables)


def test_stored_study_refuses_a_gallery_class_that_was_changed(tmp_path, monkeypatch):
    folder = shutil.copytree(DATA / "commuting", tmp_path / "study")
    monkeypatch.setattr(gallery.CommutingAnt, "move", lambda ant: None)
    with pytest.raises(InputError, match="has changed since"):
        study("commuting", folder, runs=3)


if __name__ == "__main__":
    for each in STUDIES:
        study(each, DATA / each, runs=2)
        (DATA / each / ".lock").unlink(missing_ok=True)
    tables = [observed(each).assign(colony=each) for each in RUNS]
    pd.concat(tables).to_csv(DATA / "runs.csv", index=False)

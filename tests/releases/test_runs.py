"""Seeded runs and stored files of releases 0.2.0 (7bd14a8) and 0.3.0 (d346ef5) are kept.

This file wrote the data, when it was run with a clone of each release as `PYTHONPATH`.
"""

import json
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from typer.testing import CliRunner

import mesa_trophallaxis as package
from mesa_trophallaxis import InputError, cli, gallery, load, simulate, sweep

DATA = Path(__file__).parents[1] / "data"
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


LATER_RUNS = {
    f"{name}, {engine}": colony | {"engine": engine}
    for name, colony in {
        "chambers": {"nest": "four_chambers"},
        "two sources": {"nest": "two_entrances", "n_foragers": 4},
        "fair": {"ant_class": gallery.FairAnt},
        "choosy, immobile": {"ant_class": gallery.ChoosyAnt, "speed": 0},
        "commuting in a maze": {"ant_class": gallery.CommutingAnt, "nest": "maze"},
        "hungry": {"model_class": gallery.HungryColony},
        "starving": {"model_class": gallery.StarvingColony, "endurance": 15},
        "trail": {"model_class": gallery.TrailColony},
        "reporter": {"model_reporters": {"tick": "ticks"}},
    }.items()
    for engine in ("agents", "compiled")
}
LATER_RUNS["crowd, compiled"] = {"ant_class": gallery.FairAnt, "n_ants": 2100}
LATER_STUDIES = {
    "nest": {"nest": "two_chambers", "record_events": True},
    "starving": {"model_class": gallery.StarvingColony, "endurance": 5},
    "trail": {"model_class": gallery.TrailColony, "engine": "agents"},
}
RELEASED_RUNS = {"0.2": RUNS, "0.3": RUNS | LATER_RUNS}
RELEASED_STUDIES = {"0.2": STUDIES, "0.3": STUDIES | LATER_STUDIES}
COMMAND = "run --n-ants 9 --nest two_entrances --rules FairAnt --times 5,20 --runs 2 --rng 1"


def cases(by_release):
    """What 0.3 added needs much compiling, so it is left to the slow suite."""
    return [
        pytest.param(release, name, marks=[pytest.mark.slow] * (name not in by_release["0.2"]))
        for release, names in by_release.items()
        for name in names
    ]


def observed(name):
    colony = {"n_ants": 40} | (RUNS | LATER_RUNS)[name]
    return simulate(times=[10, 40], runs=2, rng=7, **colony).observables


def study(name, folder, runs, **changes):
    settings = {"n_ants": 9, "interaction_radius": 0.4, "times": [12], "rng": 1, "workers": 1}
    settings |= (STUDIES | LATER_STUDIES)[name] | changes
    return sweep({"speed": [0.1]}, runs=runs, out=folder, **settings)


def run_command(words, folder):
    with chdir(folder):
        done = CliRunner().invoke(cli.app, [*words, "--out", "run"])
    assert done.exit_code == 0, done.output
    return folder / "run"


@pytest.mark.parametrize(("release", "name"), cases(RELEASED_RUNS))
def test_seeded_run_is_the_released_one(release, name):
    released = pd.read_csv(DATA / f"release-{release}" / "runs.csv", index_col="colony")
    expected = released.loc[name].dropna(axis="columns", how="all").reset_index(drop=True)
    assert_frame_equal(observed(name), expected, check_dtype=False, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize(("release", "name"), cases(RELEASED_STUDIES))
def test_stored_study_opens_and_extends(release, name, tmp_path):
    folder = shutil.copytree(DATA / f"release-{release}" / name, tmp_path / "study")
    stored = load(folder).observables
    extended = study(name, folder, runs=3)
    assert_frame_equal(extended.observables[:2], stored)
    assert extended.observables["run"].tolist() == [0, 1, 2]
    if (release, name) != ("0.2", "commuting"):  # its compiled rules drew other numbers
        assert_frame_equal(study(name, None, runs=3).observables, extended.observables)


def test_stored_study_refuses_a_gallery_class_that_was_changed(tmp_path, monkeypatch):
    folder = shutil.copytree(DATA / "release-0.2" / "commuting", tmp_path / "study")
    monkeypatch.setattr(gallery.CommutingAnt, "move", lambda ant: None)
    with pytest.raises(InputError, match="has changed since"):
        study("commuting", folder, runs=3)


@pytest.mark.slow
def test_command_in_a_released_run_record_gives_the_same_files(tmp_path):
    stored = DATA / "release-0.3" / "run"
    record = json.loads((stored / "run.json").read_text(encoding="utf-8"))
    again = run_command(shlex.split(record["command"])[1:], tmp_path)
    tables = (pd.read_csv(folder / "observables.csv") for folder in (again, stored))
    assert_frame_equal(*tables, rtol=1e-12)
    new = json.loads((again / "run.json").read_text(encoding="utf-8"))
    assert new["format"] == record["format"]
    assert record["arguments"].items() <= new["arguments"].items()


def test_released_nest_file_gives_the_same_nest():
    stored = package.Nest.read(DATA / "release-0.3" / "nest.geojson")
    assert stored == drawn_nest()
    assert (stored.name, list(stored.chambers)) == ("drawn", ["left"])


def drawn_nest():
    floor = "POLYGON ((0 0, 2 0, 2 1, 0 1, 0 0), (0.3 0.3, 0.6 0.3, 0.6 0.6, 0.3 0.3))"
    left = [(0, 0), (1, 0), (1, 1), (0, 1)]
    return package.Nest(floor, [(0, 0.5)], [[(1, 0), (1, 0.7)]], {"left": left}, name="drawn")


def write_data():
    release = package.__version__.rpartition(".")[0]
    folder = DATA / f"release-{release}"
    for name in RELEASED_STUDIES[release]:
        study(name, folder / name, runs=2)
        (folder / name / ".lock").unlink(missing_ok=True)
    tables = [observed(name).assign(colony=name) for name in RELEASED_RUNS[release]]
    pd.concat(tables).to_csv(folder / "runs.csv", index=False)
    if release != "0.2":
        drawn_nest().write(folder / "nest.geojson")
        for file in run_command(COMMAND.split(), folder).iterdir():
            if file.name not in ("run.json", "observables.csv"):
                file.unlink()


if __name__ == "__main__":
    write_data()

import json
import pickle
from concurrent.futures import Executor, ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel, load, simulate, sweep
from mesa_trophallaxis.experiments import parcels, scheduling
from mesa_trophallaxis.support.checks import InputError

from .conftest import assert_same_tables, saved_files


class Leaky(TrophallaxisModel):
    def __init__(self, leak=0.1, mood="calm", limit=None, x=0, n_ants=4, **kwargs):
        super().__init__(n_ants=n_ants, **kwargs)
        if leak > 1:
            raise InputError("leak must be at most 1.")
        self.leak, self.mood, self.limit = leak, mood, limit

    def tick(self):
        super().tick()
        for ant in self.ants:
            ant.food *= 1 - self.leak


class Greedy(Ant):
    greed = 0.5

    def offer_to(self, partner):
        return self.greed * self.food


def own(design, **changes):
    study = {"model_class": Leaky, "engine": "agents", "interaction_radius": 0.6, "rng": 1}
    return sweep(design, **study | {"runs": 2, "times": [0, 4], "workers": 1} | changes)


def test_own_classes_parameters_and_reporters_give_what_simulate_does(tmp_path):
    class Slow(FoodSource):
        def feed(self):
            if self.model.ticks > 1:
                super().feed()

    rules = {
        "ant_class": Greedy,
        "source_class": Slow,
        "model_reporters": {"most": lambda model: max(model.ants.get("food")), "mood": "mood"},
        "agent_reporters": {"resting": "is_refractory", "way": "heading"},
        "record_ants": True,
        "mood": "keen",
    }
    result = own({"leak": [0, 0.5]}, out=tmp_path, **rules)
    alone = simulate(
        rng=result.summary["seed"][2:], model_class=Leaky, leak=0.5, interaction_radius=0.6,
        times=[0, 4], engine="agents", **rules,
    )  # fmt: skip
    for name in ("observables", "ants"):
        found = getattr(load(tmp_path), name).query("leak == 0.5").drop(columns="leak")
        assert_frame_equal(found.reset_index(drop=True), getattr(alone, name))
    assert result.summary["seed"].is_unique
    assert_same_tables(sweep(**result.arguments, out=tmp_path), result)


def test_curves_hold_the_numeric_reporters_and_skip_missing_values():
    reporters = {
        "odd": lambda model: model.seed % 100 - 50 if model.seed % 2 else None,
        "is_late": lambda model: model.ticks > 0,
        "mood": "mood",
    }
    result = own({"leak": [0.1]}, runs=9, model_reporters=reporters)
    by_time = result.observables.astype({"odd": float}).groupby("time")["odd"]
    assert 1 < by_time.count().max() < 9
    np.testing.assert_allclose(result.curves["odd"], by_time.mean())
    np.testing.assert_allclose(result.curves["odd_sd"], by_time.std())
    assert (result.curves["is_late"].tolist(), "mood" in result.curves) == ([0, 1], False)
    plt.switch_backend("agg")
    low, high = result.plot("odd").axes[0].get_ylim()
    plt.close("all")
    assert low < result.curves["odd"][0] < high


@pytest.mark.parametrize("values", [[None, 2, 0.5], [None, "$a^$", "b"], [None, True, False]])
def test_values_of_every_kind_are_stored_resumed_and_drawn(tmp_path, values):
    told = {"told": lambda model: repr(model.limit)}
    own({"limit": values[:2]}, out=tmp_path, model_reporters=told, runs=4)
    before = saved_files(tmp_path)
    result = own({"limit": values}, out=tmp_path, model_reporters=told, runs=4)
    assert before.items() < saved_files(tmp_path).items()
    assert len(pd.read_parquet(tmp_path / "summary")) == 12
    stored = load(tmp_path)
    assert_same_tables(stored, result)
    assert stored.points["limit"].tolist() == values
    assert list(map(repr, stored.observables["limit"])) == stored.observables["told"].tolist()
    plt.switch_backend("agg")
    for figure in (stored.plot(), stored.plot_half_time()):
        figure.canvas.draw()
    plt.close("all")
    assert len(stored.plot().axes[0].lines) == 3


def test_gap_in_a_table_of_points_is_none():
    assert own(pd.DataFrame({"limit": [None, 0.5]})).points["limit"].tolist() == [None, 0.5]


def test_built_in_default_is_kept_where_the_model_has_another(tmp_path):
    result = own({"leak": [0]}, n_ants=100, runs=1, record_ants=True, out=tmp_path)
    assert result.ants["ant"].max() == load(tmp_path).arguments["n_ants"] == 100
    with pytest.raises(InputError, match="different study, with fixed"):
        own({"leak": [0]}, runs=1, record_ants=True, out=tmp_path)
    own({"leak": [0]}, n_ants=100, mood="calm", runs=1, record_ants=True, out=tmp_path)


def test_loaded_arguments_do_not_replay_without_the_classes(tmp_path):
    result = own({"speed": [0.1]}, out=tmp_path)
    arguments = load(tmp_path).arguments
    with pytest.raises(InputError, match="model_class must be"):
        sweep(**arguments)
    assert_same_tables(sweep(**arguments | {"model_class": Leaky}), result)


def test_changed_rules_are_refused_whoever_insists(tmp_path, monkeypatch):
    own({"leak": [0]}, ant_class=Greedy, out=tmp_path)
    with pytest.raises(InputError, match="rules = Leaky, Greedy and not Leaky"):
        own({"leak": [0]}, out=tmp_path)
    monkeypatch.setattr(Greedy, "greed", 0.1)
    with pytest.raises(InputError, match="has changed since"):
        own({"leak": [0]}, ant_class=Greedy, out=tmp_path, assume_same_rules=True)


def test_rules_that_read_a_file_resume_only_if_one_insists(tmp_path):
    study = {"model_reporters": {"size": lambda model: len(list(tmp_path.glob("*.txt")))}}
    own({"leak": [0]}, out=tmp_path, **study)
    with pytest.raises(InputError, match=r"unseen: .*Path.*assume_same_rules=True"):
        own({"leak": [0]}, out=tmp_path, **study)
    assert len(own({"leak": [0, 1]}, out=tmp_path, assume_same_rules=True, **study).summary) == 4


def test_rules_without_source_from_another_python_resume_only_if_one_insists(tmp_path):
    own({"leak": [0]}, out=tmp_path)
    stored = json.loads((tmp_path / "manifest.json").read_text())
    stored["identity"]["digests"] = {"cpython-310": "0"}
    (tmp_path / "manifest.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="another version of Python"):
        own({"leak": [0]}, out=tmp_path)
    own({"leak": [0]}, out=tmp_path, assume_same_rules=True)
    own({"leak": [0]}, out=tmp_path)


def test_failure_has_its_line_and_the_mended_rules_may_have_the_folder(tmp_path):
    with pytest.warns(UserWarning, match="2 runs failed"):
        result = own({"leak": [0]}, out=tmp_path, model_reporters={"a": lambda model: 1 / 0})
    assert result.failures["error"].str.contains(r"test_own_rules.py, line \d+: ZeroDiv").all()
    assert len(own({"leak": [0]}, out=tmp_path, model_reporters={"a": "ticks"}).summary) == 2


def test_reporter_that_no_file_can_hold_is_named():
    with pytest.warns(UserWarning, match="the reporter 'a' must give numbers"):
        own({"leak": [0]}, model_reporters={"a": lambda model: model.ticks or "none"})


class Elsewhere(Executor):
    """A worker that has imported this module afresh."""

    def submit(self, perform, task):
        sent = pickle.dumps(task)
        with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1) as thread:
            patch.setattr(parcels, "this_process", lambda: ("elsewhere", 0))
            patch.setattr(Greedy, "greed", 0.5)
            return thread.submit(perform, pickle.loads(sent))


def test_value_set_in_this_process_is_not_lost_on_workers(monkeypatch):
    study = {"design": {"leak": [0, 0.1]}, "ant_class": Greedy, "runs": 4}
    assert own(**study, executor=Elsewhere()).failures.empty
    monkeypatch.setattr(Greedy, "greed", 0.1)
    with pytest.warns(UserWarning, match="8 runs failed.*worker has other rules"):
        own(**study, executor=Elsewhere())
    monkeypatch.setattr(scheduling, "process_pool", lambda workers: Elsewhere())
    assert_same_tables(own(**study, workers=2), own(**study))


@pytest.mark.parametrize(
    ("design", "changes", "message"),
    [
        ({"leek": [0]}, {}, "Did you mean 'leak'"),
        ({"leak": [0]}, {"moody": "a"}, "Did you mean 'mood'"),
        ({"leak": [0, 2]}, {}, "point 1 .*leak must be at most 1"),
        ({"leak": [0]}, {"limit": [1]}, "limit must be a number, True, False, text or None"),
        ({"limit": [np.nan]}, {}, "limit must be a number"),
        ({"limit": [1, True]}, {}, "all numbers, all booleans or all text"),
        ({"x": [1]}, {}, "x is a column"),
        ({"leak": [0]}, {"model_reporters": {"leak": "leak"}}, "reporter 'leak' is a column"),
        ({"leak": [0]}, {"assume_same_rules": "yes"}, "assume_same_rules must be"),
    ],
)
def test_bad_own_study_is_refused_before_anything_is_written(tmp_path, design, changes, message):
    with pytest.raises(InputError, match=message):
        own(design, out=tmp_path / "study", **changes)
    assert list(tmp_path.iterdir()) == []

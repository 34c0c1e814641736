"""Sweeps of a user's rules on the compiled engine."""

import io

import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, InputError, TrophallaxisModel, simulate
from mesa_trophallaxis.compiler import loaded_run
from mesa_trophallaxis.gallery import FairAnt, HungryColony

from .conftest import STUDY, swept


class Taxed(TrophallaxisModel):
    def __init__(self, tax=0, mood="calm", **kwargs):
        super().__init__(**kwargs)
        self.tax = io.StringIO() if mood == "odd" else tax

    def tick(self):
        super().tick()
        for ant in self.ants:
            ant.food -= ant.food / (1 / self.tax)


@pytest.fixture
def programs(monkeypatch):
    """The code of each translation that has been run."""
    texts, execute = set(), loaded_run.execute

    def noting(loader, poll):
        texts.add(loader.program.text)
        return execute(loader, poll)

    monkeypatch.setattr(loaded_run, "execute", noting)
    return texts


def test_one_program_serves_every_value_of_built_in_and_own_parameters(programs):
    design = {
        "digestion": [0, 0.02],
        "speed": [0, 0.1],
        "n_foragers": [0, 2],
        "transfer_rule": ["donor_load", "recipient_space"],
    }
    result = swept(design, model_class=HungryColony, runs=1)
    assert (len(result.summary), len(programs)) == (16, 1)


@pytest.mark.slow
def test_error_costs_only_its_runs():
    with pytest.warns(UserWarning, match="6 runs failed"):
        result = swept({"tax": [0, 1, 0.5]}, model_class=Taxed)
    assert (result.points["runs"].tolist(), set(result.failures["tax"])) == ([0, 6, 6], {0})
    assert result.failures["error"].str.contains(r"rules.py, line 23, in tick: ZeroDivision").all()
    assert set(result.observables.query("tax == 1")["mean_food"]) == {0}


def test_runs_depend_on_neither_workers_nor_sampling_nor_reporters(tmp_path):
    study = {"design": {"speed": [0.1, 0.2]}, "ant_class": FairAnt}
    result = swept(**study, workers=1)
    swept(**study, runs=2, out=tmp_path)
    extended = swept(**study, workers=3, out=tmp_path)
    assert_frame_equal(extended.observables, result.observables, check_exact=True)
    last = result.observables.query("time == 30").reset_index(drop=True)
    sparse = swept(**study, until=None, times=[7, 30], model_reporters={"tick": "ticks"})
    found = sparse.observables.query("time == 30").reset_index(drop=True)
    assert_frame_equal(found[last.columns], last)
    colony = {name: STUDY[name] for name in ("n_ants", "interaction_radius")}
    alone = simulate(
        ant_class=FairAnt, speed=0.2, times=[30], rng=result.summary["seed"][-1:], **colony
    )
    assert alone.observables["mean_food"].item() == last["mean_food"].iloc[-1]


class Talker(Ant):
    def share(self):
        input()


@pytest.mark.parametrize(
    ("design", "rules", "method"),
    [
        ({"speed": [0.1]}, {"ant_class": Talker}, "Talker.share"),
        ({"mood": ["calm", "odd"]}, {"model_class": Taxed}, "Taxed.tick"),
    ],
)
def test_refusal_at_any_point_comes_before_a_folder_is_made(tmp_path, design, rules, method):
    with pytest.raises(InputError, match=rf"rules.py, line \d+, in {method}.*engine='agents'"):
        swept(design, out=tmp_path / "study", engine="compiled", **rules)
    assert list(tmp_path.iterdir()) == []

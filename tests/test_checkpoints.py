"""A pickle names no private module, and says which versions wrote it when it cannot be opened."""

import io
import json
import pickle
from importlib import import_module

import pytest

from mesa_trophallaxis import Ant, InputError, TrophallaxisModel, checkpoints, simulate, sweep
from mesa_trophallaxis.support import old_paths

from .conftest import run
from .releases import checkpoints as examples

PUBLIC = {"agents", "checkpoints", "gallery", "model", "observables"}


class Stepper(Ant):
    def step(self):
        self.food = 0.5


class WithOwnState(TrophallaxisModel):
    def __init__(self, **keywords):
        super().__init__(**keywords)
        self.log = (line for line in ())

    def __getstate__(self):
        return {name: value for name, value in vars(self).items() if name != "log"}

    def __setstate__(self, state):
        vars(self).update(state, log=None)


def copy_without_private_paths(value):
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    copy = Noting(io.BytesIO(pickle.dumps(value))).load()
    ours = {name.partition(".")[2] for name in named if name.startswith("mesa_trophallaxis.")}
    assert "checkpoints" in ours <= PUBLIC
    return copy


MODELS = examples.MODELS | {"own state": lambda: WithOwnState(**examples.SMALL)}


@pytest.mark.parametrize("name", MODELS)
def test_model_goes_on_as_its_original_does(name):
    model = examples.stepped(MODELS[name]())
    copy = copy_without_private_paths(model)
    found, expected = (examples.facts_of_model(examples.stepped(each)) for each in (copy, model))
    assert repr(found) == repr(expected)


def test_copy_still_waits_to_see_whether_step_is_called():
    copy = copy_without_private_paths(TrophallaxisModel(ant_class=Stepper, **examples.SMALL))
    with pytest.warns(UserWarning, match="Nothing calls Stepper.step"):
        run(copy, 2)


def assert_whole(results):
    for name, result in results.items():
        if hasattr(result, "plot"):
            result.plot()  # which may leave further objects in it
        copy = copy_without_private_paths(result)
        assert examples.facts_of_result(copy) == examples.facts_of_result(result), name
        assert repr(copy) == repr(result)


def test_results_are_whole(tmp_path):
    stored = sweep({"nest": ["square", "maze"]}, **examples.RUN, out=tmp_path)
    assert_whole(examples.simulations() | {"stored": stored})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_analyses_are_whole():
    assert_whole(examples.analyses())


def written_by(monkeypatch, value, **changes):
    versions = json.dumps(json.loads(checkpoints._versions()) | changes)
    with monkeypatch.context() as patch:
        patch.setattr(checkpoints, "_versions", lambda: versions)
        return pickle.dumps(value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 99, "mesa-trophallaxis": "7.0"}, "Install mesa-trophallaxis 7.0 or later"),
        ({"mesa": "3.2.1"}, r"written by .*mesa 3\.2\.1.* opened by .* install mesa==3\.2\.1"),
    ],
)
def test_model_that_cannot_be_opened_names_the_versions(monkeypatch, changes, message):
    saved = written_by(monkeypatch, TrophallaxisModel(n_ants=2), **changes)
    with pytest.raises(InputError, match=message):
        pickle.loads(saved)


def test_result_needs_its_pandas_but_not_its_mesa(monkeypatch):
    result = simulate(**examples.RUN)
    assert pickle.loads(written_by(monkeypatch, result, mesa="3.2.1")).summary.equals(
        result.summary
    )
    with pytest.raises(InputError, match=r"pandas 9\.0\.0.* need pandas 9 or later"):
        pickle.loads(written_by(monkeypatch, result, pandas="9.0.0"))


def test_every_kind_and_old_path_leads_somewhere():
    for kinds in checkpoints.KINDS.values():
        assert all(checkpoints.find(kind).__name__ == kind for kind in kinds.split())
    for module, names in old_paths.MOVED.items():
        old = import_module(f"mesa_trophallaxis.{module}")
        assert all(callable(getattr(old, name)) for name in names)

"""Models and results that releases 0.2.0 and 0.3.0 pickled still open, and the models go on."""

import lzma
import os
import pickle
import subprocess
import sys
from pathlib import Path

import mesa
import numpy as np
import pandas as pd
import pytest

from benchmarks.release import unpacked

from . import checkpoints
from .checkpoints import facts_of_model, facts_of_result, stepped

COMMITS = {"0.2": "7bd14a8", "0.3": "d346ef5"}


def read(file):
    return pickle.loads(lzma.decompress(file.read_bytes()))


def stored(release):
    name = f"pickles-mesa-{mesa.__version__}.xz"
    file = Path(__file__).parents[1] / "data" / f"release-{release}" / name
    if not file.exists():
        pytest.skip(f"no pickles are stored for Mesa {mesa.__version__}")
    return read(file)


def assert_models_go_on(models):
    for name, (saved, expected) in models.items():
        found = facts_of_model(stepped(pickle.loads(saved)))
        for fact, values in expected.items():
            np.testing.assert_allclose(found[fact], values, 1e-12, 1e-13, err_msg=f"{name}: {fact}")


def assert_results_are_whole(results):
    for name, (saved, expected) in results.items():
        result = pickle.loads(saved)
        for each in (result, pickle.loads(pickle.dumps(result))):
            assert expected.items() <= facts_of_result(each).items(), name
            assert repr(each)


@pytest.mark.parametrize("release", COMMITS)
def test_stored_models_go_on_as_they_would_have(release):
    assert_models_go_on(stored(release)["models"])


@pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 cannot open the tables of pandas 3")
@pytest.mark.parametrize("release", COMMITS)
def test_stored_results_are_whole(release):
    assert_results_are_whole(stored(release)["results"])


@pytest.mark.slow
@pytest.mark.parametrize("release", COMMITS)
def test_all_that_a_release_pickles_with_these_libraries_opens(release, tmp_path):
    with unpacked(COMMITS[release]) as clone:
        command = [sys.executable, checkpoints.__file__, "pickles.xz", "--analyses"]
        settings = os.environ | {"PYTHONPATH": str(clone), "NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    written = read(tmp_path / "pickles.xz")
    assert_models_go_on(written["models"])
    assert_results_are_whole(written["results"])

import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import sweep
from mesa_trophallaxis.experiments.sweeps import tasks

GRID = {"exchange_fraction": [0.5, 0.1], "dimensions": [1, 2]}
STUDY = {"runs": 6, "until": 30, "rng": 1, "n_ants": 8, "interaction_radius": 0.4}


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(tasks, "RUNS", 4)


def swept(design=GRID, **changes):
    return sweep(design, **STUDY | changes)


def assert_same_tables(first, second):
    for name in ("observables", "summary", "points", "curves"):
        assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


def saved_files(folder):
    """Each finished part's summary file, and when it was written."""
    return {path: path.stat().st_mtime_ns for path in folder.glob("summary/part-*")}

"""A study on a cluster: a file system without locks, a job that is killed, and another reader."""

import os
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

from mesa_trophallaxis import InputError, sweep
from mesa_trophallaxis.experiments.sweeps import locking, tasks

from .conftest import swept

WAITING = """
import os, time
from mesa_trophallaxis.experiments.workers import process_pool
with process_pool(1) as pool:
    print(pool.submit(os.getpid).result(), flush=True)
    pool.submit(time.sleep, 600).result()
"""


@pytest.fixture
def without_locks(monkeypatch):
    monkeypatch.setattr(locking, "_has_system_lock", lambda _: False)
    monkeypatch.setattr(locking, "BEAT_SECONDS", 0.01)


@pytest.mark.usefixtures("without_locks")
@pytest.mark.parametrize("left", ["node1 4711 a1b2 17", ""])
def test_study_whose_writer_of_an_earlier_release_was_killed_resumes(tmp_path, left):
    swept(out=tmp_path, runs=2)
    (tmp_path / ".writer").write_text(left)
    assert swept(out=tmp_path).observables.equals(swept().observables)
    assert not (tmp_path / ".writer").exists()


@pytest.mark.usefixtures("without_locks")
@pytest.mark.parametrize("clock_error", [-3600, 3600])
def test_silent_writer_is_waited_for_whatever_its_clock_says(tmp_path, monkeypatch, clock_error):
    monkeypatch.setattr(locking, "LEASE_SECONDS", 0.5)
    file = tmp_path / ".writer"
    with locking.sole_writer(tmp_path):
        claim = file.read_bytes()
    file.write_bytes(claim)
    os.utime(file, (time.time() + clock_error,) * 2)
    start = time.monotonic()
    with locking.sole_writer(tmp_path):
        assert time.monotonic() - start >= 0.5


@pytest.mark.usefixtures("without_locks")
def test_second_writer_is_refused_while_the_first_lives(tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "WAIT_SECONDS", 0.1)
    with locking.sole_writer(tmp_path), pytest.raises(InputError, match="Another sweep is writing"):
        swept(out=tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="an open file cannot be replaced")
@pytest.mark.usefixtures("without_locks")
def test_writer_stops_when_another_has_taken_its_folder(tmp_path):
    def lose_folder():
        (tmp_path / "other").write_text("another writer")
        (tmp_path / "other").replace(tmp_path / ".writer")
        for _ in range(3000):
            time.sleep(0.01)

    with pytest.raises(InputError, match="taken over"), locking.sole_writer(tmp_path):
        lose_folder()
    assert (tmp_path / ".writer").read_text() == "another writer"


@pytest.mark.slow
def test_worker_ends_when_its_parent_is_killed():
    with subprocess.Popen([sys.executable, "-c", WAITING], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    deadline = time.monotonic() + 60
    try:
        while worker.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        pass
    except AssertionError:
        worker.kill()
        raise


def food_of_the_fed(model):
    return sum(ant.food for ant in model.ants if not ant.is_empty)  # a whole 0 if none is fed


def least_of_the_fed(model):
    return min((ant.food for ant in model.ants if not ant.is_empty), default=None)


@pytest.mark.parametrize("reporter", [food_of_the_fed, least_of_the_fed])
@pytest.mark.parametrize("radii", [[0.0, 2.0], [2.0, 0.0]])
def test_pandas_reads_the_folder_whatever_types_each_part_has(
    tmp_path, monkeypatch, reporter, radii
):
    monkeypatch.setattr(tasks, "RUNS", 1)
    study = {"n_ants": 4, "until": 3, "rng": 1, "workers": 1, "engine": "agents"}
    result = sweep(
        {"interaction_radius": radii}, model_reporters={"x": reporter}, out=tmp_path, **study
    )
    stored = pd.read_parquet(tmp_path / "observables")
    assert stored["x"].sum() == pytest.approx(result.observables["x"].sum())
    assert stored["x"].max() > 0

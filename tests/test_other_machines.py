"""What goes wrong elsewhere, as far as Linux can show it."""

import compileall
import io
import os
import shutil
import subprocess
import sys
from concurrent.futures import Executor, Future
from contextlib import redirect_stdout
from pathlib import Path

import pytest

import mesa_trophallaxis
from mesa_trophallaxis import TrophallaxisModel, compare, load, simulate, sweep
from mesa_trophallaxis.cli.output import new_files_in
from mesa_trophallaxis.experiments.sweeps import tasks

slow = pytest.mark.slow
PACKAGE = Path(mesa_trophallaxis.__file__).parent


def python(code, folder, **variables):
    environment = os.environ | variables
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_telemetry_is_off_though_solara_was_imported_first(tmp_path):
    code = """
from solara.server import settings
from mesa_trophallaxis.app import server

server.PageServer.run = lambda *_, **__: print(settings.telemetry.mixpanel_enable)
print(settings.telemetry.mixpanel_enable)
from mesa_trophallaxis import show_nest
show_nest(port=0, open_browser=False)
"""
    assert python(code, tmp_path, SOLARA_TELEMETRY_MIXPANEL_ENABLE="true") == ["True", "False"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_print_in_any_code_page(encoding):
    result = simulate(until=5, runs=2, rng=1, record_events=True)
    tiny = result.events.query("run == 0").rename(columns={"amount": "amount (μl)"})
    study = sweep({"speed": [0.1]}, until=1, n_ants=3)
    with redirect_stdout(output := io.TextIOWrapper(io.BytesIO(), encoding)):
        print(result, study, compare(tiny.drop(columns="run")), flush=True)
    assert b"lambda = 0.15" in output.buffer.getvalue()


def test_disabled_numba_is_named_and_the_agents_engine_still_runs(tmp_path):
    code = """
from mesa_trophallaxis import InputError, gallery, simulate

for rules in ({}, {"ant_class": gallery.FairAnt}):
    try:
        simulate(until=2, engine="compiled", **rules)
    except InputError as error:
        print(str(error).split()[0])
print(simulate(until=2).engine)
"""
    expected = ["NUMBA_DISABLE_JIT", "NUMBA_DISABLE_JIT", "agents"]
    assert python(code, tmp_path, NUMBA_DISABLE_JIT="1") == expected


@slow
def test_damaged_cache_of_the_engine_is_replaced(tmp_path):
    code = "from mesa_trophallaxis import simulate; print(simulate(rng=1).summary.full_time[0])"
    first = python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path))
    [index] = tmp_path.glob("*/*")
    index.write_bytes(b"")
    assert python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == first
    assert index.stat().st_size > 0


@slow
@pytest.mark.parametrize("has_sources", [True, False])
def test_package_runs_from_a_zip(tmp_path, has_sources):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(PACKAGE, tmp_path / "copy" / PACKAGE.name, ignore=ignored)
    if not has_sources:
        compileall.compile_dir(copy, legacy=True, quiet=1)
        for file in copy.rglob("*.py"):
            file.unlink()
    archive = shutil.make_archive(tmp_path / "package", "zip", copy.parent)
    code = """
import mesa_trophallaxis as m
from mesa_trophallaxis.app import page

model = m.TrophallaxisModel(ant_class=m.gallery.FairAnt)
model.step()
print(".zip" in m.__file__, model.ticks, len(m.simulate(until=3, runs=2).summary))
"""
    found = python(code, tmp_path, PYTHONPATH=archive, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert found == ["True", "1", "2"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_results_are_made_in_a_folder_with_ordinary_rights(tmp_path):
    (tmp_path / "usual").mkdir()
    with new_files_in(tmp_path / "out", []) as scratch:
        assert scratch.stat().st_mode == (tmp_path / "usual").stat().st_mode


class Fatal(TrophallaxisModel):
    def tick(self):
        if self.parameters.speed == 0.2 and self.seed % 2:
            os._exit(1)
        super().tick()


@slow
def test_runs_that_kill_their_worker_fail_and_the_others_are_kept(monkeypatch):
    monkeypatch.setattr(tasks, "RUNS", 3)
    study = {"design": {"speed": [0.1, 0.2, 0.3]}, "runs": 3, "until": 2, "n_ants": 3, "rng": 1}
    doomed = sweep(**study).summary.query("speed == 0.2 and seed % 2 == 1")
    with pytest.warns(UserWarning, match="runs failed"):
        result = sweep(model_class=Fatal, engine="agents", workers=2, **study)
    assert 0 < len(doomed) < 3
    assert sorted(result.failures["seed"]) == sorted(doomed["seed"])
    assert len(result.summary) == 9 - len(doomed)


class Vanishing(Executor):
    """Does one task, and cancels the others, as Dask's does when its scheduler goes."""

    has_worked = False

    def submit(self, function, *arguments):
        future = Future()
        if self.has_worked:
            future.cancel()
            future.set_running_or_notify_cancel()
        else:
            future.set_result(function(*arguments))
        self.has_worked = True
        return future


def test_lost_executor_leaves_a_folder_that_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "RUNS", 2)
    study = {"design": {"speed": [0.1, 0.2]}, "runs": 2, "until": 2, "n_ants": 3, "out": tmp_path}
    with pytest.raises(ConnectionError, match="resumes"):
        sweep(executor=Vanishing(), **study)
    with pytest.warns(UserWarning, match="lacks 2 runs"):
        load(tmp_path)
    assert len(sweep(**study).summary) == 4

"""The command, with real signals and a real Dask cluster on loopback."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from mesa_trophallaxis import load, sweep

from ..experiments.sweeps.conftest import assert_same_tables, saved_files

SMALL = "runs = 2\nuntil = 9\nrng = 1\nn_ants = 5\n[design]\nspeed = [0.1, 0.2] # in µm\n"
LONG = {"runs": 120, "until": 4000, "rng": 1, "dimensions": 1, "speed": 0}
SHARES = [0.005, 0.006, 0.007, 0.008, 0.009, 0.01]


@pytest.fixture(scope="module")
def undisturbed():
    return sweep({"exchange_fraction": SHARES}, workers=1, **LONG)


@contextmanager
def sweeping(folder, *flags):
    """The command, once it has saved its first part."""
    settings = "".join(f"{name} = {value}\n" for name, value in LONG.items())
    (folder / "study.toml").write_text(f"{settings}[design]\nexchange_fraction = {SHARES}")
    line = [sys.executable, "-m", "mesa_trophallaxis", "sweep", "study.toml", "--out", ".", *flags]
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # so that it is not ignored
    with subprocess.Popen(line, cwd=folder, stderr=subprocess.PIPE, encoding="utf-8") as process:
        signal.signal(signal.SIGINT, handler)
        try:
            while not saved_files(folder):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.005)
            yield process
        finally:
            process.kill()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_stopped_sweep_resumes_without_redoing_saved_work(tmp_path, undisturbed, name, code):
    with sweeping(tmp_path, "--workers", "1") as process:
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == code
    before = saved_files(tmp_path)
    assert_same_tables(sweep({"exchange_fraction": SHARES}, out=tmp_path, **LONG), undisturbed)
    assert before.items() < saved_files(tmp_path).items()
    assert len(pd.read_parquet(tmp_path / "summary")) == len(undisturbed.summary)


@pytest.mark.slow
def test_dask_gives_the_same_tables_though_a_worker_is_killed(tmp_path, undisturbed):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
        sweeping(tmp_path, "--scheduler", cluster.scheduler_address) as process,
    ):
        busy = next(address for address, tasks in client.processing().items() if tasks)
        nanny = next(each for each in cluster.workers.values() if each.worker_address == busy)
        os.kill(nanny.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert process.wait(timeout=120) == 0
    assert_same_tables(load(tmp_path), undisturbed)


@pytest.mark.slow
def test_lost_scheduler_gives_a_message_and_a_folder_that_resumes(tmp_path, undisturbed):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        sweeping(tmp_path, "--scheduler", cluster.scheduler_address) as process,
    ):
        cluster.sync(cluster.scheduler.close)
        told = process.communicate(timeout=120)[1]
    assert (process.returncode, "Traceback" in told) == (1, False), told
    assert "scheduler was lost" in told
    assert_same_tables(sweep({"exchange_fraction": SHARES}, out=tmp_path, **LONG), undisturbed)


def test_command_saves_a_table_of_points_and_plots(command):
    Path("s.toml").write_text(SMALL, encoding="utf-8")
    for _ in range(2):
        code, text = command("sweep s.toml --out a")
        assert (code, "4 of 4 finished" in text) == (0, True)
    pd.testing.assert_frame_equal(pd.read_csv("a/points.csv"), load("a").points)
    assert {path.name for path in Path("a").glob("*.png")} == {"curves.png", "half_time.png"}
    assert "4 are saved" in command("sweep s.toml --out a --dry-run")[1]


def test_dry_run_of_the_example_counts_and_writes_nothing(command):
    Path("s.toml").write_bytes((Path(__file__).parents[2] / "docs" / "study.toml").read_bytes())
    code, text = command("sweep s.toml --dry-run --out a")
    assert (code, "600: 50 at each of 12 points" in text, " MB" in text) == (0, True, True)
    assert not Path("a").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_file_from_windows_is_the_same_study(command, encoding):
    sweep({"speed": [0.1, 0.2]}, runs=2, until=9, rng=1, n_ants=5, out="a")
    Path("s.toml").write_bytes(SMALL.replace("\n", "\r\n").encode(encoding))
    assert "4 are saved" in command("sweep s.toml --out a --dry-run")[1]


def test_points_can_be_listed_one_by_one(command):
    Path("s.toml").write_text("until = 3\n[[design]]\nn_ants = 4\n[[design]]\nn_ants = 2\n")
    assert command("sweep s.toml --out a")[0] == 0
    assert load("a").points["n_ants"].tolist() == [4, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL.replace("runs", "rnus"), "Did you mean 'runs'"),
        (SMALL.replace("speed", "sped"), "Did you mean 'speed'"),
        (SMALL + "dimensions = 1", "Move dimensions above"),
        (SMALL.replace("= 9", "9"), "line 2"),
        ("until = 3", "needs a [design]"),
    ],
)
def test_bad_study_file_is_named(command, text, message):
    Path("s.toml").write_text(text, encoding="utf-8")
    code, shown = command("sweep s.toml --out a")
    assert (code, message in shown, "s.toml" in shown) == (2, True, True)
    assert not Path("a").exists()


RULES = """\
from mesa_trophallaxis import TrophallaxisModel

class Leaky(TrophallaxisModel):
    def __init__(self, leak=0.1, note="", limit=1, **kwargs):
        super().__init__(**kwargs)
        self.leak, self.limit = leak, limit

    def tick(self):
        super().tick()
        for ant in self.ants:
            ant.food *= 1 - self.leak / self.limit

model_reporters = {"leaked": lambda model: model.leak / max(model.limit, 1)}
"""
OWN = 'engine = "agents"\nuntil = 3\nn_ants = 3\nleak = 0.5\n[design]\nnote = ["=1+1", "b"]\n'


def test_rules_file_is_swept_resumed_and_told_from_its_edit(command):
    Path("s.toml").write_text(OWN)
    Path("r.py").write_text(RULES)
    line = "sweep s.toml --out a --rules r.py --set limit=2"
    assert command(line)[0] == 0
    assert set(load("a").curves["leaked"]) == {0.25}
    assert "\n=1+1" not in Path("a/points.csv").read_text()
    Path("r.py").write_text(f"# Ants that leak.\n{RULES}")
    assert "2 are saved" in command(f"{line} --dry-run")[1]
    Path("r.py").write_text(RULES.replace("1 - self", "0.9 - self"))
    code, text = command(f"{line} --assume-same-rules")
    assert (code, "has changed since" in text) == (2, True)


def test_failed_runs_show_the_line_of_the_rules_file(command):
    Path("s.toml").write_text(OWN)
    Path("r.py").write_text(RULES)
    code, text = command("sweep s.toml --out a --rules r.py --set limit=0")
    assert (code, "r.py, line 11, in tick: ZeroDivisionError" in text) == (1, True)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (OWN, "", "needs --rules"),
        ('rules = "r.py"\n' + SMALL, "", "loads no code"),
        ('model_class = "r.Leaky"\n' + OWN, "--rules r.py", "loads no code"),
        (OWN.replace("leak", "leek"), "--rules r.py", "Did you mean 'leak'"),
        (OWN, "--rules r.py --set note=a", "both swept and fixed"),
    ],
)
def test_own_parameters_need_their_rules(command, text, flags, message):
    Path("s.toml").write_text(text, encoding="utf-8")
    Path("r.py").write_text(RULES)
    code, shown = command(f"sweep s.toml --out a {flags}")
    assert (code, message in shown, Path("a").exists()) == (2, True, False)

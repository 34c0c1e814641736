"""Compiled rules in IPython's cells: on workers, and edited under %autoreload."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mesa_trophallaxis

pytestmark = pytest.mark.slow

SHELL = """
from IPython.core.interactiveshell import InteractiveShell

if __name__ == "__main__":
    shell = InteractiveShell.instance()
    for cell in {cells!r}:
        shell.run_cell(cell, store_history=True).raise_error()
"""


def run_cells(folder, *cells, **variables):
    """Run them in a new Python, and give what it wrote to standard error."""
    (folder / "shell.py").write_text(SHELL.format(cells=cells), encoding="utf-8")
    variables |= {"IPYTHONDIR": str(folder / "ipython"), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "shell.py"],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stderr


RULES = """
from mesa_trophallaxis import Ant, TrophallaxisModel, sweep

PARTS = 2

def part_of(amount, model):
    return amount / PARTS / model.thrift

class Giver(Ant):
    def offer_to(self, partner):
        return part_of(self.food, self.model)

class Thrifty(TrophallaxisModel):
    def __init__(self, thrift=1, **kwargs):
        super().__init__(**kwargs)
        self.thrift = thrift
"""
ON_DASK = """
from distributed import Client, LocalCluster
from mesa_trophallaxis.experiments.sweeps import tasks

tasks.RUNS = 8

study = {"model_class": Thrifty, "ant_class": Giver, "runs": 32, "times": [9], "rng": 1}
study |= {"design": {"thrift": [0, 1, 2]}, "n_ants": 4, "interaction_radius": 2}
options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
options |= {"n_workers": 2, "threads_per_worker": 2}
with LocalCluster(**options) as cluster, Client(cluster) as client:
    there = sweep(**study, executor=client.get_executor(pure=False))
here = sweep(**study)
assert there.points["runs"].tolist() == [0, 32, 32], there.failures["error"].unique()
assert there.observables.equals(here.observables)
assert set(there.failures["error"]) == set(here.failures["error"]), there.failures["error"][0]
assert "line 6, in part_of: ZeroDivisionError" in there.failures["error"][0]
"""


def test_dask_workers_load_a_cells_rules_from_the_cache(tmp_path):
    log = run_cells(tmp_path, RULES, ON_DASK, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert log.count("Compiling your rules") == 1
    assert log.count("Compiling the engine") <= 1


HELPERS = """
import os, pathlib, time
import mine
from mesa_trophallaxis import simulate

PAIR = {"interaction_radius": 2, "source_period": 9, "until": 2, "record_events": True, "rng": 1}

def gifts(**rules):
    result = simulate(n_ants=2, **PAIR, **rules)
    return result.events.query("donor > 0")["amount"].tolist()[:1]

def edit(name, old, new):
    file = pathlib.Path(name)
    later = file.stat().st_mtime + 5
    file.write_text(file.read_text().replace(old, new))
    os.utime(file, (max(later, time.time()),) * 2)
"""
MINE = """
from mesa_trophallaxis import Ant

class Giver(Ant):
    def offer_to(self, partner):
        return super().offer_to(partner) * 2
"""
OFFER = "self.parameters.exchange_fraction * self.food"


def test_edits_to_a_module_and_to_agents_py_are_compiled(tmp_path):
    shutil.copytree(Path(mesa_trophallaxis.__file__).parent, tmp_path / "mesa_trophallaxis")
    (tmp_path / "mine.py").write_text(MINE, encoding="utf-8")
    run_cells(
        tmp_path,
        "%load_ext autoreload\n%autoreload 2",
        HELPERS,
        "assert gifts(ant_class=mine.Giver) == [0.4]",
        "edit('mine.py', '* 2', '* 4')",
        "assert gifts(ant_class=mine.Giver) == [0.8]",
        f"edit('mesa_trophallaxis/agents.py', {OFFER!r}, 'self.food / 8')",
        "assert (gifts(), gifts(ant_class=mine.Giver)) == ([0.125], [0.5])",
    )
    again = "assert gifts() == [0.125]"
    swept = """
from mesa_trophallaxis import sweep
log = sweep({"n_ants": [2]}, **PAIR).events
assert log.query("donor > 0")["amount"].tolist() == [0.125]
"""
    run_cells(tmp_path, HELPERS, again, swept)  # in a new Python, which reads the edited file

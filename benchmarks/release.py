"""The engines beside those of the last release, each in a process of its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .engine import PAPER, nanoseconds
from .timing import Row

ROOT = Path(__file__).parents[1]
RELEASE = "d346ef5"  # 0.3.0
COMPILED = {"engine": "compiled", "until": 10_000, "runs": 16, **PAPER}
STUDIES = {
    "agents engine, default colony": {"engine": "agents", "until": 400, "runs": 1},
    "built-in rules, default colony": {"engine": "compiled", "until": 400, "runs": 32},
    "… `FairAnt` there": {"engine": "compiled", "until": 400, "runs": 32, "ant_class": "FairAnt"},
    "built-in rules, paper's colony": COMPILED,
    "… `FairAnt`": COMPILED | {"ant_class": "FairAnt"},
    "… `ChoosyAnt`": COMPILED | {"ant_class": "ChoosyAnt"},
    "… `CommutingAnt`": COMPILED | {"ant_class": "CommutingAnt"},
}
# Prints the least cost of an ant-tick for each study. The first of four calls compiles.
SCRIPT = """
import json, sys, time
from mesa_trophallaxis import gallery, simulate
for study in json.loads(sys.argv[1]):
    if "ant_class" in study:
        study["ant_class"] = getattr(gallery, study["ant_class"])
    costs = []
    for _ in range(4):
        start = time.perf_counter()
        summary = simulate(rng=1, workers=1, display_progress=False, **study).summary
        ticks = summary["full_time"].fillna(study["until"]).sum()
        costs.append((time.perf_counter() - start) / (100 * ticks))
    print(min(costs))
"""


@contextmanager
def unpacked(commit: str) -> Iterator[Path]:
    """A folder with an earlier release's package, from the repository's history."""
    command = ["git", "archive", commit, "mesa_trophallaxis"]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def costs_in(folder: Path) -> list[float]:
    command = [sys.executable, "-c", SCRIPT, json.dumps(list(STUDIES.values()))]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return [float(line) for line in done.stdout.split()]


def measure() -> Iterator[Row]:
    with unpacked(RELEASE) as folder:
        rounds = [(costs_in(folder), costs_in(ROOT)) for _ in range(2)]
    for index, what in enumerate(STUDIES):
        old, new = (min(each[side][index] for each in rounds) for side in (0, 1))
        yield what, f"{nanoseconds(old)} → {nanoseconds(new)}", f"{old / new:.2f}× as fast"

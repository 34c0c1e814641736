"""What a sweep will cost, from short trials at a few of its points."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...engine.kernels.state import RUNS_PER_BATCH
from ..parcels import Parcel
from ..runs import record_runs
from ..tasks import Task
from .columns import Point
from .design import Study, rules_at
from .job import SweepJob
from .tasks import ANT_TICKS, execution_mode, piece_at, rows_per_run, runs_per_task

TRIALS = 8


class Cost(NamedTuple):
    seconds: float  # on one core
    bytes: float


def estimate(study: Study, done: Mapping[Point, np.ndarray]) -> Cost:
    """The cost of the runs that are not `done`."""
    missing = [(point, int((~runs).sum())) for point, runs in done.items() if not runs.all()]
    if not missing:
        return Cost(0, 0)
    picks = np.random.default_rng(0).permutation(len(missing))[:TRIALS]
    costs = [np.multiply(_one_run(study, missing[pick][0]), missing[pick][1]) for pick in picks]
    return Cost(*np.mean(costs, axis=0) * len(missing))


def _one_run(study: Study, point: Point) -> Cost:
    """Runs too long for a trial are cut short, and assumed to go on to the last time."""
    rules = rules_at(study.rules, study.protocol.swept, point)
    protocol, colony = study.protocol, rules.parameters
    whole = protocol.request(colony)
    runs = min(runs_per_task(study, rules), study.runs, 4 * RUNS_PER_BATCH)
    affordable = max(1, ANT_TICKS[execution_mode(study, rules)] // (2 * runs * colony.n_ants))
    last = int(whole.ticks[-1])
    if last > affordable:
        ticks = np.unique(np.linspace(0, affordable, len(whole.ticks) + 1)[1:].round())
        protocol = replace(protocol, times=colony.time_at(ticks).tolist(), until=None)
    trial = protocol.request(colony)
    record_runs(
        rules, replace(trial, ticks=np.array([0])), [0], "agents" if study.is_python else "auto"
    )

    start = time.perf_counter()  # with the engine loaded, by the empty run above
    job = SweepJob.of(study._replace(protocol=protocol))
    files = Task(Parcel(job), [piece_at(study, point, list(range(runs)))]).perform().kept or {}
    seconds = (time.perf_counter() - start) * max(1, last / affordable)
    size = sum(map(len, files.values())) * rows_per_run(colony, whole) / rows_per_run(colony, trial)
    return Cost(seconds / runs, size / runs)

"""Dividing a sweep into tasks. The output of each is one part."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...engine.choice import Backend
from ...engine.kernels.state import BIT_SET_ANTS, RUNS_PER_BATCH
from ...engine.recording import Request
from ...parameters import Parameters
from ...user_code.overrides import has_own_step
from ..rules import Rules
from ..runs import expected_backend
from ..tasks import Piece
from .columns import Point
from .design import Study, rules_at

# A task stays within each of these, if one run does.
ANT_TICKS = {  # a second or two
    "kernels": 100_000_000,
    "translated": 20_000_000,
    "step by step": 300_000,
    "agents": 100_000,
}
ROWS = 100_000
RUNS = 512
RUN_COST = 2  # a point costs about as much as this many short runs


def rows_per_run(colony: Parameters, request: Request) -> int:
    """An upper bound on the rows that one run adds to all tables together."""
    rows = len(request.ticks) * (
        1 + colony.n_ants * request.record_ants + len(colony.nest.chambers)
    )
    periods = int(request.ticks[-1]) // colony.refractory_ticks + 1
    return rows + request.record_events * periods * (colony.n_ants // 2 + 1)


def execution_mode(study: Study, rules: Rules) -> str:
    """The key of `ANT_TICKS` for the rules at one point."""
    if study.is_python:
        return "agents"
    if has_own_step(study.rules.model_class):
        return "step by step"
    return "kernels" if expected_backend(rules, "auto") is Backend.KERNELS else "translated"


def runs_per_task(study: Study, rules: Rules) -> int:
    colony, mode = rules.parameters, execution_mode(study, rules)
    request = study.protocol.request(colony)
    by_work = ANT_TICKS[mode] // (colony.n_ants * int(request.ticks[-1]) + 1)
    if mode == "kernels" and colony.n_ants <= BIT_SET_ANTS:
        by_work = max(RUNS_PER_BATCH, by_work)  # it is quickest on that many together
    runs = max(1, min(by_work, ROWS // rows_per_run(colony, request), RUNS))
    return runs - runs % RUNS_PER_BATCH if runs > RUNS_PER_BATCH else runs


def piece_at(study: Study, point: Point, runs: list[int]) -> Piece:
    """These runs of one point, with their seeds."""
    seeds = study.protocol.seeds(rules_at(study.rules, study.protocol.swept, point), runs)
    return Piece(point, dict(zip(runs, seeds, strict=True)))


def plan(study: Study, done: Mapping[Point, np.ndarray]) -> Iterator[list[Piece]]:
    """The pieces of each task, for the runs that are not `done`.

    The cuts depend on the design alone, so any executor, resumed or not, makes the same parts.
    """
    work: list[Piece] = []
    load = 0.0
    for point, is_done in done.items():
        size = runs_per_task(study, rules_at(study.rules, study.protocol.swept, point))
        for first in range(0, len(is_done), size):
            stretch = is_done[first : first + size]
            share = max(len(stretch) / size, RUN_COST / RUNS)
            if load + share > 1:
                if work:
                    yield work
                work, load = [], 0.0
            load += share
            if not stretch.all():
                work.append(piece_at(study, point, (first + np.flatnonzero(~stretch)).tolist()))
    if work:
        yield work

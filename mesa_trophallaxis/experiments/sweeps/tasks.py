"""Dividing a sweep into tasks. Each is self-contained, and returns tables as Parquet bytes."""

import os
import pickle
import threading
import uuid
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
import pandas as pd

from ... import __version__
from ...engine.kernels.state import BIT_SET_ANTS, RUNS_PER_BATCH
from ...engine.recording import Advice, Recording, Request
from ...engine.stepping import SteppedModel
from ...parameters import Parameters
from ...user_code.mistakes import describe_mistake
from ..identity.digests import identify
from ..rules import CLASSES, Rules
from ..runs import record_runs
from ..scheduling import OtherRulesError, Report
from ..tables import Run, tabulate
from .columns import Point, as_parquet, as_table
from .design import Protocol, Study, rules_at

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

NO_CHAMBERS: Any = {"run": int, "time": float, "chamber": "string", "ants": int, "mean_food": float}

_SESSION = uuid.uuid4().hex
_unpickling = threading.Lock()
_confirmed: list[dict[str, str]] = []  # the digests of rules that reached this process unchanged


class Task(NamedTuple):
    """Some runs at each of some points."""

    protocol: Protocol
    rules: Rules
    digests: dict[str, str]
    stored_types: dict[str, str]
    work: list[tuple[Point, list[int]]]
    origin: tuple[str, int]
    call: str
    version: str = __version__

    @classmethod
    def of(cls, study: Study, work: list[tuple[Point, list[int]]]) -> "Task":
        """A task that can travel without the rest of the design."""
        shared = study.protocol, study.rules, study.identity.digests, study.stored_types
        return cls(*shared, work, this_process(), study.call)

    @property
    def size(self) -> int:
        """The number of runs."""
        return sum(len(runs) for _, runs in self.work)

    def single_runs(self) -> Iterator["Task"]:
        return (self._replace(work=[(at, [run])]) for at, runs in self.work for run in runs)

    def perform(self, report: Report = bool) -> "Outcome":
        """A run that raises an error costs only itself."""
        protocol, kept, points, failures = self.protocol, list[Any](), [], list[Any]()
        if self.origin != this_process():
            check_worker(self.version, self.rules, self.digests)
        # No run is refused: `check_study` has done that. What cannot be compiled runs in Python.
        engine = "auto" if protocol.engine == "compiled" else protocol.engine
        for point, runs in self.work:
            rules, done = rules_at(self.rules, protocol.swept, point), len(kept) + len(failures)
            request, seeds = protocol.request(rules.parameters), protocol.seeds(rules, runs)
            results = attempt_runs(rules, engine, request, seeds, lambda n: report(done + n))  # noqa: B023
            times = rules.parameters.time_at(request.ticks)
            for run, seed, result in zip(runs, seeds, results, strict=True):
                if isinstance(result, Recording):
                    kept.append((run, Run(len(kept), seed, result, rules.parameters, times)))
                    points.append(point)
                else:
                    failures.append(self._failure(point, run, seed, result))
        recordings = [run.recording for _, run in kept]
        return Outcome(
            files=self._files(points, *zip(*kept, strict=True)) if kept else {},
            failures=failures,
            engines=frozenset(name for each in recordings for name in each.engines),
            advice=tuple(dict.fromkeys(advice for each in recordings for advice in each.advice)),
        )

    def _files(self, points: list[Point], numbers: Any, runs: Any) -> dict[str, bytes]:
        """Each table as Parquet bytes. `numbers` gives each run's number within its point."""
        labels = as_table(self.protocol.swept, points).assign(run=numbers).astype(self.stored_types)
        files, tables = {}, tabulate(runs)
        if tables["chambers"] is None:
            tables["chambers"] = pd.DataFrame(columns=list(NO_CHAMBERS)).astype(NO_CHAMBERS)
        for name in self.protocol.tables:
            table = tables[name]
            if self.protocol.has_chambers and name in ("ants", "events") and "chamber" not in table:
                table["chamber"] = pd.Categorical([None] * len(table))
            tables[name] = table.astype(dict.fromkeys(table.select_dtypes("category"), "string"))
            own = labels.iloc[tables[name].pop("run")].reset_index(drop=True)
            files[name] = as_parquet(pd.concat([own, tables[name]], axis=1))
        return files

    def _failure(self, point: Point, run: int, seed: int, error: BaseException) -> dict[str, Any]:
        values = dict(zip(self.protocol.swept, point, strict=True))
        return values | {"run": run, "seed": seed, "error": describe_error(error, self.rules)}

    def outcome_of_error(self, error: BaseException) -> "Outcome":
        """For a task that was lost whole, as when its worker died."""
        failures = []
        for point, runs in self.work:
            seeds = self.protocol.seeds(rules_at(self.rules, self.protocol.swept, point), runs)
            failures += [
                self._failure(point, *each, error) for each in zip(runs, seeds, strict=True)
            ]
        return Outcome({}, failures)

    def __reduce__(self) -> tuple[Any, ...]:
        """Have a worker unpickle compiled rules only once for each call of `sweep`.

        Unpickling replaces the methods of a notebook's class, which would be translated again.
        """
        if self.protocol.engine == "agents" or self.rules.is_built_in:
            return Task, tuple(self)
        return _unpickle_task, (cloudpickle.dumps(self.rules), self._asdict() | {"rules": None})


@lru_cache(maxsize=1)
def _unpickle_rules(rules: bytes, call: str) -> Rules:
    return pickle.loads(rules)


def _unpickle_task(rules: bytes, fields: dict[str, Any]) -> Task:
    with _unpickling:
        return Task(**fields)._replace(rules=_unpickle_rules(rules, fields["call"]))


class Outcome(NamedTuple):
    """A file for each table, unless all runs failed, and a row for each failure."""

    files: dict[str, bytes]
    failures: list[dict[str, Any]]
    engines: frozenset[str] = frozenset()
    advice: tuple[Advice, ...] = ()


def this_process() -> tuple[str, int]:
    return _SESSION, os.getpid()  # a fork keeps the first, and another computer may have the second


def rows_per_run(colony: Parameters, request: Request) -> int:
    """An upper bound on the rows that one run adds to all tables together."""
    rows = len(request.ticks) * (
        1 + colony.n_ants * request.record_ants + len(colony.nest.chambers)
    )
    periods = int(request.ticks[-1]) // colony.refractory_ticks + 1
    return rows + request.record_events * periods * (colony.n_ants // 2 + 1)


def execution_mode(study: Study, colony: Parameters) -> str:
    """The key of `ANT_TICKS` for this study."""
    if study.is_python:
        return "agents"
    if study.rules.model_class.step is not SteppedModel.step:
        return "step by step"
    return "kernels" if study.rules.is_built_in and colony.is_papers_nest else "translated"


def runs_per_task(study: Study, colony: Parameters) -> int:
    request, mode = study.protocol.request(colony), execution_mode(study, colony)
    by_work = ANT_TICKS[mode] // (colony.n_ants * int(request.ticks[-1]) + 1)
    if mode == "kernels" and colony.n_ants <= BIT_SET_ANTS:
        by_work = max(RUNS_PER_BATCH, by_work)  # it is quickest on that many together
    runs = max(1, min(by_work, ROWS // rows_per_run(colony, request), RUNS))
    return runs - runs % RUNS_PER_BATCH if runs > RUNS_PER_BATCH else runs


def plan(study: Study, done: Mapping[Point, np.ndarray]) -> Iterator[Task]:
    """Tasks for the runs that are not `done`.

    The cuts depend on the design alone, so any executor, resumed or not, makes the same parts.
    """
    work: list[tuple[Point, list[int]]] = []
    load = 0.0
    for point, is_done in done.items():
        colony = rules_at(study.rules, study.protocol.swept, point).parameters
        size = runs_per_task(study, colony)
        for first in range(0, len(is_done), size):
            piece = is_done[first : first + size]
            share = max(len(piece) / size, RUN_COST / RUNS)
            if load + share > 1:
                if work:
                    yield Task.of(study, work)
                work, load = [], 0.0
            load += share
            if not piece.all():
                work.append((point, (first + np.flatnonzero(~piece)).tolist()))
    if work:
        yield Task.of(study, work)


def check_worker(version: str, rules: Rules, digests: dict[str, str]) -> None:
    """Refuse to work if this process has another release, or other rules, than the sender."""
    if version != __version__:
        raise RuntimeError(f"A worker has mesa-trophallaxis {__version__}, not {version}.")
    if digests in _confirmed:  # once, since running may change what the rules keep
        return
    if identify(rules).agrees_with(digests) is False:
        raise OtherRulesError(
            "A worker has other rules than this program: a file differs there, or a method or "
            "a module's value was replaced here. Put the change in the file, and restart both"
        )
    _confirmed.append(digests)


def attempt_runs(
    rules: Rules, engine: str, request: Request, seeds: list[int], report: Report
) -> list[Recording | Exception]:
    """All runs together, or after an error, each alone to find those that fail."""
    try:
        return [*record_runs(rules, request, seeds, engine, report)]
    except Exception as error:
        if len(seeds) == 1:
            return [error]
    return [attempt_runs(rules, engine, request, [seed], bool)[0] for seed in seeds]


def describe_error(error: BaseException, rules: Rules) -> str:
    """The error, with the user's file and line if their code led to it."""
    mistake = describe_mistake(error, [getattr(rules, name) for name in CLASSES])
    return repr(error) if mistake is None else mistake.partition("\n    ")[0]

"""Simulating the data for many sets of values, on threads, processes or a cluster."""

import pickle
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from .. import __version__
from ..engine.recording import Advice
from ..experiments.identity.digests import identify
from ..experiments.rules import Rules
from ..experiments.runs import prepare, record_runs
from ..experiments.scheduling import Report, dispatch
from ..experiments.sweeps.tasks import check_worker, describe_error, this_process
from ..support.checks import InputError
from ..support.seeds import seeds_for_runs
from .problem import Problem
from .simulating import RunError, points_from_runs, request_for, ticks_of_points, with_errors

RUNS_PER_TASK = {"compiled": 64, "agents": 8}
_unpacking = threading.Lock()


class Trial(NamedTuple):
    """One set of values to try."""

    alternative: int
    values: dict[str, float]
    seed: int


class Outcome(NamedTuple):
    """What a task hands back: the points of some trials and the errors of the others."""

    points: dict[int, np.ndarray]
    errors: dict[int, str]
    advice: tuple[Advice, ...] = ()


class Shared(NamedTuple):
    """What all tasks of one fit have in common."""

    problem: Problem
    engine: str
    digests: list[dict[str, str]]  # of each alternative's rules
    origin: tuple[str, int]
    version: str = __version__


class Task(NamedTuple):
    """Some trials, by their numbers."""

    shared: Shared
    call: str  # tells this fit from any other
    trials: dict[int, Trial]

    @property
    def size(self) -> int:
        return len(self.trials)

    def single_runs(self) -> Iterator["Task"]:
        return (self._replace(trials=dict([each])) for each in self.trials.items())

    def outcome_of_error(self, error: BaseException) -> Outcome:
        """For a task that was lost whole, as when its worker died."""
        return Outcome({}, dict.fromkeys(self.trials, f"{type(error).__name__}: {error}"))

    def perform(self, report: Report = bool) -> Outcome:
        """A trial that raises an error costs only itself."""
        problem, engine, digests, origin, version = self.shared
        if origin != this_process():
            for alternative, own in zip(problem.alternatives, digests, strict=True):
                check_worker(version, alternative.rules, own)
        points, errors = dict[int, np.ndarray](), dict[int, str]()
        advice: dict[Advice, None] = {}
        for number, trial in self.trials.items():
            try:
                points[number] = _simulate(problem, trial, engine, advice)
            except (InputError, RunError) as error:
                errors[number] = str(error)
            except Exception as error:
                rules = problem.alternatives[trial.alternative].rules
                errors[number] = describe_error(error, rules)
            report(len(points) + len(errors))
        return Outcome(points, errors, tuple(advice))

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker unpickles the user's classes once for each fit, and so compiles them once."""
        return _arrive, (cloudpickle.dumps(self.shared), self.call, self.trials)


@lru_cache(maxsize=1)
def _unpack(shared: bytes, call: str) -> Shared:
    return pickle.loads(shared)


def _arrive(shared: bytes, call: str, trials: dict[int, Trial]) -> Task:
    with _unpacking:
        return Task(_unpack(shared, call), call, trials)


def _simulate(
    problem: Problem, trial: Trial, engine: str, advice: dict[Advice, None]
) -> np.ndarray:
    """One run for each of the data's colonies, measured as the data were."""
    rules = problem.alternatives[trial.alternative].rules_at(trial.values)
    colony = rules.parameters
    ticks = ticks_of_points(problem, trial.values, colony)
    request = request_for(problem, ticks, colony)
    *seeds, seed_of_errors = seeds_for_runs(trial.seed, len(problem.data.colonies) + 1)[1]
    runs = record_runs(rules, request, seeds, engine)
    advice.update(dict.fromkeys(each for run in runs for each in run.advice))
    points = points_from_runs(problem, trial.values, colony, ticks, request, runs)
    return with_errors(problem, trial.values, points, seed_of_errors)


@dataclass
class Runner:
    """Does the trials of one fit, and keeps those that failed."""

    shared: Shared
    is_python: bool
    workers: int
    executor: Executor | None
    show: Report = bool  # is told how many trials are done in all
    done: int = 0
    failures: list[tuple[Trial, str]] = field(default_factory=list)
    advice: dict[Advice, None] = field(default_factory=dict)  # warnings about the user's rules
    call: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def prepared(
        cls,
        problem: Problem,
        examples: list[Rules],
        engine: str,
        workers: int,
        executor: Executor | None,
    ) -> "Runner":
        """Compile the rules here, on an example of each alternative, before workers need them."""
        digests = [identify(each.rules).digests for each in problem.alternatives]
        is_python = "agents" in [prepare(rules, engine)[0] for rules in examples]
        if is_python and examples[0].needs_this_process:
            workers = 1
        return cls(Shared(problem, engine, digests, this_process()), is_python, workers, executor)

    def run(self, trials: list[Trial], reduce: Callable[[np.ndarray], Any]) -> dict[int, Any]:
        """A row for each trial that succeeded, by its place in the list.

        `reduce` shortens rows of points as they arrive, so that they need not all be kept.
        """
        results: dict[int, Any] = {}
        failed: dict[int, str] = {}

        def keep(outcome: Outcome) -> None:
            self.advice.update(dict.fromkeys(outcome.advice))
            failed.update(outcome.errors)
            if outcome.points:
                rows = reduce(np.array(list(outcome.points.values())))
                results.update(zip(outcome.points, rows, strict=True))

        per_task = RUNS_PER_TASK["agents" if self.is_python else "compiled"]
        size = max(1, per_task // len(self.shared.problem.data.colonies))
        numbered = list(enumerate(trials))
        tasks = (
            Task(self.shared, self.call, dict(numbered[first : first + size]))
            for first in range(0, len(trials), size)
        )
        show = lambda count: self.show(self.done + count)  # noqa: E731
        dispatch(tasks, self.executor, self.workers, keep, show, self.is_python)
        self.done += len(trials)
        self.failures += [(trials[number], failed[number]) for number in sorted(failed)]
        return dict(sorted(results.items()))

"""Simulating the data for many sets of values, on threads, processes or a cluster."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .. import checkpoints
from ..engine.recording import Recording
from ..experiments.calls import Call, choose_place
from ..experiments.parcels import digests_of
from ..experiments.rules import Rules
from ..experiments.runs import prepare
from ..experiments.scheduling import Report
from ..experiments.tasks import Job, Outcome, Piece, Recipe, describe_error
from ..support.checks import InputError
from ..support.seeds import seeds_for_runs
from .problem import Problem
from .simulating import RunError, points_from_runs, request_for, ticks_of_points, with_errors

RUNS_PER_TASK = {"compiled": 64, "agents": 8}


@checkpoints.stored
class Trial(NamedTuple):
    """One set of values to try."""

    alternative: int
    values: dict[str, float]
    seed: int


class Attempt(NamedTuple):
    """A trial as the colony of a piece."""

    place: int  # in the list of trials
    trial: Trial
    seed_of_errors: int


@dataclass(frozen=True)
class FitJob(Job):
    """A piece is a trial: one run for each of the data's colonies, measured as the data were."""

    problem: Problem
    engine: str
    error_costs = "piece"

    @property
    def all_rules(self) -> list[Rules]:
        return [alternative.rules for alternative in self.problem.alternatives]

    def piece(self, place: int, trial: Trial) -> Piece:
        *seeds, seed_of_errors = seeds_for_runs(trial.seed, len(self.problem.data.colonies) + 1)[1]
        return Piece(Attempt(place, trial, seed_of_errors), dict(enumerate(seeds)))

    def recipe(self, piece: Piece) -> Recipe:
        problem, (place, trial, seed_of_errors) = self.problem, piece.colony
        rules = problem.alternatives[trial.alternative].rules_at(trial.values)
        colony = rules.parameters
        ticks = ticks_of_points(problem, trial.values, colony)
        request = request_for(problem, ticks, colony)

        def measure(runs: list[Recording]) -> tuple[int, np.ndarray]:
            points = points_from_runs(problem, trial.values, colony, ticks, request, runs)
            return place, with_errors(problem, trial.values, points, seed_of_errors)

        return Recipe(rules, request, measure)

    def explain(self, piece: Piece, error: BaseException) -> str:
        if isinstance(error, InputError | RunError):
            return str(error)
        return describe_error(error, self.all_rules[piece.colony.trial.alternative])


@dataclass
class Runner:
    """Does the trials of one fit, and keeps those that failed."""

    job: FitJob
    call: Call
    is_python: bool
    mismatch: str  # what a check of the rules has found already
    show: Report = bool  # is told how many trials are done in all
    done: int = 0
    failures: list[tuple[Trial, str]] = field(default_factory=list)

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
        job = FitJob(problem, engine)
        digests = digests_of(job.all_rules)
        found = [prepare(rules, engine) for rules in examples]
        is_python = any(each.is_python for each in found)
        place = choose_place(workers, executor, is_python)
        return cls(
            job, Call(job, place, workers, digests), is_python, max(each.mismatch for each in found)
        )

    def run(self, trials: list[Trial], reduce: Callable[[np.ndarray], Any]) -> dict[int, Any]:
        """A row for each trial that succeeded, by its place in the list.

        `reduce` shortens rows of points as they arrive, so that they need not all be kept.
        """
        results: dict[int, Any] = {}
        failed: dict[int, str] = {}

        def keep(outcome: Outcome) -> None:
            failed.update({piece.colony.place: reason for piece, reason in outcome.failures})
            if outcome.kept:
                places, points = zip(*outcome.kept, strict=True)
                results.update(zip(places, reduce(np.array(points)), strict=True))

        colonies = len(self.job.problem.data.colonies)
        size = max(1, RUNS_PER_TASK["agents" if self.is_python else "compiled"] // colonies)
        numbered = list(enumerate(trials))
        work = (
            [self.job.piece(*each) for each in numbered[first : first + size]]
            for first in range(0, len(trials), size)
        )
        self.call.run(work, keep, lambda runs: self.show(self.done + runs / colonies))
        self.done += len(trials)
        self.failures += [(trials[place], failed[place]) for place in sorted(failed)]
        return dict(sorted(results.items()))

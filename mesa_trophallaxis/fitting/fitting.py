"""`fit`: from a colony's data to the model's parameters."""

import os
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..agents import Ant, FoodSource
from ..base.arguments import check_engine
from ..experiments.workers import check_executor, count_workers
from ..model import TrophallaxisModel
from ..support import checks
from ..support.checks import InputError
from ..support.progress import progress_bar
from ..support.seeds import SEED_BITS, Seed, as_seed
from .features import Features
from .problem import Problem, read_problem
from .regression import Posterior
from .report import describe_failure
from .result import Fit
from .running import Runner, Trial
from .search import Candidates, search
from .simulating import check_ranges

LEAST_RUNS, MOST_RUNS = 200, 50_000  # the least is for each alternative
BAND_SHARE, LEAST_BAND, MOST_BAND = 0.05, 60, 200  # further runs, with the fitted values
MOST_FAILED, LEAST_JUDGED = 0.75, 20  # a share of the trials, and the fewest that it applies to


def fit(
    data: pd.DataFrame | str | os.PathLike[str],
    ranges: Mapping[str, Any],
    *,
    error: float | Mapping[str, float] | None = None,
    time_factor: float | None = None,
    food_factor: float | None = None,
    start_time: float | None = None,
    runs: int = 4000,
    rng: Seed = None,
    engine: str = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    model_class: type[TrophallaxisModel] | None = None,
    ant_class: type[Ant] | None = None,
    source_class: type[FoodSource] | None = None,
    model_reporters: Mapping[str, Any] | None = None,
    display_progress: bool = True,
    **parameters: Any,
) -> Fit:
    """Find the values and the rules with which the model gives data like these.

    Args:
        data: A DataFrame or a file. It has `time` and any observables or reporters as columns,
            with `run` if there are several colonies. Or it is an intake curve or a log with
            volumes, as `compare` reads them.
        ranges: What to fit. For each name, a pair `(low, high)`, a SciPy distribution, or a list
            of alternatives. It may name any parameter, the three classes, the three units below
            (whose range may be "auto"), and a column's error, such as `mean_food_error`.
        error: The standard deviation of a measurement, in the data's units: one number, or a
            dict with one for each column. A column such as `mean_food_error` gives it by row.
        time_factor: How long the model's unit of time is in the data's unit; 1 if not given.
        food_factor: How much the model's unit of food is in the data's unit; 1 if not given.
        start_time: The data's time at which the empty colony finds food; 0 if not given.
        runs: How many sets of values to try. Each is run once for each colony in the data.
        rng: The seed, which fixes the result.
        workers, executor: As for `sweep`. The result does not depend on them.
        engine, display_progress: As for `simulate`.
        model_class, ant_class, source_class, model_reporters: As for `simulate`.
        **parameters: Those of the colony's parameters, and of your model's, that stay fixed.
            Also `compare`'s options for reading a file, such as `colony` and `foragers`.
    """
    arguments = {name: value for name, value in locals().items() if name != "parameters"}
    engine, workers = check_engine(engine), count_workers(workers)
    check_executor(executor)
    checks.flag("display_progress", display_progress)
    problem = read_problem(data, ranges, arguments, parameters)
    runs = checks.whole_number("runs", runs, LEAST_RUNS * len(problem.alternatives), MOST_RUNS)
    seed = as_seed(problem.alternatives[0].rules.seed_of_scenario if rng is None else rng)
    examples = check_ranges(problem, engine)

    features = Features(problem.data)
    candidates = Candidates.spread(len(problem.ranges), len(problem.alternatives), runs, seed)
    band_runs = int(np.clip(BAND_SHARE * runs, LEAST_BAND, MOST_BAND))
    with progress_bar(runs + band_runs, "Fitting", display_progress) as bar:
        runner = Runner.prepared(problem, examples, engine, workers, executor)
        runner.show = lambda done: bar.update(done - bar.n)
        simulate = partial(_features_of, problem, features, candidates, runner, seed)

        def attempt() -> tuple[Posterior, Any, dict[int, np.ndarray]]:
            runner.done, runner.failures = 0, []
            posterior, p_value = search(features, candidates, simulate, runs, seed)
            trials = _trials_from(problem, posterior, band_runs, seed)
            return posterior, p_value, _run(runner, trials, np.asarray)

        posterior, p_value, fitted = runner.call.complete(
            attempt, engine == "compiled", runner.mismatch
        )

    runner.call.give_advice()
    band = np.array(list(fitted.values()))
    found = Fit(problem, posterior, p_value, band, runner.failures, runner.done, seed)
    doubts = dict.fromkeys(doubt for rules in examples for doubt in rules.parameters.doubts)
    for message in [*doubts, *found._failure_lines()]:
        warnings.warn(message, stacklevel=2)
    return found


def trials_of(
    problem: Problem, candidates: Candidates, numbers: np.ndarray, seed: int
) -> list[Trial]:
    """The trials for some candidates. A run's seed depends on the candidate's number alone."""
    values = problem.values_at(candidates.quantiles[numbers])
    return [
        Trial(int(candidates.alternative[number]), own, seed % 2**64 << SEED_BITS | number)
        for number, own in zip(numbers.tolist(), values, strict=True)
    ]


def _features_of(
    problem: Problem,
    features: Features,
    candidates: Candidates,
    runner: Runner,
    seed: int,
    numbers: np.ndarray,
) -> dict[int, np.ndarray]:
    results = _run(runner, trials_of(problem, candidates, numbers, seed), features.of)
    return {int(numbers[place]): result for place, result in results.items()}


def _trials_from(problem: Problem, posterior: Posterior, count: int, seed: int) -> list[Trial]:
    """Trials with fitted values, to show what the fitted model does."""
    rng, (scores, alternative) = np.random.default_rng([seed, 1]), posterior.mixed()
    rows = rng.integers(len(scores), size=count)
    seeds = rng.integers(2**SEED_BITS, size=count).tolist()
    values = problem.values_at(ndtr(scores[rows]))
    return list(map(Trial, alternative[rows].tolist(), values, seeds))


def _run(runner: Runner, trials: list[Trial], reduce: Any) -> dict[int, np.ndarray]:
    """The results of these trials, unless most fail, in all or under one alternative."""
    known = len(runner.failures)
    results, problem = runner.run(trials, reduce), runner.job.problem
    every = list(range(len(problem.alternatives)))
    for among in [every, *([number] for number in every)]:
        tried = sum(trial.alternative in among for trial in trials)
        failed = [each for each in runner.failures[known:] if each[0].alternative in among]
        if tried >= LEAST_JUDGED and len(failed) > MOST_FAILED * tried:
            raise InputError(
                f"{len(failed):,} of {tried:,} sets of values were not allowed, or their runs "
                f"failed, which leaves too few to fit. {describe_failure(problem, *failed[0])}"
            )
    return results

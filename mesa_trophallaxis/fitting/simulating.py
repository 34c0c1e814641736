"""The data's points as a simulated colony gives them, and the checks that it can."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy.stats import qmc

from ..base.arguments import MAX_TICKS
from ..engine.recording import Recording, Request
from ..experiments.rules import Rules
from ..experiments.runs import check_size
from ..experiments.sampling import plan_recording
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from ..support.checks import InputError
from ..support.columns import COLUMNS
from . import units
from .observations import error_name
from .problem import Alternative, Problem

TRIALS = 16  # combinations of the other values, with which an end of a range is tried


class RunError(Exception):
    """A run ended without an error, but cannot be set beside the data."""


def ticks_of_points(
    problem: Problem, values: Mapping[str, float], colony: Parameters
) -> np.ndarray:
    """The tick of each point. Between two ticks it has a fraction."""
    unit = problem.units_at(values)
    ticks = (problem.data.time - unit["start_time"]) / unit["time_factor"] / colony.time_step
    nearest = np.rint(ticks)
    ticks = np.maximum(np.where(np.abs(ticks - nearest) < 1e-6, nearest, ticks), 0)
    return np.floor(ticks) if problem.data.is_log else ticks  # a log's intake rises in steps


def request_for(problem: Problem, ticks: np.ndarray, colony: Parameters) -> Request:
    """Samples on both sides of each point, or the events up to the last point for an intake."""
    around = np.unique(np.append(np.floor(ticks), np.ceil(ticks)))
    if problem.data.is_intake or colony.tracks is not None or around[-1] > MAX_TICKS:
        # This refuses a run that is too long, for the tracks or for any run.
        end = [colony.time_at(around[-1])]
        with_events = plan_recording(colony, 1, end, None, False, problem.data.is_intake)
        if problem.data.is_intake:
            return with_events
    return Request(around.astype(np.int64))


def points_from_runs(
    problem: Problem,
    values: Mapping[str, float],
    colony: Parameters,
    ticks: np.ndarray,
    request: Request,
    runs: list[Recording],
) -> np.ndarray:
    """The points, in the data's units and without errors of measurement. A colony has one run."""
    data, food_factor = problem.data, problem.units_at(values)["food_factor"]
    result = np.empty(len(ticks))
    for name, number, points in data.curves:
        if data.is_intake:
            outside = colony.n_foragers if data.counts_from_foragers else 0
            result[points] = food_factor * _intake(runs[number], ticks[points], outside)
        else:
            series = _series(runs[number], name)  # a run that ended early keeps its last value
            read = np.interp(ticks[points], request.ticks[: len(series)], series)
            result[points] = read * food_factor ** units.POWER_OF_FOOD.get(name, 0)
    if not (is_finite := np.isfinite(result)).all():
        raise RunError(f"{data.columns[data.column[is_finite.argmin()]]} was not a finite number")
    return result


def _series(run: Recording, name: str) -> np.ndarray:
    if name in COLUMNS:
        return run.observables[:, COLUMNS.index(name)]
    if name not in run.reports:
        raise RunError(f"this model has no reporter {name}")
    if not all(isinstance(value, Real | np.bool_) for value in run.reports[name]):
        raise RunError(f"the reporter {name} did not give one number")
    return np.array(run.reports[name], float)


def _intake(run: Recording, ticks: np.ndarray, last_outside: int) -> np.ndarray:
    """The food that has passed from the sources, and ants up to `last_outside`, to the others."""
    assert run.events is not None
    tick, donor, receiver, amount = run.events.T
    inflow = amount * ((donor <= last_outside).astype(int) - (receiver <= last_outside))
    total = np.append(0, np.cumsum(inflow))
    before = total[np.searchsorted(tick, np.floor(ticks), side="right")]
    after = total[np.searchsorted(tick, np.ceil(ticks), side="right")]
    return before + (after - before) * (ticks % 1)


def with_errors(
    problem: Problem, values: Mapping[str, float], points: np.ndarray, rng: Any
) -> np.ndarray:
    """The points as they would be measured. `rng` is a seed or a generator."""
    error = problem.data.error.copy()
    for name, places in problem.data.points_of.items():
        if error_name(name) in values:
            error[places] = values[error_name(name)]
    if not error.any():
        return points
    return points + error * np.random.default_rng(rng).standard_normal(points.shape)


def check_ranges(problem: Problem, engine: str) -> list[Rules]:
    """Refuse a range whose end is never allowed. Gives a valid colony for each alternative."""
    for name, each in problem.ranges.items():
        is_ours = not any(alternative.takes(name) for alternative in problem.alternatives)
        if is_ours or name in DECLARATIONS:
            check = units.check_value if is_ours else DECLARATIONS[name].check
            for end in each.at([0, 1]):
                try:
                    check(name, end)
                except InputError as error:
                    raise InputError(f"{_about_range(problem, name)} {error}") from None

    count = len(problem.ranges)
    spread = qmc.Sobol(max(count, 1), rng=0).random(TRIALS)[:, :count]
    trials = np.vstack([np.full(count, 0.5), spread])
    examples, colonies = [], []
    for alternative in problem.alternatives:
        examples.append(_first_allowed(problem, alternative, trials, engine))
        colonies.append(examples[-1].parameters)
        for place, name in enumerate(problem.ranges):
            for end in (0, 1):
                at_end = np.where(np.arange(count) == place, end, trials)
                try:
                    colonies.append(_first_allowed(problem, alternative, at_end, engine).parameters)
                except InputError as error:
                    raise InputError(f"{_about_range(problem, name)} {error}") from None
    _check_whole_ticks(problem, colonies)
    return examples


def _about_range(problem: Problem, name: str) -> str:
    low, high = problem.ranges[name].ends
    hint = " (to fit the data's unit of time, use time_factor)" * (name == "refractory_period")
    return f"The range of {name}, {low:.4g} to {high:.4g}, goes beyond what is allowed{hint}."


def _first_allowed(
    problem: Problem, alternative: Alternative, quantiles: np.ndarray, engine: str
) -> Rules:
    """The colony for the first row of quantiles that the model accepts, or the first error."""
    errors = []
    for values in problem.values_at(quantiles):
        try:
            return allowed_rules(problem, alternative, values, engine)
        except ValueError as error:  # which is how a user's model refuses a value, too
            errors.append(error)
    raise errors[0] if isinstance(errors[0], InputError) else InputError(str(errors[0]))


def allowed_rules(
    problem: Problem, alternative: Alternative, values: Mapping[str, float], engine: str
) -> Rules:
    """The colony with these values. Raises a ValueError if it cannot be built or sampled."""
    rules = alternative.rules_at(values)
    colony = rules.parameters
    check_size(colony, engine)
    request_for(problem, ticks_of_points(problem, values, colony), colony)
    if rules.own_defaults:
        rules.build(0, "agents")
    return rules


def _check_whole_ticks(problem: Problem, colonies: list[Parameters]) -> None:
    """Data in the model's own time must fall on ticks. Other data are interpolated."""
    is_converted = "time_factor" in {*problem.ranges, *problem.given_units}
    is_tick_fixed = len({colony.time_step for colony in colonies}) == 1
    if is_converted or "start_time" in problem.ranges or problem.data.is_log or not is_tick_fixed:
        return
    for time in np.unique(problem.data.time) - problem.units_at({})["start_time"]:
        try:
            checks.whole_ticks("Each time in the data", time, colonies[0].time_step)
        except InputError as error:
            raise InputError(
                f"{error} If the data have their own unit of time, give or fit time_factor. "
                "Otherwise give a finer time_step."
            ) from None

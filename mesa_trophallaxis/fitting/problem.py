"""`Problem`: the data, the unknowns and the colony, checked before any work is done."""

import itertools
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import checkpoints
from ..experiments.rules import CLASSES, LABELLED, Rules
from ..parameters import DECLARATIONS
from ..support import checks
from ..support.checks import InputError, InputTypeError
from ..support.columns import COLUMNS
from ..tabular.options import READING_OPTIONS, Options, options_from
from . import units
from .observations import Observations, error_name
from .ranges import Range, check_is_mapping, read_alternatives, read_range
from .reading import read_observations

MOST_RANGES, MOST_ALTERNATIVES = 12, 24
PERIODS = ("refractory_period", "source_period")


@checkpoints.stored
@dataclass(frozen=True, eq=False)
class Alternative:
    """One combination of the alternatives in the lists. A fit with no list has just one."""

    labels: dict[str, Any]  # by parameter
    rules: Rules

    def takes(self, name: str) -> bool:
        """Whether its model has this parameter. Only some of several model classes may."""
        return name in DECLARATIONS or name in self.rules.own_defaults

    def rules_at(self, values: Mapping[str, float]) -> Rules:
        """The rules with those of the values that its model takes."""
        rules = self.rules.with_values({n: value for n, value in values.items() if self.takes(n)})
        for cached in ("is_built_in", "own_defaults"):  # slow to find, and the same for any values
            vars(rules)[cached] = getattr(self.rules, cached)
        return rules


@checkpoints.stored
@dataclass(frozen=True, eq=False)
class Problem:
    """All that is needed to simulate the data for any values in the ranges."""

    data: Observations
    ranges: dict[str, Range]
    alternatives: list[Alternative]
    given_units: dict[str, float]  # those of `units.DEFAULTS` that are neither fitted nor left out

    def values_at(self, quantiles: np.ndarray) -> list[dict[str, float]]:
        """For each row of quantiles, the value of each parameter that has a range."""
        columns = {n: each.at(quantiles[:, i]) for i, (n, each) in enumerate(self.ranges.items())}
        return [{n: float(c[row]) for n, c in columns.items()} for row in range(len(quantiles))]

    def units_at(self, values: Mapping[str, float]) -> dict[str, float]:
        """The time factor, the food factor and the start time."""
        known = {**self.given_units, **values}
        return {name: known.get(name, default) for name, default in units.DEFAULTS.items()}

    def applies(self, name: str, alternative: Alternative) -> bool:
        """Whether a parameter has any meaning under this alternative."""
        return alternative.takes(name) or not any(each.takes(name) for each in self.alternatives)


def read_problem(
    data: Any, ranges: Any, arguments: Mapping[str, Any], keywords: Mapping[str, Any]
) -> Problem:
    """`arguments` are the named arguments of `fit`, and `keywords` all its others."""
    check_is_mapping(ranges)
    given = {name for name in units.DEFAULTS if arguments[name] is not None}
    given |= {name for name in CLASSES if arguments[name] is not None}
    for name in ranges.keys() & {*keywords, *given}:
        raise InputError(f"{name} is both fitted and fixed. Give it in one place.")
    lists = {n: read_alternatives(n, each) for n, each in ranges.items() if isinstance(each, list)}
    numbers = {name: each for name, each in ranges.items() if name not in lists}
    checks.whole_number("The number of ranges", len(numbers), 0, MOST_RANGES)
    alternatives, options = _alternatives(lists, arguments, keywords)

    observations = read_observations(data, _measures(alternatives), options)
    observations = observations.with_error(arguments["error"])
    observations.check_size(len(numbers))
    alternatives = [_with_size_of_log(each, observations, ranges) for each in alternatives]
    problem = Problem(observations, {}, alternatives, {})
    problem = replace(problem, ranges=_ranges(numbers, problem, arguments["engine"]))
    given_units = {n: units.check_value(n, arguments[n]) for n in given & {*units.DEFAULTS}}
    return _with_start(replace(problem, given_units=given_units))


def _alternatives(
    lists: dict[str, dict[Any, Any]], arguments: Mapping[str, Any], keywords: Mapping[str, Any]
) -> tuple[list[Alternative], Options]:
    """Every combination of the lists' entries, and the keywords that are for the file's reader."""
    count = int(np.prod([len(each) for each in lists.values()], dtype=float))
    checks.whole_number("The number of combinations of alternatives", count, 1, MOST_ALTERNATIVES)
    code = {n: arguments[n] for n in (*CLASSES, "model_reporters") if arguments[n] is not None}
    models = [*lists.get("model_class", {}).values()] or [arguments["model_class"]]
    models_own = [Rules.read({"model_class": m} if m else {}).own_defaults for m in models]
    own = [name for defaults in models_own for name in defaults]
    for name in lists.keys() & units.DEFAULTS.keys():
        raise checks.refusal(name, "a range, in round brackets, or 'auto'", [*lists[name]])
    checks.known_names(lists, dict.fromkeys([*CLASSES, *DECLARATIONS, *own]))
    reading = {
        name: keywords[name] for name in READING_OPTIONS if name in keywords and name not in own
    }
    fixed = {name: value for name, value in keywords.items() if name not in reading}
    checks.known_names(fixed, dict.fromkeys([*DECLARATIONS, *own, *arguments, "scenario"]))
    for name in LABELLED.intersection(fixed):  # so that each file is read once
        fixed[name] = Rules().check(name, fixed[name])

    found = []
    for combination in itertools.product(*lists.values()):
        labels = dict(zip(lists, combination, strict=True))
        chosen = code | fixed | {name: lists[name][label] for name, label in labels.items()}
        model = {name: value for name, value in chosen.items() if name == "model_class"}
        foreign = {*own} - {*Rules.read(model).own_defaults}
        chosen = {name: value for name, value in chosen.items() if name not in foreign}
        found.append(Alternative(labels, Rules.read(chosen, arguments)))
    return found, options_from(
        reading | {"n_ants": found[0].rules.values.get("n_ants") if "n_ants" in fixed else None}
    )


def _measures(alternatives: list[Alternative]) -> list[str]:
    """The observables and the reporters, with those that a model's class adds for itself."""
    names = [*COLUMNS]
    for alternative in alternatives:
        names += alternative.rules.model_reporters
        with suppress(Exception):  # the checks of the ranges will say what is wrong
            names += alternative.rules.setup.model_reporters
    return list(dict.fromkeys(names))


def _with_size_of_log(
    alternative: Alternative, data: Observations, ranges: Mapping[str, Any]
) -> Alternative:
    """A log shows how many ants and foragers there are, unless the user says otherwise."""
    rules = alternative.rules
    if rules.values.get("tracks") is not None:
        if data.counts_from_foragers:
            raise InputError(
                "On tracks, a log must show the feedings at the source. The model cannot yet "
                "make the log's foragers the foragers of the tracks."
            )
        return alternative
    size = {n: count for n, count in data.colony_size.items() if n not in {*ranges, *rules.values}}
    if size.get("n_foragers") == 0:
        del size["n_foragers"]  # a model's class may have a default of its own
    sized = rules.with_values(size)
    try:
        sized.parameters  # noqa: B018
    except InputTypeError:  # the model's class sets its size itself
        return alternative
    except InputError:  # the checks of the ranges will say what is wrong, if it still is
        pass
    return replace(alternative, rules=sized)


def _ranges(numbers: Mapping[str, Any], problem: Problem, engine: str) -> dict[str, Range]:
    data, first = problem.data, problem.alternatives[0]
    own = {n: v for each in problem.alternatives for n, v in each.rules.own_defaults.items()}
    errors = {error_name(name): points for name, points in data.points_of.items()}
    checks.known_names(numbers, [*DECLARATIONS, *own, *CLASSES, *units.DEFAULTS, *errors])
    automatic = [n for n in units.DEFAULTS if isinstance(numbers.get(n), str)]
    found = {}
    for name, given in numbers.items():
        declared, default = DECLARATIONS.get(name), own.get(name)
        is_choice = declared and (declared.choices or declared.kind not in (int, float))
        if is_choice or name in CLASSES or isinstance(default, bool | str):
            raise checks.refusal(name, "a list of alternatives, in square brackets", given)
        if name in errors and data.error[errors[name]].any():
            raise InputError(f"{name} is both fitted and given. Give it in one place.")
        if name not in automatic:
            needs_whole = declared is not None and declared.kind is int
            found[name] = read_range(name, given, needs_whole, isinstance(default, int))
            if name in PERIODS and (tick := _fixed_tick(first.rules, name, numbers)):
                found[name] = found[name]._replace(step=tick)
    middle = {name: float(each.at(0.5)) for name, each in found.items()}
    for name in automatic:
        checks.choice(f"The range of {name}, as text,", numbers[name], ["auto"])
        found[name] = Range(units.automatic_range(name, data, first.rules_at(middle), engine))
    return {name: found[name] for name in numbers}


def _fixed_tick(rules: Rules, period: str, fitted: Mapping[str, Any]) -> float:
    """The tick of which a fitted period must be a multiple, or 0 if the tick is not fixed."""
    if "time_step" in fitted:
        return 0
    if tick := rules.values.get("time_step"):
        return tick
    if tracks := rules.values.get("tracks"):
        return tracks.frame_interval
    if period == "source_period" and "refractory_period" not in fitted:
        return rules.values.get("refractory_period", DECLARATIONS["refractory_period"].default)
    return 0


def _with_start(problem: Problem) -> Problem:
    """The colony starts at time 0, unless the data's clock plainly counts from elsewhere."""
    data, tracks = problem.data, problem.alternatives[0].rules.values.get("tracks")
    if "start_time" in {*problem.ranges, *problem.given_units}:
        return problem
    if tracks is not None and (data.is_log or data.clock.has_clock_times):
        return replace(problem, given_units=problem.given_units | {"start_time": tracks.start})
    if data.clock.has_clock_times or data.time.min() < 0:
        raise InputError(
            f"The times of {data.name} do not count from 0, when the colony was empty: the first "
            f"is {data.clock.show(data.time.min())}. Give start_time (that first time would be "
            f"{data.time.min():.10g}), or fit it, with 'auto' as its range."
        )
    return problem

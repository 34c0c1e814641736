"""A fit in words."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from ..parameters import DECLARATIONS
from ..tabular.notes import Caution, counted, rounded
from .features import Features
from .observations import INTAKE, error_name
from .problem import Problem
from .running import Trial

if TYPE_CHECKING:
    from .result import Fit

NO_FIT, POOR_FIT = 0.01, 0.05  # p-values
CLEAR_SUPPORT = 0.9
MOST_LINKS, MOST_CAUTIONS = 3, 3  # on the screen


def lines(fit: Fit) -> list[tuple[str, str]]:
    """The printed answer, as labels and texts. Whether the model fits comes first."""
    cautions = [note for note in fit._problem.data.notes if isinstance(note, Caution)]
    parts = {
        "Fit": [verdict(fit)],
        "Data": [_about_data(fit._problem), *cautions[:MOST_CAUTIONS]],
        "Values": _values(fit),
        "Choice": [_choice(name, shares) for name, shares in fit.support.items()],
        "Cannot tell": _limits(fit),
        "Failed": failure_lines(fit),
        "Runs": [f"{fit.runs:,}, with the seed {fit.seed}"],
    }
    return [
        (label, "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text) for text in texts))
        for label, texts in parts.items()
        if texts
    ]


def verdict(fit: Fit) -> str:
    """Whether the model fits, and if not, where it parts from the data."""
    p = f"p = {fit.p_value:.2g}"
    if fit.p_value > POOR_FIT:
        return f"The model can give data like these ({p})."
    text = f"The model fits poorly: it seldom gives data like these ({p})."
    if fit.p_value <= NO_FIT:
        text = f"The model does not fit: no values in these ranges give data like these ({p})."
    text += f" {_where_they_part(fit)} Do not rely on the values below."
    problem = fit._problem
    fits_errors = any(error_name(name) in problem.ranges for name in problem.data.columns)
    has_units = bool(problem.given_units) or "time_factor" in problem.ranges
    missing = [] if problem.data.error.any() or fits_errors else ["errors of measurement"]
    missing += [] if has_units or "food_factor" in problem.ranges else ["units of their own"]
    return text + (f" If the data have {' or '.join(missing)}, give those." if missing else "")


def _where_they_part(fit: Fit) -> str:
    """The feature of the data that is the most standard deviations from the fitted model's."""
    data = fit._problem.data
    features = Features(data)
    observed = features.observed
    fitted = features.of(fit._fitted_points)
    spread = features.blurred(fitted, np.random.default_rng(0)).std(axis=0)
    middle = np.median(fitted, axis=0)
    gaps = (observed - middle) / spread
    worst = int(np.abs(gaps).argmax())
    if abs(gaps[worst]) < 2:
        return "No single point is far off, but the curves have another shape."
    if worst >= features.n_bins:
        name, kind = features.spreads[worst - features.n_bins]
        return f"In the data, {name} varies {'more' if gaps[worst] > 0 else 'less'} {kind}."
    points = np.flatnonzero(features.bin == worst)
    name, time = data.columns[data.column[points[0]]], float(np.median(data.time[points]))
    return (
        f"They part most in {name} at time {data.clock.show(time)}: the data have "
        f"{rounded(observed[worst])}, and the model about {rounded(middle[worst])}."
    )


def _about_data(problem: Problem) -> str:
    data = problem.data
    text = f"{data.name}: {counted(len(data.value), 'point')} of {', '.join(data.columns)}"
    if len(data.colonies) > 1:
        text += f", from {len(data.colonies)} colonies that are taken to share all values"
    text += "."
    if data.counts_from_foragers:
        text += " The intake is what the foragers pass to the other ants."
    elif data.is_intake:
        text += " The intake is all the food that the colony has taken from the source."
    sizes = {each.rules.values.get("n_ants") for each in problem.alternatives}
    colony = problem.alternatives[0].rules
    if "n_ants" not in problem.ranges and len(sizes) == 1 and not colony.values.get("tracks"):
        if size := sizes.pop():
            text += f" The model has {counted(size, 'ant')}."
        elif not colony.own_defaults and colony.is_built_by_us:
            text += f" n_ants was not given, so the model has {DECLARATIONS['n_ants'].default}."
    return text


def unit_of(problem: Problem, name: str) -> str:
    """The data's unit, for a parameter that is measured in it."""
    if name in ("time_factor", "start_time"):
        return problem.data.clock.unit
    in_food = ("food_factor", error_name(INTAKE), error_name("mean_food"))
    return problem.data.food_unit if name in in_food else ""


def _values(fit: Fit) -> list[str]:
    texts = []
    for name, each in fit._estimates.items():
        digits = _digits(each.low, each.high)
        middle, low, high = (rounded(value, digits) for value in each[:3])
        unit = f" {unit_of(fit._problem, name)}".rstrip()
        if each.identified:
            texts.append(f"{name} is about {middle}{unit} (95% interval: {low} to {high}).")
        else:
            texts.append(f"{name} is not identified (95% interval: {low} to {high}{unit}).")
    return texts


def _digits(low: float, high: float) -> int:
    """Enough significant digits to show the interval's width."""
    ratio = max(abs(low), abs(high)) / (high - low) if high > low else 1
    return 2 + int(np.log10(max(3 * ratio, 1)))


def _choice(name: str, shares: dict[object, float]) -> str:
    ranked = sorted(shares, key=lambda label: -shares[label])
    listed = ", ".join(f"{label} {_percent(shares[label])}" for label in ranked)
    if shares[ranked[0]] >= CLEAR_SUPPORT:
        return f"For {name}, the data favour {ranked[0]}: {listed}."
    return f"For {name}, the data do not decide: {listed}."


def _percent(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def _limits(fit: Fit) -> list[str]:
    estimates, texts = fit._estimates, []
    if loose := [name for name, each in estimates.items() if not each.identified]:
        ranges = "its range" if len(loose) == 1 else "their ranges"
        texts.append(f"The data leave {_joined(loose)} free over most of {ranges}.")
    for first, second, rise_together in fit._links[:MOST_LINKS]:
        how = "only" if first in loose and second in loose else "better"
        texts.append(
            f"{first} and {second} are known {how} in combination: a higher {first} fits with a "
            f"{'higher' if rise_together else 'lower'} {second}."
        )
    for name, each in estimates.items():
        if each.at_end:
            end = each.low if each.at_end == "low" else each.high
            declared = DECLARATIONS.get(name)
            is_limit = declared is not None and end in (declared.low, declared.high)
            advice = "" if is_limit else " It may lie beyond: widen the range if you can."
            side = "lower" if each.at_end == "low" else "upper"
            texts.append(
                f"{name} presses against the {side} end of its range, {rounded(end)}.{advice}"
            )
    return texts


def _joined(names: list[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def failure_lines(fit: Fit) -> list[str]:
    """How many trials failed, and why, if any did."""
    if not fit._failures:
        return []
    return [
        f"{len(fit._failures):,} of {fit.runs:,} sets of values were not allowed, or their runs "
        "failed. The fit treats such values as impossible. "
        + describe_failure(fit._problem, *fit._failures[0])
    ]


def describe_failure(problem: Problem, trial: Trial, error: str) -> str:
    """The first failure, with its values."""
    values = {name: f"{value:.4g}" for name, value in trial.values.items()}
    named = problem.alternatives[trial.alternative].labels | values
    where = ", ".join(f"{name} = {value}" for name, value in named.items())
    return f"The first was at {where}: {error.rstrip('.')}."

"""What `fit` returns."""

from __future__ import annotations

import textwrap
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .. import checkpoints
from ..support.terminal import printable
from . import findings, report
from .problem import Alternative, Problem
from .regression import Posterior
from .running import Trial
from .simulating import request_for, ticks_of_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LABEL_WIDTH, LINE_WIDTH = 13, 100


@checkpoints.stored
class Fit:
    """The values and the rules with which the model gives data like these.

    Attributes:
        p_value: Small if no values in the ranges give data like these. Look at this first.
        estimates: A row for each parameter with a range: `estimate` (the median), `low` and
            `high` (95%), and whether it is `identified`. `width` is the share of its range that
            the interval spans. `at_end` is "low" or "high" if it presses against that end.
        combinations: The pairs of parameters of which one can make up for the other.
        support: For each list, the probability of each alternative, by its name.
        samples: Sets of values that suit the data, one a row, all equally likely.
        band: A row for each point of the data, with its `value`, and the `median`, `low` and
            `high` (95%) of what the fitted model gives there, errors of measurement included.
        arguments: Keywords for `simulate`: the fixed values, the estimates, the likeliest
            alternatives, and the data's times in the model's unit.
        failures: A row for each set of values that was not allowed or whose run failed.
        runs: How many sets of values were tried.
        seed: The seed that repeats this fit.
    """

    def __init__(
        self,
        problem: Problem,
        posterior: Posterior,
        p_value: float,
        fitted_points: np.ndarray,
        failures: list[tuple[Trial, str]],
        runs: int,
        seed: int,
    ) -> None:
        self._problem, self._fitted_points, self._failures = problem, fitted_points, failures
        self._links = findings.links(problem, posterior)
        self._estimates = findings.estimates(problem, posterior)
        self.p_value, self.runs, self.seed = p_value, runs, seed
        self.estimates = pd.DataFrame(
            list(self._estimates.values()), list(self._estimates), list(findings.Estimate._fields)
        )
        self.combinations = [(link.first, link.second) for link in self._links]
        self.support = _support(problem, posterior)
        self.samples = _samples(problem, posterior, may_be_refused=bool(failures))
        self.band = _band(problem, fitted_points)
        likeliest = problem.alternatives[int(posterior.support.argmax())]
        medians = {name: each.estimate for name, each in self._estimates.items()}
        self.arguments = _arguments(problem, likeliest, medians)
        rows = [
            {**problem.alternatives[trial.alternative].labels, **trial.values, "error": error}
            for trial, error in failures
        ]
        self.failures = pd.DataFrame(rows, columns=[*self.samples.columns, "error"])

    def _failure_lines(self) -> list[str]:
        return report.failure_lines(self)

    def plot(self) -> Figure:
        """Draw the data over the fitted band, and the distribution of each parameter."""
        import matplotlib.pyplot as plt

        from .pictures import draw

        return draw(self, plt.figure)

    def to_html(self) -> str:
        """The self-contained report that `--out` writes."""
        from .html_page import page  # loads Matplotlib

        return page(self)

    def to_dict(self) -> dict[str, Any]:
        """The answer as plain values, without the tables of samples: what `--json` prints."""
        return {
            "p_value": self.p_value,
            "estimates": {name: each._asdict() for name, each in self._estimates.items()},
            "combinations": [list(pair) for pair in self.combinations],
            "support": self.support,
            "failures": len(self.failures),
            "runs": self.runs,
            "seed": self.seed,
        }

    def __repr__(self) -> str:
        indent, lines = " " * LABEL_WIDTH, []
        for label, text in report.lines(self):
            wrap = textwrap.TextWrapper(LINE_WIDTH - LABEL_WIDTH).wrap
            parts = [part for line in text.splitlines() for part in wrap(line)]
            lines.append(f"{label + ':':<{LABEL_WIDTH}}" + f"\n{indent}".join(parts))
        return printable("\n".join(lines))


def _support(problem: Problem, posterior: Posterior) -> dict[str, dict[Any, float]]:
    support: dict[str, dict[Any, float]] = {}
    for alternative, share in zip(problem.alternatives, posterior.support.tolist(), strict=True):
        for name, label in alternative.labels.items():
            own = support.setdefault(name, {})
            own[label] = own.get(label, 0) + share
    return support


def _samples(problem: Problem, posterior: Posterior, may_be_refused: bool) -> pd.DataFrame:
    """A parameter that a sample's model lacks is NaN. Values that are not allowed are left out."""
    scores, numbers = posterior.mixed()
    rows = []
    for values, number in zip(problem.values_at(ndtr(scores)), numbers, strict=True):
        alternative = problem.alternatives[number]
        with suppress(ValueError):  # the regression can move a sample to such values
            if may_be_refused:
                alternative.rules_at(values).parameters  # noqa: B018
            own = {n: value for n, value in values.items() if problem.applies(n, alternative)}
            rows.append(own | alternative.labels)
    return pd.DataFrame(rows, columns=[*problem.ranges, *problem.alternatives[0].labels])


def _band(problem: Problem, fitted_points: np.ndarray) -> pd.DataFrame:
    data = problem.data
    median, low, high = np.quantile(fitted_points, [0.5, 0.025, 0.975], axis=0)
    labels = {"column": np.array(data.columns)[data.column]}
    if len(data.colonies) > 1:
        labels["run"] = np.array(data.colonies)[data.colony]
    measured = {"time": data.time, "value": data.value}
    return pd.DataFrame(labels | measured | {"median": median, "low": low, "high": high})


def _arguments(
    problem: Problem, alternative: Alternative, values: dict[str, float]
) -> dict[str, Any]:
    rules = alternative.rules_at(values)
    try:
        colony = rules.parameters
        ticks = np.unique(np.rint(ticks_of_points(problem, values, colony)))
        request_for(problem, ticks, colony)
    except ValueError:  # the medians are no allowed combination, and `simulate` will say why
        return {**alternative.rules.code, **rules.values}
    return {**rules.code, **rules.values, "times": colony.time_at(ticks).tolist()}

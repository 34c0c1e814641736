"""The data over the fitted band, and the distribution of each parameter."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..plotting.style import BLUE, INK, ORANGE, STYLE, VERMILION
from .observations import INTAKE
from .report import NO_FIT, POOR_FIT, unit_of

if TYPE_CHECKING:
    from .result import Fit

PER_ROW, BARS = 3, 24
MOST_ERROR_BARS = 60


def draw(fit: Fit, new_figure: Callable[..., Figure] = Figure) -> Figure:
    """A panel for each column of the data, and below them one for each unknown."""
    data, ranges = fit._problem.data, fit._problem.ranges
    counts = [len(data.columns), len(ranges) + len(fit.support)]
    heights = [each * math.ceil(n / PER_ROW) for each, n in zip((2.9, 2), counts, strict=True)]
    # A notebook's first figure turns the showing of figures on, which the context would undo.
    figure = new_figure(figsize=(9, sum(heights)), layout="constrained")
    with matplotlib.rc_context(STYLE | {"text.parse_math": False}):
        if fit.p_value <= POOR_FIT:
            how = "does not fit" if fit.p_value <= NO_FIT else "fits poorly"
            figure.suptitle(f"The model {how} (p = {fit.p_value:.2g})", color=VERMILION)
        above, below = figure.subfigures(2, squeeze=False, height_ratios=heights).flat
        for name, axes in zip(data.columns, _panels(above, counts[0]), strict=True):
            _draw_column(fit, name, axes)
        handles = above.axes[0].get_legend_handles_labels()
        above.legend(*handles, loc="outside upper left", ncols=3)
        for name, axes in zip([*ranges, *fit.support], _panels(below, counts[1]), strict=True):
            (_draw_samples if name in ranges else _draw_support)(fit, name, axes)
    return figure


def _panels(part: Any, count: int) -> Iterator[Axes]:
    rows, columns = math.ceil(count / PER_ROW), min(count, PER_ROW)
    return (part.add_subplot(rows, columns, place + 1) for place in range(count))


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _draw_column(fit: Fit, name: str, axes: Axes) -> None:
    data = fit._problem.data
    points, rows = data.points_of[name], fit.band[fit.band["column"] == name]
    band = rows.groupby("time")[["median", "low", "high"]].mean()
    shade: dict[str, Any] = {"color": BLUE, "alpha": 0.2, "label": "95% of its runs"}
    axes.plot(band.index, band["median"], color=BLUE, label="fitted model")
    if len(band) > 1:
        axes.fill_between(band.index, band["low"], band["high"], linewidth=0, **shade)
    else:
        axes.vlines(band.index, band["low"], band["high"], linewidth=12, **shade)
    is_few = len(points) <= MOST_ERROR_BARS
    errors = data.error[points] if is_few and data.error[points].any() else None
    dots: dict[str, Any] = {"fmt": "o", "markersize": 3 if is_few else 1.5, "elinewidth": 0.8}
    axes.errorbar(rows["time"], rows["value"], errors, color=INK, label="data", **dots)
    unit = data.food_unit if name in (INTAKE, "mean_food") else ""
    axes.set(xlabel=_with_unit("time", data.clock.unit), ylabel=_with_unit(name, unit))


def _draw_samples(fit: Fit, name: str, axes: Axes) -> None:
    allowed, found = fit._problem.ranges[name], fit._estimates[name]
    possible = allowed.at(np.linspace(0.0005, 0.9995, 6000))
    low, high = possible[0], possible[-1]
    if allowed.step and (high - low) / allowed.step <= 2 * BARS:
        edges = np.arange(low - allowed.step / 2, high + allowed.step, allowed.step)
    elif allowed.is_logarithmic:
        edges = np.geomspace(low, high, BARS + 1)
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        edges = np.linspace(low, high, BARS + 1)
        axes.xaxis.set_major_locator(MaxNLocator(5))

    def shares(values: Any) -> np.ndarray:
        return np.histogram(np.clip(values, low, high), edges)[0] / max(len(values), 1)

    colour = BLUE if found.identified else ORANGE
    axes.axvspan(found.low, found.high, color=colour, alpha=0.12, linewidth=0)
    axes.stairs(shares(fit.samples[name].dropna()), edges, fill=True, color=colour)
    axes.stairs(shares(possible), edges, baseline=None, color=INK, linestyle="--", linewidth=1)
    axes.set(xlim=(edges[0], edges[-1]), yticks=[], ylabel="samples")
    axes.set(xlabel=_with_unit(name, unit_of(fit._problem, name)))
    axes.set_title("" if found.identified else "not identified")


def _draw_support(fit: Fit, name: str, axes: Axes) -> None:
    shares = fit.support[name]
    axes.barh(range(len(shares)), list(shares.values()), color=BLUE)
    axes.set_yticks(range(len(shares)), [str(label)[:24] for label in shares])
    axes.set(xlim=(0, 1), xlabel=f"probability of each {name}")
    axes.invert_yaxis()

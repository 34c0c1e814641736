"""One ensemble's observables on one sheet."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..parameters import Parameters
from ..theory import Prediction
from .arrival_map import draw_arrivals
from .style import BLUE, INK, LABELS, ORANGE, TIME_LABEL, draw_band, pyplot_style

MEASURES = ["mean_food", "food_variance", "msd", "fed_fraction", "full_fraction"]
LEGEND_ABOVE: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "ncols": 2,
    "borderaxespad": 0,
}


def plot_overview(
    observables: pd.DataFrame,
    parameters: Parameters,
    prediction: Prediction | None = None,
    arrivals: Any = None,
) -> Figure:
    """Intake, variance, spread and head counts against time, in the paper's units.

    With `arrivals`, their map stands above.
    """
    scaled = observables.assign(
        mean_food=observables["mean_food"] / parameters.crop_capacity,
        food_variance=observables["food_variance"] / parameters.crop_capacity**2,
    )
    by_time = scaled.groupby("time")[MEASURES]  # a reporter's column may hold anything
    mean, sd = by_time.mean(), by_time.std().fillna(0)
    time = mean.index / parameters.refractory_period
    marker = "o" if len(time) < 20 else None
    runs = observables["run"].nunique()

    with pyplot_style():
        figure = plt.figure(figsize=(8, 5.6 + (map_height := _map_height(parameters, arrivals))))
        rows = figure.add_gridspec(2, height_ratios=[map_height, 5.6]) if arrivals else None
        cells = rows[1].subgridspec(2, 2) if rows else figure.add_gridspec(2, 2)
        grid: Any = cells.subplots(sharex=True)
        if rows:
            draw_arrivals(figure.add_subplot(rows[0]), arrivals, parameters)
        intake, variance, spread, counts = grid.flat
        for axes, name in [(intake, "mean_food"), (variance, "food_variance"), (spread, "msd")]:
            draw_band(axes, time, mean[name], sd[name], color=BLUE, marker=marker)
            axes.set(ylabel=LABELS[name], ylim=(0, None))
        for name, color, label in [
            ("fed_fraction", BLUE, "with any food"),
            ("full_fraction", ORANGE, "full"),
        ]:
            draw_band(counts, time, mean[name], sd[name], color=color, marker=marker, label=label)
        if prediction is not None:
            _draw_theory(intake, prediction, parameters, mean.index.to_numpy())
        intake.set(ylim=(0, 1.03))
        spread.set(xlabel=TIME_LABEL, xlim=(0, None))
        counts.set(xlabel=TIME_LABEL, ylabel="share of ants", ylim=(0, 1.03))
        counts.legend(**LEGEND_ABOVE)
        shown = "one simulated run" if runs == 1 else f"mean ± sd of {runs:,} simulated runs"
        figure.suptitle(f"{parameters.describe()}: {shown}", parse_math=False)
    return figure


def _map_height(parameters: Parameters, arrivals: Any) -> float:
    """In inches."""
    left, bottom, right, top = parameters.nest.bounds
    return 0.8 + min(6.4 * (top - bottom) / (right - left), 3.2) if arrivals else 0


def _draw_theory(
    axes: Axes, prediction: Prediction, parameters: Parameters, sampled: np.ndarray
) -> None:
    """The predicted intake beside the simulated one, or its upper bound if no formula applies."""
    if prediction.applies:
        curve, label = prediction.mean_food, f"theory: {prediction.regime}"
    else:
        curve, label = prediction.most_food, "the source's limit"
    # Whole source periods, so that single feedings do not show as stairs.
    periods = np.linspace(0, sampled[-1], 400) // parameters.source_period
    times = np.unique([*periods * parameters.source_period, sampled[-1]])
    (theory,) = axes.plot(
        times / parameters.refractory_period,
        curve(times) / parameters.crop_capacity,
        color=INK,
        linestyle="--",
        linewidth=1.1,
    )
    axes.legend([axes.lines[0], theory], ["simulation", label], **LEGEND_ABOVE)

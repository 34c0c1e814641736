"""One ensemble's observables on one sheet."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from ..parameters import Parameters
from .style import BLUE, LABELS, ORANGE, STYLE, TIME_LABEL, draw_band


def plot_overview(observables: pd.DataFrame, parameters: Parameters) -> Figure:
    """Intake, variance, spread and head counts against time, in the paper's units."""
    scaled = observables.assign(
        mean_food=observables["mean_food"] / parameters.crop_capacity,
        food_variance=observables["food_variance"] / parameters.crop_capacity**2,
    )
    by_time = scaled.groupby("time")
    mean, sd = by_time.mean(), by_time.std().fillna(0)
    time = mean.index / parameters.refractory_period
    marker = "o" if len(time) < 20 else None
    runs = observables["run"].nunique()

    with plt.rc_context(STYLE):
        figure, grid = plt.subplots(2, 2, figsize=(8, 5.6), sharex=True)
        intake, variance, spread, counts = grid.flat
        for axes, name in [(intake, "mean_food"), (variance, "food_variance"), (spread, "msd")]:
            draw_band(axes, time, mean[name], sd[name], color=BLUE, marker=marker)
            axes.set(ylabel=LABELS[name], ylim=(0, None))
        for name, color, label in [
            ("fed_fraction", BLUE, "with any food"),
            ("full_fraction", ORANGE, "full"),
        ]:
            draw_band(counts, time, mean[name], sd[name], color=color, marker=marker, label=label)
        intake.set(ylim=(0, 1.03))
        spread.set(xlabel=TIME_LABEL, xlim=(0, None))
        counts.set(xlabel=TIME_LABEL, ylabel="share of ants", ylim=(0, 1.03))
        counts.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
        shown = "one simulated run" if runs == 1 else f"mean ± sd of {runs:,} simulated runs"
        figure.suptitle(f"{parameters.describe()}: {shown}")
    return figure

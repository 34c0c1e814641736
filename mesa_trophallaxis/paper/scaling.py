"""Figures 7, 8 and 10, and their claims: curves in units of τ, against diffusion."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import theory
from ..plotting.style import LABELS, TIME_LABEL
from .catalogue import Finding, Plate, claim
from .drawing import (
    SCALED_TIME_LABEL,
    THEORY,
    draw_ensemble,
    legend_below,
    panels,
    shade,
)
from .study import SCALING_COLONIES, Estimate, Study, curves, estimate, mean_curve, tau

LAST = 1.2  # τ
SERIES = {"mean_food": theory.boundary_mean, "msd": theory.boundary_msd}


def scaled_curve(study: Study, share: float, ratio: float, observable: str) -> pd.DataFrame:
    rows = mean_curve(study.line(share, ratio), observable, until=round(LAST * tau(share, ratio)))
    rows = rows.assign(scaled_time=rows["time"] / tau(share, ratio))
    if observable in SERIES:
        rows["constant"] = SERIES[observable](rows["scaled_time"].to_numpy())
    return rows.assign(exchange_fraction=share, ratio=ratio)


def tabulate(study: Study, observable: str) -> pd.DataFrame:
    return pd.concat(scaled_curve(study, *colony, observable) for colony in SCALING_COLONIES)


def draw(table: pd.DataFrame, observable: str) -> Figure:
    figure, (plain, scaled) = panels(
        "in units of $T$", r"in units of $\tau$", sharey=True, height=3.5
    )
    for index, (_, rows) in enumerate(table.groupby(["exchange_fraction", "ratio"])):
        share, ratio = rows[["exchange_fraction", "ratio"]].iloc[0]
        line = {"color": shade(share, index % 3), "label": f"σ = {share:g}, λ = {ratio:g}"}
        draw_ensemble(plain, rows[rows["time"] > 0], "time", **line)
        draw_ensemble(scaled, rows, "scaled_time", **line)
    if observable in SERIES:
        law = table.sort_values("scaled_time")
        scaled.plot(law["scaled_time"], law["constant"], **THEORY, label="constant $D$")
    plain.set(xlabel=TIME_LABEL, xscale="log", xlim=(1, None))
    plain.set(ylabel=LABELS[observable], ylim=(0, None))
    scaled.set(xlabel=SCALED_TIME_LABEL, xlim=(0, LAST))
    legend_below(figure, 3 if observable in SERIES else 2)
    return figure


def scaling_plate(number: int, observable: str, name: str) -> Plate:
    caption = f"The {name} of six evenly spaced colonies, against t/T and against t/τ."
    if observable == "msd":
        caption += " Constant D overstates it: the real front is sharper, as figure 13 shows."
    title = f"The {name} scales with τ"
    return Plate(
        number,
        title,
        caption,
        partial(tabulate, observable=observable),
        partial(draw, observable=observable),
    )


PLATES = [
    scaling_plate(7, "mean_food", "mean load"),
    scaling_plate(8, "msd", "spread"),
    scaling_plate(10, "food_variance", "variance"),
]


def scaled_runs(study: Study, share: float, ratio: float, observable: str) -> pd.DataFrame:
    return curves(study.line(share, ratio), observable).rename(
        columns=lambda t: t / tau(share, ratio)
    )


def span(estimates: list[Estimate]) -> str:
    """The least and the greatest."""
    ordered = sorted(estimates, key=lambda each: each.value)
    return f"{ordered[0]} to {ordered[-1]}"


def collapse(study: Study, observable: str, level: float, falling: bool = False) -> Finding:
    """When the six mean curves pass a level, on their way up or on their last way down."""

    def passage(runs: pd.DataFrame) -> float:
        above = runs.columns[runs.mean() >= level]
        return float(above[-1 if falling else 0])

    scaled = [
        estimate(passage, scaled_runs(study, *colony, observable)) for colony in SCALING_COLONIES
    ]
    in_tau = np.array([each.value for each in scaled])
    plain = in_tau * [tau(*colony) for colony in SCALING_COLONIES]
    factor = in_tau.max() / in_tau.min()
    return Finding(
        f"They pass {level} at {span(scaled)} τ: a factor of {factor:.1f}, against "
        f"{plain.max() / plain.min():.0f} in t/T.",
        [factor <= 2],
    )


@claim(7, "Intake curves collapse in t/τ.", "The six pass 0.5 within a factor of 2 in t/τ.")
def intake_collapses(study: Study) -> Finding:
    return collapse(study, "mean_food", 0.5)


@claim(8, "MSD curves collapse in t/τ.", "The six pass 0.5 within a factor of 2 in t/τ.")
def spread_collapses(study: Study) -> Finding:
    return collapse(study, "msd", 0.5)


@claim(
    10,
    "Variance curves collapse in t/τ at late times.",
    "The six fall past 0.02 within a factor of 2 in t/τ.",
)
def variance_collapses(study: Study) -> Finding:
    return collapse(study, "food_variance", 0.02, falling=True)


@claim(
    8,
    "The MSD ends at c_max L²/3 on a line, and at 5 c_max L²/12 in a square.",
    "Full colonies are within 2% of these on average.",
)
def final_spread(study: Study) -> Finding:
    colonies = [study.line(0.5, 1), study.square(0.5, 1)]
    line, square = (estimate(np.mean, curves(each, "msd").iloc[:, -1]) for each in colonies)
    return Finding(
        f"{line} and {square} times these.",
        [abs(each.value - 1) <= 0.02 for each in (line, square)],
    )


@claim(
    10,
    "The variance peaks at about 0.3 τ, when the colony is about half full.",
    "For each of the six colonies, the peak is within 25% of 0.3 τ.",
)
def variance_peak(study: Study) -> Finding:
    times, loads = [], []
    for colony in SCALING_COLONIES:
        variance, mean = (
            scaled_runs(study, *colony, name) for name in ("food_variance", "mean_food")
        )
        times.append(estimate(lambda runs: runs.mean().idxmax(), variance))
        loads.append(mean[times[-1].value].mean())
    return Finding(
        f"At {span(times)} τ, with ⟨c⟩ from {min(loads):.2f} to {max(loads):.2f} c_max.",
        [abs(time.value / 0.3 - 1) <= 0.25 for time in times],
        "It is early by about the same factor as the half time.",
    )

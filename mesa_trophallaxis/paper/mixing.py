"""Figures 2 and 3, and their claims: the well-mixed nest, and what a shorter reach changes."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import theory
from ..plotting.style import LABELS, TIME_LABEL
from .catalogue import Finding, Plate, claim, listing
from .drawing import (
    SECOND_THEORY,
    SHARE_COLOURS,
    THEORY,
    draw_ensemble,
    legend_below,
    panels,
    shade,
)
from .study import N_ANTS, Estimate, Study, curves, estimate, half_times, mean_curve

CLOSE = 0.03  # c_max: about one standard deviation between runs
SHARES = (0.005, 0.05, 0.5, 1)
RATIOS = (0.1, 0.5, 1)
BINARY_LAWS = {"mean_food": theory.binary_mean, "food_variance": theory.binary_variance}
MEAN_FIELD = r"mean field, $1 - e^{-t/NT}$"


def mean_field(time: Any) -> np.ndarray:
    return theory.exponential_mean(np.asarray(time), N_ANTS)


def tabulate_mixed(study: Study) -> pd.DataFrame:
    tables = []
    for name, binary_law in BINARY_LAWS.items():
        for share in (0.005, 0.5, 1):
            rows = mean_curve(study.line(share, 1), name, until=400)
            rows["binary_law"] = binary_law(rows["time"].to_numpy(), N_ANTS)
            rows["mean_field"] = mean_field(rows["time"]) if name == "mean_food" else np.nan
            tables.append(rows.assign(observable=name, exchange_fraction=share))
    return pd.concat(tables)


def draw_mixed(table: pd.DataFrame) -> Figure:
    figure, row = panels("intake", "variance")
    for axes, name in zip(row, BINARY_LAWS, strict=True):
        own = table[table["observable"] == name]
        for share in own["exchange_fraction"].unique():
            rows = own[own["exchange_fraction"] == share]
            draw_ensemble(axes, rows, color=SHARE_COLOURS[share], label=f"σ = {share:g}")
        laws = own.drop_duplicates("time").sort_values("time")
        axes.plot(laws["time"], laws["mean_field"], **THEORY, label=MEAN_FIELD)
        axes.plot(laws["time"], laws["binary_law"], **SECOND_THEORY, label="laws for σ = 1")
        axes.set(xlabel=TIME_LABEL, ylabel=LABELS[name], xlim=(0, 400), ylim=(0, None))
    legend_below(figure, 5)
    return figure


def tabulate_reach(study: Study) -> pd.DataFrame:
    table = pd.concat(
        mean_curve(study.line(share, ratio), until=500).assign(exchange_fraction=share, ratio=ratio)
        for share in (0.5, 0.005)
        for ratio in RATIOS
    )
    return table.assign(mean_field=mean_field(table["time"]))


def draw_reach(table: pd.DataFrame) -> Figure:
    figure, row = panels("σ = 0.5", "σ = 0.005", sharey=True, height=3.3)
    laws = table.drop_duplicates("time").sort_values("time")
    for axes, share in zip(row, (0.5, 0.005), strict=True):
        for step, ratio in enumerate(RATIOS):
            rows = table[(table["exchange_fraction"] == share) & (table["ratio"] == ratio)]
            draw_ensemble(axes, rows, color=shade(share, step), label=f"λ = {ratio:g}")
        axes.plot(laws["time"], laws["mean_field"], **THEORY, label=MEAN_FIELD)
        axes.set(xlabel=TIME_LABEL, xlim=(0, 500), ylim=(0, 1.03))
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
    row[0].set(ylabel=LABELS["mean_food"])
    return figure


PLATES = [
    Plate(
        2,
        "A well-mixed nest",
        "Mean load and variance at λ = 1, with the mean-field law and the laws for σ = 1.",
        tabulate_mixed,
        draw_mixed,
    ),
    Plate(
        3,
        "A shorter reach slows the colony",
        "Intake follows the mean-field law until the ants within R of the source are nearly full. "
        "After that it is as fast as food can be passed on.",
        tabulate_reach,
        draw_reach,
    ),
]


def gap_to_law(runs: pd.DataFrame) -> float:
    return abs(runs.mean() - mean_field(runs.columns)).max()


def gaps_to_law(study: Study, shares: tuple[float, ...], **changes: Any) -> list[Estimate]:
    return [estimate(gap_to_law, curves(study.line(share, 1, **changes))) for share in shares]


@claim(
    2,
    "At σ = 1 and λ = 1, mean and variance follow the binary laws exactly.",
    "Every run is within 10⁻¹² at every time.",
)
def binary_laws(study: Study) -> Finding:
    gaps = []
    for name, law in BINARY_LAWS.items():
        runs = curves(study.line(1, 1), name)
        gaps.append(np.abs(runs.to_numpy() - law(runs.columns.to_numpy(), N_ANTS)).max())
    return Finding(f"Largest gap {max(gaps):.0e}.", [max(gaps) <= 1e-12])


@claim(
    2,
    "At σ = 0.005 and λ = 1, the mean-field law holds throughout.",
    f"The mean curve stays within {CLOSE} c_max of it.",
)
def mean_field_law(study: Study) -> Finding:
    (gap,) = gaps_to_law(study, (0.005,))
    return Finding(f"Largest gap {gap} c_max.", [gap.value <= CLOSE])


@claim(
    2,
    "The mean-field law gets worse as σ grows.",
    "The largest gap grows by over three standard errors at each step.",
)
def mean_field_worsens(study: Study) -> Finding:
    gaps = gaps_to_law(study, SHARES[1:])
    grows = [b.value - a.value > 3 * np.hypot(a.error, b.error) for a, b in pairwise(gaps)]
    return Finding(f"Largest gap {listing(gaps)} c_max at σ = {listing(SHARES[1:])}.", grows)


@claim(
    2,
    "Letting full ants queue at the source changes little.",
    f"For each σ, the two mean curves stay within {CLOSE} c_max, plus two standard errors.",
)
def full_ants_queue(study: Study) -> Finding:
    def gap(plain: pd.DataFrame, queueing: pd.DataFrame) -> float:
        return abs(plain.mean() - queueing.mean()).max()

    changes = [
        estimate(
            gap, curves(study.line(share, 1)), curves(study.line(share, 1, feed_full_ants=True))
        )
        for share in SHARES
    ]
    worst = max(gaps_to_law(study, SHARES, feed_full_ants=True), key=lambda each: each.value)
    return Finding(
        f"The curve changes by up to {listing(changes)} c_max at σ = {listing(SHARES)}. With the "
        f"queue, it is within {worst} c_max of the mean-field law at every σ.",
        [change.value <= CLOSE + 2 * change.error for change in changes],
        "At small σ an ant is seldom exactly full, so the rule seldom applies. At large σ it does.",
    )


@claim(
    2,
    "In a well-mixed nest the half time is of order N T.",
    "At σ = 0.005 it is within 10% of N T ln 2 = 69.3 T.",
)
def mixed_half_time(study: Study) -> Finding:
    half = estimate(np.mean, half_times(study.line(0.005, 1)))
    return Finding(f"{half} T.", [abs(half.value / (N_ANTS * np.log(2)) - 1) <= 0.1])


def departure(runs: pd.DataFrame) -> float:
    """When the mean curve first falls clearly behind the mean-field law."""
    behind = mean_field(runs.columns) - runs.mean() > 0.05
    return float(behind.idxmax()) if behind.any() else np.inf


@claim(
    3,
    "At small σ the intake leaves the mean-field law at a time that grows with λ.",
    "At σ = 0.005 it falls 0.05 c_max behind later at each larger λ.",
)
def transition_time(study: Study) -> Finding:
    ratios = (0.1, 0.2, 0.5)
    times = [estimate(departure, curves(study.line(0.005, ratio))) for ratio in ratios]
    later = [a.value < b.value for a, b in pairwise(times)]
    return Finding(f"At {listing(times)} T for λ = {listing(ratios)}.", later)


def gap_to_late_law(runs: pd.DataFrame, fit: Any) -> float:
    late = runs.mean().loc[fit.transition_time :]
    return abs(late - theory.late_mean(late.index.to_numpy(), *fit)).max()


@claim(
    3,
    "After that transition, the intake is roughly one exponential.",
    "At σ = 0.005, the fitted law stays within 0.1 c_max of the mean curve.",
)
def late_law(study: Study) -> Finding:
    ratios, gaps = (0.1, 0.2, 0.5), []
    for ratio in ratios:
        runs = curves(study.line(0.005, ratio))
        fit = theory.fit_late_mean(runs.columns.to_numpy(), runs.mean().to_numpy())
        gaps.append(estimate(partial(gap_to_late_law, fit=fit), runs))
    return Finding(
        f"Largest gap {listing(gaps)} c_max at λ = {listing(ratios)}.",
        [gap.value <= 0.1 for gap in gaps],
        "Diffusion starts as √t, which no single exponential follows.",
    )

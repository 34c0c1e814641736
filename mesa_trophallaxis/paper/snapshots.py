"""Figures 4 and 5, and their claims: where the food is, in four regimes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ..experiments.result import Result
from ..parameters import Parameters
from ..placement import place
from ..plotting.style import INK, LABELS, LOAD_COLOURS, VERMILION
from .catalogue import Finding, Plate, claim, listing
from .drawing import WIDTH
from .study import N_ANTS, Study, estimate, half_times

# (σ, λ): small and large of each. The paper does not give its values.
SQUARE_REGIMES = [(0.005, 0.15), (0.005, 0.65), (0.5, 0.15), (0.5, 0.65)]
LINE_REGIMES = [(0.005, 0.1), (0.005, 0.5), (0.5, 0.1), (0.5, 0.5)]
REGIME = ["exchange_fraction", "ratio"]
BINS = 20


def snapshots(
    ensemble: Callable[..., Result], share: float, ratio: float, **colony: Any
) -> pd.DataFrame:
    """Every ant at t = 10, and at a third of the half time, the half time, and twice that."""
    half = float(f"{half_times(ensemble(share, ratio, **colony)).median():.2g}")
    times = [10, round(float(f"{half / 3:.2g}")), round(half), round(2 * half)]
    ants = ensemble(share, ratio, times=times, record_ants=True, **colony).ants
    assert ants is not None
    return ants.assign(exchange_fraction=share, ratio=ratio)


def square_snapshots(study: Study) -> list[pd.DataFrame]:
    relaxed = Parameters(n_ants=N_ANTS, placement="relaxed")
    layout = place(relaxed, np.random.default_rng(study.seed))[0].tolist()
    return [snapshots(study.square, *each, positions=layout, runs=10) for each in SQUARE_REGIMES]


def line_snapshots(study: Study) -> list[pd.DataFrame]:
    return [snapshots(study.line, *each, placement="uniform") for each in LINE_REGIMES]


def tabulate_square(study: Study) -> pd.DataFrame:
    ants = pd.concat(square_snapshots(study))
    return ants.groupby([*REGIME, "time", "ant"], as_index=False).agg(
        x=("x", "first"), y=("y", "first"), mean_food=("food", "mean")
    )


def tabulate_line(study: Study) -> pd.DataFrame:
    ants = pd.concat(line_snapshots(study))
    ants["x"], ants["load"] = (
        ((ants[name] * BINS).astype(int).clip(upper=BINS - 1) + 0.5) / BINS
        for name in ("x", "food")
    )
    place_keys = [*REGIME, "time", "x"]
    by_place = ants.groupby(place_keys)["food"].agg(mean_food="mean", ants_at_x="size")
    counts = ants.groupby([*place_keys, "load"]).size().rename("ants").reset_index()
    return counts.join(by_place, on=place_keys)


def each_panel(
    figure: Figure, table: pd.DataFrame, y_label: str
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """A row for each regime, and a column for each time."""
    grid = figure.subplots(4, 4, sharex=True, sharey=True)
    for letter, row, (_, regime) in zip("abcd", grid, table.groupby(REGIME), strict=True):
        for axes, (time, rows) in zip(row, regime.groupby("time"), strict=True):
            axes.set_title(f"$t$ = {time:,.0f} $T$", fontsize=8)
            axes.set(xlim=(0, 1), ylim=(0, 1))
            axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
            axes.set_yticks([0, 0.5, 1], ["0", "0.5", "1"])
            yield axes, rows
        share, ratio = regime[REGIME].iloc[0]
        row[0].set_ylabel(f"({letter}) σ = {share:g}, λ = {ratio:g}\n{y_label}")
    for axes in grid[-1]:
        axes.set_xlabel("position $x/L$")


def draw_square(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 6.9))
    for axes, ants in each_panel(figure, table, "position $y/L$"):
        dots = axes.scatter(
            ants["x"], ants["y"], c=ants["mean_food"], s=38, cmap=LOAD_COLOURS, vmin=0, vmax=1,
            edgecolors="0.4", linewidths=0.3,
        )  # fmt: skip
        axes.add_patch(Circle((0.5, 0), ants["ratio"].iloc[0], fill=False, color=VERMILION))
        axes.set(aspect="equal")
        axes.spines[:].set_visible(True)
    figure.colorbar(dots, ax=figure.axes, shrink=0.45, label=LABELS["mean_food"])
    return figure


def draw_line(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 6.6))
    centres = (np.arange(BINS) + 0.5) / BINS
    for axes, bins in each_panel(figure, table, r"load $c/c_\mathrm{max}$"):
        shares = bins.assign(share=bins["ants"] / bins["ants_at_x"])
        image = shares.pivot(index="load", columns="x", values="share")
        image = image.reindex(index=centres, columns=centres).fillna(0)
        mesh = axes.pcolormesh(centres, centres, image, cmap="Blues", norm=PowerNorm(0.5, 0, 1))
        axes.plot(bins["x"], bins["mean_food"], color=VERMILION, clip_on=False)
        axes.axvline(bins["ratio"].iloc[0], color=INK, linewidth=0.6, linestyle=":")
    figure.colorbar(mesh, ax=figure.axes, shrink=0.45, label="share of the ants at that position")
    return figure


TIMES = "The times are 10 T, then about a third of the half time, the half time, and twice it."
PLATES = [
    Plate(
        4,
        "Four regimes in a square",
        "One relaxed layout, with each ant's load averaged over 10 runs. The arc is the source's "
        f"range. {TIMES} The values of σ and λ are our choice.",
        tabulate_square,
        draw_square,
    ),
    Plate(
        5,
        "Four regimes on a line",
        "Ants placed uniformly at random: the histogram of loads at each position, and its mean "
        f"in red. The source reaches to the dotted line. {TIMES} The values are our choice.",
        tabulate_line,
        draw_line,
    ),
]


def gradients(regimes: list[pd.DataFrame], source_x: float) -> Finding:
    """At the half time: the load of the nearer half of the ants, less that of the farther half."""
    drops = []
    for ants in regimes:
        now = ants[ants["time"] == ants["time"].unique()[2]]
        distance = ((now["x"] - source_x) ** 2 + now["y"] ** 2) ** 0.5
        is_near = distance <= distance.median()
        near, far = (now[side].groupby("run")["food"].mean() for side in (is_near, ~is_near))
        drops.append(estimate(np.mean, near - far))
    values = [drop.value for drop in drops]
    return Finding(
        f"The nearer half of the ants leads by {listing(drops)} c_max in rows a to d.",
        [min(values[:3]) > 0.2, values[3] < min(values[:3])],
    )


GRADIENT = "Food forms a gradient from the source, which fades when σ and λ are both large"
LEADS = "At the half time, the lead is over 0.2 c_max in rows a to c, and smallest in row d."


@claim(4, f"{GRADIENT}: in a square.", LEADS)
def gradient_in_a_square(study: Study) -> Finding:
    return gradients(square_snapshots(study), source_x=0.5)


@claim(5, f"{GRADIENT}: on a line.", LEADS)
def gradient_on_a_line(study: Study) -> Finding:
    return gradients(line_snapshots(study), source_x=0)


@claim(
    5,
    "At t = 10 T the ants near the source are either full or empty, about 75% of them full.",
    "At σ = 0.005 and λ = 0.1, 90% are within 0.1 c_max of either, and the mean is 0.75 ± 0.15.",
)
def full_or_empty(study: Study) -> Finding:
    near = line_snapshots(study)[0].query("time == 10 and x <= ratio")
    is_extreme = (near["food"] - 0.5).abs() >= 0.4
    load, extreme = (
        estimate(np.mean, values.groupby(near["run"]).mean())
        for values in (near["food"], is_extreme)
    )
    return Finding(
        f"Mean load in the source's range {load} c_max; share nearly full or empty {extreme}.",
        [extreme.value >= 0.9, abs(load.value - 0.75) <= 0.15],
    )

"""Renew docs/images/doors.png: how a door's width and a second entrance set the half time."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from mesa_trophallaxis import Nest, sweep
from mesa_trophallaxis.plotting.style import BLUE, GREEN, ORANGE, STYLE

from .docs import DOCS

WIDTHS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]
ENTRANCES = {
    "one entrance": ([(0.5, 0)], BLUE),
    "two in one chamber": ([(0.25, 0), (0.75, 0)], ORANGE),
    "one in each chamber": ([(0.5, 0), (0.5, 1)], GREEN),
}
RUNS, UNTIL = 100, 1000


def with_door(width: float, sources: list[tuple[float, float]]) -> Nest:
    """The unit square, halved by a wall with a door in its middle."""
    stub = (1 - width) / 2
    walls = [[(0, 0.5), (stub, 0.5)], [(1 - stub, 0.5), (1, 0.5)]] if stub else []
    return Nest([(0, 0), (1, 0), (1, 1), (0, 1)], sources, walls, name=f"door {width}")


def quartiles(sources: list[tuple[float, float]]) -> pd.DataFrame:
    """Of the half time, for each width. A run that is not yet half full counts as the latest."""
    widths = {with_door(width, sources): width for width in WIDTHS}
    runs = sweep({"nest": list(widths)}, runs=RUNS, times=[UNTIL], rng=1, workers=1).summary
    width = runs["nest"].map({nest.label: width for nest, width in widths.items()}).astype(float)
    table = runs["half_time"].fillna(UNTIL).groupby(width).quantile([0.25, 0.5, 0.75]).unstack()
    assert table.max(axis=None) < UNTIL, "The runs are too short."
    return table


def draw_plan(axes: Axes, nest: Nest, label: str, colour: str) -> None:
    nest.plot(axes)
    axes.set_axis_off()
    axes.set_title("", loc="center")
    axes.set_title(label, loc="left", color=colour, fontsize=9)


def main() -> None:
    with plt.rc_context(STYLE):
        layout = [["times", label] for label in ENTRANCES]
        figure, axes = plt.subplot_mosaic(layout, figsize=(7.5, 4.4), width_ratios=[3, 1])
        times = axes["times"]
        for marker, (label, (sources, colour)) in zip("os^", ENTRANCES.items(), strict=True):
            table = quartiles(sources)
            print(label, table, sep="\n")
            times.plot(table[0.5], color=colour, marker=marker)
            times.fill_between(table.index, table[0.25], table[0.75], color=colour, alpha=0.2, lw=0)
            draw_plan(axes[label], with_door(0.2, sources), label, colour)
        times.set(xscale="log", ylim=(0, None), ylabel="half time $t/T$")
        times.set_xticks(WIDTHS, [*map(str, WIDTHS[:-1]), "no wall"])
        times.set_xlabel("width of the door, as a fraction of the nest's side")
        times.set_title(f"Median and quartiles of {RUNS} simulated runs")
        figure.savefig(DOCS / "images" / "doors.png", dpi=100)


if __name__ == "__main__":
    main()

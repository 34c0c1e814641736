"""Figure 1: the nest, an exchange and a feeding."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from ..model import TrophallaxisModel
from ..parameters import SOURCE_ID
from ..plotting.style import BLUE, INK, ORANGE, VERMILION
from .catalogue import Plate
from .drawing import panels
from .study import Study

RADIUS = 0.3


def tabulate(study: Study) -> pd.DataFrame:
    """A small colony on its 14th tick, and who gave to whom."""
    model = TrophallaxisModel(
        n_ants=16, interaction_radius=RADIUS, speed=0.004, placement="relaxed",
        ticks_per_step=14, rng=study.seed,
    )  # fmt: skip
    model.step()
    donors = {receiver: donor for donor, receiver, _ in model.exchanges}
    rows = [
        (ant.unique_id, *ant.position, *ant.heading, ant.food, donors.get(ant.unique_id))
        for ant in model.ants
    ]
    columns = ["ant", "x", "y", "heading_x", "heading_y", "food", "donor"]
    return pd.DataFrame(rows, columns=columns).astype({"donor": "Int64"})


def draw_ant(axes: Axes, at: Any, food: float, size: float = 0.045) -> None:
    """A crop, filled to the level of its load."""
    outline = Circle(at, size, fill=False, color=INK, linewidth=0.8, zorder=4)
    axes.add_patch(outline)
    corner = (at[0] - size, at[1] - size)
    level = axes.add_patch(Rectangle(corner, 2 * size, 2 * size * food, color=BLUE, linewidth=0))
    level.set_clip_path(outline)


def draw_arrow(axes: Axes, start: Any, end: Any, colour: str = VERMILION, gap: float = 8) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": gap, "shrinkB": gap}
    axes.annotate("", end, start, arrowprops=style | {"mutation_scale": 8}, annotation_clip=False)


def draw_range(axes: Axes, centre: Any, radius: float, is_source: bool) -> None:
    axes.add_patch(Circle(centre, radius, fill=False, color=INK, linestyle=":", linewidth=1))
    if is_source:
        axes.plot(*centre, "s", color=ORANGE, markersize=10, clip_on=False, zorder=5)
        axes.annotate("source", centre, (0, -14), textcoords="offset points", ha="center")


def draw(ants: pd.DataFrame) -> Figure:
    figure, (nest, exchange, feeding) = panels("the nest", "an exchange", "a feeding", height=2.75)
    for axes in figure.axes:
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
        axes.spines[:].set_visible(axes is nest)

    ids, spots = ants["ant"].tolist(), ants[["x", "y"]].to_numpy()
    places = dict(zip(ids, spots, strict=True)) | {SOURCE_ID: np.array([0.5, 0])}
    for ant in ants.to_dict("records"):
        at: Any = places[ant["ant"]]
        heading = np.array([ant["heading_x"], ant["heading_y"]])
        draw_ant(nest, at, ant["food"])
        draw_arrow(nest, at + 0.045 * heading, at + 0.11 * heading, "0.5", gap=0)
        if pd.notna(ant["donor"]):
            draw_arrow(nest, places[ant["donor"]], at)
    draw_range(nest, (0.5, 0), RADIUS, is_source=True)

    for at, food in [((0.5, 0.5), 0.8), ((0.8, 0.62), 0.3), ((0.3, 0.75), 0), ((0.4, 0.2), 1)]:
        draw_ant(exchange, at, food, size=0.06)
    draw_ant(exchange, (0.88, 0.9), 0.5, size=0.06)
    draw_range(exchange, (0.5, 0.5), 0.42, is_source=False)
    draw_arrow(exchange, (0.5, 0.5), (0.8, 0.62), gap=11)
    exchange.plot([0.44, 0.08], [0.5, 0.5], color=INK, linewidth=0.6)
    for x, y, text in [(0.26, 0.52, "$R$"), (0.5, 0.35, "$i$"), (0.8, 0.47, "$j$")]:
        exchange.text(x, y, text, ha="center")
    exchange.set_xlabel(r"$i$ gives $\min(\sigma c_i,\ c_\mathrm{max} - c_j)$")

    for at, food in [((0.68, 0.3), 0.35), ((0.25, 0.2), 1), ((0.35, 0.68), 0), ((0.8, 0.75), 0.2)]:
        draw_ant(feeding, at, food, size=0.06)
    draw_range(feeding, (0.5, 0), 0.48, is_source=True)
    draw_arrow(feeding, (0.5, 0), (0.68, 0.3), gap=11)
    feeding.text(0.62, 0.1, r"$c_\mathrm{max} - c_i$")
    feeding.spines["bottom"].set_visible(True)
    return figure


PLATES = [
    Plate(
        1,
        "The model",
        "(a) Sixteen simulated ants. Blue is the crop's load, grey arrows are headings, and red "
        "arrows are this tick's transfers. (b) A donor draws one available ant within R. "
        "(c) The source draws one ant within R that is not full, and fills it.",
        tabulate,
        draw,
    )
]

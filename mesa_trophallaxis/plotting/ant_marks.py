"""The page's ants and drops of food, for Matplotlib."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from . import ant_shape
from .style import LOAD_COLOURS, ORANGE, VERMILION

NEST_POINTS = 220  # about the width of the axes
MOST_DROPS = 150


def _ellipse(centre: float, length: float, width: float) -> Path:
    return Path.unit_circle().transformed(Affine2D().scale(length, width).translate(centre, 0))


def abdomen(load: float) -> Path:
    """It swells with the load, from 0 to 1."""
    empty, full = np.array(ant_shape.EMPTY_ABDOMEN), np.array(ant_shape.FULL_ABDOMEN)
    return _ellipse(*(empty + np.clip(load, 0, 1) * (full - empty)))


BODY = Path.make_compound_path(_ellipse(*ant_shape.HEAD), _ellipse(*ant_shape.THORAX))
LIMBS = Path.make_compound_path(
    *(
        Path(np.multiply(limb, (1, side)))
        for limb in (ant_shape.ANTENNA, *ant_shape.LEGS)
        for side in (1, -1)
    )
)
_FRONT = np.linspace(-1.85, 1.85, 12)
DROP = Path([(-3.5, 0), *zip(np.cos(_FRONT), np.sin(_FRONT), strict=True), (-3.5, 0)], closed=True)


class AntMarks:
    """A colony on some axes: ants if there is room for them, or else dots."""

    def __init__(self, axes: Axes, dimensions: int, area: float = 1) -> None:
        """`area` is that of the floor on the screen, as a multiple of the usual square's."""
        self.dimensions, self.points = dimensions, NEST_POINTS * area**0.5
        dark = ant_shape.BODY_COLOUR

        def layer(**style: Any) -> PathCollection:
            return axes.scatter([], [], clip_on=False, zorder=3, **style)

        self.limbs = layer(facecolor="none", edgecolor=dark)
        self.bodies = layer(facecolor=dark, linewidth=0)
        self.abdomens = layer(c=[], edgecolor=dark, cmap=LOAD_COLOURS, vmin=0, vmax=1)
        self.drops = layer(facecolor=ORANGE, edgecolor=VERMILION, linewidth=0.4)

    def show(self, ants: pd.DataFrame, gifts: pd.DataFrame) -> None:
        """`ants` has x, y, heading and food. `gifts` has x, y, heading and amount."""
        length = self.points * ant_shape.ant_length(len(ants), self.dimensions)
        self.abdomens.set_array(ants["food"])
        for layer in (self.limbs, self.bodies, self.drops):
            layer.set_visible(length > 0)
        if not length:
            size = float(np.clip(6000 / len(ants), 2, 70))
            self.abdomens.set(offsets=ants[["x", "y"]], sizes=[size], linewidth=size**0.5 / 9)
            self.abdomens.set_paths([_ellipse(0, 0.5, 0.5)])
            return
        _place(self.limbs, ants, [LIMBS] * len(ants), length)
        _place(self.bodies, ants, [BODY] * len(ants), length)
        _place(self.abdomens, ants, [abdomen(load) for load in ants["food"]], length)
        for layer in (self.limbs, self.abdomens):
            layer.set_linewidth(ant_shape.LIMB_WIDTH * length)
        gifts = gifts.nlargest(MOST_DROPS, "amount")
        radii = length * (0.03 + 0.18 * np.cbrt(gifts["amount"].to_numpy()))
        _place(self.drops, gifts, [DROP] * len(gifts), radii)


def _place(
    layer: PathCollection, table: pd.DataFrame, shapes: list[Path], points: float | np.ndarray
) -> None:
    turns = (Affine2D().rotate(heading) for heading in table["heading"])
    layer.set_paths([shape.transformed(turn) for shape, turn in zip(shapes, turns, strict=True)])
    layer.set(offsets=table[["x", "y"]].to_numpy(), sizes=np.atleast_1d(points) ** 2)

"""Small pieces that the paper's figures share."""

from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from ..plotting.style import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILION, draw_band

WIDTH = 7.2  # inches: a journal's full page
SHARE_COLOURS = {0.005: BLUE, 0.05: PURPLE, 0.1: ORANGE, 0.5: GREEN, 1: VERMILION}
THEORY: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 1.1, "zorder": 3}
SECOND_THEORY: dict[str, Any] = THEORY | {"linestyle": (0, (1, 1.5))}
FAINT: Any = "0.6"
SCALED_TIME_LABEL = r"scaled time $t/\tau$"


def panels(*titles: str, height: float = 3.1, **options: Any) -> tuple[Figure, list[Axes]]:
    """A row of lettered panels."""
    figure = Figure(figsize=(WIDTH, height))
    row = list(figure.subplots(1, len(titles), squeeze=False, **options)[0])
    for axes, letter, title in zip(row, ascii_lowercase, titles, strict=False):
        axes.set_title(f"({letter}) {title}" if len(titles) > 1 else title)
    return figure, row


def shade(share: float, step: int) -> tuple[float, ...]:
    """The colour of a σ: dark, plain or light for `step` 0, 1 or 2."""
    colour = np.array(to_rgb(SHARE_COLOURS[share]))
    return tuple([0.5 * colour, colour, 1 - 0.45 * (1 - colour)][step])


def draw_ensemble(axes: Axes, rows: pd.DataFrame, time: str = "time", **line: Any) -> None:
    """Rows with a time, a mean and an sd."""
    draw_band(axes, rows[time], rows["mean"], rows["sd"], **line)


def legend_below(figure: Figure, columns: int) -> None:
    """One legend for all panels, clear of the data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    place: Any = "outside lower center"  # Matplotlib's stubs lack it
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns)

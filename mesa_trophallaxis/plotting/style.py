"""The look that all pictures share: simulation solid, theory dashed, colours safe for all eyes."""

from contextlib import AbstractContextManager
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, INK = "#CC79A7", "#222222"
LOAD_COLOURS = "YlGnBu"  # from an empty crop to a full one

STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "pdf.fonttype": 42,
}

TIME_LABEL = "time $t/T$"
LABELS = {
    "mean_food": r"mean load $\langle c \rangle / c_\mathrm{max}$",
    "food_variance": r"variance $\langle \Delta c^2 \rangle / c_\mathrm{max}^2$",
    "msd": "spread, MSD / its full value",
}


def pyplot_style() -> AbstractContextManager[None]:
    """A block in which pyplot's new figures have our style."""
    import matplotlib.pyplot as plt

    # This loads the backend. A notebook's then turns on the showing of figures, which must happen
    # before the block, or the block's end would turn it off again.
    plt.draw_if_interactive()
    return plt.rc_context(STYLE)


def draw_band(axes: Axes, time: Any, mean: pd.Series, sd: pd.Series, **line: Any) -> None:
    """A solid mean, in a band of one standard deviation."""
    (drawn,) = axes.plot(time, mean, **line)
    axes.fill_between(time, mean - sd, mean + sd, color=drawn.get_color(), alpha=0.2, linewidth=0)

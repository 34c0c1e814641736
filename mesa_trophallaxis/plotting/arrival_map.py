"""A map of the nest, coloured by when food first arrives."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.patches import PathPatch
from scipy.ndimage import distance_transform_edt

from ..nest.drawing import draw_nest, path_of
from ..parameters import Parameters
from .style import TIME_LABEL

NEVER = "#DDDDDD"


def draw_arrivals(axes: Axes, arrivals: Any, parameters: Parameters) -> None:
    """`arrivals` come from `experiments.arrival`."""
    nest, times = parameters.nest, arrivals.times / parameters.refractory_period
    draw_nest(axes, nest, floor=NEVER)
    # A cell whose centre is in a wall takes its neighbour's colour, and the floor's edge cuts it.
    nearest = distance_transform_edt(np.isnan(times), return_distances=False, return_indices=True)
    times = times[tuple(nearest)]
    known = np.ma.masked_invalid(times)
    norm = PowerNorm(0.5, 0, known.max() if known.count() and known.max() > 0 else 1)
    left, bottom, right, top = nest.bounds
    style: dict[str, Any] = {"origin": "lower", "interpolation": "nearest", "zorder": 1}
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    colours = matplotlib.colormaps["viridis_r"]
    image = axes.imshow(known, colours, norm, extent=(left, right, bottom, top), **style)
    image.set_clip_path(PathPatch(path_of(nest.floor), transform=axes.transData))
    axes.figure.colorbar(image, ax=axes, label=TIME_LABEL, shrink=0.8)
    runs = "one run" if arrivals.runs == 1 else f"median of {arrivals.runs} runs"
    grey = "; grey: not yet" if np.isinf(times).any() else ""
    axes.set(title=f"When food first comes in range ({runs}{grey})", **limits)
    axes.set(xlabel="x, in the nest's units", ylabel="y")

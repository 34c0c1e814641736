"""Drawing a nest, and the part of an ant's range that the walls leave her."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from .arrays import clearances
from .shapes import parts_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.path import Path

    from .nest import Nest, Position

FLOOR, WALL, SOURCE, CHAMBER = "#F6F1E7", "#222222", "#D55E00", "#0072B2"
CIRCLE_SIDES = 64
NAME_ASPECT = 3  # the usual width of a name, in its own heights


def plot_nest(nest: Nest, axes: Axes | None) -> Figure:
    """The nest with its chambers' names, a title and labelled axes."""
    import matplotlib.pyplot as plt

    if axes is None:
        left, bottom, right, top = nest.bounds
        height = 1 + 5 * min((top - bottom) / (right - left), 0.9)
        _, axes = plt.subplots(figsize=(6, max(height, 1.6)), layout="constrained")
    draw_nest(axes, nest, chambers=True)
    axes.set_title(nest.label, loc="left", parse_math=False)
    axes.set_xlabel("x, in the nest's units")
    axes.spines[["top", "right"]].set_visible(False)
    if nest.dimensions == 2:
        axes.set_ylabel("y")
    else:
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
    figure: Any = axes.figure
    return figure


def draw_nest(
    axes: Axes, nest: Nest, *, floor: str = FLOOR, sources: bool = True, chambers: bool = False
) -> None:
    """Draw a nest, and fit the axes to it.

    The floor has the zorder 0, the walls 3 and the sources 4, so that ants or a coloured map can
    go between them. `floor` is a colour, or "none".
    """
    from matplotlib.collections import LineCollection
    from matplotlib.patches import PathPatch

    if nest.dimensions == 1:
        axes.plot([0, nest.size], [0, 0], color=WALL, marker="|", markersize=12, zorder=3)
    else:
        outline = path_of(nest.floor)
        axes.add_patch(PathPatch(outline, facecolor=floor, edgecolor="none", zorder=0))
        axes.add_patch(PathPatch(outline, fill=False, edgecolor=WALL, linewidth=1.5, zorder=3))
        thin = list(nest._layout.thin.reshape(-1, 2, 2))
        style: dict[str, Any] = {"linewidths": 1.5, "capstyle": "round", "zorder": 3}
        axes.add_collection(LineCollection(thin, colors=WALL, **style))
    if chambers:
        _draw_chambers(axes, nest)
    if sources and nest.sources:
        x, y = np.transpose([(*source, 0)[:2] for source in nest.sources])
        axes.scatter(x, y, s=80, color=SOURCE, edgecolors="white", zorder=4, clip_on=False)
    left, bottom, right, top = nest.bounds
    margin = 0.03 * nest.size
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
    axes.set_aspect("equal")


def _draw_chambers(axes: Axes, nest: Nest) -> None:
    from matplotlib.patches import PathPatch

    for name, chamber in nest.chambers.items():
        area = _on_floor(nest, chamber)
        axes.add_patch(PathPatch(path_of(area), fill=False, edgecolor=CHAMBER, linestyle=":"))
        style: dict[str, Any] = {"color": CHAMBER, "ha": "center", "va": "center", "zorder": 5}
        axes.text(*place_for_name(nest, chamber), name, parse_math=False, **style)


def _on_floor(nest: Nest, chamber: Any) -> Any:
    parts = [part for part in parts_of(chamber.intersection(nest.floor)) if part.area > 0]
    return shapely.orient_polygons(shapely.MultiPolygon(parts))


def place_for_name(nest: Nest, chamber: Any) -> tuple[float, float]:
    """Where a chamber has most room for a name, which is wider than it is tall."""
    area = _on_floor(nest, chamber)
    squeezed = shapely.transform(area, lambda points: points / (NAME_ASPECT, 1))
    x, y = shapely.maximum_inscribed_circle(squeezed).coords[0]
    return x * NAME_ASPECT, y


def path_of(area: Any) -> Path:
    """A floor or a chamber as a Matplotlib path, which can also clip a picture to it."""
    from matplotlib.path import Path

    rings = shapely.get_rings(parts_of(area))
    return Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))


def range_outline(nest: Nest, position: Position, radius: float) -> np.ndarray:
    """The corners, shape (n, 2), of the region that is within `radius` of a point and in sight.

    On the line, that is the two ends of a stretch. A point off the floor has no such region.
    """
    if nest.dimensions == 1:
        ends = np.clip([position[0] - radius, position[0] + radius], 0, nest.size)
        return np.column_stack([ends, [0, 0]])
    if radius <= 0 or not nest.contains(position):
        return np.zeros((0, 2))
    layout = nest._layout
    x, y = float(position[0]), float(position[1])
    angles = np.linspace(0, math.tau, CIRCLE_SIDES, endpoint=False)
    circle = (x, y) + min(radius, 2 * nest.size) * np.column_stack([np.cos(angles), np.sin(angles)])
    if radius < clearances(nest, np.array([[x, y]])).item():
        return circle
    view = layout.outline.view(layout.free_point((x, y)), reach=radius / nest.size)
    in_sight = shapely.make_valid(shapely.Polygon(view.outline))
    parts = parts_of(in_sight.intersection(shapely.Polygon(layout.to_unit(circle))))
    if not any(part.area for part in parts):
        return np.zeros((0, 2))
    largest = max(parts, key=lambda part: part.area)
    return layout.from_unit(shapely.get_coordinates(largest.exterior)[:-1])

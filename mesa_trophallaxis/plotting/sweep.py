"""A sweep's curves, and its half times over one or two parameters."""

import math
import textwrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from ..parameters import DECLARATIONS
from .style import BLUE, INK, VERMILION, draw_band, pyplot_style

MAX_LEVELS = 40  # with more values than this, a parameter gets points in place of cells
MAX_LABELLED_CELLS = 80
MAX_PANELS = 9
MEDIAN, HALF_TIME = "half_time_median", "median half time"  # the column, and its label


def _label(name: str) -> str:
    return f"{name} ({_symbol(name)})" if _symbol(name) != name else name


def _symbol(name: str) -> str:
    return (name in DECLARATIONS and DECLARATIONS[name].symbol) or name


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value).replace("$", r"\$")


def _point_label(names: list[str], values: Any) -> str:
    pairs = zip(names, values, strict=True)
    return ", ".join(f"{_symbol(name)} = {_short(value)}" for name, value in pairs)


def _with_labels(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Columns that hold text or None become labels, since None has no place on an axis."""
    texts = [name for name in names if not pd.api.types.is_numeric_dtype(table[name])]
    return table.assign(**{name: [_text(value) for value in table[name]] for name in texts})


def _text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def plot_curves(curves: pd.DataFrame, swept: list[str], observable: str, points: int) -> Figure:
    """One band for each point in `curves`, out of `points` in all."""
    groups = _with_labels(curves, swept).groupby(swept, sort=False)
    colours = plt.get_cmap("viridis")(np.linspace(0, 0.9, groups.ngroups))
    with pyplot_style():
        figure, axes = plt.subplots(figsize=(5.6 + 0.9 * len(swept), 4))
        for index, (values, rows) in enumerate(groups):
            label = _point_label(swept, values)
            mean, sd = rows[observable], rows[f"{observable}_sd"].fillna(0)
            look = {"marker": "os^D"[index % 4], "markersize": 4, "markevery": len(rows) // 8 + 1}
            draw_band(axes, rows["time"], mean, sd, color=colours[index], label=label, **look)
        some = f", for {groups.ngroups} of {points:,} points" if groups.ngroups < points else ""
        lowest = None if (curves[observable] < 0).any() else 0
        axes.set(xlabel="time", ylabel=_short(observable), xlim=(0, None), ylim=(lowest, None))
        axes.set_title(f"Mean ± sd of simulated runs{some}")
        figure.legend(loc="outside right upper")  # type: ignore[call-overload]
    return figure


def plot_half_time(points: pd.DataFrame, names: list[str], swept: list[str]) -> Figure:
    """Over one or two of the swept parameters, with a panel for each value of the others."""
    table = _with_labels(points.drop_duplicates(swept), swept)
    panels = _panels(table, names, [name for name in swept if name not in names])
    picks = np.linspace(0, len(panels) - 1, min(len(panels), MAX_PANELS)).round().astype(int)
    shown = [panels[pick] for pick in picks]
    times = pd.concat([rows[MEDIAN] for _, rows in shown])
    missed, runs = table["runs_not_half_full"].sum(), table["runs"].sum()
    title = f"{missed:,} of {runs:,} simulated runs were not half full in time"
    if times.isna().any():
        title += "\n× marks where that leaves no median"
    if len(shown) < len(panels):
        title += f"\n{len(shown)} of {len(panels):,} panels are shown"
    if len(names) == 2 and shown[0][1].duplicated(names).any():
        title += "\nPoints that differ only in other parameters overlap"

    n_columns = len(shown) if len(shown) <= 3 else math.ceil(math.sqrt(len(shown)))
    n_rows = math.ceil(len(shown) / n_columns)
    with pyplot_style():
        figure = plt.figure(figsize=(2.8 + 3.6 * n_columns, 1.4 + 3 * n_rows))
        for place, (label, rows) in enumerate(shown, 1):
            axes = figure.add_subplot(n_rows, n_columns, place)
            coloured = _draw_panel(axes, rows, names, times)
            axes.set(title=label or title, xlabel=_label(names[0]))
            axes.set(ylabel=_label(names[1]) if len(names) == 2 else HALF_TIME)
        if len(shown) > 1:
            figure.suptitle(title)
        if coloured is not None and times.notna().any():
            bar = figure.colorbar(coloured, ax=figure.axes, label=HALF_TIME, format="{x:,.10g}")
            bar.ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1.5, 0.5)))
    return figure


def _panels(
    table: pd.DataFrame, names: list[str], others: list[str]
) -> list[tuple[str, pd.DataFrame]]:
    """The label and the points of each panel. A scattered design stays in one, with no label."""
    if not table.duplicated(names).any():
        return [("", table)]
    others = [name for name in others if table[name].nunique() > 1]
    groups = table.groupby(others, sort=False)
    if 2 * groups.ngroups > len(table):
        return [("", table)]
    return [(textwrap.fill(_point_label(others, values), 36), rows) for values, rows in groups]


def _draw_panel(axes: Axes, table: pd.DataFrame, names: list[str], times: pd.Series) -> Any:
    """All panels share the scale of these `times`. Returns what was drawn in colour, if any."""
    table, levels = table.sort_values(names), table[names].nunique().to_numpy()
    if len(names) == 1:
        _draw_line(axes, table, names[0])
        axes.set(ylim=(0, 1.15 * times.fillna(0).max() or 1))
        return None
    is_grid = levels.max() <= MAX_LEVELS and levels.prod() <= 2 * len(table)
    draw = _draw_cells if is_grid and not table.duplicated(names).any() else _draw_points
    return draw(axes, table, names[0], names[1], _norm(times))


def _values(column: pd.Series) -> pd.Series:
    is_number = pd.api.types.is_numeric_dtype(column) and column.dtype != bool
    return column if is_number else column.map(_short)


def _draw_line(axes: Axes, table: pd.DataFrame, x: str) -> None:
    along, unknown = _values(table[x]), table[MEDIAN].isna()
    is_curve = len(table) <= MAX_LEVELS and table[x].is_unique
    axes.plot(along, table[MEDIAN], "o-" if is_curve else ".", color=BLUE)
    at_top = axes.get_xaxis_transform()
    axes.plot(along[unknown], [0.97] * unknown.sum(), "x", color=VERMILION, transform=at_top)


def _norm(times: pd.Series) -> LogNorm:
    known = times.dropna() if times.notna().any() else pd.Series([1.0])
    return LogNorm(known.min(), 1.001 * known.max())


def _draw_cells(axes: Axes, table: pd.DataFrame, x: str, y: str, norm: LogNorm) -> Any:
    grid, missed = (
        table.pivot(index=y, columns=x, values=v) for v in (MEDIAN, "runs_not_half_full")
    )
    cells = axes.imshow(grid, norm=norm, origin="lower", aspect="auto")
    for axis, values in [(axes.xaxis, grid.columns), (axes.yaxis, grid.index)]:
        stride = len(values) // 10 + 1
        axis.set_ticks(range(len(values))[::stride], [_short(value) for value in values[::stride]])
    for (row, column), time in np.ndenumerate(grid.to_numpy()):
        text, count = "×" if np.isnan(time) else "", missed.to_numpy()[row, column]
        if grid.size <= MAX_LABELLED_CELLS:
            text = text or (f"{time:,.0f}" if time >= 100 else f"{time:.3g}")
            text += f"\n({count:,.0f} not)" if count > 0 else ""
        colour = "white" if not np.isnan(time) and norm(time) < 0.55 else INK
        if text and not np.isnan(count):
            axes.text(column, row, text, ha="center", va="center", color=colour, fontsize=8)
    return cells


def _draw_points(axes: Axes, table: pd.DataFrame, x: str, y: str, norm: LogNorm) -> Any:
    xs, ys, unknown = _values(table[x]), _values(table[y]), table[MEDIAN].isna()
    size = float(np.clip(6000 / len(table), 4, 60))
    dots = axes.scatter(xs, ys, s=size, c=table[MEDIAN], norm=norm)
    axes.scatter(xs[unknown], ys[unknown], s=size, marker="x", color=VERMILION, linewidths=1)
    return dots

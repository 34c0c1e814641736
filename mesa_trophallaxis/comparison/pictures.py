"""The colony in black, among the middle 95% of its null colonies in blue."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..plotting.style import BLUE, INK, STYLE
from .analysis import Analysis
from .sharing import QUANTILES, Sharing


def draw(analysis: Analysis) -> Figure:
    """One panel for each thing compared."""
    sharing = analysis.sharing
    with matplotlib.rc_context(STYLE | {"text.parse_math": False}):
        figure = Figure(figsize=(8, 6.4) if sharing else (6, 3.8))
        panels = figure.subplots(*(2, 2) if sharing else (1, 1), squeeze=False).ravel()
        _draw_intake(panels[0], analysis)
        if sharing:
            _draw_ants(panels[1], sharing, "load_quantiles", "Evenness", "load / mean load")
            _draw_ants(panels[2], sharing, "partner_quantiles", "Partners", "effective partners")
            _draw_weights(panels[3], sharing)
        place: Any = "outside lower center"  # Matplotlib's stubs lack it
        figure.legend(*panels[1 if sharing else 0].get_legend_handles_labels(), loc=place, ncols=3)
    return figure


def _draw_nulls(axes: Axes, x: np.ndarray, curves: Any) -> None:
    low, middle, high = np.quantile(curves, [0.025, 0.5, 0.975], axis=0)
    axes.plot(x, middle, color=BLUE, linestyle="--", label="simulated null colonies, median")
    axes.fill_between(x, low, high, color=BLUE, alpha=0.2, linewidth=0, label="95% of them")


def _draw_intake(axes: Axes, analysis: Analysis) -> None:
    record = analysis.record
    steps = "steps-post" if record.log else "default"
    axes.plot(record.time, record.intake, color=INK, drawstyle=steps, label="this colony")
    if analysis.intake:
        _draw_nulls(axes, analysis.intake.time, analysis.intake.best.curves)
    units = [unit[:30] or "the file's unit" for unit in (record.time_unit, record.food_unit)]
    axes.set(title="Intake", xlabel=f"time ({units[0]})", ylabel=f"food taken in ({units[1]})")


def _draw_ants(axes: Axes, sharing: Sharing, field: str, title: str, label: str) -> None:
    axes.plot(100 * QUANTILES, getattr(sharing.observed, field), color=INK, label="this colony")
    _draw_nulls(axes, 100 * QUANTILES, [getattr(null, field) for null in sharing.nulls])
    axes.set(title=title, xlabel="ants, from the least to the most (%)", ylabel=label)


def _draw_weights(axes: Axes, sharing: Sharing) -> None:
    nulls = np.array([(null.donor_weight, null.space_weight) for null in sharing.nulls])
    axes.scatter(nulls[:, 0], nulls[:, 1], s=8, color=BLUE, alpha=0.25, linewidths=0)
    axes.scatter(sharing.observed.donor_weight, sharing.observed.space_weight, s=40, color=INK)
    axes.axline((0, 0), (1, 1), color="0.7", linewidth=0.8)
    axes.set(
        title="Amounts",
        xlabel="weight of the donor's load",
        ylabel="weight of the recipient's space",
    )

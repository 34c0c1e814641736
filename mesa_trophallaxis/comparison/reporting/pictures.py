"""A row of panels for each question. The colony is black, and chance is blue."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, PercentFormatter

from ...plotting.style import BLUE, INK, STYLE
from ...tabular.clock import DAY, Clock
from ..analysis import Analysis
from ..contacts.spreading import SHARES
from ..volumes.balance import loads_before
from ..volumes.rule import LEAST_SUPPORT
from ..volumes.traits import curve_events

MOST_DOTS, BINS = 2000, 6
CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21_600, 43_200)  # in seconds
LEVELS = {"alike": "all alike", "activity": "activity", "timing": "+ timing"}
LEVELS |= {"chambers": "+ chambers", "space": "neighbours"}
CHOICES = {
    "favourites": ("Favourites", "earlier contacts with the partner,\n% above those expected"),
    "hunger": ("Hunger", "partner's load, as a percentile\namong the neighbours"),
}


def draw(analysis: Analysis, parts: list[str]) -> Figure:
    """`parts` are keys of `ROWS`."""
    with matplotlib.rc_context(STYLE | {"text.parse_math": False}):
        figure = Figure(figsize=(8, 2.8 * max(len(parts), 1)))
        if not parts:
            figure.text(0.5, 0.5, "The record is too small for a picture.", ha="center")
            return figure
        for part, row in zip(parts, figure.subfigures(len(parts), squeeze=False).flat, strict=True):
            draw_row, panels = ROWS[part]
            panels += len(analysis.choices.measures) if part == "space" and analysis.choices else 0
            draw_row(analysis, *row.subplots(1, panels, squeeze=False).flat)
    return figure


def _draw_nulls(axes: Axes, x: np.ndarray, curves: Any, label: str = "null colonies") -> None:
    low, middle, high = np.quantile(curves, [0.025, 0.5, 0.975], axis=0)
    axes.plot(x, middle, color=BLUE, linestyle="--", label=label)
    axes.fill_between(x, low, high, color=BLUE, alpha=0.2, linewidth=0)


def _draw_meeting(analysis: Any, activity: Axes, partners: Axes) -> None:
    contacts, levels = np.sort(analysis.meeting.contacts)[::-1], analysis.meeting.levels
    levels = levels | ({"space": analysis.choices.partners} if analysis.choices else {})
    activity.stairs(contacts, fill=True, color="0.35")
    activity.axhline(contacts.mean(), color=BLUE, linestyle="--", label="mean")
    activity.set(title="Activity", xlabel="ants, the busiest first", ylabel="contacts")
    activity.set_ylim(0, 1.25 * contacts.max())
    activity.legend(loc="upper right")
    for row, measure in enumerate(levels.values()):
        partners.plot(measure.band, [row, row], color=BLUE, linewidth=7, solid_capstyle="butt")
    partners.axvline(analysis.measures["partners"].observed, color=INK)
    partners.set_yticks(range(len(levels)), [LEVELS[name] for name in levels])
    partners.set(title="Partners", xlabel="effective partners of an ant")
    partners.set_ylim(len(levels) - 0.5, -0.5)


def _draw_space(analysis: Any, apart: Axes, *panels: Axes) -> None:
    space = analysis.choices.space
    distances = space.distances.clip(max=2 * space.distances[space.distances <= space.reach].max())
    apart.hist(distances, 40, range=(0, distances.max() or 1), color="0.35")
    if space.reach <= 1.5 * distances.max():
        apart.axvline(space.reach, color=BLUE, linestyle="--", label="reach")
        apart.legend(loc="upper left")
    apart.margins(y=0.2)
    apart.set(title="Distance", xlabel="between partners (tracks' unit)", ylabel="contacts")
    for axes, (test, measure) in zip(panels, analysis.choices.measures.items(), strict=True):
        axes.hist(measure.null, 20, color=BLUE, alpha=0.5)
        axes.axvline(measure.observed, color=INK)
        axes.set(title=CHOICES[test][0], xlabel=CHOICES[test][1], ylabel="null colonies")


def _draw_spreading(analysis: Any, *panels: Axes) -> None:
    observed, nulls = analysis.spreading
    names = [("Predicted speed", "mean load"), ("Predicted spread", "inequality of loads")]
    for index, (axes, (title, label)) in enumerate(zip(panels, names, strict=True)):
        usual = nulls[:, index].mean(axis=0).clip(1e-300)
        axes.plot(SHARES, observed[index] / usual - 1, "o-", color=INK, label="this colony")
        _draw_nulls(axes, SHARES, nulls[:, index] / usual - 1, "well mixed")
        axes.set(
            title=title,
            xscale="log",
            xlabel="share given, σ",
            ylabel=f"{label},\nrelative to well mixed",
        )
        axes.set_xticks(SHARES, [f"{share:g}" for share in SHARES])
        axes.minorticks_off()
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    low, high = panels[0].get_ylim()
    panels[0].set_ylim(low, high + 0.2 * (high - low))
    panels[0].legend(loc="upper left", ncols=2)


def _draw_amounts(analysis: Any, by_donor: Axes, by_receiver: Axes, support: Axes) -> None:
    log = analysis.record.log
    unit = analysis.record.total_intake / (log.n_ants - log.first_inside)
    gifts = np.flatnonzero(log.is_inside & (log.amount > 0))
    gifts = gifts[:: len(gifts) // MOST_DOTS + 1]
    sides = zip((by_donor, by_receiver), loads_before(log), ("donor", "recipient"), strict=True)
    for axes, loads, side in sides:
        load, amount = loads[gifts] / unit, log.amount[gifts] / unit
        axes.scatter(load, amount, s=6, color="0.5", alpha=0.5, linewidths=0)
        bins = np.array_split(load.argsort(), min(BINS, len(load)))
        axes.plot([load[b].mean() for b in bins], [amount[b].mean() for b in bins], color=INK)
        axes.set(xlabel=f"{side}'s load", ylim=(0, 1.3 * np.quantile(amount, 0.98)))
        axes.set_xlim(np.quantile(load, [0.02, 0.98]) + np.array([-0.1, 0.1]))
        axes.set_title(f"By the {side}")
        axes.locator_params(nbins=4)
    by_donor.set_ylabel("gift")
    by_receiver.tick_params(labelleft=False)
    names = ["donor's\nload", "recipient's\nspace", "neither"]
    support.bar(names, list(analysis.amounts.rule.support.values()), color="0.35")
    support.axhline(LEAST_SUPPORT, color=BLUE, linestyle="--")
    title = "Support (unreliable)" if analysis.amounts.rule.is_outlier else "Support"
    support.set(title=title, ylim=(0, 1))
    support.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_intake(analysis: Analysis, axes: Axes) -> None:
    record, log = analysis.record, analysis.record.log
    steps = "steps-post" if log else "default"
    axes.plot(record.time, record.intake, color=INK, drawstyle=steps, label="this colony")
    if log and analysis.amounts:
        curves = analysis.amounts.curves[1:] * record.total_intake
        _draw_nulls(axes, log.time[curve_events(log)], curves)
    elif analysis.intake:
        _draw_nulls(axes, analysis.intake.time, analysis.intake.best.curves)
    axes.set(title="Intake", xlabel=f"time ({_unit(record.time_unit)})")
    if record.clock.has_clock_times:
        _draw_clock(axes, record.clock)
    axes.set_ylabel(f"food taken in ({_unit(record.food_unit)})")
    axes.legend()


def _draw_clock(axes: Axes, clock: Clock) -> None:
    """Put the ticks at round clock times."""
    wanted = np.ptp(axes.get_xlim()) / 7
    step = next((step for step in CLOCK_STEPS if step >= wanted), DAY * np.ceil(wanted / DAY))
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(lambda time, _: clock.show(time).replace(" ", "\n"))
    axes.set_xlabel("clock time")


def _unit(unit: str) -> str:
    return unit[:30] or "file's unit"


ROWS: dict[str, tuple[Any, int]] = {
    "meeting": (_draw_meeting, 2),
    "space": (_draw_space, 1),  # and a panel for each of its tests
    "spreading": (_draw_spreading, 2),
    "amounts": (_draw_amounts, 3),
    "intake": (_draw_intake, 1),
}

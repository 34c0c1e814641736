"""The live plots, as inline SVG. page.css gives them their colours."""

import math
from collections.abc import Iterable
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from ...observables import MODEL_REPORTERS
from ...parameters import Parameters
from ...theory import Prediction
from ..run.colony import PageColony
from ..run.ensemble import Band
from ..run.history import History, Mark, Row
from ..run.snapshots import Snapshot
from ..settings.controls import in_plain_words

POINTS = 150
BINS = 10
MAX_OWN_PLOTS = 4
MAX_MARKS_DRAWN = 40
BAND_HELP = (
    "8 in 10 runs lie in the band. The upright line is their mean half time, ± its standard error."
)


def round_up(value: float) -> float:
    """The least round number that is not below `value`."""
    unit = 10 ** math.floor(math.log10(value))
    return unit * next(step for step in (1, 2, 3, 4, 6, 8, 10) if step * unit >= value)


def chart(
    name: str,
    title: str,
    marks: Iterable[str],
    right: float,
    top: float,
    x_label: str = "time t/T",
    bottom: float = 0,
) -> str:
    """Axes up to `right` and `top`. The marks' space stretches, while the text does not."""
    ticks = [
        f'<text y="{y}%" dx="-5" dy="4" text-anchor="end">{value:g}</text>'
        for y, value in [(0, top), (50, (top + bottom) / 2), (100, bottom)]
    ]
    ticks += [
        f'<text x="{x}%" y="100%" dy="15" text-anchor="{anchor}">{text}</text>'
        for x, anchor, text in [
            (0, "start", 0),
            (50, "middle", x_label),
            (100, "end", f"{right:,.10g}"),
        ]
    ]
    return (
        f'<figure class="tx-chart tx-{name}"><figcaption>{title}</figcaption><div>'
        f'<svg role="img" aria-label="{name}">{"".join(ticks)}'
        '<svg viewBox="0 -10 1000 1010" preserveAspectRatio="none">'
        f'<path class="tx-grid" d="M0 0H1000M0 500H1000M0 999H1000"/>{"".join(marks)}'
        "</svg></svg></div></figure>"
    )


def line(kind: str, x: ArrayLike, y: ArrayLike, right: float, top: float) -> str:
    """A curve, of the class `tx-{kind}`."""
    points = np.column_stack([np.divide(x, right), 1 - np.divide(y, top)]) * 1000
    points = points[~np.isnan(points).any(axis=1)]  # a colony that has died out has no mean
    listed = " ".join(map(str, points.clip(-1e6, 1e6).round().astype(int).ravel().tolist()))
    return f'<polyline class="tx-{kind}" points="{listed}"/>'


def series(rows: list[Row], parameters: Parameters, name: str) -> np.ndarray:
    """One column, in the paper's units."""
    capacity = parameters.crop_capacity
    units = {
        "time": parameters.refractory_period,
        "mean_food": capacity,
        "food_variance": capacity**2,
    }
    return np.array([row.measured[name] for row in rows]) / units.get(name, 1)


def key(kind: str, text: str, tooltip: str = "") -> str:
    """One entry of a legend."""
    return (
        f'<span class="tx-legend" title="{escape(tooltip)}"><i class="tx-{kind}"></i>{text}</span>'
    )


def axis_end(colony: PageColony, snapshot: Snapshot) -> float:
    """Where the time axes end, in units of T."""
    time = snapshot.history.rows[-1].measured["time"] / colony.parameters.refractory_period
    return round_up(max(time, colony.session.least_end))


def draw_charts(colony: PageColony, snapshot: Snapshot, selected: int) -> list[str]:
    """The plot of the intake, and the small plots, with those of own reporters first."""
    parameters, rows = colony.parameters, snapshot.history.sample(POINTS)
    times, end = series(rows, parameters, "time"), axis_end(colony, snapshot)
    spread = np.nan_to_num(series(rows, parameters, "msd"), posinf=0).max()
    far = 0.4 * max(3, math.ceil(spread / 0.4))  # it can pass 1
    tops = {"mean_food": 1, "food_variance": 0.3, "msd": far}
    session, marks = colony.session, snapshot.history.marks
    bands = [each.band for each in colony.ensembles.values()]
    state = end, far, bands, marks, session.sketch, session.hides_answers.peek()
    drawn_for, backdrop = colony.backdrop
    if drawn_for != state:
        backdrop = draw_backdrop(colony, marks, end, tops)
        colony.backdrop = state, backdrop
    legend, behind = backdrop

    def plot(kind: str, title: str, name: str) -> str:
        now = line("now", times, series(rows, parameters, name), end, tops[name])
        return chart(kind, title, [*behind[name], now], end, tops[name])

    small = [
        *own_plots(rows, times, end, behind["marks"]),
        plot("variance", "<b>Variance of loads</b>", "food_variance"),
        plot("spread", "<b>Spread of the food</b>", "msd"),
        histogram(rows[-1].loads),
        one_ant(rows, times, end, behind["marks"], selected),
    ]
    return [plot("intake", f"<b>Mean load ⟨c⟩</b>{legend}", "mean_food"), "".join(small)]


def draw_backdrop(
    colony: PageColony, marks: tuple[Mark, ...], end: float, tops: dict[str, float]
) -> tuple[str, dict[str, list[str]]]:
    """What a tick does not change: the legend, and the shapes behind each observable's curve."""
    legend, session = key("now", "this run"), colony.session
    times = [mark.ticks / colony.parameters.refractory_ticks for mark in marks[-MAX_MARKS_DRAWN:]]
    uprights = [line("mark", [time, time], [0, 1], end, 1) for time in times]
    behind = {name: list(uprights) for name in (*tops, "marks")}
    if marks:
        told = (
            f"t = {t:,.6g} T: {m.words}" for t, m in zip(times, marks[-len(times) :], strict=True)
        )
        more = f", and {len(marks) - 1} before" if len(marks) > 1 else ""
        legend += key("mark", escape(marks[-1].words) + more, "\n".join(told))
    if colony.previous:
        before, history, label = colony.previous
        rows = up_to(history, end * before.refractory_ticks)
        legend += key("before", "last run", f"{label}: {before.describe()}")
        for name, top in tops.items():
            curve = series(rows, before, "time"), series(rows, before, name)
            behind[name].append(line("before", *curve, end, top))
    if session.sketch:
        legend += key("sketch", "your sketch")
        sketch = np.array(session.sketch)
        behind["mean_food"].append(line("sketch", sketch[:, 0], sketch[:, 1], end, 1))
    if not session.hides_answers.peek():
        keys, shapes = draw_answers(colony, end)
        if marks and keys:
            legend += '<span class="tx-legend tx-without">Without your changes:</span>'
        legend += keys
        behind["mean_food"][:0] = shapes
    return legend, behind


def draw_answers(colony: PageColony, end: float) -> tuple[str, list[str]]:
    """The legend and the shapes of the bands and the theory, for the colony as it started."""
    legend, shapes = "", []
    for kind, ensemble in colony.ensembles.items():
        if band := ensemble.band:
            whose = "the paper's ants: " if kind == "paper" else ""
            legend += key(kind, whose + band.describe(), BAND_HELP)
            shapes.append(band_shape(kind, band, end))
    if prediction := colony.prediction:  # the formulas know only the paper's rules
        words = "theory" if prediction.applies else "the most that the source can give"
        legend += key("theory", words, in_plain_words(str(prediction)))
        shapes.append(theory_line(prediction, colony.parameters, end))
    return legend, shapes


def band_shape(kind: str, band: Band, end: float) -> str:
    """The band, as far as it is known, and an upright line at the mean half time."""
    times = np.linspace(0, 1, 60) ** 2 * (end if band.has_ended else min(end, band.times[-1]))
    low, high = (np.interp(times, band.times, edge) for edge in (band.low, band.high))
    outline = line(kind, np.r_[times, times[::-1]], np.r_[low, high[::-1]], end, 1)
    half = band.half_times.mean()
    mark = line(f"{kind} tx-half", [half, half], [0, 0.5], end, 1) if half <= end else ""
    return outline.replace("polyline", "polygon") + mark


def own_plots(rows: list[Row], times: np.ndarray, end: float, marks: list[str]) -> list[str]:
    """One for each of the first few reporters that give numbers."""
    plots: list[str] = []
    for name in (name for name in rows[-1].measured if name not in MODEL_REPORTERS):
        values = np.array([_as_number(row.measured.get(name)) for row in rows])
        if len(plots) < MAX_OWN_PLOTS and not np.isnan(values).all():
            least, most = np.nanmin(values), np.nanmax(values)
            bottom = -round_up(-least) if least < -1e-100 else 0
            top = round_up(most) if most > 1e-100 else 0 if bottom else 1
            curve = line("now", times, values - bottom, end, top - bottom)
            title = f"<b>{escape(str(name))}: {values[-1]:.4g}</b>".replace(": nan<", "<")
            plots.append(chart("own", title, [*marks, curve], end, top, bottom=bottom))
    return plots


def _as_number(value: object) -> float:
    plain = value.item() if isinstance(value, np.generic) else value
    return float(plain) if isinstance(plain, int | float) and abs(plain) < 1e100 else math.nan


def theory_line(prediction: Prediction, parameters: Parameters, end: float) -> str:
    """The intake that a formula gives, or else the most that the source can deliver."""
    law = prediction.mean_food if prediction.applies else prediction.most_food
    rest = parameters.source_period / parameters.refractory_period
    grid = np.linspace(0, 1, 80) ** 2 * end
    grid = np.ceil(grid / rest) * rest  # or single feedings would show as stairs
    expected = law(grid * parameters.refractory_period) / parameters.crop_capacity
    return line("theory", grid, expected, end, 1)


def up_to(history: History, ticks: float) -> list[Row]:
    """Rows to draw, as far as the first beyond the axis."""
    count = sum(row.ticks <= ticks for row in history.rows)
    return History(history.rows[: count + 1]).sample(POINTS)


def histogram(loads: np.ndarray) -> str:
    counts, _ = np.histogram(loads.clip(0, 1), BINS, (0, 1))
    width, heights = 1000 // BINS, 1000 * counts // max(len(loads), 1)
    bars = [
        f'<rect x="{bin * width + 4}" y="{1000 - height}" width="{width - 8}" height="{height}"/>'
        for bin, height in enumerate(heights)
    ]
    return chart("histogram", "<b>Share of ants, by load</b>", bars, 1, 1, x_label="crop load")


def one_ant(rows: list[Row], times: np.ndarray, end: float, marks: list[str], selected: int) -> str:
    places = [row.place_of(selected) for row in rows] if selected else [-1]
    if max(places) < 0:
        return chart("ant", "Click an ant to follow her load", [], end, 1)
    loads = [row.loads[at] if at >= 0 else math.nan for row, at in zip(rows, places, strict=True)]
    state = f"{loads[-1]:.1%}" if places[-1] >= 0 else "she is gone"
    title = f"<b>Load of ant {selected}: {state}</b>"
    return chart("ant", title, [*marks, line("chosen", times, loads, end, 1)], end, 1)

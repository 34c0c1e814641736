"""One run as an animated GIF: the nest beside its intake curve."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from ..nest.drawing import draw_nest, range_outline
from ..parameters import SOURCE_ID, Parameters
from ..support.progress import progress_bar
from .ant_marks import AntMarks
from .ant_shape import BODY_COLOUR
from .style import BLUE, LABELS, LOAD_COLOURS, ORANGE, STYLE, TIME_LABEL, VERMILION

FRAMES = 80
FRAME_MILLISECONDS, LAST_FRAME_MILLISECONDS = 100, 1500
GOLDEN_ANGLE = 2.39996  # between the headings of ants that have not moved yet


def frame_ticks(last: int) -> np.ndarray:
    """The ticks to show: close together at first, where most happens."""
    return np.unique(np.ceil(np.linspace(0, 1, FRAMES) ** 2.5 * last).astype(np.int64))


def save_animation(
    ants: pd.DataFrame,
    times: np.ndarray,
    parameters: Parameters,
    path: Path,
    label: str = "",
    events: pd.DataFrame | None = None,
) -> None:
    """Write a frame for each of the `times` of one run's table of ants. `label` names its rules.

    An ant faces away from where the table last had her, so it should also hold the tick before
    each frame. The `events` at a frame's time are shown as drops of food.
    """
    count = len(times)
    with matplotlib.rc_context(STYLE), progress_bar(count, "Drawing", display=True) as bar:
        frames = []
        for frame in _frames(ants, events, times, parameters, label):
            frames.append(frame)
            bar.update()
    palette = _palette()
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [FRAME_MILLISECONDS] * len(rest) + [LAST_FRAME_MILLISECONDS]
    timing = durations if rest else LAST_FRAME_MILLISECONDS
    first.save(path, "GIF", save_all=True, append_images=rest, duration=timing, loop=0)


def _palette() -> Image.Image:
    """Few colours, and the same in all frames, keep the file small."""
    loads = matplotlib.colormaps[LOAD_COLOURS](np.linspace(0, 1, 20))[:, :3]
    tints = {BODY_COLOUR: [0.0, 0.5, 1.0], "black": [0.2, 0.6, 1.0], ORANGE: [0.25, 1.0]}
    tints[BLUE] = tints[VERMILION] = [1.0]
    inks = [1 - tint * (1 - np.array(to_rgb(ink))) for ink in tints for tint in tints[ink]]
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * np.vstack([inks, loads])).round().astype(np.uint8).tobytes())
    return palette


def poses(ants: pd.DataFrame, parameters: Parameters) -> pd.DataFrame:
    """The ants as they are drawn, with a heading. On a line, an ant's height is her load."""
    food = ants["food"] / parameters.crop_capacity
    is_line = parameters.dimensions == 1
    x, y = ants["x"] / (parameters.nest_size if is_line else 1), ants["y"]
    dx = x.groupby(ants["ant"]).diff()
    dy = 0 * dx if is_line else y.groupby(ants["ant"]).diff()
    walked = pd.Series(np.arctan2(dy, dx)).where((dx != 0) | (dy != 0))
    heading = walked.fillna(np.pi / 2 if is_line else ants["ant"] * GOLDEN_ANGLE)
    return ants.assign(x=x, y=food if is_line else y, food=food, heading=heading)


def drops(ants: pd.DataFrame, events: pd.DataFrame | None, parameters: Parameters) -> pd.DataFrame:
    """One moment's gifts, each halfway from the donor's pose to the receiver's."""
    if events is None or ants.empty:
        return pd.DataFrame(columns=["x", "y", "heading", "amount"], dtype=float)
    events = events[events["time"] == ants["time"].iloc[0]]
    places = ants.set_index("ant")[["x", "y"]]
    for number, at in enumerate(parameters.nest.sources):
        places.loc[SOURCE_ID - number] = at if len(at) == 2 else (at[0] / parameters.nest_size, 1)
    start, end = (places.reindex(events[role]).to_numpy() for role in ("donor", "receiver"))
    (x, y), (dx, dy) = (start + end).T / 2, (end - start).T
    amount = events["amount"].to_numpy() / parameters.crop_capacity
    gifts = pd.DataFrame({"x": x, "y": y, "heading": np.arctan2(dy, dx), "amount": amount})
    return gifts[amount > 1e-6].dropna()  # either ant may have died since


def _frames(
    ants: pd.DataFrame,
    events: pd.DataFrame | None,
    times: np.ndarray,
    parameters: Parameters,
    label: str,
) -> Iterator[Image.Image]:
    ants, period = poses(ants, parameters), parameters.refractory_period
    mean = ants.groupby("time")["food"].mean().reindex(times)  # NaN once all have died
    width = _nest_width(parameters)
    figure = Figure(figsize=(4 + 4 * width, 3.9), dpi=100)
    canvas = FigureCanvasAgg(figure)
    nest, intake = figure.subplots(1, 2, width_ratios=[width, 1], gridspec_kw={"wspace": 0.08})
    figure.suptitle(f"{label}\n{parameters.describe()}, simulated".lstrip(), parse_math=False)
    _draw_nest(nest, parameters)
    marks = AntMarks(nest, parameters.dimensions, _floor_share(parameters, width))
    figure.colorbar(marks.abdomens, label=r"load $c/c_\mathrm{max}$")
    (curve,) = intake.plot([], [], color=BLUE, marker="o", markevery=[-1], clip_on=False)
    intake.set(xlabel=TIME_LABEL, ylabel=LABELS["mean_food"], ylim=(0, 1.03))
    intake.set(xlim=(0, 1.03 * times[-1] / period or 1))
    for time in times:
        now = ants[ants["time"] == time]
        marks.show(now.dropna(subset="x"), drops(now, events, parameters))
        so_far = mean[mean.index <= time]
        curve.set_data(so_far.index / period, so_far)
        state = f"{so_far.iloc[-1]:.0%} full" if len(now) else "no ant is left"
        if len(now) not in (0, parameters.n_ants):
            state += f", N = {len(now):,}"
        intake.set_title(f"t = {round(time / period, 2):,.10g} T: {state}")
        canvas.draw()
        figure.set_layout_engine("none")  # the first frame's layout serves all
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _nest_width(parameters: Parameters) -> float:
    """The room for the nest, as a multiple of that for a square."""
    left, bottom, right, top = parameters.nest.bounds
    return 1 if top == bottom else min(max((right - left) / (top - bottom), 1), 2)


def _floor_share(parameters: Parameters, width: float) -> float:
    """The area that the floor is drawn with, as a multiple of a square's."""
    left, bottom, right, top = parameters.nest.bounds
    if top == bottom:
        return 1
    return parameters.nest.area * min(width / (right - left), 1 / (top - bottom)) ** 2


def _draw_nest(axes: Axes, parameters: Parameters) -> None:
    """The walls, and the part of each source's range that they leave."""
    nest, reach = parameters.nest, parameters.interaction_radius
    shade: dict[str, Any] = {"color": ORANGE, "alpha": 0.25, "linewidth": 0}
    if nest.dimensions == 1:
        for (at,) in nest.sources:
            axes.axvspan((at - reach) / nest.size, (at + reach) / nest.size, **shade)
        axes.set(xlabel="position $x/L$", xlim=(0, 1), ylim=(0, 1))
        return
    draw_nest(axes, nest, floor="white")
    for source in nest.sources:
        axes.fill(*range_outline(nest, source, reach).T, **shade)
    axes.set_axis_off()

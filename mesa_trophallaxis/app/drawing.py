"""The nest and the intake curve as SVG, which a page redraws far faster than a figure."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from .colony import Snapshot

SIDE = 280  # of the nest and of the axes, in the SVG's units
SHADES = [to_hex(colour) for colour in colormaps["viridis_r"](np.linspace(0, 1, 56))]


def nest(snapshot: Snapshot) -> str:
    """The walls, the source, the ants coloured by their loads, and a key to the colours."""
    points = snapshot.positions * SIDE
    if points.shape[1] == 1:
        xs, ys = points[:, 0], np.full(len(points), SIDE / 2)
        walls, source = f"M0 {SIDE / 2}H{SIDE}", (0.0, SIDE / 2)
    else:
        xs, ys = points[:, 0], SIDE - points[:, 1]
        walls, source = f"M0 0H{SIDE}V{SIDE}H0Z", (SIDE / 2, SIDE)
    shades = [SHADES[round(load * (len(SHADES) - 1))] for load in snapshot.loads]
    ants = (
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{shade}"/>'
        for x, y, shade in zip(xs, ys, shades, strict=True)
    )
    band = SIDE / len(SHADES)
    key = (
        f'<path d="M-35 {SIDE - index * band}h10v{-band - 0.5}h-10Z" fill="{shade}"/>'
        for index, shade in enumerate(SHADES)
    )
    return _svg(
        "The nest",
        f'<path d="{walls}" fill="none" stroke="currentColor"/>',
        f'<path d="M{source[0] - 8} {source[1] - 8}h16v16h-16Z" fill="#d55e00"/>',
        _text(source[0], source[1] + 22, "source"),
        *('<g stroke="#555" stroke-width="0.5">', *ants, "</g>"),
        *(_text(-30, -6, "full"), *key, _text(-30, SIDE + 14, "empty")),
    )


def intake_curve(snapshot: Snapshot) -> str:
    """The mean load against time."""
    locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    marks = np.array(locator.tick_values(0, max(snapshot.times[-1], 10)))
    scale = SIDE / marks[-1]
    points = " ".join(
        f"{time * scale:.1f},{(1 - load) * SIDE:.1f}"
        for time, load in zip(snapshot.times, snapshot.mean_loads, strict=True)
    )
    return _svg(
        "The intake curve",
        f'<path d="M0 0V{SIDE}H{SIDE}" fill="none" stroke="currentColor"/>',
        f'<polyline points="{points}" fill="none" stroke="#0072b2" stroke-width="2"/>',
        *(_text(mark * scale, SIDE + 16, f"{mark:g}") for mark in marks),
        *(_text(-14, (1 - load) * SIDE + 4, f"{load:g}") for load in (0, 0.5, 1)),
        _text(SIDE / 2, SIDE + 34, "time (refractory periods)"),
        f'<g transform="rotate(-90)">{_text(-SIDE / 2, -34, "mean load / crop capacity")}</g>',
    )


def _text(x: float, y: float, words: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="currentColor">{words}</text>'


def _svg(name: str, *shapes: str) -> str:
    return (
        f'<svg role="img" aria-label="{name}" viewBox="-55 -20 {SIDE + 75} {SIDE + 60}" '
        f'width="100%" height="350" font-size="12" text-anchor="middle">{"".join(shapes)}</svg>'
    )

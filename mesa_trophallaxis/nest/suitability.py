"""Checks that a colony's parameters suit its nest."""

import math

import numpy as np
import shapely

from ..support.checks import InputError
from .arrays import contains_each, off_walls
from .geometry.walls import MAX_BOUNCES
from .nest import Nest
from .shapes import place

MOST_FREE_PATHS = MAX_BOUNCES // 1000  # in one step, which keeps walks far from the limit
# A reach or a step outside these limits is probably in other units than the nest.
SHORTEST_REACH = 0.05  # of the mean spacing of the ants
SHORTEST_STEP = 1e-3  # of the nest's size, in one refractory period
LONGEST = 5  # times the nest's size


def check_agreement(nest: Nest, nest_size: float | None, dimensions: int | None) -> None:
    """Refuse a `nest_size` or `dimensions` that contradicts the nest. None means "not given"."""
    if dimensions is not None and dimensions != nest.dimensions:
        raise InputError(
            f"dimensions is {dimensions}, but the nest {nest.label!r} has {nest.dimensions}. "
            "Leave dimensions out."
        )
    if nest_size is not None and not math.isclose(nest_size, nest.size, rel_tol=1e-9):
        raise InputError(
            f"nest_size is {nest_size:.12g}, but the longer side of the nest {nest.label!r} is "
            f"{nest.size:.12g}. Leave nest_size out. To scale a nest from a file, use "
            "Nest.read(file, size=...)."
        )


def check_sources(nest: Nest) -> None:
    """Refuse a nest that has no source, since a simulated colony needs one."""
    if not nest.sources:
        raise InputError(
            f"The nest {nest.label!r} has no source of food. Give it one with sources=[(x, y)], "
            "or add a point to its file."
        )


def check_positions(nest: Nest, positions: np.ndarray) -> None:
    """Refuse the first ant that would start off the floor, or on a thin wall."""
    for ant in np.flatnonzero(~contains_each(nest, positions))[:1]:
        raise InputError(
            f"positions must lie on the nest's floor, but ant {ant + 1} is at "
            f"{place(positions[ant])}, which is inside a wall or outside the nest."
        )
    if nest.walls:
        layout = nest._layout
        for ant in np.flatnonzero((off_walls(nest, positions) != positions).any(axis=1)):
            distances = shapely.distance(layout.thin_lines, shapely.Point(positions[ant]))
            if (distances <= layout.skin).any():
                raise InputError(
                    f"positions must lie on the nest's floor, but ant {ant + 1} is at "
                    f"{place(positions[ant])}, which is on a thin wall. Move her to one side."
                )


def doubt_about_units(
    nest: Nest, n_ants: int, reach: float, speed: float, time_step: float, period: float
) -> str | None:
    """A warning, if the reach or the fastest ant's speed is plainly in other units than the nest.

    `period` is the refractory period. A step too long to follow is refused.
    """
    if nest._is_box:
        return None
    step = speed * time_step
    free_path = math.pi * nest.area / nest._layout.wall_length
    about = f"The nest {nest.label!r} is {nest.size:g} long"
    if step > MOST_FREE_PATHS * free_path:
        raise InputError(
            f"{about}, and an ant would meet a wall about {step / free_path:,.0f} times in one "
            f"step of speed × time_step = {step:g}. At most {MOST_FREE_PATHS:,} is allowed."
        )
    doubts = []
    spacing = math.sqrt(nest.area / n_ants)
    if 0 < reach < SHORTEST_REACH * spacing or reach > LONGEST * nest.size:
        doubts.append(f"interaction_radius is {reach:g}")
    if 0 < speed * period < SHORTEST_STEP * nest.size or step > LONGEST * nest.size:
        doubts.append(f"an ant's step, speed × time_step, is {step:g}")
    return f"{about}, but {' and '.join(doubts)}. Are they in the same units?" if doubts else None

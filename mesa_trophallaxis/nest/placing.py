"""First positions on the floor of a nest with two dimensions, as an array of shape (n, 2)."""

import math
from typing import Any

import numpy as np
import shapely

from .arrays import clearances, contains_each, floor_cells, in_sight_each, off_walls
from .geometry.grid import offsets_from
from .nest import Nest
from .shapes import parts_of, segments_of

RELAXATION_ROUNDS = 40
DISC_WIDTH = 1.2  # in mean spacings, so that all the discs touch
RELAXATION_RATE = 0.25  # the share of an overlap by which a disc moves in one round
DRAWN_AT_ONCE = 1_000_000


def uniform(nest: Nest, n_ants: int, rng: np.random.Generator) -> np.ndarray:
    """Independent random points, with every part of the floor as likely as any other."""
    corners, side = floor_cells(nest)
    coverage = nest.area / (len(corners) * side**2)
    points = np.zeros((0, 2))
    shapely.prepare(nest.floor)
    while len(points) < n_ants:
        n_drawn = min(math.ceil((n_ants - len(points)) / coverage), DRAWN_AT_ONCE)
        drawn = corners[rng.integers(len(corners), size=n_drawn)] + side * rng.random((n_drawn, 2))
        points = np.vstack([points, drawn[shapely.contains_xy(nest.floor, drawn)]])
    return off_walls(nest, points[:n_ants])


def even(nest: Nest, n_ants: int) -> np.ndarray:
    """Points in evenly spaced rows, and evenly spaced along the stretches of floor in each row."""
    left, bottom, right, top = nest.bounds
    n_rows = max(round((top - bottom) / math.sqrt(nest.area / n_ants)), 1)
    while True:
        heights = bottom + (np.arange(n_rows) + 0.5) / n_rows * (top - bottom)
        rows = shapely.linestrings(
            [[(left - nest.size, y), (right + nest.size, y)] for y in heights]
        )
        crossings: Any = shapely.intersection(rows, nest.floor)
        lines = [part.coords for row in crossings for part in parts_of(row) if part.length > 0]
        stretches = segments_of(sorted(line) for line in lines)
        stretches = stretches[np.lexsort(stretches.T[:2])]
        lengths = stretches[:, 2] - stretches[:, 0]
        # Too few rows can miss much of a narrow floor, or make too much of it.
        area = lengths.sum() * (top - bottom) / n_rows
        if abs(area / nest.area - 1) < 0.25:
            break
        n_rows += 1 + n_rows // 8
    before = np.floor(np.append(0, lengths.cumsum()) / lengths.sum() * n_ants + 1e-6).astype(int)
    counts = np.diff(before)
    stretch = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(n_ants) - before[stretch] + 0.5) / counts[stretch]
    x = stretches[stretch, 0] + share * lengths[stretch]
    return off_walls(nest, np.column_stack([x, stretches[stretch, 1]]))


def relaxed(nest: Nest, n_ants: int, rng: np.random.Generator) -> np.ndarray:
    """Uniform points, spread like soft discs that push each other and are pushed by the walls."""
    from scipy.spatial import KDTree

    points = uniform(nest, n_ants, rng)
    diameter = DISC_WIDTH * math.sqrt(nest.area / n_ants)
    for _ in range(RELAXATION_ROUNDS):
        pairs = KDTree(points, balanced_tree=False).query_pairs(diameter, output_type="ndarray")
        first, second = pairs[in_sight_each(nest, points[pairs[:, 0]], points[pairs[:, 1]])].T
        push = _push(points[first] - points[second], diameter)
        force = _push_of_walls(nest, points, diameter)
        np.add.at(force, first, push)
        np.add.at(force, second, -push)
        moved = points + RELAXATION_RATE * force
        may_move = in_sight_each(nest, points, moved) & contains_each(nest, moved)
        points = np.where(may_move[:, np.newaxis], moved, points)
    return off_walls(nest, points)


def _push(apart: np.ndarray, diameter: float) -> np.ndarray:
    """The push on a disc from another, which is as large as their overlap."""
    distance = np.linalg.norm(apart, axis=1, keepdims=True).clip(min=1e-300)
    return (diameter - distance).clip(min=0) * (apart / distance)


def _push_of_walls(nest: Nest, points: np.ndarray, diameter: float) -> np.ndarray:
    """Each wall that a disc faces pushes as the disc's mirror image would."""
    layout = nest._layout
    segments = np.vstack([layout.outer, layout.thin])
    lines: Any = shapely.linestrings(segments.reshape(-1, 2, 2))
    near = np.flatnonzero(clearances(nest, points) < diameter / 2)
    discs: Any = shapely.points(points[near])
    disc, wall = shapely.STRtree(lines).query(discs, "dwithin", distance=diameter / 2)
    ant, starts, ends = near[disc], segments[wall, :2], segments[wall, 2:]
    along = ((points[ant] - starts) * (ends - starts)).sum(axis=1)
    faces = (along >= 0) & (along < ((ends - starts) ** 2).sum(axis=1))
    ant, offsets = ant[faces], offsets_from(segments[wall[faces]], points[ant[faces]])
    is_nearest = in_sight_each(nest, points[ant], points[ant] - 0.99 * offsets)
    force = np.zeros_like(points)
    np.add.at(force, ant[is_nearest], _push(2 * offsets[is_nearest], diameter))
    return force

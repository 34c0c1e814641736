"""Where the ants start, and which way they face."""

import math

import numpy as np
from scipy.spatial import KDTree

from .nest import placing
from .parameters import Parameters


def place(parameters: Parameters, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """First positions and unit headings, each of shape (n_ants, dimensions)."""
    n_ants, dimensions = parameters.n_ants, parameters.dimensions
    positions = _first_positions(parameters, rng)
    if dimensions == 1:
        return positions, np.where(rng.random((n_ants, 1)) < 0.5, -1.0, 1.0)
    angles = rng.uniform(0, math.tau, n_ants)
    return positions, np.column_stack([np.cos(angles), np.sin(angles)])


def _first_positions(parameters: Parameters, rng: np.random.Generator) -> np.ndarray:
    nest, n_ants, how = parameters.nest, parameters.n_ants, parameters.placement
    if parameters.tracks is not None:  # an ant that is not seen at first is made at the source
        first = parameters.tracks.positions[0, :, : nest.dimensions]
        first = np.where(np.isnan(first), nest.sources[0], first)
        return first.clip(*np.transpose(nest.extent))
    if parameters.positions is not None:
        return parameters.positions.copy()
    if not nest._is_box:
        at_random = placing.relaxed if how == "relaxed" else placing.uniform
        return placing.even(nest, n_ants) if how == "even" else at_random(nest, n_ants, rng)
    if how == "even":
        return nest.size * lattice(n_ants, nest.dimensions)
    points = rng.random((n_ants, nest.dimensions))
    return nest.size * (relax(points) if how == "relaxed" else points)


def lattice(n_ants: int, dimensions: int) -> np.ndarray:
    """Evenly spaced points in a unit nest. A square's rows differ by one ant at most."""
    if dimensions == 1:
        return (np.arange(n_ants)[:, np.newaxis] + 0.5) / n_ants
    n_rows = round(math.sqrt(n_ants))
    counts = np.diff(np.arange(n_rows + 1) * n_ants // n_rows)
    x = np.concatenate([lattice(count, 1) for count in counts])
    return np.column_stack([x, np.repeat(lattice(n_rows, 1), counts)])


def relax(points: np.ndarray) -> np.ndarray:
    """Spread points in a unit nest like soft discs, which push each other and the walls."""
    n_points, dimensions = points.shape
    diameter = 1.2 * n_points ** (-1 / dimensions)  # over the mean spacing, so that all touch
    for _ in range(placing.RELAXATION_ROUNDS):
        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        first, second = tree.query_pairs(diameter, output_type="ndarray").T
        apart = points[first] - points[second]
        distance = np.linalg.norm(apart, axis=1, keepdims=True).clip(min=1e-300)
        push = (diameter - distance) * (apart / distance)
        # A wall pushes as the point's mirror image would.
        force = (diameter - 2 * points).clip(min=0) - (diameter - 2 * (1 - points)).clip(min=0)
        np.add.at(force, first, push)
        np.add.at(force, second, -push)
        points = (points + 0.25 * force).clip(0, 1)
    return points

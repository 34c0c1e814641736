"""Where the ants start, which way they face, and which of them food can reach."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .parameters import Parameters

RELAXATION_ROUNDS = 40
LINKS_PER_ANT = 8


def place(parameters: Parameters, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """First positions and unit headings, each of shape (n_ants, dimensions)."""
    n_ants, dimensions = parameters.n_ants, parameters.dimensions
    if parameters.positions is not None:
        positions = parameters.positions.copy()
    elif parameters.placement == "even":
        positions = parameters.nest_size * lattice(n_ants, dimensions)
    elif parameters.placement == "relaxed":
        positions = parameters.nest_size * relax(rng.random((n_ants, dimensions)))
    else:
        positions = parameters.nest_size * rng.random((n_ants, dimensions))
    if dimensions == 1:
        return positions, np.where(rng.random((n_ants, 1)) < 0.5, -1.0, 1.0)
    angles = rng.uniform(0, math.tau, n_ants)
    return positions, np.column_stack([np.cos(angles), np.sin(angles)])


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
    for _ in range(RELAXATION_ROUNDS):
        first, second = _tree(points).query_pairs(diameter, output_type="ndarray").T
        apart = points[first] - points[second]
        distance = np.linalg.norm(apart, axis=1, keepdims=True).clip(min=1e-300)
        push = (diameter - distance) * (apart / distance)
        # A wall pushes as the point's mirror image would.
        force = (diameter - 2 * points).clip(min=0) - (diameter - 2 * (1 - points)).clip(min=0)
        np.add.at(force, first, push)
        np.add.at(force, second, -push)
        points = (points + 0.25 * force).clip(0, 1)
    return points


def reachable(
    positions: np.ndarray, parameters: Parameters, has_own_rules: bool = False
) -> np.ndarray:
    """For each ant, whether food can ever get to it. Ants with own rules may ignore σ = 0."""
    if parameters.has_motion and not parameters.n_foragers:
        return np.ones(len(positions), dtype=bool)
    reached = ((positions - parameters.source_position) ** 2).sum(axis=1) <= parameters.reach**2
    if parameters.n_foragers:
        reached |= parameters.forager_speed > 0
        reached[parameters.n_foragers :] = False
    never_share = parameters.exchange_fraction == 0 and not has_own_rules
    if never_share or reached.all() or not reached.any():
        return reached
    if parameters.has_motion:
        return np.ones_like(reached)
    if parameters.dimensions == 1:
        line = np.sort(positions[:, 0])
        before_gap = line[:-1][line[1:] - line[:-1] > parameters.reach]
        return positions[:, 0] <= before_gap.min(initial=np.inf)
    order = _tree(positions).indices  # neighbours side by side in memory, for speed
    reach = max(parameters.reach, 1e-150)  # a KDTree's search excludes its bound
    reached[order] = _spread(reached[order], positions[order], reach)
    return reached


def _tree(points: np.ndarray) -> KDTree:
    return KDTree(points, balanced_tree=False, compact_nodes=False)  # the quickest to build


def _spread(reached: np.ndarray, positions: np.ndarray, reach: float) -> np.ndarray:
    """Follow chains of ants in range, without listing every pair: there can be N²."""
    n_ants = len(positions)
    _, nearest = _tree(positions).query(positions, LINKS_PER_ANT, distance_upper_bound=reach)
    ants, slots = np.nonzero(nearest < n_ants)
    links = coo_array((np.ones(len(ants), bool), (ants, nearest[ants, slots])), (n_ants, n_ants))
    _, group = connected_components(links, directed=False)
    while True:
        reached = np.isin(group, group[reached])
        # Groups that touch only beyond each ant's few nearest neighbours join here.
        others = np.flatnonzero(~reached)
        gaps, _ = _tree(positions[reached]).query(positions[others], distance_upper_bound=reach)
        if np.isinf(gaps).all():
            return reached
        reached[others[np.isfinite(gaps)]] = True

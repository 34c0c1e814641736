"""Which ants food can ever reach, under the paper's rules."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .nest import Nest
from .nest.arrays import in_sight_each, part_numbers
from .parameters import Parameters

LINKS_PER_ANT = 8


def reachable(
    positions: np.ndarray, parameters: Parameters, has_own_rules: bool = False
) -> np.ndarray:
    """For each ant, whether food can ever get to it. Ants with own rules may ignore σ = 0."""
    nest = parameters.nest
    if parameters.tracks is not None:
        return np.ones(len(positions), dtype=bool)
    parts, may_enter = np.zeros(len(positions), int), np.ones(len(positions), bool)
    if not nest.is_convex:
        parts = part_numbers(nest, positions)
        may_enter = np.isin(parts, part_numbers(nest, np.array(nest.sources)))
    if parameters.has_motion and not parameters.n_foragers:
        return may_enter
    reached = np.any([_in_range(positions, at, parameters) for at in nest.sources], axis=0)
    if parameters.n_foragers:
        reached |= may_enter & (parameters.forager_speed > 0)
        reached[parameters.n_foragers :] = False
    never_share = parameters.exchange_fraction == 0 and not has_own_rules
    if never_share or reached.all() or not reached.any():
        return reached
    if parameters.has_motion:
        return np.isin(parts, parts[reached])
    if parameters.dimensions == 1:
        order = np.argsort(positions[:, 0])
        stretches = np.cumsum(np.diff(positions[order, 0], prepend=-np.inf) > parameters.reach)
        reached[order] = np.isin(stretches, stretches[reached[order]])
        return reached
    order = _tree(positions).indices  # neighbours side by side in memory, for speed
    order = order[may_enter[order]]
    reach = max(parameters.reach, 1e-150)  # a KDTree's search excludes its bound
    reached[order] = _spread(reached[order], positions[order], reach, nest)
    return reached


def _in_range(positions: np.ndarray, point: tuple[float, ...], colony: Parameters) -> np.ndarray:
    is_near = ((positions - point) ** 2).sum(axis=1) <= colony.reach**2
    if not colony.nest.is_convex:
        is_near[is_near] = in_sight_each(colony.nest, np.array(point), positions[is_near])
    return is_near


def _tree(points: np.ndarray) -> KDTree:
    return KDTree(points, balanced_tree=False, compact_nodes=False)  # the quickest to build


def _spread(reached: np.ndarray, positions: np.ndarray, reach: float, nest: Nest) -> np.ndarray:
    """Follow chains of ants in range, without listing every pair: there can be N²."""
    n_ants = len(positions)
    _, nearest = _tree(positions).query(positions, LINKS_PER_ANT, distance_upper_bound=reach)
    ants, slots = np.nonzero(nearest < n_ants)
    pairs = np.array([ants, nearest[ants, slots]])
    if not nest.is_convex:
        pairs = pairs[:, in_sight_each(nest, *positions[pairs])]
    links = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (n_ants, n_ants))
    _, group = connected_components(links, directed=False)
    while True:
        reached = np.isin(group, group[reached])
        # Groups that touch only beyond each ant's few nearest neighbours join here.
        others, fed = np.flatnonzero(~reached), _tree(positions[reached])
        gaps, _ = fed.query(positions[others], distance_upper_bound=reach)
        others = others[np.isfinite(gaps)]
        if not nest.is_convex:
            others = _first_in_sight(nest, positions, others, fed, reach, group)
        if not len(others):
            return reached
        reached[others] = True


def _first_in_sight(
    nest: Nest,
    positions: np.ndarray,
    ants: np.ndarray,
    fed: KDTree,
    reach: float,
    group: np.ndarray,
) -> np.ndarray:
    """Of each group, one of these ants that has a fed ant within reach and in sight."""
    found: dict[int, int] = {}
    for ant in ants:
        if group[ant] not in found:
            near = fed.data[fed.query_ball_point(positions[ant], reach)]
            if in_sight_each(nest, near, positions[ant]).any():
                found[group[ant]] = ant
    return np.array(list(found.values()), int)

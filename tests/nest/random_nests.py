"""Seeded random nests that are hard on geometry, and slow but plain answers to check against."""

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import affinity

from mesa_trophallaxis import Nest
from mesa_trophallaxis.nest import placing
from mesa_trophallaxis.nest.shapes import edges_of, parts_of, segments_of

# Scale, and distance from the origin.
FRAMES = [(1, 0), (1, 0), (1e-6, 0), (1e6, -3e6), (1, 1e6), (0.5, -1e9)]


def star(rng):
    """A floor with sharp spikes, inwards and outwards, and pillars."""
    angles = np.arange(0, 1, 1 / 8) + rng.random(8) / 9
    angles = (
        np.sort(np.concatenate([angles, angles[:3] + 10 ** rng.uniform(-4, -2, 3)])) * 2 * np.pi
    )
    radii = rng.uniform(0.15, 0.5, (len(angles), 1))
    floor = shapely.Polygon(0.5 + radii * np.column_stack([np.cos(angles), np.sin(angles)]))
    for centre in rng.uniform(0.3, 0.7, (2, 2)):
        floor -= shapely.Point(centre).buffer(0.06, quad_segs=int(rng.integers(1, 5)))
    walls = [0.5 + rng.normal(0, 0.2, (rng.integers(2, 4), 2)) for _ in range(rng.integers(4))]
    return floor, walls


def blocks(rng):
    """A floor and walls on a lattice, where corners line up and walls meet, cross and overlap."""
    cells = [shapely.box(x, y, x + 1, y + 1) for x, y in np.argwhere(rng.random((5, 5)) < 0.8)]
    floor = affinity.scale(shapely.union_all(cells), 0.25, 0.25, origin=(0, 0))
    starts = rng.integers(0, 11, (6, 2))
    walls = [np.array([start, start + 2 * rng.integers(-2, 3, 2)]) / 8 for start in starts]
    return floor, walls


def turned_blocks(rng):
    """The same at a slant, so that the walls meet only to within rounding."""
    floor, walls = blocks(rng)
    angle = rng.uniform(0, 90)
    walls = [affinity.rotate(shapely.LineString(wall), angle, (0, 0)).coords for wall in walls]
    return affinity.rotate(floor, angle, (0, 0)), walls


def curves(rng):
    """A round floor with round pillars, in so many segments that no cell lists them all."""
    floor = shapely.Point(0.5, 0.5).buffer(0.5, quad_segs=12)
    for centre in rng.uniform(0.1, 0.9, (3, 2)):
        floor -= shapely.Point(centre).buffer(rng.uniform(0.01, 0.15), quad_segs=4)
    return floor, [rng.random(2) + rng.normal(0, 0.03, (6, 2)).cumsum(axis=0)]


def random_nest(seed, frames=FRAMES, kinds=(star, blocks, turned_blocks, curves)):
    rng = np.random.default_rng(seed)
    floor, walls = kinds[seed % len(kinds)](rng)
    scale, offset = frames[seed // len(kinds) % len(frames)]
    walls = [wall for wall in map(shapely.LineString, walls) if wall.length > 0]
    walls = [wall for wall in walls if wall.intersection(floor.buffer(-1e-3)).length > 0]
    floor, *walls = shapely.transform([floor, *walls], lambda points: points * scale + offset)
    nest = Nest(shapely.make_valid(floor, method="structure", keep_collapsed=False), walls=walls)
    return nest.replace(sources=placing.uniform(nest, rng.integers(1, 4), rng)), rng


def segments(nest):
    return np.vstack([edges_of(nest.floor), segments_of(nest.walls)])


def wall_lines(nest):
    return shapely.multilinestrings(segments(nest).reshape(-1, 2, 2))


def points_on_walls(nest, n_points, rng):
    """Corners, free ends, middles and other points of the walls, where they are on the floor."""
    chosen = rng.choice(segments(nest), n_points)
    share = rng.choice([0, 1, 0.5, rng.random()], (n_points, 1))
    points = (1 - share) * chosen[:, :2] + share * chosen[:, 2:]
    return points[[nest.contains(point) for point in points]]


def thickened(nest, thickness):
    """The floor that is left if each wall has a thickness, measured from the nest's corner."""
    floor, walls = shapely.transform(
        [nest.floor, wall_lines(nest)], lambda at: at - nest.bounds[:2]
    )
    return floor - shapely.union_all(shapely.buffer(parts_of(walls), thickness / 2, quad_segs=1))


def brute_force_distances(nest, points):
    """Shortest walks on the graph of every pair of corners that Shapely finds to be in sight."""
    space = thickened(nest, 1e-7 * nest.size)
    corners = np.unique(shapely.get_coordinates(space), axis=0)
    nodes = np.vstack([np.subtract(nest.sources, nest.bounds[:2]), corners])
    allowed = thickened(nest, 0.9e-7 * nest.size)
    shapely.prepare(allowed)

    def lengths(starts):
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(starts[:, None], nodes), axis=2))
        return np.where(shapely.covers(allowed, lines), shapely.length(lines) / nest.size, np.inf)

    graph = np.ma.masked_invalid(lengths(nodes))
    remaining = dijkstra(graph, indices=range(len(nest.sources)), min_only=True)
    return nest.size * (lengths(points - nest.bounds[:2]) + remaining).min(axis=1)

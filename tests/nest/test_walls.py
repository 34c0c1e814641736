import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pytest
import shapely
from scipy import stats

from mesa_trophallaxis import Nest
from mesa_trophallaxis.nest import arrays, placing
from mesa_trophallaxis.nest.geometry.walls import Walls

from ..conftest import SIGNIFICANCE
from .random_nests import points_on_walls, random_nest, segments, star, wall_lines

# Each run of 24 seeds has every kind of nest at every scale and distance from the origin.
# In nest 6, a walker goes exactly along a wall's skin towards a corner that is out of her reach.
QUICK = [6, *range(16, 24)]
SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed not in QUICK)) for seed in range(48)]
DOOR = Nest(shapely.box(0, 0, 2, 1), walls=[[(1, 0), (1, 0.4), (1, 0.8)]])
SLANT = math.sqrt(0.5)


@dataclass(frozen=True, eq=False)
class WatchedWalls(Walls):
    """Walls that note where each straight stretch of a walk begins."""

    path: list = field(default_factory=list)

    def _first_bounce(self, x, y, step_x, step_y):
        self.path.append((x, y))
        return super()._first_bounce(x, y, step_x, step_y)


def headings(angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize(
    ("walk", "expected"),
    [
        ((0.2, 0.5, 1, 0, 0.3), (0.5, 0.5, 1, 0)),
        ((0.9, 0.5, 1, 0, 0.3), (0.8, 0.5, -1, 0)),
        ((1.1, 0.5, -1, 0, 0.3), (1.2, 0.5, 1, 0)),
        ((0.9, 0.9, 1, 0, 0.3), (1.2, 0.9, 1, 0)),  # through the door
        ((0.9, 0.4, 1, 0, 0.3), (0.8, 0.4, -1, 0)),  # where two segments meet
        ((0.9, 0.8, 1, 0, 0.3), (0.8, 0.8, -1, 0)),  # at the free end
        ((1, 0.9, 0, -1, 0.15), (1, 0.85, 0, 1)),  # at the free end, head on
        ((0.1, 0.1, -SLANT, -SLANT, 0.3 / SLANT), (0.2, 0.2, SLANT, SLANT)),  # into a corner
        ((0.7, 0.3, 0.6, 0.8, 1), (0.7, 0.9, -0.6, -0.8)),
        ((0.5, 0.5, 1, 0, 10.25), (0.75, 0.5, 1, 0)),
        ((0.5, 0, 0, -1, 0.25), (0.5, 0.25, 0, 1)),  # from the outer wall, outwards
        ((0.2, 0, 1, 0, 0.25), (0.45, 0, 1, 0)),  # along it
        ((0.1, 0.5, 1, 0, -0.3), (0.2, 0.5, -1, 0)),  # backwards
        ((0.5, 0, 0, -1, 0), (0.5, 0, 0, -1)),
    ],
)
def test_walker_is_reflected_as_in_a_mirror(walk, expected):
    assert DOOR._walk(*walk) == pytest.approx(expected, abs=1e-8)


def exact_walk(nest, x, y, dx, dy, distance):
    """Billiards in fractions, without rounding, trying every wall."""
    x, y, dx, dy, distance = map(Fraction, (x, y, dx, dy, distance))
    walls = [tuple(map(Fraction, segment)) for segment in segments(nest).tolist()]
    while True:
        hits = [(distance, dx, dy)]
        for x0, y0, x1, y1 in walls:
            wx, wy = x1 - x0, y1 - y0
            if skew := dx * wy - dy * wx:
                way = ((x0 - x) * wy - (y0 - y) * wx) / skew
                if 0 < way < distance and 0 <= ((x0 - x) * dy - (y0 - y) * dx) / skew <= 1:
                    twice = 2 * (dx * wx + dy * wy) / (wx * wx + wy * wy)
                    hits.append((way, twice * wx - dx, twice * wy - dy))
        way, *heading = min(hits)
        x, y, distance, (dx, dy) = x + way * dx, y + way * dy, distance - way, heading
        if distance == 0:
            return tuple(map(float, (x, y, dx, dy)))


@pytest.mark.parametrize("seed", range(3))
def test_walk_agrees_with_exact_billiards(seed):
    nest, rng = random_nest(seed, [(1, 0)], [star])
    for walker in np.hstack([placing.uniform(nest, 15, rng), headings(rng.uniform(0, 7, 15))]):
        assert nest._walk(*walker, 0.4) == pytest.approx(exact_walk(nest, *walker, 0.4), abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_walker_passes_a_wall_or_leaves_the_floor(seed):
    nest, rng = random_nest(seed)
    walls, lines = WatchedWalls(**vars(nest._wall_index)), wall_lines(nest)
    shapely.prepare(lines)
    starts = np.vstack([placing.uniform(nest, 25, rng), points_on_walls(nest, 25, rng)])
    parts = arrays.part_numbers(nest, starts)
    # Each walker aims exactly at a corner, a free end or some other point of a wall.
    for start, part in zip(starts, parts, strict=True):
        x, y = start.tolist()
        for target in points_on_walls(nest, 3, rng).tolist():
            way = math.dist(target, (x, y))
            dx, dy = ((target[0] - x) / way, (target[1] - y) / way) if way else (1.0, 0.0)
            distance = float(rng.choice([way, 1.5 * way, 2 * nest.size])) or nest.size
            beside = walls.off_walls(x, y)
            walls.path.clear()
            x, y, dx, dy = walls.walk(x, y, dx, dy, distance)
            path = shapely.LineString([beside, *walls.path[1:], (x, y)])
            assert math.dist(beside, walls.path[0]) <= 1e5 * walls.skin
            assert not lines.intersects(path)
            assert path.length == pytest.approx(
                distance, abs=1e-12 * distance + walls.skin * len(walls.path)
            )
            assert math.hypot(dx, dy) == pytest.approx(1)
            assert shapely.contains_xy(nest.floor, x, y)
        assert arrays.part_numbers(nest, np.array([[x, y]])) == part


@pytest.mark.parametrize("angle", [1e-2, 1e-4])
@pytest.mark.parametrize("is_thin", [False, True])
def test_walker_comes_back_out_of_a_very_sharp_corner(angle, is_thin):
    wedge = [(1, -angle / 2), (0, 0), (1, angle / 2)]
    nest = Nest(shapely.box(-1, -1, 1, 1), walls=[wedge]) if is_thin else Nest(wedge)
    x, y, dx, _ = nest._walk(0.5, 0, -1, 0, 0.9)
    assert x == pytest.approx(0.4, abs=1e-4)
    assert abs(y) < x * angle / 2
    assert dx > 0.99


def test_walker_along_a_slanted_wall_does_not_drift_through_it_far_from_the_origin():
    corners = np.array([(0, 0), (0.8, 0.6), (0.2, 1.4), (-0.6, 0.8)]) + 1e9
    nest = Nest(corners)
    x, y = corners[0].tolist()
    dx, dy = ((corners[1] - corners[0]) / math.dist(*corners[:2])).tolist()
    places = []
    for _ in range(5000):
        x, y, dx, dy = nest._walk(x, y, dx, dy, 1.7e-4)
        places.append((x, y))
    assert shapely.contains_xy(nest.floor, places).all()


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ((0.9, 0.5), (1.1, 0.5), False),
        ((0.9, 0.9), (1.1, 0.9), True),
        ((0.9, 0.4), (1.1, 0.4), False),  # where two segments meet
        ((0.75, 0.8), (1.25, 0.8), False),  # touching the free end
        ((0.9, 0), (1.1, 0), False),  # where the wall meets the outer wall
        ((0, 0.5), (0.1, 0.6), True),  # from the outer wall
        ((0, 0.5), (0, 0.6), True),  # along it
        ((0, 0), (0, 0), True),
        ((2, 1), (1.5, 0), True),
        ((0, 0.5), (-0.1, 0.5), False),
        ((0.5, 0.5), (-1e12, 0.5), False),
        ((-1e12, 0.5), (1e13, 0.5), False),
        ((-5, 3), (5, 3), True),
    ],
)
def test_line_of_sight_may_end_on_a_wall_but_not_meet_one(start, end, expected):
    assert DOOR.in_sight(start, end) is DOOR.in_sight(end, start) is expected


def test_point_on_a_thin_wall_sees_only_one_side():
    assert DOOR.in_sight((1, 0.5), (0.9, 0.5)) != DOOR.in_sight((1, 0.5), (1.1, 0.5))


@pytest.mark.parametrize("seed", SEEDS)
def test_points_are_in_sight_exactly_if_no_wall_is_between_them(seed):
    nest, rng = random_nest(seed)
    free, on_walls = placing.uniform(nest, 400, rng), points_on_walls(nest, 200, rng)
    nearby = free + rng.normal(0, 0.05 * nest.size, free.shape)
    mirrored = 2 * on_walls - free[: len(on_walls)]  # so that the line runs through a corner
    starts = np.vstack([free, free, free[: len(on_walls)], on_walls, on_walls])
    ends = np.vstack([free[::-1], nearby, mirrored, free[: len(on_walls)], on_walls[::-1]])
    seen = np.array([nest.in_sight(*pair) for pair in zip(starts, ends, strict=True)])
    assert seen.tolist() == [nest.in_sight(*pair) for pair in zip(ends, starts, strict=True)]
    assert seen.tolist() == arrays.in_sight_each(nest, starts, ends).tolist()

    beside = [arrays.off_walls(nest, points) for points in (starts, ends)]
    sight_lines = shapely.linestrings(np.stack(beside, axis=1))
    gaps = shapely.distance(wall_lines(nest), sight_lines) / nest._layout.skin
    assert not shapely.intersects(wall_lines(nest), sight_lines[seen]).any()
    assert gaps[~seen].max() < 0.5
    parts = [arrays.part_numbers(nest, points[seen]) for points in (starts, ends)]
    assert (parts[0] == parts[1]).all()


def test_sight_and_walks_are_right_among_thousands_of_short_segments():
    rng = np.random.default_rng(1)
    dish, pillar = (shapely.Point(0, 0).buffer(radius, quad_segs=250) for radius in (1, 0.3))
    nest = Nest(dish - pillar)
    starts, ends = placing.uniform(nest, 600, rng).reshape(2, -1, 2)
    expected = ~shapely.intersects(pillar, shapely.linestrings(np.stack([starts, ends], axis=1)))
    assert [nest.in_sight(*pair) for pair in zip(starts, ends, strict=True)] == expected.tolist()
    walkers = np.hstack([starts, headings(rng.uniform(0, 7, len(starts)))])
    x, y, dx, dy = np.transpose([nest._walk(*walker, 2) for walker in walkers])
    assert shapely.contains_xy(nest.floor, x, y).all()
    # In a round nest, angular momentum about the centre is kept.
    before = walkers[:, 0] * walkers[:, 3] - walkers[:, 1] * walkers[:, 2]
    assert x * dy - y * dx == pytest.approx(before, abs=0.03)


@pytest.mark.parametrize(
    ("nest", "free_path"),
    [
        (Nest.named("four_chambers"), 0.2405),
        (Nest([(0, 0), (2, 0.3), (0.2, 1)], walls=[[(0.5, 0.3), (0.5, 0.7)]]), None),
    ],
)
def test_density_stays_uniform_and_the_mean_free_path_is_cauchys(nest, free_path):
    free_path = free_path or math.pi * nest.area / (nest.floor.length + 2 * 0.4)
    rng, n_ants, distance = np.random.default_rng(1), 3000, 2.0
    walkers = np.hstack(
        [placing.uniform(nest, n_ants, rng), headings(rng.uniform(0, math.tau, n_ants))]
    )
    walls, places, bounces = WatchedWalls(**vars(nest._wall_index)), [], []
    for walker in walkers.tolist():
        walls.path.clear()
        places.append(walls.walk(*walker, distance)[:2])
        bounces.append(len(walls.path) - 1)
    assert abs(np.mean(bounces) - distance / free_path) < 4 * stats.sem(bounces)

    # Uniform over the nest, and also at each distance from the walls.
    strips = [shapely.box(x, 0, x + 0.25, 1) & nest.floor for x in np.arange(0, 2, 0.25)]
    rim = wall_lines(nest).buffer(0.02)
    bins = [*shapely.intersection(strips, rim), *shapely.difference(strips, rim)]
    counts = [shapely.contains_xy(each, places).sum() for each in bins]
    assert stats.chisquare(counts, shapely.area(bins) / nest.area * n_ants).pvalue > SIGNIFICANCE

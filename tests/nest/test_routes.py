import math

import numpy as np
import pytest
import shapely

from mesa_trophallaxis import Nest
from mesa_trophallaxis.nest import arrays, placing
from mesa_trophallaxis.nest.named import PLANS

from .random_nests import brute_force_distances, random_nest, thickened

SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 4)) for seed in range(24)]
BOX = shapely.box(0, 0, 2, 1)
DOOR = Nest(BOX, [(0.6, 0.5)], [[(1, 0), (1, 0.8)]])
SEALED = Nest(BOX, [(0.5, 0)], [[(1, -1), (1, 2)]])


def test_walk_goes_round_the_end_of_a_wall():
    assert DOOR.distance_to_source((0.6, 0.1)) == pytest.approx(0.4)
    assert DOOR.distance_to_source((1.3, 0.4)) == pytest.approx(0.5 + 0.5)
    assert DOOR.distance_to_source((1 + 1e-8, 0)) == pytest.approx(0.8 + 0.5)
    assert DOOR.direction_to_source((1.3, 0.4)) == pytest.approx([-0.6, 0.8])
    assert DOOR.distance_to_source((0.6, 0.5)) == 0
    assert DOOR.direction_to_source((0.6, 0.5)).tolist() == [0, 0]


@pytest.mark.parametrize("angle", np.linspace(0.1, 1.4, 6))
def test_walk_follows_a_slanted_wall_to_its_free_end(angle):
    along = np.array([math.cos(angle), math.sin(angle)])
    aside = np.array([-along[1], along[0]])
    wall = [0.6 * along, 0 * along, 0.6 * along + 0.2 * aside]  # a V, open away from the source
    nest = Nest(shapely.box(-1, -1, 1, 1), [-0.3 * along + 0.05 * aside], [wall])
    expected = math.hypot(0.3, 0.05) + 0.6 + math.hypot(0.1, 0.01)
    assert nest.distance_to_source(0.5 * along + 0.01 * aside) == pytest.approx(expected)


def test_nearest_source_is_the_nearest_on_foot():
    nest = DOOR.replace(sources=[(0.99, 0.1), (2, 0.1)])
    assert nest.distance_to_source((1.01, 0.1)) == pytest.approx(0.99)


@pytest.mark.parametrize("nest", [SEALED, Nest(BOX)])
@pytest.mark.parametrize("point", [(1.5, 0.5), (1.0001, 0.5)])
def test_there_is_no_way_from_a_sealed_part_or_without_a_source(nest, point):
    assert nest.distance_to_source(point) == math.inf
    assert nest.direction_to_source(point).tolist() == [0, 0]


def test_point_that_strays_off_the_floor_has_about_the_distance_of_the_floor_beside_it():
    assert DOOR.distance_to_source((1.3, -0.02)) == pytest.approx(0.5 + math.hypot(0.3, 0.82))


@pytest.mark.parametrize("source", [(0, 0), (1, 0.005), (0.5, 0)])
def test_source_may_be_in_a_sharp_corner_or_on_a_wall(source):
    nest = Nest([(0, 0), (1, 0), (1, 0.005)], [source])
    assert nest.distance_to_source((0.8, 0.001)) == pytest.approx(math.dist((0.8, 0.001), source))


@pytest.mark.parametrize("seed", SEEDS)
def test_distances_agree_with_brute_force(seed):
    nest, rng = random_nest(seed, [(1, 0), (1e-6, 0), (30, 1e5)])
    points = placing.uniform(nest, 150, rng)
    distances = arrays.distances_to_source(nest, points)
    assert distances.tolist() == [nest.distance_to_source(point) for point in points]
    assert distances == pytest.approx(brute_force_distances(nest, points), abs=1e-5 * nest.size)
    fed_parts = arrays.part_numbers(nest, np.array(nest.sources))
    assert (np.isin(arrays.part_numbers(nest, points), fed_parts) == np.isfinite(distances)).all()


@pytest.mark.parametrize("seed", range(9))
def test_parts_are_those_that_thick_walls_would_leave(seed):
    nest, rng = random_nest(seed)
    points = placing.uniform(nest, 200, rng)
    rooms = shapely.get_parts(thickened(nest, nest._layout.skin + 1e-8 * nest.size))
    room = shapely.STRtree(rooms).nearest(shapely.points(points - nest.bounds[:2]))
    part = arrays.part_numbers(nest, points)
    assert (np.equal.outer(part, part) == np.equal.outer(room, room)).all()


def test_walk_round_a_finely_drawn_pillar_is_two_tangents_and_an_arc():
    pillar = shapely.Point(0, 0).buffer(1, quad_segs=100)
    nest = Nest(shapely.box(-2, -2, 2, 2) - pillar, [(-2, 0)])
    for angle in np.linspace(-0.7, 0.7, 15):
        arc = math.pi - abs(angle) - math.acos(1 / 2) - math.acos(1 / 1.5)
        distance = nest.distance_to_source((1.5 * math.cos(angle), 1.5 * math.sin(angle)))
        assert distance == pytest.approx(math.sqrt(3) + arc + math.sqrt(1.25), rel=1e-4)


@pytest.mark.parametrize("name", PLANS)
def test_ant_that_follows_the_direction_reaches_a_source_by_a_short_way(name):
    nest, step = Nest.named(name), 0.02
    for x, y in placing.uniform(nest, 20, np.random.default_rng(1)):
        allowed = 1.2 * nest.distance_to_source((x, y)) + 2 * step
        while nest.distance_to_source((x, y)) > step:
            x, y, _, _ = nest._walk(x, y, *nest.direction_to_source((x, y)), step)
            allowed -= step
            assert allowed > 0


def test_mean_squared_distance_is_the_papers_in_its_own_nests():
    square = Nest.square(2)
    assert square.mean_squared_distance == 4 * (5 / 12)
    assert Nest.line(2).mean_squared_distance == 4 * (1 / 3)
    lookalike = Nest(square.floor, square.sources)
    assert lookalike.mean_squared_distance == pytest.approx(4 * 5 / 12, rel=1e-3)


def test_mean_squared_distance_leaves_out_the_parts_that_food_cannot_enter():
    assert SEALED.mean_squared_distance == pytest.approx(5 / 12, rel=1e-3)
    assert math.isnan(Nest(BOX).mean_squared_distance)


def test_mean_squared_distance_goes_round_walls():
    # A wall along the middle of a corridor makes a corridor twice as long.
    hairpin = Nest(shapely.box(0, 0, 1, 0.002), [(0, 0)], [[(0, 0.001), (0.999, 0.001)]])
    assert hairpin.mean_squared_distance == pytest.approx(2**2 / 3, rel=5e-3)

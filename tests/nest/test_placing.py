import math

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.spatial import KDTree

from mesa_trophallaxis import Nest
from mesa_trophallaxis.nest import arrays, placing, suitability

from ..conftest import SIGNIFICANCE
from .random_nests import random_nest

LABORATORY = Nest.named("four_chambers")
PLACEMENTS = {
    "uniform": placing.uniform,
    "relaxed": placing.relaxed,
    "even": lambda nest, n_ants, rng: placing.even(nest, n_ants),
}


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize(("seed", "n_ants"), [(0, 1), (1, 25), (2, 7), (21, 40)])
def test_ants_start_on_the_floor_and_the_seed_decides_where(placement, seed, n_ants):
    nest, _ = random_nest(seed)
    points, again = (PLACEMENTS[placement](nest, n_ants, np.random.default_rng(1)) for _ in "ab")
    assert points.shape == (n_ants, 2)
    assert points.tolist() == again.tolist()
    assert shapely.contains_xy(nest.floor, points).all()
    suitability.check_positions(nest, points)


@pytest.mark.parametrize(
    "floor", [LABORATORY.floor, shapely.LineString([(0, 0), (1, 1), (2, 0.5)]).buffer(0.002)]
)
def test_uniform_placement_fills_each_region_by_its_area(floor):
    points = placing.uniform(Nest(floor), 10_000, np.random.default_rng(1))
    strips = [shapely.box(x, -1, x + 0.25, 2) & floor for x in np.arange(-0.1, 2.1, 0.25)]
    core = floor.buffer(-0.001)
    bins = [*shapely.intersection(strips, core), *shapely.difference(strips, core)]
    counts = [shapely.contains_xy(each, points).sum() for each in bins]
    assert stats.chisquare(counts, shapely.area(bins) / floor.area * 10_000).pvalue > SIGNIFICANCE


def test_even_placement_in_a_square_is_a_lattice():
    points = placing.even(Nest(shapely.box(0, 0, 3, 3)), 9)
    assert points == pytest.approx(np.array([(x, y) for y in range(3) for x in range(3)]) + 0.5)


def test_even_placement_gives_each_chamber_its_share():
    counts = np.bincount(arrays.chamber_numbers(LABORATORY, placing.even(LABORATORY, 100)))
    assert counts == pytest.approx([25] * 4, abs=3)


def test_even_placement_finds_a_floor_that_its_first_rows_miss():
    floor = shapely.box(0, 0, 1, 0.01) | shapely.box(0, 0.99, 1, 1)
    assert sorted(placing.even(Nest(floor), 4)[:, 1].round()) == [0, 0, 1, 1]


def test_relaxed_ants_keep_apart_and_off_the_walls_but_stay_in_their_part():
    nest = Nest(shapely.box(0, 0, 1, 1), walls=[[(0.3, 0), (0.3, 1)]])
    before, after = (
        PLACEMENTS[name](nest, 100, np.random.default_rng(1)) for name in ("uniform", "relaxed")
    )
    spacing = math.sqrt(nest.area / 100)
    assert KDTree(after).query(after, [2])[0].min() > 0.4 * spacing
    assert abs(after[:, :1] - [0, 0.3, 1]).min() > 0.2 * spacing
    assert ((before[:, 0] < 0.3) == (after[:, 0] < 0.3)).all()


def test_stray_points_are_moved_onto_the_floor():
    points = np.array([(0.1, 0.1), (0.1, -0.2), (0.19, 0.3), (math.nan, math.nan)])
    expected = np.array([(0.1, 0.1), (0.1, 0), (0.185, 0.3), (math.nan, math.nan)])
    moved = arrays.onto_floor(LABORATORY, points)
    assert moved == pytest.approx(expected, nan_ok=True)
    assert arrays.in_sight_each(LABORATORY, moved, moved[0]).tolist() == [True, True, True, False]

"""Where ants start, and which of them food can reach."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist, pdist

from mesa_trophallaxis.parameters import Parameters
from mesa_trophallaxis.placement import place
from mesa_trophallaxis.reachability import reachable

from .conftest import SIGNIFICANCE, each, is_uniform_over


def start(seed=1, **keywords):
    return place(Parameters(**keywords), np.random.default_rng(seed))


def flood_fill(positions, source, radius):
    points = np.vstack([source, positions])
    in_range = cdist(points, points) <= radius * (1 + 1e-9)
    reached = in_range[0]
    while (wider := in_range[reached].any(axis=0)).sum() > reached.sum():
        reached = wider
    return reached[1:]


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("placement", ["uniform", "relaxed", "even"])
def test_ants_start_apart_inside_the_nest_with_unit_headings(dimensions, placement):
    for n_ants in (1, 2, 3, 7, 50):
        positions, headings = start(
            n_ants=n_ants, dimensions=dimensions, placement=placement, nest_size=0.3
        )
        assert positions.shape == headings.shape == (n_ants, dimensions)
        assert ((positions >= 0) & (positions <= 0.3)).all()
        assert (pdist(positions) > 0).all()
        assert np.linalg.norm(headings, axis=1) == pytest.approx(1)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_uniform_placement_covers_the_nest(dimensions):
    positions, _ = start(n_ants=2000, dimensions=dimensions, nest_size=4)
    cells = positions.astype(int) @ [1, 4][:dimensions]
    assert is_uniform_over(range(4**dimensions), cells.tolist())


def test_first_headings_are_uniform():
    assert is_uniform_over([-1, 1], start(n_ants=2000, dimensions=1)[1].ravel().tolist())
    x, y = start(n_ants=20_000)[1].T
    assert stats.kstest(np.arctan2(y, x), "uniform", (-math.pi, math.tau)).pvalue > SIGNIFICANCE


def test_even_line_has_an_ant_in_the_middle_of_each_segment(colony):
    model = colony(n_ants=4, dimensions=1, nest_size=8, placement="even")
    assert each(model, "position").tolist() == [[1], [3], [5], [7]]


def test_even_square_is_a_lattice(colony):
    positions = each(colony(n_ants=9, nest_size=6, placement="even"), "position")
    lattice = [[x, y] for x in (1, 3, 5) for y in (1, 3, 5)]
    assert sorted(positions.round(12).tolist()) == lattice


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_relaxed_ants_are_more_even_than_uniform_ones(dimensions, seed):
    probes = np.random.default_rng(0).random((2000, dimensions))
    uniform, _ = start(seed, dimensions=dimensions)
    relaxed, _ = start(seed, dimensions=dimensions, placement="relaxed")
    spacing = 100 ** (-1 / dimensions)
    assert pdist(uniform).min() < spacing / 4 < pdist(relaxed).min()
    widest_hole = [cdist(probes, ants).min(axis=1).max() for ants in (relaxed, uniform)]
    assert widest_hole[0] < widest_hole[1]


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("layout", ["scattered", "clusters", "duplicates", "grid"])
def test_reachable_agrees_with_a_flood_fill(dimensions, layout):
    rng = np.random.default_rng(1)
    partly_reached = 0
    for _ in range(60):
        radius = rng.uniform(0.05, 0.35)
        positions = rng.random((10**dimensions // dimensions, dimensions))
        if layout == "grid":  # neighbours at exactly their range, up to rounding
            positions, radius = rng.integers(0, 11, positions.shape) * 0.1, 0.1
        elif layout != "scattered":  # an ant's nearest neighbours are all in its own group
            positions = positions[:15].repeat(12, axis=0)
        if layout == "clusters":
            positions = (positions + rng.normal(0, 0.01, positions.shape)).clip(0, 1)
        positions = rng.permutation(positions)
        parameters = Parameters(dimensions=dimensions, interaction_radius=radius, speed=0)
        expected = flood_fill(positions, [0] if dimensions == 1 else [0.5, 0], radius)
        assert reachable(positions, parameters).tolist() == expected.tolist()
        partly_reached += 0 < expected.sum() < len(expected)
    assert partly_reached >= 10


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        pytest.param({}, [1, 1, 1, 0], id="along a chain"),
        pytest.param({"speed": 0.01}, [1, 1, 1, 1], id="everyone, if ants walk"),
        pytest.param({"exchange_fraction": 0}, [1, 1, 0, 0], id="at the source, if none share"),
        pytest.param({"interaction_radius": 0}, [1, 0, 0, 0], id="on the source, with no range"),
    ],
)
def test_food_reaches(keywords, expected):
    positions = np.array([[0.5, 0], [0.5, 0.1], [0.5, 0.2], [0.5, 0.9]])
    assert reachable(positions, Parameters(**{"speed": 0, **keywords})).tolist() == expected

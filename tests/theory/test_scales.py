import numpy as np
import pytest
from scipy.integrate import quad

from mesa_trophallaxis import theory


@pytest.mark.parametrize("ratio", [0.02, 0.3, 0.5, 0.8, 1, 3])
def test_reach_on_a_line_matches_quadrature(ratio):
    def own_mean(x):
        low, high = max(x - ratio, 0), min(x + ratio, 1)
        return quad(lambda y: (y - x) ** 2, low, high)[0] / (high - low)

    expected = quad(own_mean, 0, 1, points=np.clip([ratio, 1 - ratio], 0, 1))[0]
    assert theory.mean_squared_reach(ratio, 1) == pytest.approx(expected)


@pytest.mark.parametrize("ratio", [0.1, 0.4, 0.7, 1.2])
def test_reach_in_a_square_matches_monte_carlo(ratio):
    rng = np.random.default_rng(1)
    ants = rng.random((3000, 1, 2))
    offsets = rng.uniform(-ratio, ratio, (3000, 300, 2))
    squared = (offsets**2).sum(axis=2)
    partners = (squared <= ratio**2) & (abs(ants + offsets - 0.5) <= 0.5).all(axis=2)
    own = (squared * partners).sum(axis=1) / partners.sum(axis=1)
    error = own.std() / np.sqrt(len(own))
    assert theory.mean_squared_reach(ratio, 2) == pytest.approx(own.mean(), abs=4 * error)


def test_reach_in_a_square_runs_from_a_free_disc_to_the_whole_nest():
    reach = theory.mean_squared_reach([0, 1e-6, np.sqrt(2), 50], 2)
    assert reach == pytest.approx([0, 0.5e-12, 1 / 3, 1 / 3], rel=1e-5, abs=0)


def test_nearest_neighbour_reach_is_the_squared_spacing():
    spacing = np.diff((np.arange(40) + 0.5) / 40)
    assert theory.nearest_neighbour_reach(40) == pytest.approx(np.mean(spacing**2))


def test_diffusion_scales_match_a_chain_that_shares_with_both_neighbours():
    n_ants, sigma = 200, 0.1
    exchange = sigma * (np.eye(n_ants, k=1) + np.eye(n_ants, k=-1) - 2 * np.eye(n_ants))
    exchange[0, 0] -= sigma  # the source, half a spacing away
    exchange[-1, -1] += sigma  # the wall
    reach = theory.nearest_neighbour_reach(n_ants)
    slowest = -np.linalg.eigvalsh(exchange).max()
    assert theory.uptake_rate(sigma, reach) == pytest.approx(slowest, rel=1e-4)
    widening = exchange[100] @ (np.arange(n_ants) / n_ants - 0.5) ** 2
    assert theory.diffusion_constant(sigma, reach) == pytest.approx(widening / 2)
    assert theory.diffusion_time([sigma, 0], reach) == pytest.approx([2 / widening, np.inf])


def test_full_msd_matches_a_fine_grid():
    x = (np.arange(1000) + 0.5) / 1000
    assert theory.full_msd(1) == pytest.approx(np.mean(x**2))
    assert theory.full_msd(2) == pytest.approx(np.mean((x[:, np.newaxis] - 0.5) ** 2 + x**2))

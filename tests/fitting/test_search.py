"""The method on a straight line with noise, whose exact answer is known."""

import numpy as np
import pytest
from scipy.special import ndtri

from mesa_trophallaxis.fitting.features import Features
from mesa_trophallaxis.fitting.observations import Observations
from mesa_trophallaxis.fitting.search import Candidates, search
from mesa_trophallaxis.tabular.clock import Clock

TIME, NOISE = np.linspace(-1, 1, 8), 0.1
DESIGN = np.column_stack([np.ones(len(TIME)), TIME])


def searched(values, n_alternatives=1, runs=4000, seed=1):
    """Intercept and slope have standard normal priors. The second alternative adds a bend."""
    zeros = np.zeros(len(TIME), int)
    data = Observations("", ("y",), ("",), zeros, zeros, TIME, values, zeros, Clock())
    features, rng = Features(data), np.random.default_rng(seed)
    candidates = Candidates.spread(2, n_alternatives, runs, seed)

    def simulate(numbers):
        points = ndtri(candidates.quantiles[numbers]) @ DESIGN.T
        points += np.outer(candidates.alternative[numbers], bend())
        return dict(zip(numbers, features.of(rng.normal(points, NOISE)), strict=True))

    return search(features, candidates, simulate, runs, seed)


def bend():
    return 0.15 * (TIME**2 - np.mean(TIME**2))


def line(seed):
    rng = np.random.default_rng(seed)
    return rng.normal(DESIGN @ rng.normal(size=2), NOISE)


def test_the_samples_follow_the_exact_posterior():
    covariance = np.linalg.inv(np.eye(2) + DESIGN.T @ DESIGN / NOISE**2)
    sd, shifts = np.sqrt(np.diag(covariance)), []
    for seed in range(1, 5):
        samples = searched(line(seed), seed=seed)[0].mixed()[0]
        shifts.append((samples.mean(axis=0) - covariance @ DESIGN.T @ line(seed) / NOISE**2) / sd)
        assert samples.std(axis=0) / sd == pytest.approx([1, 1], abs=0.2)
    assert np.sqrt(np.mean(np.square(shifts))) < 0.25  # a sixteenth of the interval's width


@pytest.mark.parametrize("share", [-0.5, 0.5, 1.5])
def test_the_support_follows_the_exact_probability(share):
    values = line(1) - bend() * (line(1) @ bend() / (bend() @ bend()) - share)
    log_odds = (values @ bend() - bend() @ bend() / 2) / NOISE**2
    exact, support = 1 / (1 + np.exp(-log_odds)), searched(values, n_alternatives=2)[0].support
    # From seed to seed the standard deviation is about a sixth of exact × (1 - exact).
    assert support[1] == pytest.approx(exact, abs=0.5 * exact * (1 - exact))


def test_the_test_of_fit_passes_lines_and_rejects_a_curve():
    p_values = np.array([searched(line(seed), runs=300, seed=seed)[1] for seed in range(30)])
    assert (p_values <= 0.05).sum() <= 4
    assert 0.35 < p_values.mean() < 0.75
    assert searched(line(1) + TIME**2, runs=1000)[1] < 0.01

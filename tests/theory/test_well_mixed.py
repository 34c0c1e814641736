import numpy as np
import pytest

from mesa_trophallaxis import simulate, theory


def test_exponential_law_is_the_mean_of_the_mean_field_equations():
    t = np.array([300, 0, 40, 40, 1e9])
    loads = theory.mean_field_loads(t, 30, 0.3, source_period=2)
    assert loads.shape == (5, 30)
    assert loads.mean(axis=1) == pytest.approx(theory.exponential_mean(t, 30, 2), abs=1e-7)


def test_exponential_law_matches_feeding_ants_at_random():
    fed = np.random.default_rng(1).integers(200, size=(400, 150))
    share = np.mean([len(set(run)) for run in fed]) / 200
    assert theory.exponential_mean(150, 200) == pytest.approx(share, abs=0.006)


@pytest.mark.parametrize("sigma", [0, 0.2, 1])
def test_mean_field_loads_match_small_steps_pair_by_pair(sigma):
    start = [1, 0.9, 0, 0, 0.3]
    loads, step = list(start), 0.002
    for _ in range(1000):
        change = [(1 - load) / (5 * 3) for load in loads]
        for giver, taker in np.argwhere(~np.eye(5, dtype=bool)):
            gift = min(sigma * loads[giver], 1 - loads[taker]) / 4
            change[giver] -= gift
            change[taker] += gift
        loads = [load + step * rate for load, rate in zip(loads, change, strict=True)]
    assert theory.mean_field_loads([2], 5, sigma, 3, start)[0] == pytest.approx(loads, abs=5e-4)


def test_mean_field_loads_start_as_given_and_allow_one_ant():
    assert theory.mean_field_loads(0, 2, 0.5, initial=[0.7, 0.1]).tolist() == [[0.7, 0.1]]
    assert theory.mean_field_loads(1, 1, 0.5)[0] == pytest.approx([1 - np.exp(-1)])


def test_binary_laws_are_exact_when_ants_give_everything():
    colony = {"n_ants": 12, "interaction_radius": 2, "exchange_fraction": 1}
    table = simulate(until=20, rng=1, engine="agents", **colony).observables
    assert theory.binary_mean(table["time"], 12) == pytest.approx(table["mean_food"])
    assert theory.binary_variance(table["time"], 12) == pytest.approx(table["food_variance"])


@pytest.mark.parametrize("t", [np.arange(0, 4000, 5), np.geomspace(1, 1e5, 60)])
@pytest.mark.parametrize(("start", "rate"), [(20, 1e-3), (150, 4e-3)])
def test_fit_recovers_the_transition_on_any_grid(t, start, rate):
    mean = 1 - np.exp(-np.where(t < start, t / 100, start / 100 + rate * (t - start)))
    fit = theory.fit_late_mean(t, mean)
    assert fit == pytest.approx((start, 1 - np.exp(-start / 100), rate), rel=1e-3)
    assert theory.late_mean(t, *fit)[t > start] == pytest.approx(mean[t > start], abs=1e-5)


def test_fit_finds_the_one_rate_of_a_curve_without_a_bend():
    t = np.arange(500)
    assert theory.fit_late_mean(t, theory.exponential_mean(t, 100)).rate == pytest.approx(
        0.01, rel=1e-3
    )

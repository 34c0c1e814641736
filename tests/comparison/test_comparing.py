"""The null model, the fit and the tests, on simulated colonies."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mesa_trophallaxis import compare, gallery, simulate
from mesa_trophallaxis.comparison.contacts.meeting import effective_partners
from mesa_trophallaxis.comparison.curve.null_model import MixedColony, fill
from mesa_trophallaxis.comparison.inference import Measure, p_values
from mesa_trophallaxis.comparison.volumes.traits import gini
from mesa_trophallaxis.support.checks import InputError

from ..conftest import SIGNIFICANCE
from . import colonies
from .colonies import BY_SPACE, MIXED, trial

quickly = partial(compare, runs=99, display_progress=False)


def small(make):
    return partial(make, n_ants=20)


def log_of(until=100, **changes):
    return simulate(
        until=until, rng=1, record_events=True, **MIXED | {"n_ants": 40} | changes
    ).events


@pytest.mark.parametrize(("share", "feeds_full"), [(0.3, False), (1.0, False), (0.5, True)])
def test_null_model_is_the_packages_model_in_a_well_mixed_nest(share, feeds_full):
    colony = {"n_ants": 12, "exchange_fraction": share, "feed_full_ants": feeds_full}
    expected = simulate(times=[10], runs=4000, rng=1, **colony, **MIXED).observables
    rng, variant = np.random.default_rng(1), MixedColony(12, feeds_full, 1, 6)
    found = np.array([fill(variant, share, 10, rng)[-1] for _ in range(4000)])
    assert stats.ks_2samp(found.round(9), expected["mean_food"].round(9)).pvalue > SIGNIFICANCE


def test_measures_have_their_textbook_values():
    assert gini(np.array([[1, 1, 1, 1], [0, 0, 8.0, 0]])).tolist() == [0, 0.75]
    partners = effective_partners(np.array([0, 1, 0, -1]), np.array([1, 0, 2, 0]), 4)
    assert partners == pytest.approx([9 / 5, 1, 1])


def test_p_value_allows_for_several_tests():
    rng = np.random.default_rng(1)
    measures = [Measure(observed, rng.normal(size=9999), 1e-9) for observed in (1.96, 0, 0, 0)]
    assert p_values(measures[:1]) == pytest.approx([0.05], abs=0.007)
    assert p_values(measures) == pytest.approx([1 - 0.95**4, 1, 1, 1], abs=0.015)


@pytest.mark.slow
@pytest.mark.usefixtures("fewer_imitations")
def test_null_colonies_are_rarely_rejected_and_intervals_cover_the_truth():
    found = pd.DataFrame(trial(small(colonies.source_log), seed, runs=59) for seed in range(40))
    errors = [found["departs"], found["time_scale"] == 0, found["capacity"] == 0]
    assert max(each.sum() for each in errors) <= stats.binom(40, 0.05).isf(SIGNIFICANCE)
    assert found["identified"].mean() > 0.8


@pytest.mark.slow
@pytest.mark.parametrize(
    "make", [small(colonies.forager_log), colonies.curve, small(colonies.rounded_log)]
)
@pytest.mark.usefixtures("fewer_imitations")
def test_other_null_records_are_rarely_rejected(make):
    found = pd.DataFrame(trial(make, seed, runs=59) for seed in range(25))
    errors = [found["departs"] | found["not_mixed"], found["capacity"] == 0]
    assert max(each.sum() for each in errors) <= stats.binom(25, 0.05).isf(SIGNIFICANCE)


@pytest.mark.parametrize("make", [colonies.source_log, colonies.forager_log])
def test_recipient_space_rule_is_detected(make):
    assert trial(partial(make, n_ants=30, **BY_SPACE), 1, runs=99)["amounts"]


def test_null_log_gives_its_own_parameters_back():
    found = quickly(log_of(crop_capacity=3, refractory_period=2, until=200))
    assert found.exchange_fraction == pytest.approx(0.2)
    assert found.fit["estimate"].tolist() == pytest.approx([80, 120], rel=0.1)
    assert (found.overdrawn_ants, found.n_ants) == (0, 40)
    assert (found.verdict.startswith("No sign"), found.well_mixed) == (True, True)
    assert found.rule.favoured == "donor_load"
    assert 0.15 < found.rule.low < 0.2 < found.rule.high < 0.27


def test_half_intake_time_of_a_full_colony_is_its_half_time():
    result = simulate(n_ants=20, rng=1, record_events=True, **MIXED)
    found = quickly(result.events)
    assert (found.total_intake, found.n_events) == (pytest.approx(20), len(result.events))
    assert found.half_intake_time == result.summary["half_time"][0]


def test_ants_that_even_out_their_loads_beat_chance():
    found = quickly(log_of(ant_class=gallery.FairAnt, engine="agents"))
    assert (found.beats_chance, found.rule.favoured) == (True, "neither")
    assert "beats chance in its evenness" in found.verdict


def test_units_and_the_order_of_rows_change_no_test():
    log = log_of(**BY_SPACE)
    other = log.assign(time=60 * log["time"] + 1000, amount=1024 * log["amount"])
    first, second = quickly(log), quickly(other.sample(frac=1, random_state=1))
    pd.testing.assert_frame_equal(first.tests, second.tests)
    assert (second.fit["estimate"] / first.fit["estimate"]).tolist() == pytest.approx([60, 1024])


def test_log_that_ends_early_does_not_identify_capacity():
    found = quickly(log_of(until=20))
    assert found.fit["estimate"].isna().all()
    assert found.total_intake * 0.99 < found.fit.loc["capacity", "low"] < 40
    assert any("neither the capacity" in limit for limit in found.limits)


@pytest.mark.slow
def test_capacity_of_a_colony_that_is_not_well_mixed_comes_with_a_warning():
    line = {"dimensions": 1, "speed": 0, "placement": "even", "interaction_radius": 0.2}
    assert "crops may hold more" in " ".join(str(quickly(log_of(until=900, **line))).split())
    assert "crops may hold more" not in " ".join(str(quickly(log_of(until=200))).split())


def test_missed_contacts_are_reported_and_decide_nothing():
    log = log_of(until=60)
    found = quickly(log[np.random.default_rng(1).random(len(log)) < 0.7])
    assert found.overdrawn_ants > 0
    assert found.verdict.startswith("No sign")


def test_exponential_curve_fits_and_does_not_identify_sigma():
    time = np.arange(0, 200.0, 4)
    found = quickly(pd.DataFrame({"time": time, "food": 7 * (1 - np.exp(-time / 50))}))
    assert found.fit["estimate"].tolist() == pytest.approx([50, 7], rel=0.03)
    assert (found.p_value > 0.5, found.exchange_fraction) == (True, None)
    assert found.well_mixed is None
    assert any("does not identify σ" in limit for limit in found.limits)


def test_curve_of_a_diffusing_front_is_not_well_mixed_and_gets_no_verdict_on_the_model():
    time = np.arange(100.0)
    found = quickly(pd.DataFrame({"time": time, "food": np.sqrt(time)}))
    assert (found.well_mixed, found.p_value, found.beats_chance) == (False, None, False)
    assert "Without positions, a curve cannot tell" in found.verdict


def test_tiny_log_gives_its_figures_and_no_verdict():
    found = quickly(log_of(until=2))
    assert (found.total_intake, found.p_value) == (pytest.approx(2, abs=0.3), None)
    assert "too small" in found.to_html()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 5}, "runs must be a whole number from 19"),
        ({"foragers": "1,2"}, "foragers must be a list"),
        ({"n_ants": 3}, "n_ants, which counts every tag"),
        ({"date_order": "day"}, "date_order must be 'dmy'"),
    ],
)
def test_bad_argument_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        compare(log_of(until=10), **options)


@pytest.mark.parametrize("sources", [[-1, -2], [-2, -3], range(-12, 0)])
def test_several_sources_are_read_as_sources(sources):
    log = log_of(until=20)
    is_feeding = log["donor"] < 0
    log.loc[is_feeding, "donor"] = np.resize(sources, is_feeding.sum())
    found, single = quickly(log, runs=19), quickly(log_of(until=20), runs=19)
    assert (found.n_ants, found.total_intake) == (single.n_ants, single.total_intake)
    assert found.p_value == single.p_value
    assert quickly(log.drop(columns="amount"), runs=19).n_events == len(log)

"""What `fit` finds in simulated colonies."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.stats import loguniform

from mesa_trophallaxis import Ant, InputError, TrophallaxisModel, gallery, simulate
from mesa_trophallaxis.fitting.pictures import draw

from .colonies import COLUMNS, SIGMA, SMALL, TIMES, covers, measured, quick_fit, said


@pytest.fixture(scope="module")
def found():
    return quick_fit(measured(), SIGMA | {"turning_noise": (0, 1)}, runs=500)


def test_a_parameter_that_shapes_the_data_is_found(found):
    assert covers(found, "exchange_fraction", 0.3)
    assert found.estimates.loc["exchange_fraction", "identified"]
    assert found.p_value > 0.05
    assert said(found).startswith("Fit: The model can give data like these")


def test_a_parameter_that_hardly_matters_is_not_identified(found):
    assert not found.estimates.loc["turning_noise", "identified"]
    assert "turning_noise is not identified" in said(found)


def test_the_estimates_can_be_simulated(found):
    again = simulate(**found.arguments)
    assert again.observables["time"].tolist() == TIMES
    median = found.samples["exchange_fraction"].median()
    assert again.arguments["exchange_fraction"] == pytest.approx(median, rel=1e-12)


def test_the_band_holds_the_data(found):
    assert found.band.eval("low <= value <= high").mean() > 0.8


def test_the_picture_has_a_panel_for_each_column_and_parameter(found):
    labels = [(axes.get_xlabel(), axes.get_ylabel()) for axes in draw(found).axes]
    assert [y for _, y in labels[:2]] == COLUMNS[1:]
    assert [x for x, _ in labels[2:]] == ["exchange_fraction", "turning_noise"]


def test_a_seed_fixes_the_result_whatever_the_workers():
    alone = quick_fit(measured(), runs=200)
    with ThreadPoolExecutor(2) as executor:
        shared = quick_fit(measured(), runs=200, executor=executor)
    pd.testing.assert_frame_equal(alone.samples, shared.samples, check_exact=True)
    assert alone.p_value == shared.p_value


def test_a_value_beyond_the_range_presses_against_its_end():
    found = quick_fit(measured(), {"exchange_fraction": (0.33, 0.9)})
    assert found.estimates.loc["exchange_fraction", ["at_end", "low"]].tolist() == ["low", 0.33]
    assert "presses against the lower end of its range, 0.33" in said(found)


def test_two_factors_of_one_product_are_known_only_in_combination():
    both = {"crop_capacity": loguniform(0.3, 3), "food_factor": loguniform(0.3, 3)}
    found = quick_fit(measured(), both, exchange_fraction=0.3)
    assert found.combinations == [("crop_capacity", "food_factor")]
    assert "only in combination: a higher crop_capacity fits with a lower food_f" in said(found)


def test_data_that_no_values_give_are_rejected_first_and_the_place_is_named():
    data = measured()
    data.loc[data["time"] == 45, "mean_food"] = 0.2
    found = quick_fit(data)
    assert found.p_value < 0.01
    assert said(found).startswith("Fit: The model does not fit")
    assert "part most in mean_food at time 45: the data have 0.2," in said(found)


def test_noisy_data_fit_only_with_their_error():
    data = measured(["time", "mean_food"], times=range(4, 100, 4))
    data["mean_food"] += np.random.default_rng(1).normal(0, 0.05, len(data))
    assert quick_fit(data, runs=200).p_value < 0.01
    assert quick_fit(data, runs=200, error=0.05).p_value > 0.05
    ranges = {"mean_food_error": loguniform(0.001, 1)}
    found = quick_fit(data, ranges, exchange_fraction=0.3, runs=1000)
    assert covers(found, "mean_food_error", 0.05)
    assert found.estimates.loc["mean_food_error", "width"] < 0.3


def test_several_colonies_with_gaps_narrow_the_interval():
    data = measured(["run", *COLUMNS], runs=8)
    data = data.assign(food_variance=data["food_variance"].mask(data.index % 3 == 0))[:-2]
    several = quick_fit(data)
    assert covers(several, "exchange_fraction", 0.3)
    alone = [quick_fit(data[data["run"] == run], runs=200) for run in (0, 1)]
    assert all(several.estimates["width"].item() < one.estimates["width"].item() for one in alone)
    assert "from 8 colonies" in said(several)


def test_the_true_alternative_is_favoured_and_a_twin_is_not_ruled_out():
    choices = {"transfer_rule": ["donor_load", "recipient_space"], "turning_noise": [0.9, 1.0]}
    data = measured(transfer_rule="recipient_space", exchange_fraction=0.8)
    found = quick_fit(data, choices, exchange_fraction=0.8, runs=800)
    assert found.support["transfer_rule"]["recipient_space"] > 0.9
    assert found.arguments["transfer_rule"] == "recipient_space"
    assert 0.3 < found.support["turning_noise"][0.9] < 0.7
    assert "For turning_noise, the data do not decide" in said(found)


def test_whole_numbers_are_fitted_as_such():
    found = quick_fit(measured(), {"n_ants": (5, 60)}, exchange_fraction=0.3)
    assert covers(found, "n_ants", 16)
    assert (found.samples["n_ants"] % 1 == 0).all()


def test_units_of_time_and_food_are_given_or_fitted():
    data = measured() * [30, 5, 25] + [100, 0, 0]
    given = quick_fit(data, time_factor=30, food_factor=5, start_time=100)
    pd.testing.assert_frame_equal(given.estimates, quick_fit(measured()).estimates)
    units = dict.fromkeys(["time_factor", "food_factor"], "auto")
    found = quick_fit(data, units, start_time=100, exchange_fraction=0.3, runs=500)
    assert covers(found, "time_factor", 30)
    assert covers(found, "food_factor", 5)
    assert found.estimates["identified"].all()


def test_combinations_that_are_not_allowed_are_counted_and_named():
    ranges = {"n_ants": (8, 30), "n_foragers": (1, 12)}
    with pytest.warns(UserWarning, match=r"of 360 sets of values were not allowed.*n_foragers"):
        found = quick_fit(measured(n_foragers=4), ranges, exchange_fraction=0.3)
    assert len(found.failures)
    assert found.failures.eval("n_foragers > n_ants").all()
    assert found.samples.eval("n_foragers <= n_ants").all()
    assert "Failed:" in said(found)


class Fragile(TrophallaxisModel):
    def tick(self):
        raise KeyError("broken")


@pytest.mark.slow
def test_a_fit_stops_if_the_runs_of_an_alternative_fail_and_shows_the_line():
    models = {"model_class": [TrophallaxisModel, Fragile]}
    with pytest.raises(InputError, match=r"too few to fit.*test_fitting.py, line \d+.*broken"):
        quick_fit(measured(times=[1, 2]), models, n_ants=2, engine="agents", runs=400)


@pytest.mark.slow
def test_an_own_model_and_its_parameter_are_found():
    data = measured(model_class=gallery.HungryColony, digestion=0.03)
    ranges = {"model_class": [TrophallaxisModel, gallery.HungryColony], "digestion": (0, 0.1)}
    found = quick_fit(data, ranges, exchange_fraction=0.3, runs=400)
    assert found.support["model_class"]["HungryColony"] > 0.9
    assert covers(found, "digestion", 0.03)
    assert found.estimates.loc["digestion", "identified"]
    assert simulate(**found.arguments).arguments["model_class"] is gallery.HungryColony


@pytest.mark.slow
def test_a_reporter_is_fitted_in_a_nest_with_walls():
    own = {"nest": "two_chambers", "model_reporters": {"least": lambda m: min(m.ants.get("food"))}}
    found = quick_fit(measured([*COLUMNS, "least"], **own), runs=200, **own)
    assert covers(found, "exchange_fraction", 0.3)
    assert set(found.band["column"]) == {"mean_food", "food_variance", "least"}


@pytest.mark.slow
def test_a_log_is_fitted_on_tracks():
    walks = simulate(**SMALL, until=60, times=None, rng=1, record_ants=True).ants
    on_tracks = {"tracks": walks[["time", "ant", "x", "y"]], "nest_size": 1, "speed": 0}
    log = simulate(**SMALL | on_tracks, rng=2, crop_capacity=4, record_events=True).events
    ranges = {"crop_capacity": loguniform(1, 20)}
    found = quick_fit(log[["time", "donor", "receiver", "amount"]], ranges, runs=200, **on_tracks)
    assert covers(found, "crop_capacity", 4)
    assert found.estimates.loc["crop_capacity", "width"] < 0.3


@pytest.mark.slow
def test_worker_processes_give_the_same_result_for_a_local_class():
    class Stingy(Ant):
        def offer_to(self, partner):
            return super().offer_to(partner) / 2

    small = {"n_ants": 5, "ant_class": Stingy, "engine": "agents"}
    data = measured(times=[2, 4, 6], **small)
    one, two = (quick_fit(data, runs=200, workers=count, **small) for count in (1, 2))
    assert two.failures.empty
    pd.testing.assert_frame_equal(one.samples, two.samples, check_exact=True)

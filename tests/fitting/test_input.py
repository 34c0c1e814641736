"""How `fit` reads its data, and what it refuses before any run."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import loguniform, norm

from mesa_trophallaxis import Ant, InputError, fit, gallery, simulate
from mesa_trophallaxis.fitting import running
from mesa_trophallaxis.fitting.problem import read_problem
from mesa_trophallaxis.fitting.reading import read_observations
from mesa_trophallaxis.support.columns import COLUMNS
from mesa_trophallaxis.support.seeds import seeds_for_runs
from mesa_trophallaxis.tabular.notes import Caution
from mesa_trophallaxis.tabular.options import Options

from .colonies import SIGMA

TABLE = pd.DataFrame({"time": [5, 10, 20, 40], "mean_food": [0.1, 0.2, 0.35, 0.6]})
CONTACTS = pd.DataFrame({"time": range(40), "donor": [*"ABCD"] * 10, "receiver": [*"BCDA"] * 10})


def problem_of(data, ranges=SIGMA, **keywords):
    named = {name: keywords.pop(name, default) for name, default in fit.__kwdefaults__.items()}
    return read_problem(data, ranges, named, keywords)


@pytest.mark.parametrize(
    ("data", "ranges", "keywords", "message"),
    [
        (TABLE.assign(food_varience=0.1), SIGMA, {}, "Did you mean 'food_variance'"),
        (TABLE.set_axis(["time", "food_varience"], axis=1), SIGMA, {}, "'food_variance'"),
        (TABLE.set_axis(["time", "queue"], axis=1), SIGMA, {}, "Unknown column 'queue'"),
        (TABLE.set_axis(["when", "mean_food"], axis=1), SIGMA, {}, "lacks a column 'time'"),
        (TABLE.assign(mean_food=[1, "x", 2, 3]), SIGMA, {}, "row 1, column 'mean_food'"),
        (TABLE.assign(time=[5, 5, 6, 7]), SIGMA, {}, "'run' tells colonies apart"),
        (TABLE.assign(time=[5, 7.5, 9, 12]), SIGMA, {}, "whole number of ticks.*time_factor"),
        (TABLE.assign(time=[-5, 0, 5, 9]), SIGMA, {}, "Give start_time"),
        (TABLE[:2], SIGMA, {}, "too few points"),
        (CONTACTS, SIGMA, {}, "no intake to fit"),
        ([1, 2, 3], SIGMA, {}, "a DataFrame or a file"),
        (TABLE, {}, {}, "ranges must be a dict"),
        (TABLE, {"sped": (0, 1)}, {}, "Did you mean 'speed'"),
        (TABLE, {"speed": 0.1}, {}, "Give a fixed value as a keyword"),
        (TABLE, {"speed": (0.3, 0.1)}, {}, "low below high"),
        (TABLE, {"speed": loguniform(0, 1)}, {}, "0 < low < high"),
        (TABLE, {"speed": loguniform}, {}, "Check its arguments"),
        (TABLE, {"speed": norm(0.1, 0.1)}, {}, "The range of speed.*beyond what is allowed"),
        (TABLE, {"exchange_fraction": (0.1, 1.5)}, {}, "a number from 0 to 1"),
        (TABLE, {"turning_noise": (0, 3)}, {}, "The range of turning_noise.*at most 1"),
        (TABLE, {"digestion": (0, 2)}, {"model_class": gallery.HungryColony}, "from 0 to 1"),
        (TABLE, {"time_factor": (-1, 1)}, {}, "The range of time_factor"),
        (TABLE, {"ant_class": (Ant, gallery.FairAnt)}, {}, "in square brackets"),
        (TABLE, {"ant_class": [Ant, Ant]}, {}, "different names"),
        (TABLE, {"placement": ["even", "odd"]}, {}, "'uniform' or"),
        (TABLE, SIGMA, {"exchange_fraction": 0.2}, "both fitted and fixed"),
        (TABLE, SIGMA, {"n_ant": 10}, "Did you mean 'n_ants'"),
        (TABLE, SIGMA, {"error": {"msd": 0.1}}, "Unknown column in error"),
        (TABLE, SIGMA, {"error": -1}, "The error of mean_food"),
        (TABLE.assign(mean_food_error=0.1), SIGMA, {"error": 0.1}, "Give it once"),
        (TABLE, SIGMA, {"runs": 10}, "runs must be"),
    ],
)
def test_bad_input_is_refused_before_any_run(data, ranges, keywords, message, monkeypatch):
    monkeypatch.delattr(running.Runner, "prepared")
    with pytest.raises(InputError, match=message):
        fit(data, ranges, **keywords)


def test_a_file_may_have_units_gaps_errors_and_decimal_commas(tmp_path):
    file = tmp_path / "colonies.csv"
    rows = ["colony;Time (s);Mean food (µl);mean_food_error;msd", "B;5;0,3;0,1;", "A;9;NA;;0,7"]
    file.write_text("\n".join([*rows, "A;5;0,2;0,05;0,4"]), encoding="utf-8")
    data = read_observations(file, COLUMNS, Options())
    assert (data.columns, data.colonies) == (("mean_food", "msd"), ("A", "B"))
    assert data.value.tolist() == [0.2, 0.3, 0.4, 0.7]
    assert data.error.tolist() == [0.05, 0.1, 0, 0]
    assert (data.clock.unit, data.food_unit) == ("s", "µl")


def points_of_trial(problem, seed):
    runner = running.Runner.prepared(problem, [problem.alternatives[0].rules], "auto", 1, None)
    return runner.run([running.Trial(0, {}, seed)], np.asarray)[0]


@pytest.mark.parametrize("foragers", [None, [1, 2]])
def test_a_log_is_read_off_exactly_as_the_run_that_made_it(foragers):
    colony = {"n_ants": 12, "n_foragers": 2, "interaction_radius": 0.4}
    seed = seeds_for_runs(7, 2)[1][:1]
    log = simulate(until=150, rng=seed, record_events=True, **colony).events.drop(columns="run")
    reading = {"n_foragers": 2}
    if foragers:
        log, reading = log[log["donor"] > 0], {"foragers": foragers}
    problem = problem_of(log, interaction_radius=0.4, **reading)
    assert problem.alternatives[0].rules.values == colony
    assert points_of_trial(problem, 7) == pytest.approx(problem.data.value)


def test_an_intake_curve_is_the_food_of_all_ants_and_is_interpolated_between_ticks():
    seed = seeds_for_runs(7, 2)[1][:1]
    run = simulate(n_ants=12, until=40, rng=seed).observables
    curve = pd.DataFrame({"time": [7.0, 33, 125, 391], "food": [1, 2, 3, 4]})
    problem = problem_of(curve, n_ants=12, time_factor=10, food_factor=3)
    expected = 3 * 12 * np.interp(curve["time"] / 10, run["time"], run["mean_food"])
    assert points_of_trial(problem, 7) == pytest.approx(expected)


def test_a_reporter_named_intake_is_not_taken_for_an_intake_curve():
    table = TABLE.set_axis(["time", "intake"], axis=1)
    problem = problem_of(table, n_ants=5, model_reporters={"intake": lambda model: 7})
    assert points_of_trial(problem, 1).tolist() == [7] * 4


def test_a_curves_column_of_errors_is_used_or_else_named():
    curve = TABLE.set_axis(["time", "food"], axis=1)
    data = problem_of(curve.assign(food_error=0.5)).data
    assert (data.is_intake, data.error.tolist()) == (True, [0.5] * 4)
    notes = problem_of(curve.assign(sd=0.5)).data.notes
    assert "Unused columns: 'sd'." in [note for note in notes if isinstance(note, Caution)]


def test_a_fitted_period_is_a_whole_number_of_ticks():
    problem = problem_of(TABLE, {"refractory_period": (1, 4)}, time_step=0.5)
    values = problem.ranges["refractory_period"].at(np.linspace(0, 1))
    assert set(values) == {1, 1.5, 2, 2.5, 3, 3.5, 4}

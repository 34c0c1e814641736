import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, TrophallaxisModel, simulate
from mesa_trophallaxis.experiments import sampling
from mesa_trophallaxis.support.checks import InputError

SMALL = {"n_ants": 8, "interaction_radius": 0.5}
BINARY = {"n_ants": 10, "interaction_radius": 2, "exchange_fraction": 1}
MEASURES = ["mean_food", "food_variance", "msd", "fed_fraction", "full_fraction"]


def test_tables_are_tidy(engine):
    result = simulate(
        times=[5, 0], runs=3, rng=1, engine=engine, record_ants=True, record_events=True, **SMALL
    )
    assert list(result.observables) == ["run", "time", *MEASURES]
    assert " ".join(result.summary) == "run seed half_time full_time outcome unreachable_ants"
    assert list(result.ants) == ["run", "time", "ant", "x", "y", "food"]
    assert list(result.events) == ["run", "time", "donor", "receiver", "amount"]
    assert result.observables["time"].tolist() == [0, 5] * 3
    assert len(result.ants) == 3 * 2 * 8


@pytest.mark.parametrize(
    "colony", [{}, {"dimensions": 1, "speed": 0}, {"time_step": 0.1, "source_period": 0.3}]
)
def test_event_log_replays_to_the_recorded_loads(engine, colony):
    result = simulate(
        until=12, runs=2, rng=1, engine=engine, record_ants=True, record_events=True,
        **SMALL, **colony,
    )  # fmt: skip
    assert (result.events["donor"] == -1).any()
    for (run, time), ants in result.ants.groupby(["run", "time"]):
        log = result.events[(result.events["run"] == run) & (result.events["time"] <= time)]
        food = dict.fromkeys([-1, *ants["ant"]], 0.0)
        for event in log.itertuples():
            food[event.donor] -= event.amount
            food[event.receiver] += event.amount
        assert [food[ant] for ant in ants["ant"]] == pytest.approx(list(ants["food"]), abs=1e-11)


@pytest.mark.parametrize("colony", [{}, {"dimensions": 1, "speed": 0}, {"crop_capacity": 3}])
def test_a_listed_seed_gives_the_run_of_the_model(engine, colony):
    result = simulate(until=15, rng=[7], engine=engine, **SMALL, **colony)
    model = TrophallaxisModel(rng=7, engine=engine, **SMALL, **colony)
    for _ in range(15):
        model.step()
    collected = model.datacollector.get_model_vars_dataframe()
    np.testing.assert_allclose(result.observables[MEASURES][: len(collected)], collected[MEASURES])


def test_a_seed_of_the_summary_replays_its_run_whatever_is_recorded(engine):
    ensemble = simulate(runs=3, rng=1, engine=engine, **SMALL).summary
    alone = simulate(
        rng=[ensemble["seed"][2]], times=[3, 10_000], record_ants=True, engine=engine, **SMALL
    )
    assert alone.summary.iloc[0, 1:].tolist() == ensemble.iloc[2, 1:].tolist()


def test_more_runs_leave_the_first_ones_as_they_were(engine):
    few, many = (simulate(until=9, runs=n, rng=1, engine=engine, **SMALL) for n in (2, 11))
    assert_frame_equal(few.observables, many.observables[:20])
    assert many.summary["seed"].is_unique


def test_arguments_replay_an_unseeded_ensemble(engine):
    result = simulate(until=9, runs=2, engine=engine, **SMALL)
    replay = simulate(**json.loads(json.dumps(result.arguments)))
    assert_frame_equal(result.observables, replay.observables)


def test_run_that_ends_early_keeps_its_final_values(engine):
    result = simulate(times=[4, 50, 900], rng=1, engine=engine, record_ants=True, **BINARY)
    assert result.observables["mean_food"].tolist() == pytest.approx([0.4, 1, 1])
    assert result.summary.loc[0, ["half_time", "full_time", "outcome"]].tolist() == [5, 10, "full"]
    assert (result.ants.query("time == 900")["food"] == 1).all()


def test_run_with_no_end_given_is_sampled_until_it_fills(engine):
    assert simulate(rng=1, engine=engine, **BINARY).observables["time"].tolist() == [*range(11)]


def test_unfinished_and_cut_runs_stay_in_the_summary(engine):
    cut = simulate(n_ants=3, dimensions=1, speed=0, positions=[0.1, 0.6, 0.7], engine=engine, rng=1)
    assert cut.summary.loc[0, ["outcome", "unreachable_ants"]].tolist() == ["stalled", 2]
    assert cut.summary[["half_time", "full_time"]].isna().all(axis=None)
    assert "2 of the ants" in repr(cut)
    early = simulate(until=2, runs=2, engine=engine, rng=1, **BINARY)
    assert early.summary["outcome"].tolist() == ["running"] * 2
    assert "not reached" in repr(early)


def test_times_between_whole_numbers_are_kept_as_given(engine):
    result = simulate(times=[0.3, 0.7], time_step=0.1, engine=engine, rng=1, **SMALL)
    assert result.observables["time"].tolist() == [0.3, 0.7]


def test_own_ants_are_simulated():
    class Miser(Ant):
        def share(self):
            pass

    result = simulate(until=5, rng=1, engine="agents", ant_class=Miser, record_events=True, **SMALL)
    assert set(result.events["donor"]) == {-1}


def test_plot_shows_the_mean_intake(engine):
    result = simulate(until=8, runs=2, rng=1, engine=engine, crop_capacity=4, **BINARY)
    plt.switch_backend("agg")
    figure = result.plot()
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(np.arange(9) / 10)
    plt.close(figure)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": []}, "times must be a list"),
        ({"times": 5}, "times must be a list"),
        ({"times": [1.5]}, "whole number of ticks"),
        ({"times": [-1]}, "times must be a number from 0"),
        ({"times": pd.Series([np.nan])}, "times must be a number from 0"),
        ({"until": np.inf}, "until must be a number"),
        ({"until": 5, "times": [5]}, "times or until"),
        ({"runs": 0}, "runs must be a whole number from 1"),
        ({"runs": 3, "rng": [1, 2]}, "one run for each seed"),
        ({"rng": []}, "seeds in rng"),
        ({"untill": 5}, "Did you mean 'until'"),
        ({"n_ant": 5}, "Did you mean 'n_ants'"),
        ({"engine": "fast"}, "engine must be 'agents'"),
        ({"record_ants": "no"}, "record_ants must be True or False"),
        ({"n_ants": 10**10}, "n_ants must be"),
        ({"runs": 10**6, "until": 200}, "runs × times would need"),
        ({"n_ants": 10**6, "until": 200, "record_ants": True}, "record_ants would need"),
        ({"until": 10**7, "record_events": True}, "record_events would need"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**arguments)


def test_event_log_of_unknown_length_stops_at_the_limit(engine, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_ROWS", 2000)
    with pytest.raises(InputError, match="record_events: a run has passed 2,000"):
        simulate(rng=1, engine=engine, record_events=True)


class Doubled(TrophallaxisModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.exchange_fraction = 0.5
        for ant in list(self.ants):
            self.ants.add(Ant(self, ant.position.copy(), ant.heading.copy()))


class Thinned(TrophallaxisModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        for ant in self.ants[: self.seed]:
            ant.remove()


def test_printed_result_describes_the_colony_that_a_subclass_has_built():
    colony = {"n_ants": 6, "until": 3, "rng": [1, 2], "engine": "agents", "record_ants": True}
    doubled = simulate(model_class=Doubled, **colony)
    assert "12 ants in a square, λ = 0.15, σ = 0.5, v = 0.05\n" in str(doubled)
    assert (doubled.ants["ant"].nunique(), doubled.arguments["n_ants"]) == (12, 6)
    thinned = str(simulate(model_class=Thinned, **colony))
    assert "5 ants in a square, λ = 0.15, σ = 0.2, v = 0.05 (in the first run)" in thinned

"""Mesa's own tools work on the model, on every supported version."""

import inspect

import mesa
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import TrophallaxisModel
from mesa_trophallaxis.base.colony import runner_of
from mesa_trophallaxis.gallery import FairAnt, HungryColony
from mesa_trophallaxis.support.checks import InputError

from .conftest import each, loads, run, table

MIXED = {"n_ants": 4, "interaction_radius": 2}
needs_rng_argument = pytest.mark.skipif(
    "rng" not in inspect.signature(mesa.batch_run).parameters,
    reason="batch_run has no rng argument in this version of Mesa",
)


@pytest.fixture
def batch(engine):
    def rows(parameters, **options):
        parameters = {**MIXED, "engine": engine, **parameters}
        records = mesa.batch_run(TrophallaxisModel, parameters, display_progress=False, **options)
        return pd.DataFrame(records).sort_values("RunId", kind="stable", ignore_index=True)

    return rows


def test_batch_has_one_row_for_each_run_step_and_ant(batch):
    grid = {"exchange_fraction": [0.1, 0.5], "rng": [1, 2]}
    rows = batch(grid, max_steps=3, data_collection_period=1)
    expected = pd.MultiIndex.from_product([range(4), range(4), range(1, 5)])
    assert pd.MultiIndex.from_frame(rows[["RunId", "Step", "AgentID"]]).equals(expected)
    assert rows.drop(columns="half_time").notna().all(axis=None)
    assert rows.map(pd.api.types.is_scalar).all(axis=None)
    assert (rows.time == rows.Step).all()
    means = rows.groupby(["RunId", "Step"]).food.transform("mean")
    assert means.tolist() == pytest.approx(rows.mean_food.tolist())


@pytest.mark.parametrize(
    ("kind", "rules"),
    [(TrophallaxisModel, {"ant_class": FairAnt}), (HungryColony, {"digestion": 0.1})],
)
@pytest.mark.parametrize("processes", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_batch_runs_own_rules_compiled(kind, rules, processes):
    keywords = MIXED | rules | {"engine": "compiled", "ticks_per_step": 3, "record_ants": False}
    grid = {name: [value] for name, value in keywords.items()} | {"rng": [1, 2]}
    rows = mesa.batch_run(kind, grid, number_processes=processes, max_steps=2)
    for row in rows:
        model = run(kind(rng=row["rng"], **keywords), int(row["Step"]))
        assert runner_of(model).engines_used == {"compiled"}
        assert row["mean_food"] == table(model)["mean_food"].iloc[-1] > 0
    assert len(rows) == 2


def test_two_processes_give_the_serial_table(batch):
    grid = {"exchange_fraction": [0.5, 1], "rng": [1, 2]}
    options = {"max_steps": 6, "data_collection_period": 1}
    assert_frame_equal(batch(grid, number_processes=2, **options), batch(grid, **options))


@pytest.mark.parametrize("route", ["parameters", pytest.param("own", marks=needs_rng_argument)])
def test_seeds_reproduce_runs(batch, colony, route):
    seeds = [0, 5]
    rows = (
        batch({"rng": seeds}, max_steps=3)
        if route == "parameters"
        else batch({}, rng=seeds, max_steps=3)
    )
    assert rows.seed.unique().tolist() == seeds
    for seed, ants in rows.groupby("seed"):
        model = run(colony(**MIXED, rng=seed), 3)
        assert ants.food.tolist() == loads(model)
        assert ants.msd.iloc[0] == table(model).msd.iloc[-1]


@needs_rng_argument
def test_seeds_through_both_routes_at_once_are_refused(batch):
    with pytest.raises(InputError, match="rng and seed"):
        batch({"rng": [1]}, rng=[2])


def test_unseeded_batch_records_seeds_that_replay_it(batch):
    first = batch({"exchange_fraction": 0.5}, max_steps=3)
    again = batch({"exchange_fraction": 0.5, "rng": first.seed.unique()}, max_steps=3)
    assert_frame_equal(again[["food", "msd", "seed"]], first[["food", "msd", "seed"]])


# With a longer period, Mesa 3.5 keeps every n-th row alone, whichever row is the last.
@pytest.mark.parametrize("period", [-1, 1])
@pytest.mark.parametrize("ticks_per_step", [1, 3, 10])
def test_last_row_of_a_filled_colony_shows_it_full(batch, period, ticks_per_step):
    keywords = {"exchange_fraction": 1, "ticks_per_step": ticks_per_step, "rng": 1}
    last = batch(keywords, data_collection_period=period).tail(4)
    assert last[["time", "full_fraction", "food"]].to_numpy().tolist() == [[4, 1, 1]] * 4


def test_last_row_shows_a_colony_that_filled_on_the_last_allowed_step(batch):
    rows = batch({"exchange_fraction": 1, "rng": 1}, max_steps=4)
    assert rows[["Step", "food"]].to_numpy().tolist() == [[4, 1]] * 4


def test_batch_without_ants_has_one_row_for_each_run(batch):
    rows = batch({"exchange_fraction": 1, "record_ants": False, "rng": [1, 2, 3]})
    assert rows.full_fraction.tolist() == [1, 1, 1]
    assert not {"AgentID", "food"} & set(rows)


@pytest.mark.parametrize(
    ("keywords", "outcome"), [({}, "full"), ({"speed": 0, "interaction_radius": 0}, "stalled")]
)
def test_stepping_a_finished_model_changes_nothing(colony, keywords, outcome):
    def state():
        ants = [each(model, name).tolist() for name in ("food", "position", "heading", "free_at")]
        records = len(table(model)), len(model.datacollector.get_agent_vars_dataframe())
        return ants, records, model.steps, model.ticks, model.outcome, model.running

    model = colony(**MIXED | keywords)
    model.run_model()
    assert model.outcome == outcome
    before = state()
    run(model, 3)
    assert state() == before


@pytest.mark.skipif(not hasattr(mesa.Model, "run_until"), reason="this Mesa has no run_until")
def test_run_until_leaves_a_finished_colony_as_it_ended(colony):
    model = colony(**MIXED, exchange_fraction=1)
    model.run_until(10)
    assert table(model).time.tolist() == [0, 1, 2, 3, 4]

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, simulate
from mesa_trophallaxis.support.checks import InputError

from .conftest import GRID, assert_same_tables, swept


def test_a_seed_of_the_summary_replays_in_simulate(engine):
    result = swept(engine=engine, record_ants=True, record_events=True)
    where = "exchange_fraction == 0.1 and dimensions == 2 and run == 5"
    alone = simulate(
        rng=result.summary.query(where)["seed"], until=30, n_ants=8, interaction_radius=0.4,
        exchange_fraction=0.1, engine=engine, record_ants=True, record_events=True,
    )  # fmt: skip
    for name in ("observables", "summary", "ants", "events"):
        found = getattr(result, name).query(where).drop(columns=list(GRID))
        assert_frame_equal(found.reset_index(drop=True), getattr(alone, name).assign(run=5))
    assert result.summary["seed"].is_unique


def test_seeds_depend_only_on_the_master_seed_the_values_and_the_run():
    small = swept({"exchange_fraction": [0.1]}, runs=2, dimensions=2.0, time_step=1).summary
    large = swept().summary.query("exchange_fraction == 0.1 and dimensions == 2")
    assert small["seed"].tolist() == large["seed"].tolist()[:2]
    assert not set(swept(rng=2).summary["seed"]) & set(large["seed"])


def test_workers_and_executors_do_not_change_the_tables():
    serial = swept(workers=1)
    assert_same_tables(serial, swept(workers=3))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same_tables(serial, swept(executor=pool))


def test_ants_defined_on_the_spot_run_in_other_processes():
    class Fair(Ant):
        def offer_to(self, partner):
            return max(self.food - partner.food, 0) / 2

    one, two = (swept(engine="agents", ant_class=Fair, workers=n) for n in (1, 2))
    assert_same_tables(one, two)


def test_curves_and_points_sum_up_the_runs():
    result = swept(until=12)
    by_time = result.observables.groupby([*GRID, "time"], sort=False)["msd"]
    np.testing.assert_allclose(result.curves["msd"], by_time.mean())
    np.testing.assert_allclose(result.curves["msd_sd"], by_time.std(), atol=1e-15)
    halves = result.summary.groupby(list(GRID), sort=False)["half_time"]
    np.testing.assert_allclose(result.points["half_time_mean"], halves.mean())
    missed = result.points["runs_not_half_full"]
    assert missed.tolist() == (6 - halves.count()).tolist()
    assert 0 < missed.sum() < 24
    assert result.points["half_time_median"].isna().tolist() == (missed >= 3).tolist()


def test_table_of_points_keeps_its_order_and_its_repeats():
    design = pd.DataFrame({"speed": [0.2, 0.1, 0.2], "placement": ["even", "uniform", "even"]})
    result = swept(design)
    assert_frame_equal(result.points[["speed", "placement"]], design)
    assert len(result.summary) == 2 * 6


def test_failed_runs_are_reported_and_the_others_kept(tmp_path):
    class Fragile(Ant):
        def move(self):
            if self.model.seed % 3 == 0:
                raise RuntimeError("tripped")

    with pytest.warns(UserWarning, match=r"runs failed.*exchange_fraction = 0\.\d.*tripped"):
        result = swept(engine="agents", ant_class=Fragile, workers=1, out=tmp_path)
    assert (result.failures["seed"] % 3 == 0).all()
    assert (result.summary["seed"] % 3 != 0).all()
    assert len(result.failures) + len(result.summary) == 24


@pytest.mark.parametrize(
    "design",
    [
        GRID,
        {"feed_full_ants": [False, True]},
        pd.DataFrame({"speed": np.arange(15) / 9, "turning_noise": np.arange(15) / 20}),
    ],
)
@pytest.mark.parametrize("until", [1, 30])
def test_plots_draw_any_design_whether_or_not_it_fills(design, until):
    plt.switch_backend("agg")
    result = swept(design, until=until, runs=2)
    curves, half_time = result.plot(), result.plot_half_time()
    assert len(curves.axes[0].lines) == min(len(result.points), 12)
    missed = result.points["runs_not_half_full"].sum()
    assert half_time.axes[0].get_title("left").startswith(f"{missed} of")
    half_time.canvas.draw()
    plt.close("all")


def test_heat_map_has_a_panel_for_each_value_of_a_third_parameter():
    """The slow source never fills half, which must not hide the times of the quick one."""
    plt.switch_backend("agg")
    design = {"speed": [0.1, 0.2], "exchange_fraction": [0.1, 0.5], "source_period": [1, 1000]}
    result = swept(design, until=300, runs=2)
    quick, slow, _ = result.plot_half_time().axes
    medians = result.points.query("source_period == 1")["half_time_median"].to_numpy()
    assert quick.images[0].get_array().T.ravel().tolist() == medians.tolist()
    assert slow.images[0].get_array().mask.all()
    assert slow.get_title("left").endswith("= 1000")
    plt.close("all")


@pytest.mark.parametrize(
    ("design", "changes", "message"),
    [
        ({"speed": [0, -1]}, {}, r"point 1 .*speed = -1.*speed must be"),
        ({"time_step": [1, 0.3]}, {}, "point 1 .*whole number of ticks"),
        ({"sped": [0]}, {}, "Did you mean 'speed'"),
        ({"speed": 0}, {}, "a list of values"),
        ({"speed": []}, {}, "number of points"),
        ({"speed": range(10**12)}, {}, "number of points"),
        ({"n_ants": [5]}, {}, "both swept and fixed"),
        ([{"speed": 0}], {}, "design must be"),
        (GRID, {"until": None}, "one of times and until"),
        (GRID, {"rnus": 2}, "Did you mean 'runs'"),
        (GRID, {"executor": "dask"}, "executor must be"),
    ],
)
def test_bad_study_is_refused_before_anything_is_written(tmp_path, design, changes, message):
    with pytest.raises(InputError, match=message):
        swept(design, out=tmp_path / "study", **changes)
    assert list(tmp_path.iterdir()) == []


def test_sweep_too_large_for_memory_is_sent_to_disk():
    with pytest.raises(InputError, match="Give out="):
        swept(runs=10**6)

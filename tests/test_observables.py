"""What the DataCollector records, against sums done by hand and the paper's binary laws."""

import numpy as np
import pytest

from .conftest import loads, run, table

MEASURES = ["mean_food", "food_variance", "msd", "fed_fraction", "full_fraction"]


def test_collector_records_the_start_and_every_step_in_model_time(colony):
    rows = table(run(colony(n_ants=10, time_step=0.25, ticks_per_step=3, rng=7), 2))
    assert list(rows) == ["time", *MEASURES, "half_time", "seed"]
    assert rows.time.tolist() == [0, 0.75, 1.5]
    assert rows.seed.tolist() == [7, 7, 7]
    assert rows.loc[0, MEASURES].tolist() == [0] * 5


def test_collector_records_every_ant_and_never_the_source(colony):
    model = run(colony(n_ants=4, interaction_radius=2), 3)
    food = model.datacollector.get_agent_vars_dataframe().food.unstack()
    assert food.index.tolist() == [0, 1, 2, 3]
    assert food.columns.tolist() == [1, 2, 3, 4]
    assert food.iloc[-1].tolist() == loads(model)
    assert food.mean(axis=1).tolist() == pytest.approx(table(model).mean_food.tolist())


@pytest.mark.parametrize(
    ("positions", "msd"),
    [
        ([1, 2, 3, 4], (2 * 1 + 1 * 4 + 1 * 9) / 4 / (4**2 * 2 / 3)),
        ([(2, 1), (0, 0), (4, 3), (1, 1)], (2 * 1 + 1 * 4 + 1 * 13) / 4 / (5 * 4**2 * 2 / 12)),
    ],
)
def test_observables_match_sums_done_by_hand(scene, positions, msd):
    model = run(scene(positions, food=[2, 1, 1, 0], nest_size=4, crop_capacity=2))
    assert table(model).loc[1, MEASURES].tolist() == pytest.approx([1, 0.5, msd, 0.75, 0.25])


@pytest.mark.parametrize(("dimensions", "msd"), [(1, 1 - 1 / 1024), (2, 1 - 1 / 40)])
def test_msd_of_a_full_even_colony_is_just_under_one(colony, dimensions, msd):
    # The midpoint rule takes h²/12 off the mean square on each axis, for a spacing h.
    nest = {"n_ants": 16, "dimensions": dimensions, "placement": "even", "speed": 0}
    model = run(colony(**nest, interaction_radius=2, exchange_fraction=1), 16)
    assert table(model).msd.iloc[-1] == pytest.approx(msd)


def test_msd_is_not_clipped(scene):
    assert table(run(scene([1.0], interaction_radius=1))).msd.iloc[-1] == pytest.approx(3)


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("speed", [0, 0.05])
@pytest.mark.parametrize(("capacity", "period", "ticks"), [(1, 1, 1), (0.7, 0.3, 3)])
def test_well_mixed_colony_that_gives_all_follows_the_binary_laws(
    colony, dimensions, speed, capacity, period, ticks
):
    model = colony(
        n_ants=25,
        dimensions=dimensions,
        speed=speed,
        exchange_fraction=1,
        interaction_radius=dimensions**0.5,
        crop_capacity=capacity,
        refractory_period=period,
        time_step=period / ticks,
        ticks_per_step=ticks,
    )
    rows = table(run(model, 25))
    full = np.arange(26) / 25  # t / (N T), sampled once in each period
    expected = {
        "mean_food": capacity * full,
        "food_variance": capacity**2 * full * (1 - full),
        "fed_fraction": full,
        "full_fraction": full,
    }
    for name, law in expected.items():
        np.testing.assert_allclose(rows[name], law, rtol=0, atol=1e-14, err_msg=name)
    assert model.outcome == "full"

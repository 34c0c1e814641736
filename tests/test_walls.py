"""Colonies in nests with walls, on both engines."""

import json
import pickle
from pathlib import Path

import mesa
import numpy as np
import pytest
import shapely

from mesa_trophallaxis import (
    Ant,
    FoodSource,
    InputError,
    Nest,
    TrophallaxisModel,
    compare,
    gallery,
    simulate,
    theory,
)

from .conftest import assert_same_table, each, events, loads, run

pytestmark = pytest.mark.usefixtures("unchecked")
REFERENCE = json.loads((Path(__file__).parent / "data" / "nests.json").read_text())
BOX = [(0, 0), (1, 0), (1, 1), (0, 1)]
LEFT = [(0, 0), (0.5, 0), (0.5, 1), (0, 1)]
DOOR = Nest(BOX, [(0.45, 0)], [[(0.5, 0), (0.5, 0.8)]], {"left": LEFT})
SEALED = DOOR.replace(walls=[[(0.5, -1), (0.5, 2)]])


def test_food_crosses_no_wall(scene):
    places = [[0.45, 0.05], [0.52, 0.02], [0.45, 0.75], [0.45, 0.83], [0.52, 0.83], [0.52, 0.75]]
    model = scene(places, food=[0, 0, 1, 0, 0, 0], nest=DOOR)
    pairs = {(donor, receiver) for _, donor, receiver, _ in events(model, 40)}
    assert {frozenset(pair) for pair in pairs} == set(
        map(frozenset, [(-1, 1), (3, 4), (4, 5), (5, 6)])
    )


def test_ant_bounces_off_a_thin_wall(scene):
    model = scene([[0.4, 0.5]], heading=[[1, 0]], nest=DOOR, speed=0.3, turning_noise=0)
    [ant] = run(model).ants
    assert [*ant.position, *ant.heading] == pytest.approx([0.3, 0.5, -1, 0])
    assert ant.chamber == "left"


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCE)
def test_means_match_an_independent_implementation(name):
    case = REFERENCE[name]
    colony = case["parameters"] | {"nest": Nest(**case["nest"]), "times": case["times"], "rng": 1}
    by_time = simulate(runs=500, engine="compiled", **colony).observables.groupby("time")
    for measure in ("mean_food", "food_variance", "fed_fraction"):
        error = np.array(case[measure]["sd"]) * np.sqrt(1 / 500 + 1 / case["runs"])
        assert (abs(by_time[measure].mean() - case[measure]["mean"]) <= 4.5 * error + 1e-9).all()
    assert_same_run(runs=2, **colony)


def assert_same_run(**study):
    study |= {"record_ants": True, "record_events": True}
    expected, found = (simulate(engine=engine, **study) for engine in ("agents", "compiled"))
    assert found.engine == "compiled"
    for table in ("observables", "summary", "ants", "events", "chambers"):
        if getattr(expected, table) is not None:
            assert_same_table(getattr(found, table), getattr(expected, table))


class Wandering(FoodSource):
    def feed(self):
        self.position = np.array([0.1 + self.model.ticks % 7 / 30, 0.3])
        super().feed()


@pytest.mark.parametrize(
    "colony",
    [
        {"nest": "two_entrances", "ant_class": gallery.CommutingAnt},
        {"nest": "maze", "n_ants": 530, "interaction_radius": 0.08, "times": [6]},
        pytest.param(
            {"nest": "maze", "speed": 0, "interaction_radius": 0.3}, marks=pytest.mark.slow
        ),
        pytest.param({"nest": "two_chambers", "source_class": Wandering}, marks=pytest.mark.slow),
        pytest.param({"nest": Nest.line(2).replace(sources=[0.5, 2])}, marks=pytest.mark.slow),
    ],
)
def test_one_seed_gives_one_run(colony):
    assert_same_run(**{"n_ants": 40, "times": [5, 30], "rng": 1} | colony)


def test_square_made_from_corners_agrees_with_the_built_in_one():
    study = {"n_ants": 40, "times": [10, 40], "runs": 400}
    own, built_in = (
        simulate(rng=seed, **study, **nest).observables.groupby("time")[["mean_food", "msd"]]
        for seed, nest in enumerate([{"nest": Nest(BOX, [(0.5, 0)])}, {}])
    )
    error = np.sqrt((own.var() + built_in.var()) / 400)
    assert (abs(own.mean() - built_in.mean()) < 4.5 * error).all(axis=None)


@pytest.mark.parametrize("seed", range(6))
def test_no_ant_and_no_food_gets_into_a_sealed_part_of_a_random_nest(seed):
    rng = np.random.default_rng(seed)
    origin, angles = rng.choice([0, 1e6]), np.sort(rng.uniform(0, 2 * np.pi, 9))
    corners = origin + rng.uniform(0.3, 1, (9, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    floor = shapely.Polygon(corners).convex_hull.difference(shapely.Point(corners[0]).buffer(0.2))
    x, y = floor.representative_point().coords[0]
    nest = Nest(floor, [(x, y)], [[(x + 0.01, y - 3), (x + 0.01, y + 3)]])
    colony = {"n_ants": 30, "interaction_radius": 0.5, "speed": rng.choice([0.1, 7])}
    result = simulate(nest=nest, until=60, rng=seed, record_ants=True, **colony)
    ants = result.ants.assign(is_beyond=lambda table: table["x"] > x + 0.01)
    assert shapely.dwithin(floor, shapely.points(ants[["x", "y"]]), 1e-7).all()
    assert (ants.groupby("ant")["is_beyond"].nunique() == 1).all()
    assert ants.query("is_beyond")["food"].max() == 0 < ants["food"].max()
    assert result.summary["unreachable_ants"][0] == ants.query("is_beyond")["ant"].nunique()


def test_run_stalls_once_the_ants_that_food_can_reach_are_full(engine):
    result = simulate(nest=SEALED, n_ants=12, interaction_radius=0.4, rng=1, engine=engine)
    assert result.summary["outcome"][0] == "stalled"
    assert np.isfinite(result.observables["msd"]).all()


def test_immobile_ant_behind_a_wall_is_cut_off(scene):
    model = scene([[0.45, 0.05], [0.52, 0.02], [0.45, 0.12]], nest=DOOR)
    assert [ant.unique_id for ant in model.cut_off_ants] == [2]


def test_each_source_feeds_and_rests_by_itself(scene):
    nest = DOOR.replace(sources=[(0, 0), (1, 0)])
    model = scene([[0, 0], [0, 0], [1, 0], [1, 0]], nest=nest, exchange_fraction=0, source_period=3)
    assert [source.unique_id for source in model.sources] == [-1, -2]
    assert model.source is model.sources[0]
    assert sorted(e[:2] for e in events(model, 4) if e[1] < 0) == [
        (1, -2),
        (1, -1),
        (4, -2),
        (4, -1),
    ]


def test_sources_act_in_a_random_order(scene):
    nest = DOOR.replace(sources=[(0, 0), (0.1, 0)])
    firsts = {run(scene([[0.05, 0]], nest=nest, rng=seed)).exchanges[0][0] for seed in range(12)}
    assert firsts == {-1, -2}


def test_msd_takes_the_shortest_walk(scene):
    model = run(scene([[0.7, 0.8]], food=[0.5], nest=DOOR))
    walk = np.hypot(0.05, 0.8) + 0.2
    expected = 0.5 * walk**2 / DOOR.mean_squared_distance
    assert model.datacollector.model_vars["msd"][-1] == pytest.approx(expected)


@pytest.mark.slow
def test_commuting_foragers_find_the_way_round_a_wall():
    class Straight(gallery.CommutingAnt):
        def move(self):
            way = self.model.source.position - self.position
            if (self.heading @ way < 0) != (self.food > 0.45) and self.random.random() < 0.25:
                self.heading = -self.heading
            Ant.move(self)

    far_side = np.tile([0.6, 0.1], (10, 1))
    study = {
        "nest": DOOR,
        "n_ants": 10,
        "positions": far_side,
        "times": [400],
        "runs": 20,
        "rng": 1,
    }
    round_it, into_it = (
        simulate(ant_class=cls, **study).observables["mean_food"].mean()
        for cls in (gallery.CommutingAnt, Straight)
    )
    assert round_it > 0.3 > 0.1 > into_it


def test_tables_know_the_chambers():
    result = simulate(nest=DOOR, n_ants=30, until=20, rng=1, record_ants=True, record_events=True)
    ants = result.ants
    assert ((ants["chamber"] == "left") == (ants["x"] <= 0.5)).all()
    counted = ants.query("x <= 0.5").groupby("time")["food"].agg(["size", "mean"])
    np.testing.assert_allclose(result.chambers[["ants", "mean_food"]], counted)
    met = result.events.merge(ants, left_on=["time", "receiver"], right_on=["time", "ant"])
    assert met["chamber_x"].tolist() == met["chamber_y"].tolist()
    assert simulate(until=1).chambers is None


def test_map_shows_food_arriving_later_behind_the_wall():
    result = simulate(nest=DOOR, times=[400], runs=3, rng=1)
    arrivals = result._arrivals
    before, behind = (arrivals.times[:5, columns] for columns in (slice(25, 30), slice(30, 35)))
    assert 5 * before.max() < behind.min() < np.inf
    assert len(result.plot().axes[4].images) == 1


def test_nest_can_be_changed_in_mid_run(colony):
    model = run(colony(n_ants=20, interaction_radius=0.3), 3)
    model.nest = SEALED.replace(sources=[(0, 0), (0, 1)])
    beyond = each(model, "position")[:, 0] > 0.5
    food = each(model, "food")[beyond].sum()
    run(model, 30)
    assert ((each(model, "position")[:, 0] > 0.5) == beyond).all()
    assert each(model, "food")[beyond].sum() == pytest.approx(food)
    assert [tuple(source.position) for source in model.sources] == [(0, 0), (0, 1)]
    with pytest.raises(InputError, match="old one's bounds"):
        model.nest = "four_chambers"


def test_older_programs_keep_their_own_nest_sources_tracks_and_chamber(colony):
    class Own(TrophallaxisModel):
        def __init__(self, **keywords):
            self.nest = (0.5, 0.5)
            super().__init__(**keywords)
            self.sources, self.tracks = ["sugar"], []
            self.ants.set("chamber", 3)

    own = run(Own(engine=colony.keywords["engine"], rng=1), 10)
    assert (own.nest, own.sources, own.tracks, own.ants[0].chamber) == (
        (0.5, 0.5),
        ["sugar"],
        [],
        3,
    )
    assert loads(own) == loads(run(colony(), 10))


def test_model_in_a_nest_survives_pickling_and_batch_run():
    model = run(TrophallaxisModel(nest=DOOR, n_ants=9, rng=1), 5)
    assert loads(run(pickle.loads(pickle.dumps(model)), 9)) == loads(run(model, 9))
    grid = {"nest": [DOOR, "maze"], "n_ants": 3, "record_ants": False}
    assert len(mesa.batch_run(TrophallaxisModel, grid, max_steps=2, display_progress=False)) == 2


@pytest.mark.slow
def test_theory_and_compare_know_of_other_nests():
    assert "another nest" in str(theory.predict(nest="maze"))
    assert theory.predict(nest="square").applies
    result = simulate(nest="two_entrances", n_ants=20, until=60, rng=1, record_events=True)
    assert set(result.events["donor"]) > {-1, -2}
    assert "20 ants" in str(compare(result.events, runs=19))


@pytest.mark.parametrize(
    ("colony", "message"),
    [
        ({"nest_size": 2}, "nest_size is 2, but"),
        ({"nest": "four_chambers", "nest_size": 1.0}, "nest_size is 1, but"),
        ({"dimensions": 1}, "dimensions is 1, but"),
        ({"n_ants": 1, "positions": [[0.5, 0.5]]}, r"ant 1 is at \(0.5, 0.5\), which is on a thin"),
        ({"nest": Nest(BOX)}, "no source"),
        ({"nest": "mase"}, "Did you mean 'maze'"),
    ],
)
@pytest.mark.parametrize("entrance", [simulate, TrophallaxisModel])
def test_bad_input_is_refused(entrance, colony, message):
    with pytest.raises(InputError, match=message):
        entrance(**{"nest": DOOR} | colony)


def test_other_units_get_one_warning():
    with pytest.warns(UserWarning, match="same units") as told:
        simulate(nest=Nest(np.multiply(BOX, 200), [(0, 0)]), until=2, runs=5)
    assert [each.category for each in told].count(UserWarning) == 1


def test_rule_that_puts_an_ant_into_a_wall_gets_a_warning():
    class Jumper(Ant):
        def move(self):
            self.position = np.array([0.9, 0.9])

    with pytest.warns(UserWarning, match="within a wall"):
        simulate(nest=Nest(BOX[:2] + BOX[3:], [(0, 0)]), ant_class=Jumper, until=2, engine="agents")

"""Whole colonies: how they start and end, the edge cases, and ants with rules of their own."""

import math
import subprocess
import sys

import numpy as np
import pytest

from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel

from .conftest import each, events, loads, run, table

BINARY = {"exchange_fraction": 1, "interaction_radius": 2}
CUT_LINE = {"n_ants": 3, "dimensions": 1, "positions": [0.1, 0.2, 0.9], "speed": 0}


def test_colony_starts_empty(colony):
    model = colony(n_ants=5)
    assert loads(model) == [0] * 5
    assert (model.ticks, model.running, model.outcome) == (0, True, "running")


@pytest.mark.parametrize(("dimensions", "source"), [(1, [0]), (2, [1.5, 0])])
def test_source_is_in_the_space_but_is_no_ant(colony, dimensions, source):
    model = colony(n_ants=4, dimensions=dimensions, nest_size=3)
    assert isinstance(model.source, FoodSource)
    assert model.source.position.tolist() == source
    assert set(model.space.agents) == {*model.ants, model.source}
    assert [type(ant) for ant in model.ants] == [Ant] * 4


def test_importing_the_model_loads_no_heavy_library():
    code = "import sys; from mesa_trophallaxis import TrophallaxisModel; print(*sys.modules)"
    process = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    modules = set(process.stdout.decode().split())
    assert "mesa_trophallaxis.model" in modules
    assert modules & {"solara", "matplotlib", "numba"} == set()


class TestEndings:
    @pytest.mark.parametrize("ticks_per_step", [1, 4, 100])
    def test_run_ends_on_the_tick_that_fills_the_last_ant(self, colony, ticks_per_step):
        model = run(colony(n_ants=7, **BINARY, ticks_per_step=ticks_per_step), 20)
        assert (model.running, model.outcome, model.ticks) == (False, "full", 7)
        assert table(model).time.iloc[-1] == 7

    @pytest.mark.parametrize("positions", [[0.1, 0.2, 0.9], [(0.5, 0.1), (0.5, 0.2), (0.9, 0.9)]])
    def test_cut_colony_stalls_once_all_in_reach_are_full(self, scene, positions):
        model = scene(positions, exchange_fraction=1)
        assert run(model, 2).running
        assert (run(model).running, model.outcome) == (False, "stalled")
        assert loads(model) == [1, 1, 0]
        assert [ant.unique_id for ant in model.cut_off_ants] == [3]

    def test_walking_ants_never_stall(self, scene):
        model = run(scene([0.9], heading=[-1], speed=0.01), 100)
        assert (model.outcome, model.ticks) == ("full", 80)

    def test_evenly_spaced_ants_at_exactly_their_range_fill(self, colony):
        line = {"n_ants": 10, "dimensions": 1, "placement": "even", "interaction_radius": 0.1}
        model = run(colony(**line, speed=0, exchange_fraction=1, ticks_per_step=1000))
        assert model.outcome == "full"


class TestHalfTime:
    @pytest.mark.parametrize(("n_ants", "ticks"), [(1, 1), (7, 4), (10, 5), (30, 15)])
    @pytest.mark.parametrize("capacity", [0.1, 0.7, 3])
    def test_binary_colony_is_half_full_after_half_its_feedings(
        self, colony, n_ants, ticks, capacity
    ):
        units = {"crop_capacity": capacity, "refractory_period": 0.5}
        model = run(colony(n_ants=n_ants, **BINARY, **units, ticks_per_step=100))
        assert table(model).half_time.iloc[-1] == ticks * 0.5

    @pytest.mark.parametrize("ticks_per_step", [7, 500])
    def test_half_time_is_exact_whatever_the_sampling(self, colony, ticks_per_step):
        nest = {"n_ants": 8, "interaction_radius": 0.4, "time_step": 0.5}
        rows = table(run(colony(**nest), 100))
        is_half_full = rows.mean_food >= 0.5
        assert rows.half_time.notna().equals(is_half_full)
        model = run(colony(**nest, ticks_per_step=ticks_per_step), math.ceil(100 / ticks_per_step))
        assert model.half_time == rows.time[is_half_full].iloc[0]

    def test_half_time_that_never_comes_is_nan(self, scene):
        model = run(scene([0.1, 0.8, 0.9]), 5)
        assert model.outcome == "stalled"
        assert table(model).half_time.isna().all()


class TestEdgeColonies:
    @pytest.mark.parametrize("dimensions", [1, 2])
    @pytest.mark.parametrize(
        "edge",
        [
            pytest.param({"n_ants": 1}, id="one ant"),
            pytest.param({"n_ants": 1, "placement": "relaxed"}, id="one relaxed ant"),
            pytest.param({"exchange_fraction": 0}, id="no sharing"),
            pytest.param({"interaction_radius": 1e6, "speed": 0}, id="radius beyond the nest"),
            pytest.param({"speed": 37.3}, id="step longer than the nest"),
        ],
    )
    def test_edge_colony_fills(self, colony, dimensions, edge):
        model = run(colony(**{"n_ants": 5, **edge}, dimensions=dimensions, ticks_per_step=10_000))
        assert model.outcome == "full"
        assert set(loads(model)) == {1}

    def test_immobile_ants_that_share_nothing_stall_beside_the_source(self, scene):
        model = run(scene([0.05, 0.1, 0.15], exchange_fraction=0), 10)
        assert (model.outcome, model.ticks, loads(model)) == ("stalled", 2, [1, 1, 0])

    @pytest.mark.parametrize("positions", [[0.5, 0.6], [(0.5, 0.5), (0.5, 0.6)]])
    def test_colony_with_nobody_at_the_source_stalls_empty(self, scene, positions):
        model = run(scene(positions))
        assert (model.outcome, loads(model), len(model.cut_off_ants)) == ("stalled", [0, 0], 2)


class TestOwnRules:
    @staticmethod
    def line_of(ant_class, **keywords):
        keywords = {**CUT_LINE, "interaction_radius": 0.1, **keywords}
        return TrophallaxisModel(ant_class=ant_class, rng=1, **keywords)

    def test_subclass_that_changes_nothing_gives_the_same_run(self):
        class PlainAnt(Ant):
            pass

        plain = TrophallaxisModel(n_ants=20, rng=1, ant_class=PlainAnt)
        assert {type(ant) for ant in plain.ants} == {PlainAnt}
        assert events(plain, 30) == events(TrophallaxisModel(n_ants=20, rng=1), 30) != []

    @pytest.mark.parametrize(("offer", "after"), [(0.5, [0.5, 0.5, 0]), (9, [0, 1, 0])])
    def test_subclass_decides_the_offer_within_the_crops_bounds(self, offer, after):
        class FixedAnt(Ant):
            def offer_to(self, partner):
                return offer

        assert loads(run(self.line_of(FixedAnt), 2)) == after

    @pytest.mark.parametrize("offer", [-0.1, math.nan])
    def test_offer_that_is_no_amount_is_refused(self, offer):
        class Thief(Ant):
            def offer_to(self, partner):
                return offer

        with pytest.raises(ValueError, match="offer must be 0 or more"):
            run(self.line_of(Thief), 2)

    def test_subclass_decides_the_partner(self):
        class Hermit(Ant):
            def choose_partner(self):
                return None

        assert loads(run(self.line_of(Hermit), 10)) == [1, 0, 0]

    def test_subclass_decides_the_turn(self):
        class Circler(Ant):
            def choose_turn(self):
                return math.pi / 2

        model = TrophallaxisModel(n_ants=1, positions=[(0.5, 0.5)], ant_class=Circler, rng=1)
        ((x, y),) = each(model, "heading")
        assert each(run(model), "heading")[0] == pytest.approx([-y, x])
        assert each(run(model, 3), "position")[0] == pytest.approx([0.5, 0.5])

    def test_ants_that_move_by_their_own_rule_do_not_stall(self):
        class Homer(Ant):
            def move(self):
                self.position = np.maximum(self.position - 0.01, 0)

        assert run(self.line_of(Homer, exchange_fraction=1), 200).outcome == "full"

    def test_ants_that_share_by_their_own_rule_do_not_stall(self):
        class FixedAnt(Ant):
            def offer_to(self, partner):
                return 0.5

        model = run(
            self.line_of(FixedAnt, n_ants=2, positions=[0.1, 0.2], exchange_fraction=0), 200
        )
        assert (model.outcome, loads(model)) == ("full", [1, 1])

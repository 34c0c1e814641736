"""One hand-built scene for each rule of moving, feeding and sharing."""

import math

import numpy as np
import pytest
from scipy import stats

from mesa_trophallaxis.parameters import SOURCE_ID as SOURCE

from .conftest import SIGNIFICANCE, each, events, is_uniform_over, loads, run

SEEDS = range(150)


class TestMoving:
    @pytest.mark.parametrize(
        ("heading", "distance", "end", "last_heading"),
        [
            pytest.param(1, 0.5, 1.0, 1, id="right"),
            pytest.param(-1, 0.25, 0.25, -1, id="left"),
            pytest.param(1, 1.75, 1.75, -1, id="off the far wall"),
            pytest.param(-1, 0.75, 0.25, 1, id="off the near wall"),
            pytest.param(1, 3.75, 0.25, 1, id="two walls"),
            pytest.param(-1, 5.25, 0.75, 1, id="three walls"),
            pytest.param(1, 4000.25, 0.75, 1, id="two thousand walls"),
        ],
    )
    def test_ant_on_a_line_walks_and_reflects(self, scene, heading, distance, end, last_heading):
        model = scene([0.5], heading=[heading], nest_size=2, speed=2 * distance, time_step=0.5)
        (ant,) = run(model).ants
        assert ant.position == pytest.approx([end])
        assert ant.heading.tolist() == [last_heading]

    @pytest.mark.parametrize(
        ("speed", "end", "last_heading"),
        [
            pytest.param(0.5, (0.8, 0.1), (0.6, -0.8), id="no wall"),
            pytest.param(0.75, (0.95, 0.1), (0.6, 0.8), id="one wall"),
            pytest.param(1, (0.9, 0.3), (-0.6, 0.8), id="a corner"),
            pytest.param(4, (0.9, 0.7), (0.6, 0.8), id="five walls"),
        ],
    )
    def test_ant_in_a_square_reflects_on_each_axis(self, scene, speed, end, last_heading):
        (ant,) = run(scene([(0.5, 0.5)], heading=[(0.6, -0.8)], speed=speed, turning_noise=0)).ants
        assert ant.position == pytest.approx(end)
        assert ant.heading == pytest.approx(last_heading)

    def test_ant_that_lands_on_a_wall_walks_back_in(self, scene):
        model = scene([0.25, 0.75], heading=[-1, 1], speed=0.25)
        assert each(run(model), "position").tolist() == [[0], [1]]
        assert each(run(model), "position").tolist() == [[0.25], [0.75]]

    def test_refractory_ant_moves(self, scene):
        (ant,) = run(scene([0.5], heading=[1], free_at=[9], speed=0.25)).ants
        assert ant.position.tolist() == [0.75]

    def test_immobile_ants_stay_put(self, scene):
        positions = [[0.5, 0.05], [0.5, 0.12]]
        assert each(run(scene(positions), 5), "position").tolist() == positions

    def test_only_walls_turn_an_ant_on_a_line(self, scene):
        (ant,) = run(scene([0.2], heading=[1], speed=0.01, turning_noise=1), 50).ants
        assert ant.position == pytest.approx([0.7])

    def test_ant_walks_before_it_turns(self, scene):
        (ant,) = run(scene([(0.5, 0.5)], heading=[(1, 0)], speed=0.25)).ants
        assert ant.position.tolist() == [0.75, 0.5]
        assert ant.heading[1] != 0

    @pytest.mark.parametrize(("noise", "time_step"), [(1, 1), (0.3, 1), (3, 0.25)])
    def test_turns_follow_the_arcsine_law(self, scene, noise, time_step):
        centre, north = [(0.5, 0.5)] * 2000, [(0, 1)] * 2000
        model = scene(centre, heading=north, speed=0.01, turning_noise=noise, time_step=time_step)
        x, y = each(run(model), "heading").T
        assert (y >= 0).all()
        # The turn's sine is -x. Over η Δt that is sin φ, whose arcsine is uniform.
        folded_phi = np.arcsin(-x / (noise * time_step))
        assert stats.kstest(folded_phi, "uniform", (-math.pi / 2, math.pi)).pvalue > SIGNIFICANCE


class TestFeeding:
    @pytest.mark.parametrize("position", [0.0, 0.3, (2, 0), (2.2, 0.2), (1.7, 0)])
    def test_source_fills_an_ant_in_range(self, scene, position):
        model = scene([position], food=[1], crop_capacity=3, nest_size=4, interaction_radius=0.3)
        assert loads(run(model)) == [3]
        assert model.exchanges == [(SOURCE, 1, 2)]

    @pytest.mark.parametrize("position", [0.11, 1.0, (0, 0), (0.5, 1), (0.58, 0.08)])
    def test_ant_out_of_range_is_not_fed(self, scene, position):
        assert loads(run(scene([position]))) == [0]

    def test_source_picks_uniformly_among_free_ants_with_room(self, scene):
        ants = {"food": [0, 0.5, 0.9, 1, 0, 0], "free_at": [0, 0, 0, 0, 9, 0]}
        fed = []
        for seed in SEEDS:
            model = run(scene([0.01, 0.05, 0.1, 0, 0, 0.2], **ants, rng=seed))
            (receiver,) = [ant for donor, ant, _ in model.exchanges if donor == SOURCE]
            fed.append(receiver)
        assert is_uniform_over([1, 2, 3], fed)

    def test_full_ant_is_not_fed(self, scene):
        assert run(scene([0.1, 0.2], food=[1, 0])).exchanges == [(1, 2, 0.2)]

    def test_feed_full_ants_spends_a_feeding_on_a_full_ant(self, scene):
        model = scene([0.1, 0.2], food=[1, 0], feed_full_ants=True, source_period=2)
        assert events(model, 2) == [(1, SOURCE, 1, 0), (2, 1, 2, 0.2)]

    def test_ant_that_walks_into_range_is_fed_on_that_tick(self, scene):
        assert loads(run(scene([0.3], heading=[-1], speed=0.25))) == [1]

    def test_feeding_comes_before_sharing(self, scene):
        assert run(scene([0.1, 0.2], food=[0, 0.5])).exchanges == [(SOURCE, 1, 1)]


class TestSharing:
    @pytest.mark.parametrize("positions", [[0.5, 0.6], [0.5, 0.5], [(0.5, 0.5), (0.56, 0.58)]])
    def test_donor_gives_its_share_to_an_ant_in_range(self, scene, positions):
        model = run(scene(positions, food=[2, 0], crop_capacity=3, exchange_fraction=0.25))
        assert loads(model) == [1.5, 0.5]
        assert model.exchanges == [(1, 2, 0.5)]

    def test_donor_gives_what_fits_whoever_holds_more(self, scene):
        ends = {
            tuple(loads(run(scene([0.5, 0.6], food=[0.5, 0.875], exchange_fraction=0.5, rng=seed))))
            for seed in range(20)
        }
        assert ends == {(0.375, 1), (0.9375, 0.4375)}

    @pytest.mark.parametrize(("food", "fraction"), [([1, 1], 0.2), ([1, 0], 0)])
    def test_exchange_of_nothing_makes_both_refractory(self, scene, food, fraction):
        model = run(scene([0.5, 0.6], food=food, exchange_fraction=fraction, time_step=0.25))
        assert [amount for _, _, amount in model.exchanges] == [0]
        assert each(model, "free_at").tolist() == [5, 5]

    @pytest.mark.parametrize(
        ("positions", "food", "free_at"),
        [
            pytest.param([0.5, 0.6], [0, 0], [0, 0], id="empty donor"),
            pytest.param([0.5, 0.6], [1, 0], [2, 0], id="refractory donor"),
            pytest.param([0.5, 0.6], [1, 0], [0, 2], id="refractory partner"),
            pytest.param([0.5, 0.7], [1, 0], [0, 0], id="partner out of range"),
            pytest.param([0.0, 1.0], [1, 0], [0, 0], id="partner beyond the wall"),
            pytest.param([(0.5, 0.5), (0.58, 0.58)], [1, 0], [0, 0], id="range is a disc"),
        ],
    )
    def test_nothing_happens_without_a_donor_and_a_partner(self, scene, positions, food, free_at):
        model = run(scene(positions, food=food, free_at=free_at))
        assert model.exchanges == []
        assert loads(model) == food
        assert each(model, "free_at").tolist() == free_at

    def test_lonely_ant_stays_available(self, scene):
        model = scene([0.1, 0.2], food=[1, 0], free_at=[0, 3], refractory_period=10, time_step=1)
        assert events(model, 5) == [(3, 1, 2, 0.2)]

    def test_partner_is_uniform_among_free_neighbours_empty_or_full(self, scene):
        star = [(0.5, 0.5), (0.6, 0.5), (0.4, 0.5), (0.5, 0.55), (0.5, 0.5), (0.9, 0.9)]
        ants = {"food": [0.5, 1, 0, 0, 0, 0], "free_at": [0, 0, 0, 0, 9, 0]}
        # The full ant goes first half of the time, and can pick only the centre.
        pairs = [run(scene(star, **ants, rng=seed)).exchanges[0][:2] for seed in SEEDS]
        assert is_uniform_over([2, 3, 4], [partner for donor, partner in pairs if donor == 1])

    def test_food_moves_one_ant_at_most_in_a_tick(self, scene):
        for seed in range(10):
            assert loads(run(scene([0.4, 0.5, 0.6], food=[1, 0, 0], rng=seed))) == [0.8, 0.2, 0]

    def test_order_is_drawn_afresh_on_each_tick(self, scene):
        model = scene([0.5, 0.5], food=[0.5, 0.5], speed=1e-6)
        donors = [donor for _, donor, _, _ in events(model, 400)]
        twos = list(zip(donors[::2], donors[1::2], strict=True))
        assert is_uniform_over([(1, 1), (1, 2), (2, 1), (2, 2)], twos)


class TestTimers:
    @pytest.mark.parametrize(
        ("period", "time_step", "ticks"), [(1, None, 1), (3, None, 1), (1, 0.25, 4), (0.3, 0.1, 3)]
    )
    def test_ant_acts_again_one_period_later(self, scene, period, time_step, ticks):
        model = scene(
            [0.1, 0.2], refractory_period=period, time_step=time_step, exchange_fraction=0.5
        )
        assert events(model, 3 * ticks) == [
            (1, SOURCE, 1, 1),
            (1 + ticks, 1, 2, 0.5),
            (1 + 2 * ticks, SOURCE, 1, 0.5),
        ]

    @pytest.mark.parametrize(
        ("source_period", "ticks"), [(None, [1, 3, 5]), (0.5, [1, 2, 3]), (3, [1, 7, 13])]
    )
    def test_source_rests_for_its_own_period(self, scene, source_period, ticks):
        model = scene([0.05] * 10, time_step=0.5, source_period=source_period)
        assert [tick for tick, donor, _, _ in events(model, ticks[-1]) if donor == SOURCE] == ticks

    def test_fed_ant_rests_for_the_ants_period_not_the_sources(self, scene):
        model = run(scene([0.1, 0.2], time_step=0.5, source_period=5))
        assert each(model, "free_at").tolist() == [3, 0]

    def test_source_that_finds_nobody_tries_on_the_next_tick(self, scene):
        assert events(scene([0.1], free_at=[3], source_period=10), 5) == [(3, SOURCE, 1, 1)]


class TestRounding:
    @pytest.mark.parametrize("radius", [1e-6, 1, 1e6])
    @pytest.mark.parametrize(("excess", "is_in_range"), [(0.5e-9, True), (2e-9, False)])
    def test_range_has_a_relative_tolerance(self, scene, radius, excess, is_in_range):
        gap = radius * (1 + excess)
        nest = {"nest_size": 10 * radius, "interaction_radius": radius}
        model = run(scene([gap, 5 * radius, 5 * radius + gap], food=[0, 1, 0], **nest))
        assert loads(model) == ([1, 0.8, 0.2] if is_in_range else [0, 1, 0])

    def test_ants_at_one_point_are_in_a_range_of_zero(self, scene):
        assert loads(run(scene([0.5, 0.5], food=[1, 0], interaction_radius=0))) == [0.8, 0.2]

    @pytest.mark.parametrize("capacity", [1e-6, 1, 1e6])
    @pytest.mark.parametrize(("lack", "is_full"), [(0.5e-12, True), (2e-12, False)])
    def test_full_has_a_relative_tolerance(self, scene, capacity, lack, is_full):
        model = run(scene([0.1], food=[capacity * (1 - lack)], crop_capacity=capacity))
        assert (model.exchanges == []) == is_full

    def test_crop_that_fills_holds_exactly_its_capacity(self, scene):
        model = scene([0.5, 0.6], food=[0.3, 0], crop_capacity=0.3, exchange_fraction=1 - 1e-13)
        assert loads(run(model))[1] == 0.3

import pytest

from mesa_trophallaxis import simulate

from .ensembles import assert_matches_reference, assert_same_statistics


@pytest.mark.parametrize(
    ("case", "until"),
    [
        ("mixed-feed-full", 20),
        ("line-moving", 50),
        ("square-still", 10),
        ("square-fine-step", 10),
        ("slow-source", 60),
    ],
)
def test_agents_start_as_the_reference_colonies_do(case, until):
    assert_matches_reference(case, runs=40, until=until, engine="agents")


@pytest.mark.parametrize("time_step", [0.5, 0.2])
def test_immobile_ants_give_the_same_statistics_for_any_time_step(engine, time_step):
    colony = {"n_ants": 12, "dimensions": 1, "speed": 0, "interaction_radius": 0.3}
    study = {"times": [2, 6, 20], "runs": 120, "engine": engine, **colony}
    assert_same_statistics(simulate(rng=1, **study), simulate(rng=2, time_step=time_step, **study))


def test_a_slightly_wrong_colony_is_told_apart(engine):
    with pytest.raises(AssertionError, match="mean_food"):
        assert_matches_reference("slow-source", runs=40, until=10, engine=engine, nest_size=4)

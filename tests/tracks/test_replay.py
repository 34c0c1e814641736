"""Simulated ants that follow tracks."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, InputError, Tracks, TrophallaxisModel, load, simulate, sweep

from ..conftest import each, events, run

NAN = [np.nan, np.nan]
# Ant "b" stands at the source. Ant "c" comes to her, is lost from sight, and appears again.
PLACES = [[[0.5, 0.05], at] for at in ([0.5, 0.9], [0.5, 0.5], NAN, NAN, [0.5, 0.2], [0.5, 0.2])]
TRACKS = Tracks(("b", "c"), np.array(PLACES), frame_interval=2, start=100)
COLONY = {"tracks": TRACKS, "nest": "square", "refractory_period": 2, "interaction_radius": 0.16}
pytestmark = pytest.mark.usefixtures("unchecked")


def test_ants_follow_their_tracks_to_the_end(engine):
    result = simulate(**COLONY, engine=engine, record_ants=True, record_events=True, until=1e6)
    np.testing.assert_array_equal(result.ants[["x", "y"]], np.reshape(PLACES, (-1, 2)))
    assert result.ants["tag"].tolist() == ["b", "c"] * 6
    assert result.observables["time"].tolist() == [0, 2, 4, 6, 8, 10]
    gifts = result.events.query("donor > 0")
    assert (gifts["time"].min(), gifts["receiver_tag"].iloc[0]) == (8, "c")
    assert np.isfinite(result.observables["msd"]).all()
    assert "ended with the tracks" in str(result)


def test_positions_between_frames_are_interpolated(colony):
    model = run(colony(**COLONY, time_step=0.5))
    assert [*model.ants[1].position, *model.ants[1].heading] == pytest.approx([0.5, 0.8, 0, -1])
    assert np.isnan(run(model, 4).ants[1].position).all()
    assert (run(model, 99).elapsed_time, model.running) == (10, False)


def test_unseen_ant_keeps_her_load(colony):
    model = run(colony(**COLONY | {"interaction_radius": 2}), 1)
    model.ants.set("food", 0.5)
    assert all(2 not in event[1:3] for event in events(model, 3))
    assert model.ants[1].food == 0.5


class Restless(Ant):
    moves = 0

    def move(self):
        self.moves += 1
        self.position += 0.01
        self.position[0] = 0.25
        self.walk(0.1)


def test_own_move_is_called_but_cannot_leave_the_track(colony):
    model = run(colony(**COLONY, ant_class=Restless), 4)
    assert each(model, "position").tolist() == PLACES[4]
    assert each(model, "moves").tolist() == [4, 4]


def test_one_seed_gives_one_run_on_simulated_tracks():
    walked = simulate(nest="two_chambers", n_ants=25, until=60, record_ants=True, rng=1).ants
    study = {"tracks": walked.query("not (ant == 3 and 10 < time < 30)"), "nest": "two_chambers"}
    study |= {"runs": 4, "rng": 2, "time_step": 0.5, "record_ants": True}
    expected, found = (simulate(**study, engine=engine) for engine in ("agents", "compiled"))
    assert found.observables["mean_food"].max() > 0.1
    for table in ("observables", "ants", "chambers"):
        assert_frame_equal(getattr(found, table), getattr(expected, table), check_exact=True)


def test_stored_study_knows_its_tracks_by_a_hash(tmp_path):
    study = {"design": {"exchange_fraction": [0.5]}, "until": 10, "out": tmp_path, **COLONY}
    sweep(**study)
    assert load(tmp_path).arguments["tracks"] == f"tracks-{TRACKS.digest[:16]}"
    assert len(sweep(**study | {"runs": 2}).summary) == 2
    with pytest.raises(InputError, match="other tracks"):
        sweep(**study | {"tracks": Tracks(("b", "d"), TRACKS.positions, 2)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nest": None}, "need a nest with a source"),
        ({"n_ants": 100}, "the tracks have 2 ants"),
        ({"speed": 0.2}, "leave speed out"),
        ({"refractory_period": 3}, "time_step=1.5"),
        ({"times": [12]}, "at most 10, where the tracks end"),
        ({"tracks": Tracks(("a",), np.full((3, 1, 2), 640), 1)}, "do not fit the nest"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        simulate(**COLONY | change)


def test_model_takes_a_table():
    table = pd.DataFrame({"time": [0, 1, 2], "ant": "queen", "x": [0.1, 0.2, 0.3], "y": 0.5})
    model = run(TrophallaxisModel(tracks=table, nest="square"))
    assert model.ants[0].position.tolist() == [0.2, 0.5]

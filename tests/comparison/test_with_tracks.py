"""`compare` with tracks: partners drawn from those within reach, and checks of the two files."""

import json
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

from mesa_trophallaxis import InputError, Nest, Tracks, compare, gallery, simulate

from .laboratory import split_bouts
from .walkers import CliqueAnt, recording

quickly = partial(compare, runs=39, display_progress=False)
COLONY = {"n_ants": 40, "speed": 0.05, "interaction_radius": 0.25, "exchange_fraction": 0.2}


@pytest.fixture(scope="module")
def walking():
    return recording(np.random.default_rng(1), 600, **COLONY)


@pytest.fixture(scope="module")
def log(walking):
    """Without volumes, which is quicker."""
    return walking.log.drop(columns="amount")


@pytest.fixture(scope="module")
def tracks(walking):
    return walking.tracks


def test_space_explains_the_papers_ants_and_their_reach_is_found(walking):
    found = quickly(walking.log, tracks=walking.tracks, nest="square")
    assert (found.well_mixed, found.p_value > 0.05) == (False, True)
    assert found.space.interaction_radius == pytest.approx(0.25, rel=0.02)
    assert (found.space.explained > 0.85, found.contacts.explains) == (True, "space")
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["space"] == dict(found.space)
    assert found.to_html().count("<img") == 5


@pytest.mark.parametrize(
    ("ants", "test"), [(CliqueAnt, "favourites"), (gallery.ChoosyAnt, "hunger")]
)
def test_ants_that_choose_are_found(ants, test):
    log, tracks, *_ = recording(
        np.random.default_rng(1), 1000, **COLONY, ant_class=ants, engine="agents"
    )
    found = quickly(log, tracks=tracks)
    assert found.p_value == found.tests.set_index("test").loc[test, "p_value"] <= 0.05
    assert found.beats_chance == (test == "hunger")


@pytest.mark.slow
def test_walls_hide_neighbours_who_would_else_seem_shunned():
    """Two rows of still ants, with a wall between them, meet at random along their own row."""
    rng, ant = np.random.default_rng(1), np.arange(40)
    places = pd.DataFrame({"ant": ant, "x": 0.5 + ant % 20, "y": 0.9 + 0.2 * (ant // 20)})
    tracks = places.merge(pd.DataFrame({"time": range(0, 801, 100)}), how="cross")
    donor = rng.integers(2, 18, 800) + 20 * rng.integers(2, size=800)
    receiver = donor + rng.choice([-2, -1, 1, 2], 800)
    log = pd.DataFrame({"time": rng.uniform(0, 800, 800), "donor": donor, "receiver": receiver})
    nest = Nest([(0, 0), (20, 0), (20, 2), (0, 2)], walls=[[(0.1, 1), (19.9, 1)]])
    walled, unwalled = (
        quickly(log.sort_values("time"), tracks=tracks, nest=each, runs=199)
        for each in (nest, None)
    )
    assert (walled.p_value > 0.05, unwalled.p_value <= 0.05) == (True, True)
    assert "No nest was given" in unwalled.verdict


@pytest.mark.slow
def test_errors_in_the_tracks_of_still_ants_do_not_pass_for_favourites():
    rng = np.random.default_rng(1)
    log, tracks, *_ = recording(rng, 2000, **COLONY | {"speed": 0, "placement": "relaxed"})
    tracks[["x", "y"]] += rng.normal(0, 0.025, (len(tracks), 2))
    assert quickly(log.drop(columns="amount"), tracks=tracks).p_value > 0.05


def test_units_of_time_that_both_files_state_are_converted(log, tracks):
    in_seconds = tracks.assign(time=60 * tracks["time"]).rename(columns={"time": "time (s)"})
    converted = quickly(log, time_unit="min", tracks=in_seconds)
    assert dict(converted.space) == pytest.approx(dict(quickly(log, tracks=tracks).space))


@pytest.mark.parametrize("shift", [4, -10, 1_700_000_000])
def test_shifted_clock_is_refused_with_the_start_that_mends_it(log, tracks, shift):
    late = log.assign(time=log["time"] + shift)
    with pytest.raises(InputError, match="clocks of the log and the tracks") as refusal:
        quickly(late, tracks=tracks)
    start = float(re.search(r"start=(\S+)", str(refusal.value))[1])
    assert start == shift
    assert quickly(late, tracks=Tracks.read(tracks, start=start)).space.explained > 0.85


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"time": lambda t: 25 * t["time"]}, {}, "about 25 in the tracks'"),
        ({"ant": lambda t: "tag" + t["ant"].astype(str)}, {}, "name the ants differently"),
        ({"ant": lambda t: t["ant"] - 1}, {}, "counts from 0"),
        ({"ant": lambda t: 7 * t["ant"] % 41}, {}, "same tag means different ants"),
        (
            {"x": lambda t: 800 * t["x"], "y": lambda t: 800 * t["y"]},
            {"nest": "square"},
            "x = 1 to 799 .* same unit",
        ),
        ({}, {"interaction_radius": 0.025}, "units differ"),
        ({}, {"interaction_radius": 25}, "units differ"),
        ({}, {"interaction_radius": -1}, "interaction_radius must be"),
    ],
)
def test_tracks_that_do_not_match_are_refused_with_the_cause(log, tracks, change, options, message):
    with pytest.raises(InputError, match=message):
        quickly(log, tracks=tracks.assign(**change), **options)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("ant != 7", "Ants of the log that have no track: '7'"),
        ("time < 25", "at times when the tracks lack one of the ants"),
        ("time % 10 == 0", "frames are far apart"),
    ],
)
def test_tracks_that_lack_something_get_a_warning(log, tracks, rows, warning):
    assert warning in repr(quickly(log, tracks=tracks.query(rows), runs=19))


def test_two_swapped_tags_are_named_and_do_not_stretch_the_reach(log, tracks):
    swapped = tracks.assign(ant=tracks["ant"].replace({3: 20, 20: 3}))
    found = quickly(log, tracks=swapped, runs=19)
    assert found.space.interaction_radius == pytest.approx(0.25, rel=0.15)
    assert "tags may be mixed up" in repr(found)


@pytest.mark.parametrize("start", [1, 100])
def test_replays_own_log_is_matched_to_its_tracks_by_tag_and_first_frame(tracks, start):
    given = Tracks.read(tracks.assign(ant=100 - tracks["ant"]), start=start)
    replay = simulate(
        tracks=given, nest="square", interaction_radius=0.25, rng=1, engine="agents",
        record_events=True, record_ants=True,
    )  # fmt: skip
    for each in (given, replay.ants.query("time >= 2")):
        found = quickly(replay.events, tracks=each, amount_column="none", runs=19)
        assert found.space.interaction_radius == pytest.approx(0.25, rel=0.02)
        assert "Food enters from the donor '-1'." in found.reading


def test_verdict_on_favourites_says_if_it_depends_on_what_a_bout_is(log, tracks):
    split = split_bouts(log, 0.4, np.random.default_rng(1), pause=0.3)
    assert "the verdict may change (--merge-gap 0)" in quickly(split, tracks=tracks).verdict
    cliques = recording(
        np.random.default_rng(1), 1000, **COLONY, ant_class=CliqueAnt, engine="agents"
    )
    found = quickly(cliques.log, amount_column="none", tracks=cliques.tracks, merge_gap=0)
    assert "bouts logged in parts would look the same" in found.verdict


def test_options_that_cannot_apply_are_refused(log, tracks):
    with pytest.raises(InputError, match="nest is used only with tracks"):
        quickly(log, nest="square")
    with pytest.raises(InputError, match="this is an intake curve"):
        quickly(pd.DataFrame({"time": range(9), "food": range(9)}), tracks=tracks)
    with pytest.raises(InputError, match="Tracks are of one colony"):
        quickly(pd.concat([log.assign(run=0), log.assign(run=1)]), colony="all", tracks=tracks)

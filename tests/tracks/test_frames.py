"""Times become frames, gaps are filled where that is safe, and placeholders are no places."""

import numpy as np
import pandas as pd
import pytest

from mesa_trophallaxis import InputError, simulate

from .walks import TIMES, WALKS, assert_are_the_walks, csv, long, wide

FRAMES = np.arange(len(TIMES))


@pytest.mark.parametrize(("rate", "digits"), [(30, 2), (28, 3), (60, 2), (29.97, 6), (0.2, 0)])
def test_rounded_times_give_the_true_frame_rate(read, rate, digits):
    assert_are_the_walks(read(long(times=(FRAMES / rate).round(digits))), interval=1 / rate)


def test_frames_are_found_when_most_tags_are_missed(read):
    tracks = read(long().sample(frac=0.35, random_state=3))
    assert tracks.frame_interval == 0.5


def test_frame_numbers_are_the_time_unless_the_rate_is_given(read):
    content = csv(long(times=FRAMES + 100)).replace("time", "frame #")
    assert_are_the_walks(tracks := read(content), interval=1, start=100)
    assert (tracks.clock.unit, "give frame_rate=" in str(tracks)) == ("frames", True)
    assert_are_the_walks(read(content, frame_rate=2), start=50)
    assert_are_the_walks(read(wide().drop(columns="time"), frame_rate=2, start=7), start=7)


def test_frames_mend_times_that_have_lost_digits(read):
    times = (FRAMES / 30).round(2)
    times[3::3] /= 10
    tracks = read(long(times=times).assign(frame=FRAMES.repeat(3)))
    assert_are_the_walks(tracks, interval=1 / 30)
    assert "'time' is wrong in 13 frames" in tracks.notes[0]


def test_frames_refine_coarse_times_or_the_rate_is_asked_for(read):
    assert_are_the_walks(
        read(long(times=FRAMES * 0.8 // 1).assign(frame=FRAMES.repeat(3))), interval=0.8
    )
    table = long(times=FRAMES // 25).assign(frame=FRAMES.repeat(3))
    with pytest.raises(InputError, match=r"does not rise steadily.*frame_rate="):
        read(table)
    assert_are_the_walks(read(table, frame_rate=25), interval=0.04)


def test_times_are_kept_where_the_video_paused_or_its_frames_restart(read):
    for frames in (FRAMES, FRAMES % 20):
        tracks = read(long(times=TIMES + 50 * (FRAMES >= 20)).assign(frame=frames.repeat(3)))
        np.testing.assert_array_equal(tracks.positions[120:], WALKS[20:])
        assert np.isnan(tracks.positions[20:120]).all()


def test_clock_times_count_from_midnight_as_in_a_log(read):
    moments = pd.Timestamp("2024-05-06 23:59:50") + pd.to_timedelta(TIMES, "s")
    table = long(times=moments)
    apart = table.assign(date=table.time.dt.date, time=table.time.dt.time)
    for content in (table, csv(table), csv(apart)):
        assert_are_the_walks(tracks := read(content), start=86_390)
        assert "from 2024-05-06 23:59:50 to 2024-05-07 00:00:10" in str(tracks)
    assert read(long(), start="2024-05-06 23:59:50") == tracks


def test_files_that_start_on_different_days_share_one_clock(read):
    rows = "time,x,y\n2024-05-0{}:00,1,1\n2024-05-0{}:00,2,2\n"
    tracks = read(
        {"a.csv": rows.format("6 23:58", "6 23:59"), "b.csv": rows.format("7 0:00", "7 0:01")}
    )
    np.testing.assert_array_equal(tracks.positions[:, 1, 0], [np.nan, np.nan, 1, 2])


def test_uneven_times_are_interpolated(read):
    rng = np.random.default_rng(1)
    table = long().assign(time=lambda t: t.time + rng.uniform(0, 0.05, 120) + [0, 0.15, 0.3] * 40)
    tracks = read(table.assign(x=3 * table.time))
    assert (tracks.frame_interval, "not evenly spaced" in str(tracks)) == (0.5, True)
    np.testing.assert_allclose(tracks.positions[1:-1, :, 0].T, [3 * tracks.times[1:-1]] * 3)


def test_fewer_frames_can_be_kept(read):
    np.testing.assert_array_equal(read(long(), frame_interval=2).positions, WALKS[::4])


@pytest.mark.parametrize("keeps_rows", [False, True])
def test_short_gaps_are_bridged_and_long_ones_are_not(read, keeps_rows):
    positions = WALKS.copy()
    positions[10:15, 0] = positions[10:16, 1] = positions[:2, 2] = positions[-1, 2] = np.nan
    table = long(positions) if keeps_rows else long(positions).dropna()
    tracks = read(table)
    np.testing.assert_allclose(tracks.positions[9:16, 0], np.linspace(*WALKS[[9, 15], 0], 7))
    np.testing.assert_array_equal(tracks.positions[:, 1:], positions[:, 1:])
    assert "up to 5 frames: 5 positions" in str(tracks)
    assert "out of every ant's range: 9 positions (7.5%)" in str(tracks)
    assert not np.isnan(read(table, max_gap=3).positions[:, 1]).any()
    np.testing.assert_array_equal(read(table, max_gap=0).positions, positions)


@pytest.mark.parametrize(("distance", "stood_still"), [(0, True), (0.3, True), (1, False)])
def test_ant_that_reappears_where_she_vanished_stood_still(read, distance, stood_still):
    positions = WALKS.copy()
    positions[5:30, 0] = np.nan
    positions[30:, 0] = WALKS[4:14, 0] + [distance, 0]
    tracks = read(long(positions).dropna())
    assert (np.abs(tracks.positions[5:30, 0] - WALKS[4, 0]) <= distance).all() == stood_still
    assert ("where she vanished: 25 positions" in str(tracks)) == stood_still


@pytest.mark.parametrize("point", [(-1, -1), (0, 0), (9999, 9999), (50, 20)])
def test_point_to_which_ants_jump_stands_for_not_seen(read, point):
    positions, expected = WALKS.copy(), WALKS.copy()
    for array, value in [(positions, point), (expected, np.nan)]:
        array[10:20, 0] = array[15:25, 1] = value
    tracks = read(long(positions))
    np.testing.assert_array_equal(tracks.positions, expected)
    assert f'{point} stands for "not seen" in 20 positions' in str(tracks)
    np.testing.assert_array_equal(read(long(positions), missing="none").positions, positions)


def test_tag_that_is_never_seen_is_no_ant(read):
    tracks = read(wide("{}-x", "{}-y").assign(**{"7-x": -1, "7-y": -1, "7-angle": -1}))
    assert_are_the_walks(tracks)
    assert "1 tag never seen ('7')" in str(tracks)


def test_ants_that_never_leave_one_point_get_a_warning(read):
    tracks = read(wide().assign(x_7=0, y_7=0, x_8=0, y_8=0))
    assert (len(tracks.tags), "Up to 2 ants at a time" in tracks.notes[0]) == (5, True)


def test_crowd_that_walks_to_one_point_is_asked_about(read):
    positions = np.zeros((40, 3, 2)) + 5
    positions[..., 0] += np.maximum(np.abs(FRAMES[:, None] - 20) - [5, 6, 7], 0)
    with pytest.raises(InputError, match=r"Up to 3 ants.*missing=\(5, 5\).*missing=\"none\""):
        read(long(positions))
    away = read(long(positions), missing=(5, 5)).positions[20]
    assert np.isnan(away).all()  # although each comes back where she left
    np.testing.assert_array_equal(read(long(positions), missing="none").positions, positions)


@pytest.mark.parametrize(
    "colony",
    [
        {"speed": 0, "positions": [[0, 0], [0, 0], [0, 0], [1, 1]]},
        {"speed": 0.3, "positions": [[0, 0]] * 4},
        {"speed": 0.01, "dimensions": 1},
    ],
)
def test_simulated_ants_are_never_taken_for_placeholders(read, colony):
    ants = simulate(n_ants=4, times=FRAMES, record_ants=True, rng=1, **colony).ants
    np.testing.assert_array_equal(read(ants).positions.reshape(-1, 2), ants[["x", "y"]])

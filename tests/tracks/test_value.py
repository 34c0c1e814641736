"""`Tracks` is a value: it cannot change, and equal content makes equal tracks."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from mesa_trophallaxis import InputError, Tracks, simulate
from mesa_trophallaxis.tracks.value import as_tracks

from .walks import TAGS, WALKS

POSITIONS = np.array([[[0, 1], [2, 3]], [[0.5, 1], [np.nan, np.nan]]])


@pytest.fixture
def tracks():
    return Tracks(("a", "b"), POSITIONS, 0.5, 10)


def test_tracks_cannot_be_changed_even_after_a_copy(tracks):
    for each in (tracks, copy.deepcopy(tracks), pickle.loads(pickle.dumps(tracks))):
        assert (each, hash(each)) == (tracks, hash(tracks))
        assert (each.positions.flags.c_contiguous, each.positions.dtype) == (True, np.float64)
        assert not np.shares_memory(each.positions, POSITIONS)
        with pytest.raises(ValueError, match="read-only"):
            each.positions[0] = 0
        with pytest.raises(AttributeError):
            each.start = 0


def test_tracks_differ_by_tags_times_and_positions_but_not_by_notes(tracks):
    assert tracks == Tracks(("a", "b"), -(0 - POSITIONS), 0.5, 10, notes=("Other bits.",))
    assert tracks != Tracks(("a", "c"), POSITIONS, 0.5, 10)
    assert tracks != Tracks(("a", "b"), POSITIONS + 1e-12, 0.5, 10)
    assert tracks != Tracks(("a", "b"), POSITIONS, 1, 10)
    assert tracks != Tracks(("a", "b"), POSITIONS, 0.5, 0)


def test_hash_stays_as_stored_studies_know_it(tracks):
    assert tracks.digest.startswith("7381b176ae55eb5a")


def test_positions_must_have_one_ant_for_each_tag():
    with pytest.raises(InputError, match=r"shape \(frames, 1, 2\)"):
        Tracks(("a",), POSITIONS, 1)


def test_simulated_run_becomes_tracks_to_the_last_bit(read):
    times = np.arange(31) * 0.1
    ants = simulate(n_ants=12, time_step=0.1, times=times, record_ants=True, rng=1).ants
    tracks = as_tracks(ants)
    assert tracks.tags == tuple(str(number) for number in range(1, 13))
    assert (tracks.start, tracks.frame_interval, tracks.duration) == (0, 0.1, 3)
    np.testing.assert_array_equal(tracks.positions.reshape(-1, 2), ants[["x", "y"]])
    assert as_tracks(tracks) is tracks
    assert read(tracks.to_frame()) == read(ants.to_csv()) == tracks


def test_saved_tracks_come_back_with_their_gaps(read):
    positions = WALKS.copy()
    positions[5, 0], positions[9, 1] = np.nan, (-1, -1)
    tracks = Tracks(TAGS, positions, 1 / 30, 36_000)
    assert read(tracks.to_frame().to_parquet()) == read(tracks.to_frame().to_csv()) == tracks


def test_tags_are_spelt_as_in_a_log_and_in_natural_order():
    tags = ["q", "a10", "010", "a2", "9.0"]
    table = pd.DataFrame([(t, tag, 0, 0) for t in (0, 1) for tag in tags])
    read = Tracks.read(table.set_axis(["time", "ant", "x", "y"], axis=1))
    assert read.tags == ("9", "10", "a2", "a10", "q")


def test_importing_tracks_does_not_load_pandas():
    code = "import sys; from mesa_trophallaxis import Tracks; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

"""Published tracks, which are not shipped."""

import numpy as np
import pytest

from mesa_trophallaxis import Nest, Tracks
from mesa_trophallaxis.tracks.in_nest import check_fit

from ..comparison.test_real_records import REAL

pytestmark = pytest.mark.skipif(not REAL.is_dir(), reason="real records are not shipped")


@pytest.fixture(scope="module")
def colony():
    return Tracks.read(REAL / "tracks" / "colony2_low_tracks.csv.gz")


def test_real_colony_has_the_published_shares_in_its_chambers(colony):
    x = colony.positions[..., 0]
    inside = x[~np.isnan(x)]
    assert (x.shape, colony.tags[-1]) == ((14_401, 81), "q")
    assert [round(100 * share.mean(), 1) for share in (inside < 52, inside > 144)] == [62.6, 37.2]


@pytest.mark.parametrize(
    ("name", "options", "frames", "ants", "rate"),
    [
        ("idtrackerai_trajectories.csv", {}, 508, 8, 28),
        ("animalta_fixed.csv", {"where": {"arena": range(9)}}, 19, 9, 30),
        ("animalta_variable.csv", {}, 19, 1, 30),
        ("deeplabcut_multi.csv", {}, 27, 2, 1),
        ("trex_beetle.csv", {}, 19, 1, 30),
        ("bugtag_camponotus.csv", {}, 6, 56, 1),
        ("one_file_per_ant", {}, 10_243, 5, 10),
    ],
)
def test_trackers_files_are_read(name, options, frames, ants, rate):
    tracks = Tracks.read(REAL / "tracks" / "formats" / name, **options)
    assert tracks.positions.shape == (frames, ants, 2)
    assert tracks.frame_interval == pytest.approx(1 / rate, rel=0.01)
    assert np.nanmin(tracks.positions) > 0


def test_real_colony_fits_its_nest_and_few_steps_cut_a_wall(colony):
    [note] = check_fit(colony, Nest.read(REAL / "tracks" / "four_chambers.wkt", sources=[(199, 3)]))
    assert "0 positions off the floor (0%), and 28 steps through a wall" in note

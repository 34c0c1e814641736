"""What the animation draws."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from mesa_trophallaxis import simulate
from mesa_trophallaxis.parameters import Parameters
from mesa_trophallaxis.plotting.animation import drops, poses
from mesa_trophallaxis.plotting.ant_marks import AntMarks

PARAMETERS = Parameters(nest_size=2, crop_capacity=4)
# Ant 1 walks up, and ant 2 to the left.
WALK = pd.DataFrame(
    [(0, 1, 1, 0.5, 0), (0, 2, 2, 1, 0), (1, 1, 1, 1, 4), (1, 2, 1.5, 1, 0)],
    columns=["time", "ant", "x", "y", "food"],
)


def test_ant_faces_the_way_she_came():
    assert poses(WALK, PARAMETERS)["heading"][2:].tolist() == pytest.approx([np.pi / 2, np.pi])


def test_drop_is_halfway_to_a_receiver_who_is_alive():
    events = pd.DataFrame(
        [(0, 2, 1, 1), (1, -1, 1, 4), (1, 1, 2, 1), (1, 1, 3, 1)],
        columns=["time", "donor", "receiver", "amount"],
    )
    shown = drops(poses(WALK, PARAMETERS)[2:], events, PARAMETERS)
    np.testing.assert_allclose(shown, [(1, 0.5, np.pi / 2, 1), (1.25, 1, 0, 0.25)])


def test_first_feeding_is_shown_in_the_frame_in_which_the_ant_is_full():
    run = simulate(times=[0, 1], rng=1, record_ants=True, record_events=True)
    now = poses(run.ants, Parameters()).query("time == 1")
    assert drops(now, run.events, Parameters())["amount"].max() == 1


def test_abdomen_swells_and_a_large_colony_is_dots():
    marks, now = AntMarks(Figure().subplots(), 2), poses(WALK, PARAMETERS)[2:]
    marks.show(now, drops(now, None, PARAMETERS))
    full, empty = (path.get_extents().size.prod() for path in marks.abdomens.get_paths())
    assert full > 2 * empty
    assert marks.limbs.get_visible()
    marks.show(pd.concat([now] * 300), drops(now, None, PARAMETERS))
    assert not marks.limbs.get_visible()
    assert len(marks.abdomens.get_offsets()) == 600

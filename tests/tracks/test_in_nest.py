"""Tracks that stray over walls are counted, and only those that cannot fit are refused."""

import numpy as np
import pytest

from mesa_trophallaxis import InputError, Nest, Tracks
from mesa_trophallaxis.tabular.notes import Caution, extent
from mesa_trophallaxis.tracks import in_nest
from mesa_trophallaxis.tracks.in_nest import check_fit

# Two rooms, 100 by 40 in all. A thick wall leaves a door at the bottom, and a thin one juts out.
NEST = Nest(
    [(0, 0), (100, 0), (100, 40), (40, 40), (40, 18), (30, 18), (30, 40), (0, 40)],
    walls=[[(70, 0), (70, 20)]],
)


def tracks_of(positions):
    positions = np.array(positions, float)
    return Tracks(tuple(map(str, range(positions.shape[1]))), positions, 1)


@pytest.fixture(scope="module")
def walks():
    positions = np.empty((300, 12, 2))
    for ant in range(12):
        state = (4 + 8.3 * ant, 4, np.cos(ant + 0.5), np.sin(ant + 0.5))
        for frame in range(300):
            positions[frame, ant] = (state := NEST._walk(*state, 1))[:2]
    return positions


def test_strays_are_counted():
    stays = [[10, 10], [10, 10], [np.nan, np.nan], [10, 11], [10, 11]]
    strays = [[29, 20], [31, 20], [69, 10], [71, 10], [99, 39]]
    assert check_fit(tracks_of(np.stack([stays, strays], axis=1)), NEST) == [
        "Strays over the nest's walls: 1 position off the floor (11%), and 1 step through a wall "
        "(25%)."
    ]


def test_tracks_that_fit_get_no_warning(walks, monkeypatch):
    assert not any(isinstance(note, Caution) for note in check_fit(tracks_of(walks), NEST))
    monkeypatch.setattr(in_nest, "MOST_COUNTED", 1000)
    assert "in one frame of 4" in check_fit(tracks_of(walks + 0.3), NEST)[0]


@pytest.mark.parametrize(
    ("scale", "offset"), [(8, (50, 20)), ((8, -8), (50, 500)), (0.1, 0), (0.4, 0), (1, (-50, -20))]
)
def test_misfit_is_refused_with_both_spans_and_the_options_that_mend_it(walks, scale, offset):
    changed = walks * scale + offset
    with pytest.raises(InputError, match="scale= and offset=") as refusal:
        check_fit(tracks_of(changed), NEST)
    spans = extent(changed.min((0, 1)), changed.max((0, 1))), extent((0, 0), (100, 40))
    assert "They span {}, and the nest {}.".format(*spans) in str(refusal.value)


def test_swapped_axes_are_refused(walks):
    with pytest.raises(InputError, match="x_column= and y_column= swap the axes"):
        check_fit(tracks_of(walks[..., ::-1]), NEST)


def test_tracks_that_fit_better_upside_down_get_a_warning(walks):
    [note] = check_fit(tracks_of(walks * (1, -1) + (0, 40)), NEST)
    assert isinstance(note, Caution)
    assert note.endswith("with Tracks.read(..., scale=(1, -1), offset=(0, 40)).")


def test_ants_that_keep_to_a_corner_get_a_warning_and_no_refusal(walks):
    [note] = check_fit(tracks_of(walks * (0.05, 0.2)), NEST)
    assert "span only 8% of the nest" in note


def test_line_takes_only_tracks_on_a_line(walks):
    assert check_fit(tracks_of(walks * (1, 0)), Nest.line(100)) == []
    with pytest.raises(InputError, match="the nest is a line"):
        check_fit(tracks_of(walks), Nest.line(100))
    with pytest.raises(InputError, match="do not fit the nest"):
        check_fit(tracks_of(walks * (1, 0)), Nest.line())

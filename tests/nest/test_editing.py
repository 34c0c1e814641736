import math

import pytest

from mesa_trophallaxis import InputError, Nest
from mesa_trophallaxis.nest import editing

HALVED = editing.add_wall(Nest.square(), [(-1, 0.5), (2, 0.5)])


def test_wall_across_the_square_seals_it_and_the_eraser_cuts_a_door():
    assert not HALVED.is_plain
    assert HALVED.distance_to_source((0.5, 1)) == math.inf
    door = editing.erase_walls(HALVED, (0.5, 0.5), 0.1)
    assert door.distance_to_source((0.5, 1)) == 1
    assert [door.in_sight((x, 0), (x, 1)) for x in (0.39, 0.41)] == [False, True]


def test_eraser_leaves_no_stub_outside_the_floor_and_changes_nothing_elsewhere():
    assert editing.erase_walls(HALVED, (0.5, 0.5), 0.7).walls == ()
    assert editing.erase_walls(HALVED, (0.5, 0.1), 0.1) is HALVED
    assert editing.erase_walls(Nest.square(), (0.5, 0.5), 0.1).is_plain


def test_eraser_follows_a_path():
    door = editing.erase_walls(HALVED, [(0.2, 0.5), (0.8, 0.5)], 0.1)
    assert [door.in_sight((x, 0), (x, 1)) for x in (0.09, 0.5, 0.89)] == [False, True, True]


def test_sources_are_added_moved_and_removed():
    nest = editing.move_source(editing.add_source(HALVED, (0, 1)), 0, (1, 0))
    assert nest.sources == ((1, 0), (0, 1))
    assert editing.remove_source(nest, 0).sources == ((0, 1),)
    with pytest.raises(InputError, match="on a thin wall"):
        editing.move_source(nest, 1, (0.2, 0.5))


def test_line_takes_no_wall():
    with pytest.raises(InputError, match="Only the sources of a line"):
        editing.add_wall(Nest.line(), [(0, 0), (1, 1)])

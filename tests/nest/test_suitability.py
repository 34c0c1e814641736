import re

import numpy as np
import pytest
import shapely

from mesa_trophallaxis import InputError, Nest
from mesa_trophallaxis.nest import suitability
from mesa_trophallaxis.nest.named import PLANS

NEST = Nest(shapely.box(0, 0, 200, 50) - shapely.box(9, 9, 20, 20), walls=[[(99, 0), (99, 40)]])
COLONY = {"n_ants": 100, "reach": 7, "speed": 2, "time_step": 1, "period": 1}


def test_size_and_dimensions_must_agree_with_the_nest():
    suitability.check_agreement(NEST, 200, 2)
    suitability.check_agreement(NEST, None, None)
    with pytest.raises(InputError, match=r"nest_size is 1, .* is 200"):
        suitability.check_agreement(NEST, 1, None)
    with pytest.raises(InputError, match=r"dimensions is 1, .* has 2"):
        suitability.check_agreement(NEST, None, 1)


def test_colony_needs_a_source():
    suitability.check_sources(Nest.square())
    with pytest.raises(InputError, match="no source"):
        suitability.check_sources(NEST)


@pytest.mark.parametrize(
    ("point", "message"),
    [((10, 10), r"\(10, 10\).*inside a wall"), ((201, 0), "outside"), ((99, 5), "on a thin wall")],
)
def test_ant_may_start_on_the_outer_wall_but_not_in_a_wall(point, message):
    with pytest.raises(InputError, match=f"ant 3 .*{message}"):
        suitability.check_positions(NEST, np.array([(0, 0), (9, 10), point]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reach": 0.15}, "interaction_radius is 0.15"),
        ({"reach": 7000}, "interaction_radius is 7000"),
        ({"speed": 0.05}, "step, speed × time_step, is 0.05"),
        ({"speed": 2000}, "is 2000"),
    ],
)
def test_other_units_bring_a_warning(change, message):
    doubt = suitability.doubt_about_units(NEST, **{**COLONY, **change})
    assert re.search(f"is 200 long, but.*{message}.*same units", doubt)


def test_ordinary_colonies_bring_no_warning():
    for change in [{}, {"speed": 0}, {"time_step": 0.001}, {"n_ants": 10**6, "reach": 0.15}]:
        assert suitability.doubt_about_units(NEST, **{**COLONY, **change}) is None
    for name in PLANS:
        default = {**COLONY, "reach": 0.15, "speed": 0.05}
        assert suitability.doubt_about_units(Nest.named(name), **default) is None


def test_step_too_long_to_follow_is_refused():
    with pytest.raises(InputError, match="At most 10,000"):
        suitability.doubt_about_units(NEST, **{**COLONY, "speed": 1e9})

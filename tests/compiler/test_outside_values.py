"""A change to anything that a rule reads is seen at the next step."""

import pytest

from .trials import colony_of, first, pack


@pytest.fixture
def cell():
    return pack(["return LIMIT + self.bonus + blend(0, weight=1) + getattr(self, 'trips', 0)"])


def result(model):
    model.step()
    return first(model).result_0


def test_changed_global_is_seen(cell):
    model = colony_of(cell, 0, "compiled")
    assert result(model) == 4.5
    cell.space["LIMIT"] = 10
    assert result(model) == 11.5


def test_changed_class_constant_is_seen(cell):
    model = colony_of(cell, 0, "compiled")
    assert result(model) == 4.5
    cell.Worker.bonus = 2
    assert result(model) == 5.5


def test_ants_own_value_shadows_the_class_constant(cell):
    model = colony_of(cell, 0, "compiled")
    first(model).bonus = 3
    assert (result(model), list(model.ants)[1].result_0) == (6.5, 4.5)


@pytest.mark.slow
def test_changed_default_argument_is_seen(cell):
    model = colony_of(cell, 0, "compiled")
    assert result(model) == 4.5
    cell.blend.__defaults__ = (2.0,)
    assert result(model) == 6


@pytest.mark.slow
def test_whole_attribute_may_become_a_fraction_between_steps(cell):
    model = colony_of(cell, 0, "compiled")
    assert result(model) == 4.5
    first(model).bonus = 0.25
    assert result(model) == 3.75


@pytest.mark.slow
def test_attribute_that_a_class_gains_between_steps_is_seen(cell):
    model = colony_of(cell, 0, "compiled")
    assert result(model) == 4.5
    for ant in model.ants:
        ant.trips = 100
    assert result(model) == 104.5

"""Rules drawn at random from the supported subset do the same on both engines."""

from random import Random

import pytest

from mesa_trophallaxis.engine.runtime import compiling
from mesa_trophallaxis.engine.translation.faults import CannotCompile
from mesa_trophallaxis.engine.translation.translator import translate

from . import grammar, stepwise
from .trials import colony_of, differences, pack

# What the grammar can produce, and the translator rightly declines.
DECLINED = "a second name for a vector"


def is_accepted(body):
    try:
        translate(colony_of(pack([body]), 0, "agents"))
    except CannotCompile as refusal:
        if DECLINED not in str(refusal):
            raise
        return False
    return True


def check(seed, count):
    random = Random(seed)
    bodies = list(filter(is_accepted, (grammar.rule(random) for _ in range(count))))
    assert len(bodies) > count / 2
    cell = pack(bodies)
    for index, body in enumerate(bodies):
        assert differences(cell, index, dimensions=2) == [], body
        assert differences(cell, index, dimensions=1) == [], body


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 4))]
)
def test_generated_rules_agree(seed):
    check(seed, count=3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 120))
def test_generated_rules_agree_line_by_line(seed, monkeypatch):
    monkeypatch.setattr(compiling, "compile_rules", stepwise.compile_rules)
    check(seed, count=5)


@pytest.mark.slow
@pytest.mark.parametrize("kind", grammar.FORMS)
def test_every_form_agrees(kind):
    bodies = grammar.simplest_rules(Random(0), kind)
    for start in range(0, len(bodies), 8):
        cell = pack(bodies[start : start + 8])
        for index, body in enumerate(bodies[start : start + 8]):
            assert differences(cell, index) == [], body

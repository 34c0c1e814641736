"""Rules drawn at random give the same bits on both engines."""

from random import Random

import pytest

from . import grammar
from .trials import differences, outcome, pack

pytestmark = pytest.mark.slow


def check(bodies):
    """Gives how many of them compiled code has run from start to end."""
    cell, whole = pack(bodies), 0
    for index, body in enumerate(bodies):
        assert differences(cell, index, may_hand_back=True) == [], body
        state, engines = outcome(cell, index, "compiled")
        whole += isinstance(state, dict) and engines == {"compiled"}
    return whole


@pytest.mark.parametrize("seed", [3, 4])
def test_generated_rules_agree(seed):
    """Each seed takes a minute to compile. After a change to the compiler, try more of them."""
    random = Random(seed)
    assert check([grammar.rule(random) for _ in range(6)]) > 0


@pytest.mark.parametrize("kind", grammar.FORMS)
def test_every_form_agrees(kind):
    bodies = grammar.simplest_rules(Random(0), kind)
    assert check(bodies) >= 0.6 * len(bodies)

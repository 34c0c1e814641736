"""A quicker turn, for rules that never look at where an ant is or which way she faces.

`Ant.turn` goes from the heading to an angle and back, with four calls that cost more than all the
rest of a tick. Rotating the heading gives the same result up to rounding. It is used only where no
rule could amplify that rounding, as flocking would.
"""

import math
from typing import Any

import numpy as np

from ...compiler.codegen.arithmetic import instruction, pick
from ...compiler.codegen.raw import is_read_by_user, may_change_agents, round_otherwise
from .shortcuts import shortcut

OF_AGENTS = ("position", "pos", "heading", "space", "get_neighbors_in_radius")
OF_PLACES = (*(f"agent.{name}" for name in OF_AGENTS), "model.space")
# The sine's series, from its last term. It is exact to rounding between -π/2 and π/2.
HIGH_TERMS = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10, 4, -1))
LOW_TERMS = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(4, -1, -1))
PI_REMAINDER = 1.2246467991473532e-16  # π less `math.pi`


def may_round_otherwise() -> bool:
    """After births or deaths, the check at first use could not put the compiled state in place."""
    return not (may_change_agents() or is_read_by_user(*OF_PLACES))


@shortcut("Ant.move", "Ant.choose_turn", "Ant.turn")
def move(ant: Any) -> None:
    if ant.speed > 0:
        ant.walk(ant.speed * ant.parameters.time_step)
        if ant.parameters.dimensions == 2:
            if may_round_otherwise():
                turn_at_random(ant)
            else:
                ant.turn(ant.choose_turn())


def quick_sine(angle: float) -> float:
    """Near ±1 it is Python's own, since a difference there would grow in the cosine."""
    half_turns = instruction("llvm.rint.f64", angle * (1 / math.pi))
    x = angle - half_turns * math.pi - half_turns * PI_REMAINDER
    if abs(x) > 1.5:
        return math.sin(angle)
    square, high, low = x * x, 0.0, 0.0
    for term in HIGH_TERMS:
        high = high * square + term
    for term in LOW_TERMS:
        low = low * square + term
    return pick(half_turns == 1, -x, x) * (
        low + square * square * square * (square * square) * high
    )


def turn_at_random(ant: Any) -> None:
    round_otherwise()
    noise = min(ant.parameters.turning_noise * ant.parameters.time_step, 1)
    sine = noise * quick_sine(ant.random.uniform(0, math.tau))
    cosine = math.sqrt((1 - sine) * (1 + sine))
    dx, dy = float(ant.heading[0]), float(ant.heading[1])
    excess = dx * dx + dy * dy - 1
    if abs(excess) < 1e-9:
        shrink = 1 - excess / 2  # so that rounding does not add up in its length
        cosine, sine = cosine * shrink, sine * shrink
        ant.heading = np.array([dx * cosine - dy * sine, dy * cosine + dx * sine])
    else:
        ant.turn(math.asin(sine))

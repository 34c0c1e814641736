"""Ticks of a model in Python. The compiler translates `play` too, so a tick is written once."""

from typing import Any

from ..base.colony import play_tick
from ..base.mesa_versions import count_steps
from .faults import Faults
from .sampler import Sampler


def play(model: Any, faults: Faults, sampler: Sampler, as_step: bool) -> None:
    """One tick. If it stands for a whole step of Mesa's, that is counted and sampled."""
    if as_step:
        count_steps(model, 1)
    play_tick(model)
    faults.note(model)
    if as_step:
        sampler.note(model)


def advance(model: Any, faults: Faults, sampler: Sampler, ticks: int, as_steps: bool) -> None:
    """Run so many ticks, or until the end."""
    for _ in range(ticks):
        if not model.running:
            return
        play(model, faults, sampler, as_steps)

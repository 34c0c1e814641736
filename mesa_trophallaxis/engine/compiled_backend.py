"""Ticks of a model on its translated rules, with the check against Python."""

from collections.abc import Callable
from typing import Any

from ..compiler.program import Program
from ..compiler.refusal import HandBack
from ..compiler.runtime.checking import first_difference
from . import python_backend
from .choice import EXACT_ANTS
from .compiled_colony import CompiledColony

CHECKED_TICKS, CHECKED_WORK = 20, 4000  # the check ends after so many ticks, or ant-ticks


def advance(colony: CompiledColony, ticks: int, poll: Callable[[int], object]) -> HandBack | None:
    """Run up to so many ticks in the colony's memory. Gives the reason if Python must run the next.

    Ticks that are checked are run on the model itself too, which closes the colony.
    """
    checked = ticks_to_check(colony.program, colony.model)
    hand_back = colony.advance(min(ticks, checked or ticks), poll)
    if checked and colony.ticks:
        _check(colony)
    return hand_back


def needs_check(program: Program) -> bool:
    return program.checked_work < CHECKED_WORK


def ticks_to_check(program: Program, model: Any) -> int:
    n_ants = len(model.ants)
    if n_ants > EXACT_ANTS:
        return 0  # Python would take too long, and draws otherwise in a crowd
    return max(-(-(CHECKED_WORK - program.checked_work) // _work_of_tick(n_ants)), 0)


def _work_of_tick(n_ants: int) -> int:
    return max(n_ants, CHECKED_WORK // CHECKED_TICKS)


def _check(colony: CompiledColony) -> None:
    """Run the same ticks in Python, and compare."""
    run, program, model = colony.run, colony.program, colony.model
    compared = {"model": model, "the samples": run.sampler} if run.as_steps else {"model": model}
    expected = colony.snapshots(*compared.values())
    program.checked_work += colony.ticks * _work_of_tick(len(model.ants))
    if run.as_steps:
        run.sampler.note(model)
    python_backend.advance(model, run.faults, run.sampler, colony.ticks, run.as_steps)
    found = map(first_difference, expected, compared.values(), compared)
    if difference := next(filter(None, found), None):
        program.mismatch = (
            f"The compiled rules differ from Python: after tick {model.ticks}, {difference}. "
            "This is a fault of the compiler, so please report it."
        )
    colony.close()

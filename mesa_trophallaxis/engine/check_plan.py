"""Which ticks of a compiled program are checked against Python.

The first ticks are, and each path through a user's rules when it is first taken. Further checks
come ever more seldom, and only while the compiled work has earned them. None changes a run.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from .choice import EXACT_ANTS

if TYPE_CHECKING:
    from ..compiler.program import Program

IS_ON = True  # the compiler's own tests turn the check off, so that it hides nothing
FIRST_TICKS, FIRST_WORK = 20, 4000  # the first check ends after so many ticks, or ant-ticks
LATER_TICKS, LATER_WORK = 4, 1000  # and so does any later one
FIRST_RUNG = 32  # the ladder of ticks doubles from here
# Costs, in ant-ticks of Python:
FREE_WORK = 40_000  # about half a second
EARNED = 1 / 20_000  # by each compiled ant-tick: at most 3% of its time
PER_CHECK, PER_FACT = 300, 2  # for copying the colony, and for each value that is compared
SLOWER = 1.25  # than Python, for a program to be given up
LEAST_SECONDS = 0.01  # that tell


@dataclass(eq=False)
class CheckPlan:
    """What this process has seen of one program."""

    mismatch: str = ""  # how it has been seen to differ from Python
    first_work: int = 0  # the part of the first check that is done
    credit: float = FREE_WORK
    last_cost: float = 0.0
    next_rung: int = FIRST_RUNG
    runs: int = 0
    later_runs: int = 0  # that have been chosen for a check
    compiled_seconds: float = 0.0  # within the checks
    python_seconds: float = 0.0

    @property
    def needs_first_check(self) -> bool:
        return IS_ON and self.first_work < FIRST_WORK

    @property
    def is_too_slow(self) -> bool:
        return self.compiled_seconds > max(SLOWER * self.python_seconds, LEAST_SECONDS)

    def begin_run(self, is_new_point: bool, tick: int) -> list[int]:
        """The ticks at which this run is checked, beside those of the ladder.

        A run that is chosen is checked at its start, and at one rung that others have passed.
        """
        self.runs += 1
        if self.runs == 1 or not (is_new_point or self.runs.bit_count() == 1):
            return []
        passed = (self.next_rung // FIRST_RUNG).bit_length() - 1
        self.later_runs += 1
        return [tick, FIRST_RUNG << self.later_runs % passed] if passed else [tick]

    def next_check(self, chosen: list[int]) -> float:
        """The tick at which a run with these further checks has its next. It may have passed."""
        if self.needs_first_check:
            return 0
        can_pay = self.credit >= self.last_cost
        return min([self.next_rung, *chosen]) if can_pay else float("inf")

    def length_of_check(self, n_ants: int) -> int:
        """In ticks."""
        if self.needs_first_check:
            return -(-(FIRST_WORK - self.first_work) // _work_of_first_tick(n_ants))
        return max(min(LATER_TICKS, LATER_WORK // max(n_ants, 1)), 1)

    def note_check(self, last_tick: int, ticks: int, n_ants: int, facts: int) -> None:
        self.first_work += ticks * _work_of_first_tick(n_ants)
        self.last_cost = ticks * n_ants + PER_CHECK + PER_FACT * facts
        self.credit -= self.last_cost
        while self.next_rung < last_tick:
            self.next_rung *= 2

    def note_compiled_work(self, ant_ticks: int) -> None:
        self.credit += EARNED * ant_ticks


def can_check(n_ants: int) -> bool:
    """In a larger colony Python would take too long, and draws otherwise in a crowd."""
    return IS_ON and n_ants <= EXACT_ANTS


def _work_of_first_tick(n_ants: int) -> int:
    return max(n_ants, FIRST_WORK // FIRST_TICKS)


_plans: WeakKeyDictionary[Program, CheckPlan] = WeakKeyDictionary()


def plan_for(program: Program) -> CheckPlan:
    return _plans.get(program) or _plans.setdefault(program, CheckPlan())

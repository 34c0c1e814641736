"""Ticks of a model on its translated rules, with the checks against Python."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.mesa_versions import reschedule
from ..compiler.layout import NEW_PATH
from ..compiler.refusal import HandBack, Refusal
from . import python_backend
from .check_plan import CheckPlan, can_check, plan_for
from .choice import CannotCompile, Mismatch, NotCompiledYet, TooSlow
from .faults import Faults
from .sampler import Sampler

if TYPE_CHECKING:
    from ..compiler.program import Program
    from .compiled_colony import CompiledColony

MAX_TRANSLATIONS = 12  # for one model
OUR_FAULT = "This is a fault of the compiler, so please report it."


class _CallersError(BaseException):
    """Carries an error that was raised while progress was shown, and is not the compiler's."""


class CompiledBackend:
    """That of one run. Its methods raise CannotCompile, and no error of the compiler's own."""

    def __init__(self, model: Any, may_compile: bool) -> None:
        self.model, self.may_compile = model, may_compile
        self.colony: CompiledColony | None = None  # while the run is in compiled code's memory
        self.is_new_point = True  # False for a run that differs from the last only in its seed
        self.has_run_unchecked = False
        self._translations = 0
        self._plan: CheckPlan | None = None  # that of the program which has run last
        self._chosen: list[int] = []  # the ticks of this run's own checks
        self._check_until = 0  # the tick at which the latest check ends

    def program(self, faults: Faults, sampler: Sampler, with_code: bool = False) -> Program:
        """The model's rules, translated, and if asked compiled too."""
        colony = self._load(faults, sampler, as_steps=False)
        colony.close()
        if with_code:
            with self._guarded():
                colony.program.function  # noqa: B018
        return colony.program

    def _load(self, faults: Faults, sampler: Sampler, as_steps: bool) -> CompiledColony:
        from .compiled_colony import CompiledColony  # loads LLVM

        with self._guarded():
            colony = CompiledColony(self.model, faults, sampler, as_steps, self._before_translating)
        if not (self.may_compile or colony.program.has_machine_code):
            colony.close()
            raise NotCompiledYet("The rules have no machine code yet.")
        return colony

    def _before_translating(self) -> None:
        if not self.may_compile:
            raise NotCompiledYet("The rules have not been translated yet.")
        self._translations += 1
        if self._translations > MAX_TRANSLATIONS:
            raise CannotCompile("Rules whose code or types keep changing cannot be compiled.")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Around work of the compiler's that leaves the model as it is, whatever happens."""
        try:
            yield
        except BaseException as error:  # Ctrl-C too
            self.discard()
            if isinstance(error, _CallersError):
                raise error.args[0] from None
            if isinstance(error, CannotCompile) or not isinstance(error, Exception):
                raise
            refusal = error if isinstance(error, Refusal) else Refusal.for_error(error)
            raise CannotCompile(str(refusal)) from None

    def refuse_if_unfit(self, program: Program) -> None:
        """For what the checks of any run in this process have found."""
        plan = plan_for(program)
        if plan.mismatch:
            raise Mismatch(plan.mismatch)
        if plan.is_too_slow and self.model.engine == "auto" and can_check(len(self.model.ants)):
            raise TooSlow("These rules are quicker in Python.")

    def advance(
        self, faults: Faults, sampler: Sampler, ticks: int, as_steps: bool, show: Callable[..., Any]
    ) -> HandBack | None:
        """Run up to so many ticks, and at least one unless it gives the reason why not.

        The colony is left loaded if it can go on from there. `show` is told the tick now and then.
        """
        model, n_ants = self.model, len(self.model.ants)
        colony = self.colony = self.colony or self._load(faults, sampler, as_steps)
        self.refuse_if_unfit(colony.program)
        if as_steps and colony.reads_collector:
            self.discard()
            return None
        plan, now = plan_for(colony.program), model.ticks + colony.ticks
        due = self._next_check(plan, now) if can_check(n_ants) else math.inf
        if due <= now and colony.ticks:  # Python must start from the same state
            self.store()
            return self.advance(faults, sampler, ticks, as_steps, show)
        if due <= now:
            return self._run_checked(colony, plan, ticks, show)
        if not now and not sampler.taken:
            colony.remember_start()
        ticks = int(min(ticks, due - now))
        hand_back = self._run(colony, ticks, show, stops_at_new_path=can_check(n_ants))
        done = model.ticks + colony.ticks - now
        plan.note_compiled_work(done * n_ants)
        self.has_run_unchecked |= done > 0
        if hand_back or (done < ticks and colony.read(model, "running")):
            self.store()
        if hand_back and hand_back.reason == NEW_PATH:
            self._check_until = model.ticks + plan.length_of_check(n_ants)
            return None if done > 0 else self.advance(faults, sampler, ticks, as_steps, show)
        return hand_back

    def _next_check(self, plan: CheckPlan, now: int) -> float:
        if plan is not self._plan:
            self._plan, self._chosen = plan, plan.begin_run(self.is_new_point, now)
        return now if now < self._check_until else plan.next_check(self._chosen)

    def _run(
        self, colony: CompiledColony, ticks: int, show: Callable[..., Any], stops_at_new_path: bool
    ) -> HandBack | None:
        def poll(done: int) -> None:
            try:
                show(self.model.ticks + done)
            except Exception as error:
                raise _CallersError(error) from None

        with self._guarded():
            return colony.advance(ticks, poll, stops_at_new_path)

    def _run_checked(
        self, colony: CompiledColony, plan: CheckPlan, ticks: int, show: Callable[..., Any]
    ) -> HandBack | None:
        """Run some ticks in the memory, and then in Python, whose result the model keeps."""
        model, run, n_ants = self.model, colony.run, len(self.model.ants)
        if self._check_until <= model.ticks:
            self._check_until = model.ticks + plan.length_of_check(n_ants)
        self._chosen = [tick for tick in self._chosen if tick >= self._check_until]
        with self._guarded():
            colony.program.function  # noqa: B018 - which is no part of the time
        start = _clocks()
        hand_back = self._run(colony, min(ticks, self._check_until - model.ticks), show, False)
        compiled_seconds, self.colony = min(_clocks() - start), None
        if not colony.ticks:
            colony.close()
            return hand_back

        def run_in_python() -> None:
            start = _clocks()
            try:
                if run.as_steps:
                    run.sampler.note(model)
                python_backend.advance(model, run.faults, run.sampler, colony.ticks, run.as_steps)
            except Exception as error:
                plan.mismatch = _mismatch(f"in tick {model.ticks}, only Python raises {error!r}")
                if run.sampler.n_samples:  # the call starts again, and then meets this error
                    raise Mismatch(plan.mismatch) from None
                raise
            if not hand_back:  # or the compiled ticks were run twice
                plan.python_seconds += max(_clocks() - start)
                plan.compiled_seconds += compiled_seconds

        roots = {"model": model, "the samples": run.sampler, "the warnings": run.faults}
        if difference := colony.check(roots, run_in_python):
            plan.mismatch = _mismatch(f"after tick {model.ticks}, {difference}")
        plan.note_check(model.ticks, colony.ticks, n_ants, colony.checked_facts)
        if plan.mismatch:
            raise Mismatch(plan.mismatch)
        return hand_back

    def store(self) -> None:
        """Bring the model up to date."""
        if self.colony is None or not self.colony.ticks:
            self.discard()
            return
        colony, self.colony = self.colony, None
        try:
            colony.store()
        except Exception as error:
            mismatch = _mismatch(f"they cannot be copied back to Python, with {error!r}")
            plan_for(colony.program).mismatch = mismatch
            # The model is half changed, so only a call that can start again goes on.
            raise (Mismatch if colony.run.sampler.n_samples else RuntimeError)(mismatch) from error
        if colony.run.as_steps:
            reschedule(self.model)

    def discard(self) -> None:
        """Forget the ticks that have been run in compiled code's memory, and not stored."""
        colony, self.colony = self.colony, None
        if colony is not None:
            colony.close()


def _clocks() -> np.ndarray:
    """The first is coarse on Windows, and the second also counts the work of other programs."""
    return np.array([time.thread_time(), time.perf_counter()])


def _mismatch(how: str) -> str:
    return f"The compiled rules differ from Python: {how}. {OUR_FAULT}"

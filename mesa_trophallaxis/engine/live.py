"""A run that someone watches: it takes a few ticks at a time, and does not wait for the compiler.

It starts in Python, and changes to compiled code once another thread has called `compile`. The run
must be the same whenever that happens. So it never uses the kernels, whose random numbers differ.
"""

import copy
import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from ..base.collecting import forget_old_rows
from ..base.colony import bare_steps, runner_of
from .check_plan import FIRST_TICKS as CHECKED_TICKS
from .choice import EXACT_ANTS, Backend, CannotCompile, keeps_every_rule
from .state import State, state_of

FIRST_TICKS = 2  # are taken in Python, because some warnings about the rules need two steps
MAX_COMPILATIONS = 5  # in a row, with no compiled tick in between
MAX_SECONDS = 0.5  # of compiled work between two stores. It is done again if that code fails
MAX_GARBAGE_PER_ANT = 20_000  # bytes; only storing and loading again frees them
NO_KERNELS = "A run that is watched must draw Python's random numbers."


class LiveRun:
    """A model and its latest `state`. Only one thread at a time may use it."""

    def __init__(self, model: Any) -> None:
        """For a new model with engine="auto", whose runner may not compile."""
        self._model, self._runner = model, runner_of(model)
        self._runner.departure = NO_KERNELS
        self._python_seconds = 0.0  # what a tick in Python has last cost
        self._copy_seconds = 0.0  # and copying the colony to compiled code and back
        self._unstored_seconds = 0.0
        self._compilations, self._ticks = 0, model.ticks
        self._is_in_python, self._can_stay_loaded = False, True
        # In a larger colony, compiled code draws other numbers than Python does.
        self._is_exact = len(model.ants) <= EXACT_ANTS
        self.state = state_of(model)
        self._runner.prepare()  # to learn whether there is anything to compile

    @property
    def engine(self) -> str:
        """The engine on which the model's seed gives this run."""
        return "agents" if self._is_exact else "auto"

    @property
    def needs_compiling(self) -> bool:
        return self._runner.awaits_compiler

    @property
    def is_waiting(self) -> bool:
        """Whether the colony is so large that it takes no tick until it has been compiled."""
        return self.needs_compiling and not self._is_exact

    @property
    def warnings(self) -> list[str]:
        return [advice.message for advice in self._runner.warnings.gathered]

    @contextmanager
    def model(self) -> Iterator[Any]:
        """The model, brought up to date. `state` then shows whatever was changed in it."""
        self._runner.store()
        yield self._model
        self.state = state_of(self._model)

    def advance(self, ticks: int, seconds: float, needs_model: bool = False) -> None:
        """Take so many ticks, or those that fit in about so many seconds, but at least one.

        `needs_model` says that `model` will be called next.
        """
        runner, chunk, deadline = self._runner, 1, math.inf
        last = runner.ticks + ticks
        while runner.is_running and runner.ticks < last and time.perf_counter() < deadline:
            if not (self._is_exact or runner.colony):
                runner.prepare()
            if self.is_waiting:
                break
            left = last - runner.ticks
            count = min(chunk, left) if runner.colony else 1
            self._take(count, self._is_compiled_quicker(left, needs_model))
            deadline, chunk = min(deadline, time.perf_counter() + seconds), 2 * count
        self.state = self._read_state()
        forget_old_rows(self._model.datacollector)

    def _is_compiled_quicker(self, ticks: int, needs_model: bool) -> bool:
        if self._runner.colony or not self._is_exact:
            return True
        if self._runner.ticks < FIRST_TICKS:
            return False
        if not bare_steps(self._model):  # other code runs between any two ticks
            return self._python_seconds > self._copy_seconds
        stays_loaded = self._can_stay_loaded and not needs_model
        return stays_loaded or ticks * self._python_seconds > self._copy_seconds

    def _take(self, count: int, is_compiled: bool) -> None:
        """So many ticks. What they cost is noted."""
        runner, start = self._runner, time.thread_time()
        was_loaded = runner.colony is not None
        if not is_compiled:
            runner.keep_to_python(self._model.ticks_per_step)
        self._is_in_python = runner.choose().backend is Backend.PYTHON
        runner.run_to(runner.ticks + count)
        seconds = time.thread_time() - start
        if self._is_in_python:
            self._python_seconds = seconds
        elif was_loaded:
            self._unstored_seconds += seconds
        elif not self.needs_compiling:
            self._compilations, self._unstored_seconds = 0, 0.0
            self._copy_seconds = 2 * seconds if runner.colony else seconds
            self._can_stay_loaded = not runner.colony or runner.colony.has_plain_state
        self._ticks, self._is_in_python = runner.ticks, False

    def _read_state(self) -> State:
        if colony := self._runner.colony:
            most_bytes = MAX_GARBAGE_PER_ANT * max(len(self._model.ants), 100)
            is_due = self._unstored_seconds > MAX_SECONDS or colony.new_bytes > most_bytes
            if not is_due and (state := colony.state()):
                return state
        self._runner.store()
        return state_of(self._model)

    def keep_to_python(self) -> bool:
        """Go on in Python after `advance` was interrupted. False if it was in Python already."""
        runner = self._runner
        if self._is_in_python or runner.refusal:
            return False
        runner.discard()
        runner.run_to(self._ticks)
        runner.store()
        runner.refusal = "The compiled rules have run for too long."
        return True

    def compile(self, lock: AbstractContextManager[Any]) -> None:
        """Compile the rules for a copy of the model, while another thread goes on with the run.

        `lock` is what that thread holds while it uses the run.
        """
        runner, self._compilations = self._runner, self._compilations + 1
        try:
            if self._compilations > MAX_COMPILATIONS:
                raise CannotCompile("The types of the rules' data keep changing.")
            with lock:
                shared = self._model.parameters, self._model.parameters.tracks  # never changed
                twin = copy.deepcopy(self._model, {id(each): each for each in shared})
            refusal = self._compile_for(twin)
        except Exception as error:  # as for a model that holds an open file, and cannot be copied
            refusal = getattr(error, "reason", f"The model cannot be compiled here: {error}.")
        with lock:
            runner.try_compiling_again()
            if refusal:
                runner.fall_back(CannotCompile(refusal))
            elif not runner.survey.cut_off:
                runner.survey.forget()  # which needs the translation, for rules of a user's own

    def _compile_for(self, twin: Any) -> str:
        """Gives the compiler's refusal, if there is one."""
        runner = runner_of(twin)
        runner.compiled.may_compile, twin.engine = True, "auto"
        is_compiled = runner.prepare().backend is Backend.COMPILED
        if is_compiled and self._is_exact and keeps_every_rule(twin):
            # The first check costs far less in one go. Only our own code runs twice.
            runner.run_to(twin.ticks + CHECKED_TICKS)
            runner.discard()
        return runner.refusal

"""A run that someone watches: it takes a few ticks at a time, and does not wait for the compiler.

It starts in Python, and changes to compiled code once another thread has called `compile`. The run
must be the same whenever that happens. So it never uses the kernels, whose random numbers differ.
"""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from ..base.collecting import forget_old_rows
from . import compiled_backend, engines
from .loaded_colony import LoadedColony
from .state import state_of

FIRST_TICKS = 2  # are taken in Python, because some warnings about the rules need two steps
MAX_COMPILATIONS = 5  # in a row, with no compiled tick in between


@contextmanager
def _without_compiling() -> Iterator[None]:
    token = engines.may_compile.set(False)
    try:
        yield
    finally:
        engines.may_compile.reset(token)


def _ticks_to_check(model: Any) -> int:
    return compiled_backend.ticks_to_check(compiled_backend.program_for(model), model)


class LiveRun:
    """A model and its latest `state`. Only one thread at a time may use it."""

    def __init__(self, build: Callable[[], Any]) -> None:
        """`build` gives a new model, with engine="auto"."""
        self._loaded: LoadedColony | None = None
        self._python_seconds = 0.0  # what a tick in Python has last cost
        self._copy_seconds = 0.0  # and copying the colony to compiled code and back
        self._compilations = 0
        self._is_in_python, self._can_stay_loaded = False, True
        with _without_compiling():
            self._model = model = build()
            model._fits_kernels = False
            # In a larger colony, compiled code draws other numbers than Python does.
            self._is_exact = len(model.ants) <= engines.EXACT_ANTS
            self.state = state_of(model)
            self._ticks = model.ticks
            self._load()  # to learn whether there is anything to compile
            self._store()

    @property
    def engine(self) -> str:
        """The engine on which the model's seed gives this run."""
        return "agents" if self._is_exact else "auto"

    @property
    def needs_compiling(self) -> bool:
        return self._model._awaits_compiler

    @property
    def is_waiting(self) -> bool:
        """Whether the colony is so large that it takes no tick until it has been compiled."""
        return self.needs_compiling and not self._is_exact

    @property
    def warnings(self) -> list[str]:
        return [advice.message for advice in self._model._advice or ()]

    @contextmanager
    def model(self) -> Iterator[Any]:
        """The model, brought up to date. `state` then shows whatever was changed in it."""
        with _without_compiling():
            self._store()
            yield self._model
            self.state = state_of(self._model)

    def advance(self, ticks: int, seconds: float, needs_model: bool = False) -> None:
        """Take so many ticks, or those that fit in about so many seconds, but at least one.

        `needs_model` says that `model` will be called next.
        """
        model, last, chunk, deadline = self._model, self._ticks + ticks, 1, math.inf
        with _without_compiling():
            while model.running and self._ticks < last and time.perf_counter() < deadline:
                if self.is_waiting:
                    break
                left = last - self._ticks
                self._take(min(chunk, left), self._is_compiled_quicker(left, needs_model))
                deadline, chunk = min(deadline, time.perf_counter() + seconds), 2 * chunk
            state = self._loaded.state() if self._loaded else None
            if state is None:
                self._store()
            self.state = state or state_of(model)
        forget_old_rows(model.datacollector)

    def _is_compiled_quicker(self, ticks: int, needs_model: bool) -> bool:
        if self._loaded or not self._is_exact:
            return True
        if self._ticks < FIRST_TICKS:
            return False
        if not self._model._bare_steps():  # other code runs between any two ticks
            return self._python_seconds > self._copy_seconds
        stays_loaded = self._can_stay_loaded and not needs_model
        return stays_loaded or ticks * self._python_seconds > self._copy_seconds

    def _take(self, count: int, is_compiled: bool) -> None:
        """Up to `count` ticks in compiled code, or else one of the model's own steps."""
        if is_compiled and (self._loaded or self._model._bare_steps()) and (loaded := self._load()):
            done, has_failed = loaded.advance(count)
            self._ticks, self._compilations = loaded.ticks, 0
            if not has_failed:
                if done < count:  # the run has ended, an event is due, or the memory is crowded
                    self._store()
                return
            self._catch_up()  # and Python takes over the tick that has failed
        if not self.is_waiting:
            self._step(is_compiled)

    def _step(self, may_be_compiled: bool) -> None:
        model, start = self._model, time.thread_time()
        python_until = model._python_until
        self._is_in_python = not may_be_compiled or python_until > model.ticks
        if not may_be_compiled:
            model._python_until = math.inf
        try:
            model._run_to(model.ticks + 1)
        finally:
            if not may_be_compiled:
                model._python_until = python_until
        if self._is_in_python:
            self._python_seconds = time.thread_time() - start
        else:
            self._copy_seconds = time.thread_time() - start
            if not self.needs_compiling:
                self._compilations = 0
        self._ticks, self._is_in_python = model.ticks, False

    def _load(self) -> LoadedColony | None:
        """None if the next tick has to be one of the model's own steps."""
        model = self._model
        if self._loaded or model._python_until > model.ticks or not len(model.ants):
            return self._loaded
        start = time.thread_time()
        model._review_cut_off()
        try:
            engines.check_enabled()
            loaded = LoadedColony(model)
        except engines.CannotCompile as refusal:
            engines.fall_back(model, refusal)
            return None
        self._copy_seconds = 2 * (time.thread_time() - start)
        self._can_stay_loaded = loaded.can_be_read and not loaded.reads_collector
        if loaded.needs_check or loaded.reads_collector:
            loaded.discard()
        else:
            self._loaded = loaded
        return self._loaded

    def _store(self) -> None:
        loaded, self._loaded = self._loaded, None
        if loaded:
            loaded.store()

    def _catch_up(self) -> None:
        """Discard a memory that is halfway through a tick, and repeat the whole ticks before it."""
        loaded, self._loaded = self._loaded, None
        if loaded:
            loaded.discard()
            self._model._run_to(self._ticks)
        self._ticks = self._model.ticks

    def keep_to_python(self) -> bool:
        """Go on in Python after `advance` was interrupted. False if it was in Python already."""
        if self._is_in_python or self._model._python_until == math.inf:
            return False
        with _without_compiling():
            self._catch_up()
        self._model._python_until = math.inf
        return True

    def compile(self, lock: AbstractContextManager[Any]) -> None:
        """Compile the rules for a copy of the model, while another thread goes on with the run.

        `lock` is what that thread holds while it uses the run.
        """
        model, refusals = self._model, list[str]()
        self._compilations += 1
        try:
            if self._compilations > MAX_COMPILATIONS:
                raise engines.CannotCompile("The types of the rules' data keep changing.")
            with lock:
                shared = model.parameters, model.parameters.tracks  # which never change
                twin = copy.deepcopy(model, {id(each): each for each in shared})
            twin._advice, twin._warned, twin.engine = [], set(), "auto"
            if engines.prepare(twin) == "agents":
                refusals = [advice.message for advice in twin._advice]
            elif self._is_exact and engines.keeps_every_rule(twin):
                # The check at first use costs far less in one go. Only our own code runs twice.
                twin._python_until = 0
                twin._run_to(twin.ticks + _ticks_to_check(twin))
        except Exception as error:  # as for a model that holds an open file, and cannot be copied
            reason = getattr(error, "reason", f"The model cannot be compiled here: {error}.")
            refusals = [f"{reason} The rules run in Python instead."]
        with lock:
            model._awaits_compiler = False
            for message in refusals:
                model._warn(message)
            if not refusals:
                model._python_until = 0
                if not model._cut_off:
                    model._survey = None  # which needs the translation, for rules of a user's own

"""The one loop that advances a model's ticks: for `step`, for ensembles and for the page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import checkpoints
from ..base import collecting
from ..base.colony import bare_steps
from ..base.mesa_versions import reschedule
from ..base.warning import Warnings
from ..compiler.layout import LIMITS
from ..support.checks import InputError
from . import python_backend
from .choice import (
    COST,
    IN_PYTHON,
    WAY_OUT,
    Backend,
    CannotCompile,
    Choice,
    Mismatch,
    NotCompiledYet,
    TooSlow,
    choose_backend,
    departure_of,
    keeps_every_rule,
)
from .compiled_backend import CompiledBackend
from .cut_off_ants import Survey
from .faults import Faults
from .kernel_stream import KernelStream
from .recorder import Recorder
from .reviewer import Reviewer
from .sampler import Sampler

if TYPE_CHECKING:
    from ..compiler.program import Program
    from .compiled_colony import CompiledColony

IN_DOUBT = " Earlier ticks of this run may be wrong, so repeat it with engine='agents'."


@checkpoints.stored
class Runner:
    """It holds all that the engine knows of one run, and all the state of falling back to Python.

    While `colony` is loaded, the run goes on in compiled code's memory, and the model's Python
    objects are out of date. `store` brings them up to date.
    """

    def __init__(self, model: Any, warnings: Warnings, may_compile: bool = True) -> None:
        self.model, self.warnings = model, warnings
        self.faults, self.sampler, self.reviewer = Faults(), Sampler(), Reviewer(model, warnings)
        self.recorder: Recorder | None = None
        self.compiled = CompiledBackend(model, may_compile)
        self.stream = KernelStream()
        self.survey = Survey(model, self._find_program)
        self.engines_used: set[str] = set()
        self.departure = ""  # why the kernels cannot run this colony. Once true, it stays so
        self.refusal = ""  # why the compiler cannot
        self.has_mismatch = False  # whether that is because a check has failed
        self.awaits_compiler = False  # whether that is only because it was not allowed to work
        self.python_until = 0  # the tick before which no compiled code is tried
        self.hand_backs = 0
        self.first_hand_back = ""

    def start(self) -> None:
        """For a colony that has just been built, or restarted."""
        self.stream.state = self.model.random.getstate()
        self.survey.forget()
        self.survey.review()

    def successor(self, keeps_colony: bool) -> Runner:
        """A new runner, for a model that is being restarted. It may take over the loaded colony."""
        new = Runner(self.model, Warnings(is_gathering=True))
        if keeps_colony and self.colony:  # with the objects that are loaded in it
            new.compiled.colony, new.faults, new.sampler = self.colony, self.faults, self.sampler
            new.departure, self.compiled.colony = self.departure, None
        self.discard()
        return new

    def __getstate__(self) -> dict[str, Any]:
        """Plain values. A copy is not being recorded, and asks the compiler afresh."""
        return {
            "model": self.model,
            "kernel_key": getattr(self.stream, "key", None),
            "random_state": self.stream.state,
            "cut_off": sorted(self.survey.cut_off, key=lambda ant: ant.unique_id),
            "layout": self.survey.layout,
            "departure": self.departure,
            "has_own_classes": self.reviewer.has_own_classes,
            "warned": sorted(self.warnings.messages),
            "is_gathering": self.warnings.is_gathering,
            "listener": self.reviewer.listener,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Runner.__init__(self, state["model"], Warnings(state.get("is_gathering", False)))
        self.stream.key, self.stream.state = state["kernel_key"], state["random_state"]
        self.survey.cut_off, self.survey.layout = set(state["cut_off"]), state["layout"]
        self.departure, self.warnings.messages = state["departure"], set(state["warned"])
        self.reviewer.has_own_classes = state["has_own_classes"]
        self.reviewer.listener = state.get("listener")

    # Choosing a back end

    def choose(self) -> Choice:
        """The back end for the next ticks, and the reason. It may raise, as `fall_back` does."""
        model = self.model
        if self.colony is not None:
            return Choice(Backend.COMPILED, self.departure)
        if model.ticks < self.python_until:
            return Choice(Backend.PYTHON, self.first_hand_back)
        if model.engine == "agents":
            return choose_backend(model.engine, model.parameters)
        departure = self.departure or departure_of(model)
        choice = choose_backend(model.engine, model.parameters, departure, self.refusal)
        if choice.backend is not Backend.KERNELS:
            self.departure = departure or choice.reason
        if choice.backend is Backend.PYTHON and not self.refusal:
            self.fall_back(CannotCompile(choice.reason))
        return choice

    def fall_back(self, refusal: CannotCompile) -> None:
        """Go on in Python. Under engine="compiled", raise instead, unless a run is under way.

        A mismatch in a run that is recorded is raised too, since its whole call must start again.
        """
        self.discard()
        is_mismatch = isinstance(refusal, Mismatch)
        is_under_way = self.hand_backs or (self.recorder and self.model.ticks)
        is_strict = self.model.engine == "compiled" and (is_mismatch or not is_under_way)
        if is_strict or (is_mismatch and self.recorder):
            raise refusal from None
        self.refusal, self.awaits_compiler = refusal.reason, isinstance(refusal, NotCompiledYet)
        self.has_mismatch = is_mismatch
        if not isinstance(refusal, NotCompiledYet | TooSlow):
            doubt = IN_DOUBT if is_mismatch and self.compiled.has_run_unchecked else ""
            self.reviewer.note_refusal(refusal.reason)
            self.warnings.add(f"{refusal.reason} {IN_PYTHON}{doubt}")

    def keep_to_python(self, ticks: int) -> None:
        """For so many ticks from now on."""
        self.python_until = max(self.python_until, self.model.ticks + ticks)

    def try_compiling_again(self) -> None:
        self.refusal, self.awaits_compiler, self.python_until = "", False, 0

    def check_compiles(self) -> None:
        """Refuse, before any work, rules that the compiled engine cannot run."""
        if len(self.model.ants) and not keeps_every_rule(self.model):
            self.choose()
            self.compiled.refuse_if_unfit(self.program())

    def prepare(self) -> Choice:
        """Compile or load what the model needs, and give the back end that will run it."""
        if not len(self.model.ants):
            return choose_backend(self.model.engine, self.model.parameters)
        try:
            backend = self.choose().backend
            if backend is Backend.KERNELS:
                from . import kernel_backend  # loads Numba

                kernel_backend.prepare()
            elif backend is Backend.COMPILED:
                self.compiled.refuse_if_unfit(self.program(with_code=True))
        except CannotCompile as refusal:
            self.fall_back(refusal)
        return self.choose()

    def program(self, with_code: bool = False) -> Program:
        """The model's rules, translated. Raises CannotCompile."""
        return self.compiled.program(self.faults, self.sampler, with_code)

    def _find_program(self) -> Program | None:
        try:
            return self.program()
        except CannotCompile:
            return None

    # Running

    @property
    def colony(self) -> CompiledColony | None:
        return self.compiled.colony

    @property
    def ticks(self) -> int:
        """Those of the run, in the model or in compiled code's memory."""
        return self.model.ticks + (self.colony.ticks if self.colony else 0)

    @property
    def is_running(self) -> bool:
        return self.read(self.model, "running")

    def read(self, holder: Any, name: str) -> Any:
        """The present value of an attribute, wherever the run is."""
        return self.colony.read(holder, name) if self.colony else getattr(holder, name)

    def step(self, ticks: int) -> None:
        """Run the ticks of one of Mesa's steps."""
        self._advance(ticks, as_steps=False)
        self.store()

    def run_to(self, tick: int) -> None:
        """As stepping by hand would. The colony may be left loaded.

        Mesa's step is skipped where all the code that it would run is known, and none needs it.
        """
        model = self.model
        while (before := self.ticks) < tick and self.is_running:
            bare = int(min(tick, model.ticks + bare_steps(model))) - before
            if bare > 0 and self._advance(bare, as_steps=True):
                continue
            self.store()
            if not collecting.count_rows(model.datacollector):
                model.datacollector.collect(model)
            if self.recorder:
                self.recorder.catch_up()
            model.step()
            if model.running and model.ticks <= before:
                name = type(model).__name__
                raise InputError(f"{name}.step must call super().step(), or no time passes.")
            if self.recorder:
                self.recorder.catch_up()

    def _advance(self, ticks: int, as_steps: bool) -> bool:
        """Run up to so many ticks, and say whether any has been run.

        As steps, it stops before a tick that has to be run within one of Mesa's own.
        """
        model, first, left = self.model, self.ticks, ticks
        backend = self.choose().backend
        if as_steps and not self._may_skip_steps(backend):
            return False
        if not self.colony:
            self._before_ticks(backend)
        while self.is_running and (count := self._ticks_at_once(backend, left, as_steps)):
            before = self.ticks
            try:
                self._run_on(backend, count, as_steps)
            except CannotCompile as refusal:
                if backend is not Backend.COMPILED:  # from a model that a rule itself runs
                    raise
                self.fall_back(refusal)
            # In Python, a rule may set the clock.
            left -= count if backend is Backend.PYTHON else self.ticks - before
            if left <= 0:
                break
            last, backend = backend, self.choose().backend
            may_go_on = self.ticks != before if backend is last else self._may_skip_steps(backend)
            if as_steps and not may_go_on:
                break
        if as_steps and model.ticks > first:
            reschedule(model)
        if not self.colony:
            self.after_step()
        return self.ticks > first

    def _may_skip_steps(self, backend: Backend) -> bool:
        return backend is not Backend.PYTHON or keeps_every_rule(self.model)

    def _before_ticks(self, backend: Backend) -> None:
        model = self.model
        model.outcome = "running" if len(model.ants) else "extinct"
        model.running = model.outcome == "running"
        self.survey.review()
        if model.ticks:  # a whole step has passed, and any code that the user runs after it
            self.reviewer.stop_listening()
        if backend is Backend.COMPILED or (self.reviewer.has_own_classes and not model.ticks):
            self.faults.note(model)  # of code outside the ticks

    def _ticks_at_once(self, backend: Backend, ticks: int, as_steps: bool) -> int:
        """Those that may pass before the recorder needs the model, or the back end changes."""
        recorder, is_python = self.recorder, backend is Backend.PYTHON
        if is_python and self.python_until > self.model.ticks:
            ticks = min(ticks, self.python_until - self.model.ticks)
        if recorder is None or (as_steps and not is_python and not recorder.has_reporters):
            return ticks
        self.store()
        is_one = is_python or (recorder.request.record_events and not as_steps)
        return min(ticks, recorder.catch_up(), 1 if is_one else ticks)

    def _run_on(self, backend: Backend, ticks: int, as_steps: bool) -> None:
        model, before = self.model, self.ticks
        if backend is Backend.COMPILED:
            self._run_compiled(ticks, as_steps)
        elif backend is Backend.KERNELS:
            from . import kernel_backend  # loads Numba

            key = self.stream.key_for(model.random)
            kernel_backend.advance(model, key, self.recorder, ticks, as_steps)
        else:
            with self.reviewer.watching_global_draws():
                python_backend.advance(model, self.faults, self.sampler, ticks, as_steps)
            if self.first_hand_back:  # and Python has raised no error
                self.warnings.add(self.first_hand_back)
        if self.ticks != before:
            self.engines_used.add(backend.engine)

    def _run_compiled(self, ticks: int, as_steps: bool) -> None:
        show = self.recorder.show_progress if self.recorder else bool
        hand_back = self.compiled.advance(self.faults, self.sampler, ticks, as_steps, show)
        if hand_back and hand_back.reason in LIMITS and self.model.engine == "compiled":
            raise InputError(f"{hand_back}. Does a list or a dict grow without end? {WAY_OUT}")
        if hand_back:  # Python takes that tick, and each further time twice as many
            self.keep_to_python(2**self.hand_backs)
            self.hand_backs += 1
            cause = f"{hand_back}, so some ticks run in Python, {COST}."
            self.first_hand_back = self.first_hand_back or cause

    def store(self) -> None:
        """Bring the model up to date, if the run is in compiled code's memory."""
        if self.colony:
            self.compiled.store()
            self.after_step()

    def discard(self) -> None:
        """Forget the ticks that have been run in compiled code's memory, and not stored."""
        self.compiled.discard()

    def after_step(self) -> None:
        """Note that a rule has stopped the run. A run that is recorded warns only at its end."""
        model = self.model
        if not model.running and model.outcome == "running":
            model.outcome = "stopped"
        if not self.recorder:
            self.warn(is_over=not model.running)

    def warn(self, is_over: bool) -> None:
        """Of all that the ticks so far have shown."""
        self.warnings.extend(self.faults.warnings(self.read))
        if not self.colony:
            self.reviewer.look_at_objects()
        if is_over:
            self.reviewer.stop_listening()

"""Which engine runs a model's next ticks, and what happens when compiled code cannot."""

from __future__ import annotations

import math
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from ..base.mesa_versions import count_steps, reschedule
from ..support import code_cache
from ..support.checks import InputError
from ..user_code import overrides

if TYPE_CHECKING:
    from .stepping import SteppedModel

EXACT_ANTS = 2000  # in a larger colony, compiled code draws a partner in a crowd in a quicker way
WAY_OUT = "To run the rules as they are, give engine='auto' or engine='agents'."
COST = "typically 50 to 100 times more slowly"


class CannotCompile(InputError):
    """The compiled engine cannot run these rules."""

    def __init__(self, reason: str, is_mismatch: bool = False) -> None:
        super().__init__(reason)
        self.reason, self.is_mismatch = reason, is_mismatch

    def __str__(self) -> str:
        return f"{self.reason} {WAY_OUT}"


class NotCompiledYet(CannotCompile):
    """These rules need compiling, and `may_compile` forbids that here."""


may_compile = ContextVar("may_compile", default=True)  # `live.py` leaves it to another thread


def keeps_every_rule(model: Any) -> bool:
    """Whether a tick runs no code but that which we ship."""
    classes = {type(model), *map(type, model.space.active_agents)}
    if model.space.torus or not all(map(overrides.keeps_every_rule, classes)):
        return False
    return all(
        overrides.METHODS.isdisjoint(vars(each)) for each in (model, *model.space.active_agents)
    )


def check_enabled() -> None:
    if code_cache.is_compiling_disabled():
        raise CannotCompile("NUMBA_DISABLE_JIT is set, so nothing can be compiled.")


def _module_for(model: SteppedModel) -> Any:
    """`kernel_steps` for the paper's unchanged rules, and `translated` for any others."""
    check_enabled()
    if model._fits_kernels and keeps_every_rule(model):
        from . import kernel_backend  # loads Numba

        if kernel_backend.fits(model):
            return kernel_backend
    model._fits_kernels = False
    from . import compiled_backend  # loads LLVM

    return compiled_backend


def check_compiles(model: SteppedModel) -> None:
    """Refuse, before any work, what the compiled engine cannot run."""
    if len(model.ants) and not keeps_every_rule(model):
        _module_for(model).check(model)


def prepare(model: SteppedModel) -> str:
    """Compile or load what the model needs, and give the name of the engine that will run it."""
    if model.engine != "agents" and len(model.ants):
        try:
            _module_for(model).prepare(model)
        except CannotCompile as refusal:
            fall_back(model, refusal)
    return "agents" if model.engine == "agents" or model._python_until == math.inf else "compiled"


def is_too_large_to_check(model: SteppedModel) -> bool:
    """Whether its compiled rules still need a check that Python could not make in this colony."""
    return len(model.ants) > EXACT_ANTS and _module_for(model).needs_check(model)


def fall_back(model: SteppedModel, refusal: CannotCompile) -> None:
    """Go on in Python. Under engine="compiled", raise instead, unless a run is under way."""
    if isinstance(refusal, NotCompiledYet):
        model._python_until, model._awaits_compiler = math.inf, True
        return
    is_under_way = model._hand_backs or (model._recorder is not None and model.ticks)
    if model.engine == "compiled" and (refusal.is_mismatch or not is_under_way):
        raise refusal from None
    model._python_until = math.inf
    model._warn(f"{refusal.reason} The rules run in Python instead, {COST}.")


def run_compiled(model: SteppedModel, ticks: int, are_steps: bool = False) -> int:
    """Run up to so many ticks, and give their number. 0 means that Python must run the next."""
    if model.engine == "agents" or model.ticks < model._python_until:
        return 0
    try:
        done = _module_for(model).advance(model, ticks, are_steps)
    except CannotCompile as refusal:
        fall_back(model, refusal)
        return 0
    if done:
        model._engines_used.add("compiled" if model._python_until < math.inf else "agents")
    return done


def skip_steps(model: SteppedModel, count: int) -> int:
    """Run up to `count` ticks in place of Mesa's steps, if all the code involved is known."""
    recorder = model._recorder
    if recorder is not None and recorder.has_reporters:
        recorder.before_ticks(model)
        count = min(count, recorder.ticks_to_sample(model))
    is_python = model.engine == "agents" or model.ticks < model._python_until
    if is_python and not keeps_every_rule(model):
        return 0
    if recorder is not None and (is_python or not len(model.ants)):
        recorder.before_ticks(model)
    model._begin_step()
    done = model.running and run_compiled(model, count, are_steps=True)
    while is_python and model.running and done < count:
        count_steps(model, 1)
        done += model._run_python(1)
        if recorder is not None:
            recorder.before_ticks(model)
    reschedule(model)
    model._steps_taken -= not done
    model._end_step()
    return done or not model.running

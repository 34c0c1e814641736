"""Which back end runs a colony's ticks, and why."""

from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from ..parameters import Parameters
from ..support import code_cache
from ..support.checks import InputError
from ..user_code import overrides

EXACT_ANTS = 2000  # in a larger colony, compiled code draws a partner in a crowd in a quicker way
WAY_OUT = "To run the rules as they are, give engine='auto' or engine='agents'."
COST = "typically 50 to 100 times more slowly"
IN_PYTHON = f"The rules run in Python instead, {COST}."


class Backend(Enum):
    PYTHON = "the rules as they are written"
    KERNELS = "the paper's rules, tuned by hand"
    COMPILED = "the rules, translated to machine code"

    @property
    def engine(self) -> str:
        """The name by which users know it."""
        return "agents" if self is Backend.PYTHON else "compiled"


class Choice(NamedTuple):
    backend: Backend
    reason: str


class CannotCompile(InputError):
    """The compiled engine cannot run these rules."""

    @property
    def reason(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f"{self.reason} {WAY_OUT}"


class Mismatch(CannotCompile):
    """A check has found that compiled code differs from Python. All that it has run is in doubt."""


class TooSlow(CannotCompile):
    """A check has found that these rules are quicker in Python."""


class NotCompiledYet(CannotCompile):
    """These rules need compiling, and the page leaves that to another thread."""


def choose_backend(
    engine: str, parameters: Parameters, departure: str = "", refusal: str = ""
) -> Choice:
    """The quickest back end that can run a colony.

    `departure` says how its rules or its state differ from the paper's, if they do. `refusal` is
    the compiler's, if it has been asked and has refused.
    """
    if engine == "agents":
        return Choice(Backend.PYTHON, "The engine is 'agents'.")
    if code_cache.is_compiling_disabled():
        return Choice(Backend.PYTHON, "NUMBA_DISABLE_JIT is set, so nothing can be compiled.")
    if not departure and parameters.is_papers_nest:
        return Choice(Backend.KERNELS, "The rules and the nest are the paper's.")
    if refusal:
        return Choice(Backend.PYTHON, refusal)
    return Choice(Backend.COMPILED, departure or "The kernels know neither this nest nor tracks.")


def departure_of(model: Any) -> str:
    """How a model's rules or its state differ from the paper's, if they do."""
    if not keeps_every_rule(model):
        return "The rules are not all the paper's."
    if model.parameters.is_papers_nest and not _fits_kernels(model):
        return "The ants or the source are not as the parameters would make them."
    return ""


def keeps_every_rule(model: Any) -> bool:
    """Whether a tick runs no code but that which we ship."""
    classes = {type(model), *map(type, model.space.active_agents)}
    if model.space.torus or not all(map(overrides.keeps_every_rule, classes)):
        return False
    return all(
        overrides.METHODS.isdisjoint(vars(each)) for each in (model, *model.space.active_agents)
    )


def _fits_kernels(model: Any) -> bool:
    ants, source, parameters = list(model.ants), model.source, model.parameters
    if len(model.space.active_agents) != len(ants) + 1 or source.space is None:
        return False
    if any(each.parameters is not parameters for each in (source, *ants)):
        return False
    foragers = [(True, parameters.forager_speed)] * parameters.n_foragers
    workers = [(False, parameters.speed)] * (len(ants) - parameters.n_foragers)
    headings = [ant.heading for ant in ants]
    if set(map(np.shape, headings)) != {(parameters.dimensions,)}:
        return False
    is_stretched = abs((np.array(headings) ** 2).sum(axis=1) - 1) > 1e-6
    return (
        [(ant.is_forager, ant.speed) for ant in ants] == foragers + workers
        and tuple(source.position) == parameters.source_position
        and not is_stretched.any()
    )

"""The two engines, and the check that the compiled one never ignores a changed rule."""

import hashlib
import inspect
import re
from functools import cache

from . import agents, checks
from .agents import Ant, FoodSource
from .checks import InputError

MAX_AGENTS = 1_000_000  # a Mesa agent takes about 1 kB
MAX_TICKS = 10**12

# The version of agents.py that `compiled/` restates. Change it only once they agree again.
COMPILED_RULES = "aeac00c616f12129"


def check_engine(engine: object, ant_class: object) -> str:
    """The name of the engine, if it can run ants of this class."""
    if not (isinstance(ant_class, type) and issubclass(ant_class, Ant)):
        raise checks.refusal("ant_class", "Ant or a subclass", ant_class, checks.InputTypeError)
    name = checks.choice("engine", engine, ("agents", "compiled"))
    if name == "compiled" and (change := changed_rule(ant_class)):
        raise cannot_compile(change)
    return name


def cannot_compile(change: str) -> InputError:
    """The error for a change that the compiled engine would miss."""
    return InputError(
        f"engine='compiled' knows only the built-in rules, but {change}. "
        "To run rules of your own, give engine='agents' (to the command: --engine agents)."
    )


def changed_rule(ant_class: type) -> str | None:
    """How these ants may differ from the built-in ones, if they do."""
    if ant_class is not Ant:
        return f"ant_class is {ant_class.__name__}"
    if rules_fingerprint() != COMPILED_RULES:
        return "agents.py has been edited"
    return patched_method()


def patched_method() -> str | None:
    """Which method was replaced while the program ran, as in `Ant.share = ...`, if any."""
    for kind in (Ant, FoodSource):
        for name, value in vars(kind).items():
            method = value.fget if isinstance(value, property) else value
            is_foreign = getattr(method, "__globals__", None) is not vars(agents)
            if callable(method) and is_foreign:
                return f"{kind.__name__}.{name} has been replaced"
    return None


@cache
def rules_fingerprint() -> str:
    """A digest of agents.py without its comments, docstrings and white space."""
    code = re.sub(r'"""[\s\S]*?"""|#.*|\s', "", inspect.getsource(agents))
    return hashlib.sha256(code.encode()).hexdigest()[:16]

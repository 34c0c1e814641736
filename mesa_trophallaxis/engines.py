"""The engines that run a colony, and what each can take."""

from . import checks
from .agents import Ant

MAX_AGENTS = 1_000_000  # a Mesa agent takes about 1 kB
MAX_TICKS = 10**12


def check_engine(engine: object, ant_class: object) -> str:
    """The name of the engine, if it can run ants of this class."""
    if not (isinstance(ant_class, type) and issubclass(ant_class, Ant)):
        raise checks.refusal("ant_class", "Ant or a subclass", ant_class, checks.InputTypeError)
    return checks.choice("engine", engine, ("agents",))

"""Ants fill their crops at a source and share the food at random, until the colony is full.

The model is that of Gräwer, Ronellenfitsch, Mazza and Katifori (arXiv:1607.06055).
Start reading at `agents.py`.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .support import checks, old_paths
from .support.checks import InputError

if TYPE_CHECKING:
    from . import gallery, theory
    from .agents import Ant, FoodSource
    from .app.show import show_nest
    from .comparison.comparing import compare
    from .experiments.simulation import simulate
    from .experiments.sweeps.sweeping import load, sweep
    from .fitting.fitting import fit
    from .model import TrophallaxisModel
    from .nest import Nest
    from .tracks.value import Tracks

__version__ = "0.3.0"
__all__ = [
    "Ant",
    "FoodSource",
    "InputError",
    "Nest",
    "Tracks",
    "TrophallaxisModel",
    "compare",
    "fit",
    "gallery",
    "load",
    "show_nest",
    "simulate",
    "sweep",
    "theory",
]

sys.modules[f"{__name__}.checks"] = checks  # where programs for release 0.1 find InputError
old_paths.install()

# Names load on first use, so that `trophallaxis --help` need not wait for Mesa.
_HOMES = {
    "Ant": ".agents",
    "FoodSource": ".agents",
    "Tracks": ".tracks.value",
    "Nest": ".nest",
    "TrophallaxisModel": ".model",
    "compare": ".comparison.comparing",
    "fit": ".fitting.fitting",
    "load": ".experiments.sweeps.sweeping",
    "sweep": ".experiments.sweeps.sweeping",
    "show_nest": ".app.show",
    "simulate": ".experiments.simulation",
}


def __getattr__(name: str) -> Any:
    if name in ("gallery", "theory"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

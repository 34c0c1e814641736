"""`show_nest`: the page for any rules, served or inside a notebook."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..agents import Ant, FoodSource
from ..experiments.rules import Rules
from ..model import TrophallaxisModel
from ..parameters import DECLARATIONS
from ..support import checks
from ..support.seeds import Seed, as_seed
from .run.colony import check_size
from .server import serve, silence_advice
from .settings.menu import Menu

OPTIONS = ("rng", "host", "port", "open_browser")


def show_nest(
    ant_class: type[Ant] = Ant,
    *,
    model_class: type[TrophallaxisModel] = TrophallaxisModel,
    source_class: type[FoodSource] = FoodSource,
    model_reporters: Mapping[str, Any] | None = None,
    agent_reporters: Mapping[str, Any] | None = None,
    rng: Seed = None,
    host: str = "127.0.0.1",
    port: int = 8765,
    open_browser: bool = True,
    **parameters: Any,
) -> None:
    """Show the nest's page: below the cell in Jupyter, and otherwise in a browser until Ctrl-C.

    Args:
        ant_class: A subclass of `Ant` with rules of your own.
        model_class: A subclass of `TrophallaxisModel`, perhaps with parameters of its own.
        source_class: A subclass of `FoodSource`.
        model_reporters: Further columns of the download, in Mesa's forms.
        agent_reporters: Further values to show for a selected ant, and to colour the ants by.
        rng: What the seed box holds at first.
        host: The address to serve at. The default is this computer alone.
        port: The port to serve at; 0 takes any free one.
        open_browser: Whether to open the served page.
        **parameters: The colony to start with, as for `TrophallaxisModel`, and the model's own.
            These include `nest` and `tracks`.
    """
    code = {
        "model_class": model_class,
        "ant_class": ant_class,
        "source_class": source_class,
        "model_reporters": model_reporters,
        "agent_reporters": agent_reporters,
    }
    show_rules(Rules.read(code | parameters, [*code, *OPTIONS]), rng, host, port, open_browser)


def show_rules(
    rules: Rules,
    rng: Seed,
    host: str,
    port: int,
    open_browser: bool,
    given: str | None = None,
    warned: tuple[str, ...] = (),
) -> None:
    """The same, for rules that have been read. A file that `--rules` has `given` is followed."""
    check_size(rules)
    own = {name: value for name, value in rules.values.items() if name not in DECLARATIONS}
    settings = {name: value for name, value in rules.values.items() if name in DECLARATIONS}
    settings = {name: value for name, value in settings.items() if value is not None}
    if settings.get("positions") is not None:
        settings["positions"] = np.asarray(settings["positions"]).tolist()
    arguments = {
        "rules": (first := replace(rules, values=own)),
        "menu": Menu(first, given, warned),
        "settings": settings | {"rng": "" if rng is None else str(as_seed(rng))},
    }

    if _is_in_notebook():
        _display(arguments)
    else:
        serve(arguments, host, port, checks.flag("open_browser", open_browser))


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _display(arguments: dict[str, Any]) -> None:
    silence_advice()
    import solara.checks
    from solara.server import settings

    from .page import NestPage
    from .run.session import Session

    settings.telemetry.mixpanel_enable = False
    solara.checks.should_perform_jupyter_check = lambda: False  # it would load a page of solara.dev
    solara.display(NestPage(Session(**arguments)))

"""The controls for a colony. Symbols, defaults, choices and tooltips come from the declaration."""

from collections.abc import Callable
from typing import Any

import solara

from ..engine.shipped import keeps
from ..parameters import DECLARATIONS, Parameters
from ..support.package_files import file_of
from .menu import Strategy

SPEEDS = [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
FACTORS = [0, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10]

# Plain words, and a slider's stops: closer together at small values, where the model changes most.
CONTROLS: dict[str, tuple[str, list[Any]]] = {
    "dimensions": ("Nest", []),
    "placement": ("Layout", []),
    "n_ants": ("Ants", [1, 2, 5, 10, 20, 30, 50, 100, 200, 500, 1000, 2000]),
    "exchange_fraction": (
        "Share offered",
        [0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1],
    ),
    "interaction_radius": (
        "Reach",
        [0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 1.5],
    ),
    "speed": ("Speed", SPEEDS),
    "turning_noise": ("Turning", [0, 0.1, 0.2, 0.3, 0.5, 0.7, 1]),
    "source_period": ("Source's rest", [1, 2, 3, 5, 10, 20]),
    "feed_full_ants": ("Full ants queue too", []),
    "n_foragers": ("Foragers", [0, 1, 2, 5, 10, 20, 50]),
    "forager_speed": ("Their speed", SPEEDS),
    "transfer_rule": ("Share of", []),
}
CHOICE_WORDS = {
    1: "line",
    2: "square",
    "donor_load": "own load",
    "recipient_space": "free space",
}


def describe(name: str, value: Any) -> dict[str, Any]:
    """What `controls.vue` needs to show one parameter."""
    declared, (words, stops) = DECLARATIONS[name], CONTROLS[name]
    control = {"name": name, "label": words, "help": f"{declared.help} ({name})", "value": value}
    if declared.choices:
        choices = [[each, CHOICE_WORDS.get(each, each)] for each in declared.choices]
        return control | {"choices": choices}
    return control | {
        "symbol": declared.symbol,
        "stops": sorted({*stops, value}) if stops else None,
    }


def describe_own(name: str, first: Any, value: Any) -> dict[str, Any]:
    """The same for a parameter of the model's own. Its stops lie around its `first` value."""
    control = {"name": name, "label": name, "help": f"The model's own {name}", "value": value}
    if isinstance(first, bool):
        return control
    if isinstance(first, int):
        stops: list[Any] = [round(factor * (first or 10)) for factor in FACTORS]
    else:
        stops = [float(f"{factor * (first or 0.1):.3g}") for factor in FACTORS if factor != 1]
        stops += [first or 0.1]
    return control | {"stops": sorted({*stops, value})}


def idle_controls(colony: Parameters, strategy: Strategy) -> dict[str, str]:
    """The controls that have no effect on this colony, each with the reason."""
    idle = {}
    if colony.positions is not None:
        idle["placement"] = "the ants' positions are given"
    if colony.dimensions == 1:
        idle["turning_noise"] = "ants on a line do not turn"
    elif not colony.has_motion:
        idle["turning_noise"] = "no ant walks"
    if colony.n_foragers == 0:
        idle["forager_speed"] = "there are no foragers"
    elif colony.n_foragers == colony.n_ants:
        idle["speed"] = "every ant is a forager"
    rules, code = strategy.rules, strategy.code
    if rules.is_built_in:
        return idle
    asks_the_paper = ".offer_" in code or "...\n" in f"{code}\n"  # or some of it cannot be read
    if not (keeps(rules.ant_class, "Ant.offer_to") or asks_the_paper):
        idle |= dict.fromkeys(["exchange_fraction", "transfer_rule"], "these ants offer otherwise")
    return {name: why for name, why in idle.items() if name not in code}  # own rules may use any


@solara.component_vue(str(file_of(__package__, "browser/controls.vue")))
def Controls(
    controls: list[dict[str, Any]], seed: str, event_choose: Callable[[Any], None]
) -> None:
    """Calls `event_choose([name, value])` when a slider is let go or a choice is made."""


@solara.component_vue(str(file_of(__package__, "browser/strategies.vue")))
def Strategies(
    names: list[list[str]], chosen: str, code: str, query: str, event_pick: Callable[[Any], None]
) -> None:
    """The menu of names and labels, and the chosen one's code. `query` goes in the address bar."""

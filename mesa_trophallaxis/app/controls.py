"""The controls for a colony. Symbols, defaults, choices and tooltips come from the declaration."""

from collections.abc import Callable
from typing import Any

import solara

from ..parameters import DECLARATIONS

SPEEDS = [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]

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


@solara.component_vue("controls.vue")
def Controls(
    controls: list[dict[str, Any]], seed: str, event_choose: Callable[[Any], None]
) -> None:
    """Calls `event_choose([name, value])` when a slider is let go or a choice is made."""

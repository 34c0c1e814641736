"""Colonies worth showing, each with a question to ask first, and what to notice."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Preset(NamedTuple):
    """Settings that differ from the defaults."""

    question: str  # shown while the answers are hidden
    notice: str
    settings: dict[str, Any]
    pace: int = 1


LINE = {"dimensions": 1, "speed": 0}
PRESETS = {
    "Well mixed": Preset(
        "Every ant reaches every other and the source. Will the intake be a straight line?",
        "Every ant reaches every other and the source. The intake follows the dashed exponential, "
        "whatever the nest's shape.",
        {"interaction_radius": 1.5, "exchange_fraction": 0.005, "speed": 0, "placement": "relaxed"},
    ),
    "All or nothing": Preset(
        "Each ant offers all that she has. Does giving everything away help?",
        "At σ = 1 a crop is either full or empty. The intake is a straight line, and the variance "
        "peaks at half full.",
        {"interaction_radius": 1.5, "exchange_fraction": 1, "speed": 0, "placement": "relaxed"},
    ),
    "Travelling front": Preset(
        "The ants stand still along a line. How much longer does food take to go twice as far?",
        "Food creeps along the line behind a front of full ants. Twice as far takes about four "
        "times as long.",
        LINE | {"interaction_radius": 0.05, "exchange_fraction": 0.005, "placement": "even"},
        pace=1000,
    ),
    "Fidelity zones": Preset(
        "Each ant keeps to her own spot. Where will the ants be full first, and where last?",
        "Each ant keeps to its own spot. The entrance fills at once, and the far corners wait "
        "longest.",
        {"exchange_fraction": 0.05, "speed": 0, "placement": "relaxed"},
        pace=10,
    ),
    "Moving ants": Preset(
        "These are the ants of the fidelity zones, set walking. What will that change?",
        "The ants of the fidelity zones, set walking. They carry the food with them, and the "
        "colony fills many times sooner.",
        {"exchange_fraction": 0.05, "placement": "relaxed"},
    ),
    "Foragers": Preset(
        "Only ten ants walk, and they alone use the source. Can they do the work of all?",
        "The ants of the fidelity zones, but ten of them roam and alone use the source. Food now "
        "arrives everywhere at once.",
        {"exchange_fraction": 0.05, "speed": 0, "placement": "relaxed"}
        | {"n_foragers": 10, "forager_speed": 0.1},
        pace=10,
    ),
    "Cut colony": Preset(
        "The ants stand still, at random places on a line. Is everyone fed in the end?",
        "Chance has left a gap wider than R. The crossed ants beyond it can never be fed, and the "
        "run stalls.",
        LINE | {"interaction_radius": 0.05, "exchange_fraction": 0.5, "rng": "5"},
        pace=10,
    ),
}


def preset_of(settings: Mapping[str, Any]) -> str:
    """The name of the preset that has exactly these settings, if there is one."""
    seed = {"rng": settings["rng"]}
    return next((name for name, each in PRESETS.items() if seed | each.settings == settings), "")

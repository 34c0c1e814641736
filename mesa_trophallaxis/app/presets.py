"""Colonies worth showing, each with what to notice."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    """Settings that differ from the defaults."""

    notice: str
    settings: dict[str, Any]
    ticks_per_frame: int = 1


LINE = {"dimensions": 1, "speed": 0}
PRESETS = {
    "Well mixed": Preset(
        "Every ant reaches every other and the source. The intake follows the dashed exponential, "
        "whatever the nest's shape.",
        {"interaction_radius": 1.5, "exchange_fraction": 0.005, "speed": 0, "placement": "relaxed"},
    ),
    "All or nothing": Preset(
        "At σ = 1 a crop is either full or empty. The intake is a straight line, and the variance "
        "peaks at half full.",
        {"interaction_radius": 1.5, "exchange_fraction": 1, "speed": 0, "placement": "relaxed"},
    ),
    "Travelling front": Preset(
        "Food creeps along the line behind a front of full ants. Twice as far takes about four "
        "times as long.",
        LINE | {"interaction_radius": 0.05, "exchange_fraction": 0.005, "placement": "even"},
        ticks_per_frame=1000,
    ),
    "Fidelity zones": Preset(
        "Each ant keeps to its own spot. The entrance fills at once, and the far corners wait "
        "longest.",
        {"exchange_fraction": 0.05, "speed": 0, "placement": "relaxed"},
        ticks_per_frame=10,
    ),
    "Moving ants": Preset(
        "The ants of the fidelity zones, set walking. They carry the food with them, and the "
        "colony fills many times sooner.",
        {"exchange_fraction": 0.05, "placement": "relaxed"},
    ),
    "Foragers": Preset(
        "The ants of the fidelity zones, but ten of them roam and alone use the source. Food now "
        "arrives everywhere at once.",
        {"exchange_fraction": 0.05, "speed": 0, "placement": "relaxed"}
        | {"n_foragers": 10, "forager_speed": 0.1},
        ticks_per_frame=10,
    ),
    "Cut colony": Preset(
        "Chance has left a gap wider than R. The crossed ants beyond it can never be fed, and the "
        "run stalls.",
        LINE | {"interaction_radius": 0.05, "exchange_fraction": 0.5, "rng": "5"},
        ticks_per_frame=10,
    ),
}

"""The controls for a colony. Symbols, defaults, choices and tooltips come from the declaration."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import solara

from ...base.settings import FIXED
from ...parameters import DECLARATIONS, Parameters
from ...user_code.overrides import keeps
from ..browser_files import browser_file
from . import nests
from .link import PACES
from .menu import Strategy

SPEEDS = [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
FACTORS = [0, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10]

# Plain words, and a slider's stops: closer together at small values, where the model changes most.
CONTROLS: dict[str, tuple[str, list[Any]]] = {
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
    "speed": ("Walking speed", SPEEDS),
    "turning_noise": ("Turning", [0, 0.1, 0.2, 0.3, 0.5, 0.7, 1]),
    "source_period": ("Source's rest", [1, 2, 3, 5, 10, 20]),
    "feed_full_ants": ("Full ants queue too", []),
    "n_foragers": ("Foragers", [0, 1, 2, 5, 10, 20, 50]),
    "forager_speed": ("Their speed", SPEEDS),
    "transfer_rule": ("Share of", []),
}
CHOICE_WORDS = {"donor_load": "own load", "recipient_space": "free space"}
LENGTHS = ("interaction_radius", "speed", "forager_speed")
SET_BY_TRACKS = ("placement", "n_ants", "speed", "turning_noise", "forager_speed")
MESSAGE_WORDS = {
    "n_ants": "the number of ants",
    "n_foragers": "the number of foragers",
    "exchange_fraction": "the share offered",
    "interaction_radius": "the reach",
    "turning_noise": "turning",
    "source_period": "the source's rest",
    "forager_speed": "the foragers' speed",
}


def in_plain_words(message: str) -> str:
    """One of our messages, with the page's words in place of the parameters' names."""
    pattern = rf"(?<![\w'.=])({'|'.join(MESSAGE_WORDS)})(?![\w'=])"
    plain = re.sub(pattern, lambda found: MESSAGE_WORDS[found[0]], message)
    return plain[0].upper() + plain[1:] if re.match(pattern, message) else plain


def words_for(name: str, value: Any) -> str:
    """A change of one parameter, for the mark on the plots."""
    label = CONTROLS[name][0] if name in CONTROLS else name
    if isinstance(value, bool):
        return f"{label}: {'yes' if value else 'no'}"
    return f"{label}: {CHOICE_WORDS.get(value, value)}"


def describe(name: str, value: Any, colony: Parameters) -> dict[str, Any]:
    """What `controls.vue` needs to show one parameter. Its stops are in the `colony`'s units."""
    declared, (words, stops) = DECLARATIONS[name], CONTROLS[name]
    effect = "A change starts a new run" if name in FIXED else "It can change during a run"
    tooltip = f"{declared.help} ({name}). {effect}."
    control = {"name": name, "label": words, "help": tooltip, "value": value}
    if declared.choices:
        choices = [[each, CHOICE_WORDS.get(each, each)] for each in declared.choices]
        return control | {"choices": choices}
    if name in (*LENGTHS, "source_period"):
        unit = nests.length_unit(colony.nest) if name in LENGTHS else colony.refractory_period
        stops = [float(f"{stop * unit:.12g}") for stop in stops]
    return control | {
        "symbol": declared.symbol,
        "stops": sorted({*stops, value}) if stops else None,
    }


def describe_colony(
    settings: Mapping[str, Any], shown: Parameters, strategy: Strategy
) -> list[dict[str, Any]]:
    """The colony's controls. What has not been set is `shown` as the model chose it."""
    chosen = {name: value for name, value in settings.items() if value is not None}
    idle = idle_controls(shown, strategy)
    return [
        describe(name, chosen.get(name, getattr(shown, name)), shown) | {"idle": idle.get(name, "")}
        for name in CONTROLS
        if shown.tracks is None or name not in SET_BY_TRACKS
    ]


def describe_pace(pace: float) -> dict[str, Any]:
    tooltip = "How fast you watch the run, from slow motion to fast-forward. It changes no result."
    return {"name": "pace", "label": "Pace", "help": tooltip, "value": pace} | {
        "stops": list(PACES),
        "unit": "×",
    }


def describe_nests(shown: Parameters, first: Mapping[str, Any]) -> dict[str, Any]:
    """The menu of nests. One that has been drawn in has an entry for as long as it is shown."""
    options = [[name, name.replace("_", " ")] for name in nests.nest_names(first)]
    if options[-1][0] == nests.OWN:
        own = nests.nest_of(first).name or "your nest"
        options[-1][1] = f"{own}, with tracks" if "tracks" in first else own
    # Without the tracks, a nest that has a name of its own goes by that name.
    offered = first if shown.tracks else {key: first[key] for key in first if key != "tracks"}
    name, origin = nests.origin_of(shown.nest, offered) or ("", None)
    if origin != shown.nest:
        name = ""
        options.append([name, shown.nest.name or "as drawn"])
    tooltip = "The shape of the nest (nest). A change starts a new run."
    return {"name": "nest", "label": "Nest", "help": tooltip, "value": name, "options": options}


def describe_own(name: str, first: Any, value: Any, is_count: bool) -> dict[str, Any]:
    """The same for a parameter of the model's own. Its stops lie around its `first` value."""
    control = {"name": name, "label": name, "help": f"The model's own {name}", "value": value}
    if isinstance(first, bool):
        return control
    if is_count:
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


@solara.component_vue(str(browser_file("controls.vue")))
def Controls(
    controls: list[dict[str, Any]], seed: str, refusals: int, event_choose: Callable[[Any], None]
) -> None:
    """Calls `event_choose([name, value])` when a slider is let go or a choice is made.

    When the count of `refusals` rises, the sliders go back to their values.
    """


@solara.component_vue(str(browser_file("strategies.vue")))
def Strategies(
    names: list[list[str]], chosen: str, code: str, query: str, event_choose: Callable[[Any], None]
) -> None:
    """The menu of names and labels, and the chosen one's code. `query` goes in the address bar."""

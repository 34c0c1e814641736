"""An experiment as the query of an address, and the checks on whatever a link sets."""

import reprlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from ...parameters import DECLARATIONS
from ...support import checks
from ...support.checks import InputError
from ...support.seeds import as_seed
from . import nests
from .menu import Menu
from .own_parameters import adjustable, check_own

MAX_ANTS = 10_000
MAX_LENGTH = 2000
MAX_COMPLAINTS = 3
PACES = (0.1, 0.3, 1, 3, 10, 100, 1000, 10_000)
SERVERS_OWN = ("positions", "tracks")  # a link can take these back, but cannot give them
DRAWING = ("walls", "sources")


class Experiment(NamedTuple):
    """All that a visitor can choose."""

    strategy: str
    settings: dict[str, Any]  # of the colony, and the seed box's text as "rng"
    own: dict[str, Any]
    pace: float = 1
    hides_answers: bool = False
    first_seed: str = ""  # while the seed box is empty: that of the first run only


def check_seed(text: str) -> str:
    """The digits of a seed."""
    try:
        return str(as_seed(text))
    except InputError:
        raise checks.refusal("The seed", "a whole number, such as 42", text) from None


def check_setting(name: str, value: Any) -> Any:
    """A value from a browser for one of the colony's numbers, flags or choices."""
    if name == "n_ants":
        return checks.whole_number(name, value, 1, MAX_ANTS)
    return DECLARATIONS[name].check(name, value)


def write_link(experiment: Experiment, first_settings: Mapping[str, Any]) -> tuple[str, bool]:
    """The query, and whether it is complete: a drawn nest may be too large for it.

    An empty value takes back one that the server was started with.
    """
    values: dict[str, Any] = dict.fromkeys(first_settings) | experiment.settings | experiment.own
    for name in SERVERS_OWN:
        if values.get(name) is not None:
            del values[name]
    if values.get("nest") is not None:
        values |= nests.write_nest(values.pop("nest"), first_settings)
    seed = values.pop("rng")
    head = {"rules": experiment.strategy}
    if seed or first_settings["rng"]:
        head["seed"] = seed
    if experiment.first_seed and not seed:
        head["first_seed"] = experiment.first_seed
    if experiment.pace != 1:
        values["pace"] = experiment.pace
    if experiment.hides_answers:
        values["answers"] = "hidden"
    values = head | {name: "" if value is None else value for name, value in values.items()}
    if len(query := urlencode(values)) <= MAX_LENGTH:
        return query, True
    return urlencode({name: values[name] for name in values if name not in DRAWING}), False


def read_link(query: str, menu: Menu, first_settings: Mapping[str, Any]) -> tuple[Experiment, str]:
    """The experiment, and a message about any part of the query that had to be left out."""
    experiment = Experiment(menu.first, dict(first_settings), {})
    complaints = []
    if len(query) > MAX_LENGTH:
        complaints.append(f"It has {len(query):,} characters, and may have {MAX_LENGTH:,}.")
        query = ""
    texts = {name: text.strip() for name, text in parse_qsl(query, keep_blank_values=True)}
    drawing = {}
    # The rules say which other names exist, and a nest replaces some of the settings.
    for name in sorted(texts, key=lambda name: (name != "rules", name != "nest")):
        try:
            if name in DRAWING and name not in adjustable(menu.strategies[experiment[0]].rules):
                drawing[name] = texts[name]
            else:
                experiment = _with_part(experiment, name, texts[name], menu, first_settings)
        except InputError as error:
            complaints.append(str(error))
    if drawing:
        try:
            origin = nests.nest_of(experiment.settings)
            experiment.settings["nest"] = nests.read_drawing(origin, drawing)
        except InputError as error:
            complaints.append(str(error))
    message = " ".join(["The page has left out part of this link.", *complaints[:MAX_COMPLAINTS]])
    return experiment, message if complaints else ""


def _with_part(
    experiment: Experiment, name: str, text: str, menu: Menu, first: Mapping[str, Any]
) -> Experiment:
    settings, strategy = dict(experiment.settings), menu.strategies[experiment.strategy]
    if name == "rules":
        return experiment._replace(strategy=checks.choice(name, text, list(menu.strategies)))
    if name == "pace":
        return experiment._replace(pace=checks.choice(name, _value_of(text), PACES))
    if name in adjustable(strategy.rules):
        value = check_own(strategy.rules, name, _value_of(text))
        return experiment._replace(own=experiment.own | {name: value})
    if name == "answers":
        is_hidden = checks.choice(name, text, ["hidden", "shown"]) == "hidden"
        return experiment._replace(hides_answers=is_hidden)
    if name == "first_seed":
        return experiment._replace(first_seed=check_seed(text))
    if name in ("seed", "rng"):
        settings["rng"] = text and check_seed(text)
    elif name in DECLARATIONS and not text:
        settings.pop(name, None)
    elif name == "nest":
        settings = nests.with_nest(settings, text, first)
    elif name in DECLARATIONS and name not in SERVERS_OWN:
        settings[name] = check_setting(name, _value_of(text))
    else:
        raise InputError(f"A link cannot set {reprlib.repr(name)}.")
    return experiment._replace(settings=settings)


def _value_of(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)

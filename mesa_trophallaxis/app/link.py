"""An experiment as the query of an address, and the checks on whatever a browser sets."""

import reprlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from ..experiments.rules import Rules
from ..parameters import DECLARATIONS
from ..support import checks
from ..support.checks import InputError
from ..support.seeds import as_seed
from .menu import Menu

MAX_ANTS = 10_000
MAX_LENGTH = 2000
MAX_COMPLAINTS = 3
OWN_RANGE = 100  # an own number can be set to this many times its first value
PACES = (1, 10, 100, 1000, 10_000)


class Experiment(NamedTuple):
    """All that a visitor can choose."""

    strategy: str
    settings: dict[str, Any]  # of the colony, and the seed box's text as "rng"
    own: dict[str, Any]
    pace: int


def adjustable(rules: Rules) -> dict[str, Any]:
    """The own parameters that a browser may set, with their values.

    These are numbers and flags. A text could be a file's name, or code, to the rules.
    """
    values = {name: rules.values.get(name, each) for name, each in rules.own_defaults.items()}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value, int | float) and abs(value) < 1e15
    }


def check_own(rules: Rules, name: str, value: Any) -> Any:
    """A value for one of the `adjustable` parameters."""
    first = adjustable(rules)[name]
    if isinstance(first, bool):
        return checks.flag(name, value)
    most = OWN_RANGE * max(abs(first), 1)
    if isinstance(first, int):
        return checks.whole_number(name, value, -most, most)
    return checks.number(name, value, -most, most)


def write_link(experiment: Experiment, first_settings: Mapping[str, Any]) -> str:
    """The query. An empty value takes back one that the server was started with."""
    strategy, settings, own, pace = experiment
    values = dict.fromkeys(first_settings) | settings | own
    if values.get("positions") is not None:  # only the server can give them
        del values["positions"]
    values = {"rules": strategy, "seed": values.pop("rng")} | values
    if pace != 1:
        values["pace"] = pace
    return urlencode({name: "" if value is None else value for name, value in values.items()})


def read_link(query: str, menu: Menu, first_settings: Mapping[str, Any]) -> tuple[Experiment, str]:
    """The experiment, and a message about any part of the query that had to be left out."""
    strategy, settings, own, pace = menu.first, dict(first_settings), {}, 1
    complaints = []
    if len(query) > MAX_LENGTH:
        complaints.append(f"It has {len(query):,} characters, and may have {MAX_LENGTH:,}.")
        query = ""
    texts = dict(parse_qsl(query, keep_blank_values=True))
    for name in sorted(texts, key=lambda name: name != "rules"):  # they say which others exist
        text, rules = texts[name].strip(), menu.strategies[strategy].rules
        try:
            if name == "rules":
                strategy = checks.choice(name, text, list(menu.strategies))
            elif name in ("seed", "rng"):
                settings["rng"] = text and str(as_seed(text))
            elif name in DECLARATIONS and not text:
                settings.pop(name, None)
            elif name == "n_ants":
                settings[name] = checks.whole_number(name, _value_of(text), 1, MAX_ANTS)
            elif name in DECLARATIONS and name not in ("positions", "nest", "tracks"):
                settings[name] = DECLARATIONS[name].check(name, _value_of(text))
            elif name == "pace":
                pace = checks.choice(name, _value_of(text), PACES)
            elif name in adjustable(rules):
                own[name] = check_own(rules, name, _value_of(text))
            else:
                complaints.append(f"A link cannot set {reprlib.repr(name)}.")
        except InputError as error:
            complaints.append(str(error))
    message = " ".join(["The page has left out part of this link.", *complaints[:MAX_COMPLAINTS]])
    return Experiment(strategy, settings, own, pace), message if complaints else ""


def _value_of(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)

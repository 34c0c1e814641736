"""`run.json`: what was run, and the command that runs it again."""

import json
import shlex
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from ..experiments.result import Result
from ..experiments.rules import CLASSES, LABELLED, REPORTERS, Rules
from ..experiments.sweeps.labels import storable
from .flags import flag_name
from .rules_file import read_value


def run_record(result: Result, rules: Rules, typed: dict[str, Any]) -> str:
    """The file's text. Classes and reporters stand in it by name: it never loads code.

    `typed` has the flags that name files, as they were given.
    """
    arguments = {name: _plain(name, value) for name, value in result.arguments.items()}
    record = {
        "format": 1,
        "command": _command_for(result.arguments, rules, typed),
        **({} if typed["rules"] is None else {"rules": typed["rules"]}),
        "arguments": arguments,
        "versions": result.versions,
    }
    return json.dumps(record, indent=2) + "\n"


def _plain(name: str, value: Any) -> Any:
    if name in CLASSES:
        return value.__name__
    if name in REPORTERS:
        return list(value)
    if name in LABELLED and value is not None:
        return storable(value)
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return repr(value)
    return value


def _command_for(arguments: dict[str, Any], rules: Rules, typed: dict[str, Any]) -> str | None:
    """The command that replays a run. Given positions have none: they replay from Python."""
    if arguments.get("positions") is not None:
        return None
    words = ["trophallaxis", "run"]
    for name, given in typed.items():
        for value in [] if given is None else given if isinstance(given, list) else [given]:
            words += [flag_name(name), str(value)]
    for name, value in arguments.items():
        if name not in (*CLASSES, *REPORTERS, *LABELLED):
            words += _words(name, value, rules)
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _words(name: str, value: Any, rules: Rules) -> Iterator[str]:
    is_off = value is None or value is False
    # No flag turns off what a model of your own has on by default.
    if name in rules.own_defaults or (is_off and name in rules.values):
        default = rules.own_defaults.get(name)
        texts = [text for text in (str(value), repr(value)) if _reads_as(text, value, default)]
        if texts:  # or it is a default that cannot be typed, such as a function
            yield from ("--set", f"{name}={texts[0]}")
    elif not is_off:
        yield flag_name(name)
        if value is not True:
            yield ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _reads_as(text: str, value: Any, default: Any) -> bool:
    return repr(read_value(text.strip(), default)) == repr(value)

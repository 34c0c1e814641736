"""`--rules` and `--set`. Mesa is loaded only when they are read."""

import ast
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..parameters import DECLARATIONS
from ..support import checks
from ..support.checks import InputError

_classes: list[type] = []  # those that the command runs, whose decisions may be to blame


class Mistake(InputError):
    """An error in the user's code, with its file and line."""


def read_rules(rules: str | None, settings: list[str] | None) -> dict[str, Any]:
    """The keywords for `simulate`, `sweep` or `show_nest` that the two flags stand for."""
    _classes.clear()
    if rules is None and not settings:
        return {}
    texts = split_settings(settings or [])

    from ..experiments.rules import Rules
    from ..experiments.rules_file import load_rules

    with users_mistakes():
        keywords = {} if rules is None else load_rules(rules)
    _classes.extend(value for value in keywords.values() if isinstance(value, type))
    defaults = Rules.read(keywords).own_defaults
    checks.known_names(texts, [*defaults, *DECLARATIONS], "parameter in --set:")
    for name, text in texts.items():
        default = defaults.get(name)
        value = keywords[name] = read_value(text, default)
        if isinstance(default, bool):  # any text would count as True
            checks.flag(f"--set {name}", value)
        elif isinstance(default, int | float) and not isinstance(value, int | float | None):
            raise checks.refusal(f"--set {name}", f"a number, such as {default}", text)
    return keywords


def split_settings(
    settings: list[str], flag: str = "--set", example: str = "digestion=0.02"
) -> dict[str, str]:
    texts = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        name = name.strip().replace("-", "_")
        if not (equals and name.isidentifier()):
            raise checks.refusal(flag, f"NAME=VALUE, such as {example}", setting)
        if name in texts:
            raise InputError(f"{flag} gives {name} twice. Give it once.")
        texts[name] = text.strip()
    return texts


def read_value(text: str, default: object = None) -> Any:
    """A number, True, False, None, a list or a quoted text, as in Python. All else is text."""
    value: Any = {"true": True, "false": False}.get(text.lower(), text)
    with suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        if re.fullmatch(r"[-+]?(inf|nan|0\d+)", text, re.IGNORECASE):
            value = int(text) if text.isdecimal() else float(text)
        elif not re.fullmatch(r"[-+]?\d+,\d+", text):  # 0,5 is no pair of numbers
            value = ast.literal_eval(text)
    return text if isinstance(default, str) and not isinstance(value, str | None) else value


@contextmanager
def users_mistakes() -> Iterator[None]:
    """Turn an error in the user's code, here or in a worker, into an InputError that shows it."""
    try:
        yield
    except Mistake:
        raise
    except (Exception, SystemExit) as error:
        from ..user_code.mistakes import describe_mistake

        if (message := describe_mistake(error, _classes)) is None:
            raise
        raise Mistake(message) from None

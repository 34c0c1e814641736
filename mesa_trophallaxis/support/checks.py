"""Checks on users' input. Each error names the argument and says what is allowed."""

import difflib
import math
import reprlib
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any, TypeVar

import numpy as np

Choice = TypeVar("Choice")


class InputError(ValueError):
    """Input that cannot be used. The command shows the message without a traceback."""


class InputTypeError(InputError, TypeError):
    """Input of the wrong type, or with an unknown name."""


def refusal(
    name: str, allowed: str, value: object, cls: type[InputError] = InputError
) -> InputError:
    """The error for a value that is not among those allowed."""
    plain = value.item() if isinstance(value, np.generic) else value
    return cls(f"{name} must be {allowed}, not {reprlib.repr(plain)}.")


def number(name: str, value: Any, low: float, high: float) -> float:
    """`value` as a float from `low` to `high`."""
    _check_range(name, f"a number from {low:g} to {high:g}", value, low, high)
    return float(value) + 0.0  # and -0.0 becomes 0.0


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`. 100.0 passes: a table's row may hold it so."""
    allowed = f"a whole number from {low:,} to {high:,}"
    _check_range(name, allowed, value, low, high)
    if value != int(value):
        raise refusal(name, allowed, value)
    return int(value)


def _check_range(name: str, allowed: str, value: Any, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise refusal(name, allowed, value, InputTypeError)
    plain: Any = value.item() if isinstance(value, np.generic) else value
    if not low <= plain <= high:  # NaN fails here too
        raise refusal(name, allowed, value)


def flag(name: str, value: object) -> bool:
    """`value` as a bool."""
    if not isinstance(value, bool | np.bool_):
        raise refusal(name, "True or False", value, InputTypeError)
    return bool(value)


def choice(name: str, value: object, choices: Collection[Choice]) -> Choice:
    """The one of `choices` that equals `value`."""
    if isinstance(value, str | Real) and not isinstance(value, bool):
        for candidate in choices:
            if candidate == value:
                return candidate
    raise refusal(name, " or ".join(map(repr, choices)), value)


def whole_ticks(name: str, duration: float, time_step: float) -> int:
    """The number of ticks in `duration`, which must be whole up to rounding."""
    ticks = round(duration / time_step)
    if not math.isclose(ticks * time_step, duration, rel_tol=1e-12, abs_tol=1e-9 * time_step):
        raise refusal(name, f"a whole number of ticks of time_step = {time_step:g}", duration)
    return ticks


def known_names(names: Iterable[str], known: Collection[str], noun: str = "parameter") -> None:
    """Refuse the first of `names` that is not `known`, and suggest the nearest one."""
    for name in names:
        if name not in known:
            nearest = difflib.get_close_matches("rng" if name == "seed" else str(name), known, n=1)
            hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
            raise InputTypeError(f"Unknown {noun} {name!r}.{hint} Allowed: {', '.join(known)}.")

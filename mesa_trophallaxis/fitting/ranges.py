"""What is unknown: a range of numbers, or a list of alternatives, for each parameter.

The search never sees a parameter's values. It works with their *quantiles* within the range, from
0 at the lower end to 1 at the upper, so that every range looks alike to it.
"""

import math
import reprlib
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .. import checkpoints
from ..experiments.sweeps.labels import label_of
from ..nest import Nest
from ..support import checks
from ..support.checks import InputError, InputTypeError
from ..tracks.value import Tracks

TAIL = 1e-6  # the share that is cut off each end, since a distribution may have no end
ALLOWED = "a range such as (0.1, 0.9), a SciPy distribution, or a list of alternatives"


@checkpoints.stored
class Range(NamedTuple):
    """The values that a number may take, and how likely each is before the data are seen."""

    distribution: Any
    step: float = 0.0  # if not 0, values are rounded to its multiples

    def at(self, quantiles: Any) -> np.ndarray:
        """The values at these quantiles."""
        quantiles = np.clip(quantiles, TAIL, 1 - TAIL)
        invert = getattr(self.distribution, "ppf", None) or self.distribution.icdf
        values = np.asarray(invert(quantiles), float)
        return np.round(values / self.step) * self.step if self.step else values

    @property
    def ends(self) -> np.ndarray:
        """The lowest and the highest value."""
        ends = np.array(self.distribution.support(), float)
        return self.at([0, 1]) if self.step else np.where(np.isfinite(ends), ends, self.at([0, 1]))

    @property
    def is_logarithmic(self) -> bool:
        """Whether a log axis spreads the values more evenly."""
        low, middle, high = self.at([0.05, 0.5, 0.95])
        return low > 0 and abs(middle - math.sqrt(low * high)) < abs(middle - (low + high) / 2)


def read_range(name: str, given: Any, needs_whole: bool, prefers_whole: bool) -> Range:
    """A pair gives whole numbers if they are needed, or preferred and both ends are whole."""
    if isinstance(given, tuple) and len(given) == 2:
        low, high = (checks.number(f"Each end of {name}", end, -1e30, 1e30) for end in given)
        if low >= high:
            raise checks.refusal(f"The range of {name}", "(low, high) with low below high", given)
        if needs_whole or (prefers_whole and all(isinstance(end, Integral) for end in given)):
            ends = [checks.whole_number(f"Each end of {name}", n, -(2**53), 2**53) for n in given]
            return Range(stats.randint(ends[0], ends[1] + 1), step=1)
        return Range(stats.uniform(low, high - low))
    if not (hasattr(given, "support") and (hasattr(given, "ppf") or hasattr(given, "icdf"))):
        raise InputTypeError(
            f"{name} must be {ALLOWED}, not {reprlib.repr(given)}. Give a fixed value as a keyword."
        )
    found = Range(given, step=float(needs_whole))
    try:
        low, high = found.at([0, 1])
    except (TypeError, ValueError):  # as for `loguniform` without its arguments
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise InputError(
            f"The distribution of {name} has no range of values. Check its arguments: "
            "loguniform(low, high), for example, needs 0 < low < high."
        )
    return found


def read_alternatives(name: str, given: list[Any]) -> dict[Any, Any]:
    """The alternatives by their labels."""
    labelled = {label_of_value(value): value for value in given}
    if len(given) < 2 or len(labelled) < len(given):
        allowed = "two or more alternatives with different names"
        raise checks.refusal(f"The list for {name}", allowed, [*map(label_of_value, given)])
    return labelled


def label_of_value(value: Any) -> Any:
    """A number or a text as it is, and anything else by its name."""
    if isinstance(value, Nest | Tracks):
        return label_of(value)
    value = value.item() if isinstance(value, np.generic) else value
    is_plain = isinstance(value, str | int | float | None)
    return value if is_plain else getattr(value, "__name__", None) or str(value)


def check_is_mapping(ranges: Any) -> None:
    """Refuse anything but a dict with something in it."""
    if not isinstance(ranges, Mapping) or not ranges:
        allowed = "a dict of what to fit, such as {'exchange_fraction': (0.05, 0.9)}"
        raise checks.refusal("ranges", allowed, ranges, InputTypeError)

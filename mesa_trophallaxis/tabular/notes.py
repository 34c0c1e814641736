"""Remarks on how a file was read. A plain `str` stands between the two kinds below."""

import math
from collections.abc import Iterable

from .. import checkpoints


@checkpoints.stored
class Caution(str):
    """The answer may be wrong unless the user looks into this."""


@checkpoints.stored
class Detail(str):
    """For the report and the JSON, but not for the one screen that is printed."""


def in_order(notes: Iterable[str]) -> list[str]:
    """Each once, with cautions first and details last."""
    distinct = dict.fromkeys(notes)
    return sorted(distinct, key=lambda note: isinstance(note, Detail) - isinstance(note, Caution))


def brief(notes: Iterable[str]) -> list[str]:
    """Those that are printed."""
    return [note for note in notes if not isinstance(note, Detail)]


def counted(count: int, noun: str) -> str:
    """`1 row`, or `1,200 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(value: float, digits: int = 3) -> str:
    """A number with so many significant digits, or as a whole number if it has more than that."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"


def percent(part: float, whole: float) -> str:
    """`3.9%`, `62%` or `0.0007%`."""
    return f"{rounded(100 * part / whole, 2) if whole else 0}%"


def extent(low: Iterable[float], high: Iterable[float]) -> str:
    """A box between two corners, rounded to suit its size: `x = 0 to 199 and y = 1 to 65`."""
    sides = list(zip(low, high, strict=True))
    size = max(last - first for first, last in sides) or 1
    decimals = 2 - math.floor(math.log10(size))
    x, y = (" to ".join(f"{round(end, decimals) + 0.0:,.10g}" for end in side) for side in sides)
    return f"x = {x} and y = {y}"

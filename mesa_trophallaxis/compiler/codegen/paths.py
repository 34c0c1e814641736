"""Noting which paths through a user's rules are taken, so that each can be checked once."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from ..inference.types import INT, NONE, Value
from ..layout import CHECKED, MAX_PATHS, TAKEN
from ..refusal import Refusal
from ..registry import primitive

if TYPE_CHECKING:
    from .translator import Translator


def mark(t: Translator, key: Hashable) -> None:
    """Write code which notes that this point has been reached."""
    number = t.schema.paths.setdefault(key, len(t.schema.paths))
    if number >= MAX_PATHS:
        raise Refusal(f"rules with more than {MAX_PATHS:,} branches")
    t.code.store("%run", 8 * TAKEN + number, "1", "i8")


@primitive
def mark_path(t: Translator, name: Value) -> Value:
    """The same, for a stand-in."""
    mark(t, name.type.value)
    return NONE


@primitive
def unchecked_paths(t: Translator, index: Value) -> Value:
    """Not 0 if any of the eight paths in this word has been taken, but not checked."""
    code, number = t.code, t.code.as_number(index).slot
    taken, checked = (
        code.load("%run", code.get(f"add i64 {number}, {first}")) for first in (TAKEN, CHECKED)
    )
    return Value(INT, (code.get(f"and i64 {taken}, {code.get(f'xor i64 {checked}, -1')}"),))

"""Looking into a user's classes: their methods and the names that those mention."""

import dis
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any

from .sources import nested_code

PACKAGE = __name__.partition(".")[0]
GALLERY = f"{PACKAGE}.gallery"  # whose rules are treated as a user's


def function_of(member: Any) -> Any:
    """A method without our decorator, or the function that reads a property."""
    function = member.fget if isinstance(member, property) else member
    return getattr(function, "body", function)


def methods_in(cls: type) -> Iterator[tuple[str, Any]]:
    """The methods and properties that the body of this class defines."""
    return (
        (name, each) for name, each in vars(cls).items() if hasattr(function_of(each), "__code__")
    )


@lru_cache(maxsize=1024)
def names_read(code: CodeType) -> frozenset[str]:
    """The variables and attributes that the code reads, and the strings in it."""
    steps = [step for each in nested_code(code) for step in dis.get_instructions(each)]
    loaded = (step.argval for step in steps if step.opname.startswith("LOAD"))
    return frozenset(name for name in loaded if isinstance(name, str))


def names_in(constant: object) -> set[str]:
    """Every name and string in a function's code, its keywords and what it sets included."""
    if isinstance(constant, CodeType):
        return names_in(constant.co_names + constant.co_consts)
    if isinstance(constant, tuple):
        return set().union(*map(names_in, constant))
    return {constant} if isinstance(constant, str) else set()

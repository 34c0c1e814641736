"""Why some rules cannot be compiled, and the line at fault."""

import ast
from enum import IntEnum
from types import FunctionType
from typing import Any, NamedTuple

from ..user_code import sources

GLOBAL_DRAW = "drawing from the global `random` or `np.random`"


class Author(IntEnum):
    """Who wrote a function. A message names the line with the highest author."""

    COMPILER = 0  # the stand-ins in `stdlib/`, and a domain's own
    DEPENDENCY = 1  # Mesa, or Python's `random`
    DOMAIN = 2  # the package that the model comes with
    USER = 3


class Place(NamedTuple):
    """An expression or a statement in a function."""

    function: FunctionType
    node: Any
    author: Author

    def __str__(self) -> str:
        code = self.function.__code__
        name = code.co_qualname.rpartition("<locals>.")[2]
        text = ast.unparse(self.node).splitlines()[0][:100]
        return f"{sources.file_of(code)}, line {self.node.lineno}, in {name}, at `{text}`"


class HandBack(NamedTuple):
    """Why compiled code has left a tick to Python, and where."""

    reason: str
    place: Place | None

    def __str__(self) -> str:
        reason = self.reason
        return f"{self.place}: {reason}" if self.place else reason[0].upper() + reason[1:]


class Refusal(Exception):
    """The rules use something that the compiler does not know."""

    def __init__(self, what: str, advice: str = "", place: Place | None = None) -> None:
        super().__init__(what, advice)
        self.what, self.advice, self.place = what, advice, place

    @classmethod
    def for_error(cls, error: Exception) -> "Refusal":
        """For an error within the compiler itself."""
        advice = f"The compiler has met {error!r:.200}. That is its own fault, so please report it"
        return cls("something in these rules", advice)

    def copy(self) -> "Refusal":
        """One to raise. A refusal that is kept must have no traceback, which holds the model."""
        return Refusal(self.what, self.advice, self.place)

    def locate(self, place: Place | None) -> None:
        """Name this place, unless a more telling one is known."""
        if place and (self.place is None or place.author > self.place.author):
            self.place = place

    def __str__(self) -> str:
        sentence = f"{self.what} cannot be compiled.{self.advice and f' {self.advice}.'}"
        return f"{self.place}: {sentence}" if self.place else sentence[0].upper() + sentence[1:]

"""Warnings about a user's rules, each given once for a run."""

import sys
import warnings
from collections.abc import Iterable
from types import CodeType
from typing import Any, NamedTuple

from ..user_code.names import PACKAGE


class Advice(NamedTuple):
    """A warning about a user's rules. It can travel back from a worker."""

    message: str
    file: Any = None
    line: Any = None

    @classmethod
    def about(cls, code: CodeType, message: str) -> "Advice":
        """One that is given as from the first line of this code."""
        return cls(message, code.co_filename, code.co_firstlineno)

    def give(self) -> None:
        if self.file:
            warnings.warn_explicit(self.message, UserWarning, self.file, self.line, registry=_given)
            return
        frame, level = sys._getframe(), 1  # name the caller's line
        while frame.f_back and _is_library(frame.f_globals.get("__name__", "")):
            frame, level = frame.f_back, level + 1
        warnings.warn(self.message, stacklevel=level)


def _is_library(module: str) -> bool:
    return module.startswith(("mesa.", PACKAGE)) and not module.startswith(f"{PACKAGE}.cli")


_given: dict[Any, Any] = {}  # by which Python shows each warning only once


class Warnings:
    """Those of one run. `simulate` and the page gather them, and give them later themselves."""

    def __init__(self, is_gathering: bool) -> None:
        self.is_gathering = is_gathering
        self.gathered: list[Advice] = []
        self.messages: set[str] = set()  # which are not given again

    def add(self, advice: Advice | str) -> None:
        advice = Advice(advice) if isinstance(advice, str) else advice
        if advice.message not in self.messages:
            self.messages.add(advice.message)
            self.gathered.append(advice) if self.is_gathering else advice.give()

    def extend(self, advice: Iterable[Advice | str]) -> None:
        for each in advice:
            self.add(each)

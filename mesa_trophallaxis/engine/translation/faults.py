"""Refusals before a run and errors during one, each with the user's own line."""

import ast
from typing import Any, NamedTuple

from ...support import sources
from ...support.checks import InputError
from ..shipped import PACKAGE

WAY_OUT = "To run the rules as they are, give engine='agents' (to the command: --engine agents)."


class Place(NamedTuple):
    """A line of a method."""

    file: str
    line: int
    method: str
    node: Any
    interest: int  # 2 for the user's code, 1 for the model's, 0 for the engine's

    @classmethod
    def of(cls, function: Any, node: Any = None) -> "Place":
        code, module = function.__code__, function.__globals__.get("__name__", "")
        is_ours = module.startswith(f"{PACKAGE}.") and not module.endswith(".gallery")
        interest = 0 if module.startswith(f"{PACKAGE}.engine") else 1 if is_ours else 2
        line, name = getattr(node, "lineno", code.co_firstlineno), function.__qualname__
        return cls(sources.file_of(code), line, name.rpartition("<locals>.")[2], node, interest)

    def __str__(self) -> str:
        text = ast.unparse(self.node).splitlines()[0][:100] if self.node else ""
        return f"{self.file}, line {self.line}, in {self.method}" + (text and f", at `{text}`")


class CannotCompile(InputError):
    """The rules would not mean the same on the compiled engine."""

    @classmethod
    def at(cls, place: Place | None, construct: str, advice: str = "") -> "CannotCompile":
        where, advice = f"{place}: " if place else "", advice and f" {advice}."
        return cls(f"{where}{construct} cannot be compiled.{advice} {WAY_OUT}")


class NotYetSet(CannotCompile):
    """An attribute is missing, which the program may still set before the first step."""


class Site(NamedTuple):
    """An error that the running code may raise. Its message may have places for numbers."""

    error: type[BaseException]
    message: str
    place: Place

    def throw(self, *shown: Any) -> None:
        """Raise it, with a traceback that ends at the rule's line."""
        text = self.message.format(*shown).rstrip(".")
        message = f"{text} (in {self.place.method}, line {self.place.line})".strip()
        try:
            error = self.error(message)
        except TypeError:  # a class of the user's that wants other arguments
            error = RuntimeError(f"{self.error.__name__}: {message}")
        statement = ast.parse("raise error")
        for node in ast.walk(statement):
            vars(node).update(lineno=self.place.line, end_lineno=self.place.line)
            vars(node).update(col_offset=0, end_col_offset=0)
        code = compile(statement, self.place.file, "exec")
        exec(code.replace(co_name=self.place.method.rpartition(".")[2]), {"error": error})

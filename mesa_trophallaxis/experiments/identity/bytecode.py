"""Reading a function's bytecode. Unlike its source, that is never missing or out of date."""

import dis
import inspect
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from types import CodeType, FunctionType
from typing import Any

from ...user_code.sources import nested_code

MISSING = object()
Path = tuple[str, ...]  # a variable, and the attributes that are taken from it in a row
_KINDS_OF_CALL = (
    inspect.CO_VARARGS | inspect.CO_VARKEYWORDS | inspect.CO_GENERATOR | inspect.CO_COROUTINE
)


def _instructions(code: CodeType) -> list[dis.Instruction]:
    return [i for i in dis.get_instructions(code) if i.opname not in ("NOP", "EXTENDED_ARG")]


def _variables(instruction: dis.Instruction) -> tuple[str, ...]:
    """From Python 3.13, one instruction may name two."""
    names = instruction.argval
    return names if isinstance(names, tuple) else (names,)


def reads(function: FunctionType) -> list[tuple[Path, Any]]:
    """Each path from a global, a closure or an import, with the value of its variable."""
    closure = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # an empty cell
            closure[name] = cell.cell_contents
    codes = list(map(_instructions, nested_code(function.__code__)))
    bound = [*closure.items(), *(each for code in codes for each in _imports(code, function))]
    outer = {**function.__builtins__, **function.__globals__}  # type: ignore[attr-defined]
    found: dict[tuple[Path, int], Any] = {}
    for code in codes:
        for index, step in enumerate(code):
            values = []
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
                if step.argval not in ("__name__", "__annotations__"):
                    values.append((step.argval, outer.get(step.argval, MISSING)))
            elif "LOAD" not in step.opname or not ("FAST" in step.opname or "DEREF" in step.opname):
                continue
            names = _variables(step)[step.opname.startswith("STORE") :]
            taken = takewhile(lambda i: i.opname in ("LOAD_ATTR", "LOAD_METHOD"), code[index + 1 :])
            attributes = [each.argval for each in taken]
            for name, value in values + [each for each in bound if each[0] in names]:
                found[(name, *attributes) if name == names[-1] else (name,), id(value)] = value
    paths = [(path, value) for (path, _), value in found.items() if path[0] != "__class__"]
    if "__class__" in closure:  # which only some versions of Python load for super()
        paths.append((("__class__",), closure["__class__"]))
    return sorted(paths, key=lambda each: each[0])


def _imports(code: list[dis.Instruction], function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The variables that import statements within a function set, with their values."""
    module = value = MISSING
    names, is_importing = None, False
    for index, step in enumerate(code):
        if step.opname == "IMPORT_NAME":
            level, names = code[index - 2].argval, code[index - 1].argval
            module, is_importing = MISSING, True
            with suppress(Exception):  # which the rule itself will meet, or handle
                module = __import__(step.argval, function.__globals__, None, names or (), level)
            value = module
        elif step.opname == "IMPORT_FROM":
            value = getattr(module if names else value, step.argval, MISSING)
            is_importing = True
        elif is_importing and step.opname.startswith("STORE"):
            yield _variables(step)[0], value
            is_importing = False


def mentioned(function: FunctionType) -> set[str]:
    """Every name of a global or an attribute in the function, and every text that may be one."""
    words = (word for c in nested_code(function.__code__) for word in (*c.co_names, *c.co_consts))
    return {word for word in words if isinstance(word, str)}


def listing(code: Any) -> Any:
    """The instructions without docstring, lines or file. Each minor Python has its own."""
    if not isinstance(code, CodeType):
        return sorted(map(repr, code)) if isinstance(code, frozenset) else repr(code)
    steps = _instructions(code)
    offsets = [step.offset for step in steps]
    listed = []
    for step in steps:
        if step.opcode in dis.hasconst:
            listed.append((step.opname, listing(code.co_consts[step.arg or 0])))
        elif step.opcode in dis.hasjrel:
            listed.append((step.opname, bisect_left(offsets, step.argval)))
        else:
            listed.append((step.opname, (step.arg, step.argrepr)))
    handlers = [
        [bisect_left(offsets, offset) for offset in (entry.start, entry.end, entry.target)]
        for entry in dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    ]
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    return counts, code.co_flags & _KINDS_OF_CALL, code.co_varnames, listed, handlers

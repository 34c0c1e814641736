"""Runs translated code line by line, with only its instructions compiled.

Numba takes seconds for each generated rule. This way hundreds can be tried in a minute.
"""

import ctypes
import math
import re
from functools import cache
from types import SimpleNamespace

import numpy as np
from numba import njit

from mesa_trophallaxis.engine.runtime import compiling, instructions
from mesa_trophallaxis.engine.runtime.columns import SERVICES, WORLD

_compile_rules = compiling.compile_rules


def compile_rules(source, has_cells):
    """Stands in for `compiling.compile_rules`. NumPy's floats raise no errors, as Numba's."""
    services = [f"w.{name}," for name in SERVICES]
    _, addresses = _compile_rules(f"# {services}\ndef run(address): pass", has_cells)
    source = re.sub(r"(?<![\w.])(\d+\.\d+(e[+-]\d+)?|\d+e[+-]\d+)", r"float(\1)", source)
    names = set(re.findall(r"(?<![\w.])(\w+)\(", source)) & vars(instructions).keys()
    space = {name: _callable(getattr(instructions, name)) for name in names}
    functions = {n: _callable(f) for n, f in vars(math).items() if callable(f)}
    space["math"] = SimpleNamespace(**vars(math) | functions)
    exec(source, space | {"np": np, "float": np.float64, "world_at": _world_at}, found := {})
    return found["run"], addresses


def _world_at(address):
    memory = (ctypes.c_char * WORLD.itemsize).from_address(address)
    return np.frombuffer(memory, WORLD).view(np.recarray)[0]


def _callable(instruction):
    def run(*arguments):
        result = _compiled(instruction, len(arguments))(*arguments)
        return np.float64(result) if isinstance(result, float) else result

    return run


@cache
def _compiled(instruction, count):
    names = ", ".join("abcdefgh"[:count])
    function = eval(f"lambda {names}: instruction({names})", {"instruction": instruction})
    return njit(**compiling.OPTIONS)(function)

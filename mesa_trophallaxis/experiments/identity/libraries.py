"""Which libraries a study's hash records by name only, and which calls read outside state."""

import dataclasses
import re
import sys
import sysconfig
from functools import cache
from itertools import takewhile
from pathlib import Path
from types import FunctionType
from typing import Any

from ...user_code.names import PACKAGE

KNOWN_LIBRARIES = {PACKAGE, "mesa", "networkx", "numba", "numpy", "pandas", "scipy"}

# The parts of Python's own library that only compute, or only write.
SELF_CONTAINED = re.compile(
    r"(abc|array|bisect|builtins|cmath|collections|contextlib|copy|copyreg|dataclasses|datetime"
    r"|decimal|enum|fractions|functools|hashlib|heapq|itertools|json|logging|math|numbers|operator"
    r"|pprint|random|re|reprlib|statistics|string|struct|textwrap|time|types|typing|warnings"
    r"|weakref|sys\.(float_info|maxsize|stderr|stdout))(\.|$)"
)
READS_OUTSIDE_STATE = re.compile(
    r"builtins\.(__import__|compile|eval|exec|globals|input|open)$"
    r"|(networkx|numpy|pandas|scipy)\.(.*\.)?(load\w*|read_\w+|from(file|regex)|genfromtxt"
    r"|(open_)?memmap|eval|io|ExcelFile|HDFStore)(\.|$)"
)
INTROSPECTION_NAMES = {"__globals__", "__subclasses__", "__builtins__", "f_globals", "f_back"}


def is_library(module: object) -> bool:
    """Whether the module of this name is Python's, ours or one that we build on."""
    if not isinstance(module, str) or module == f"{PACKAGE}.gallery":
        return False
    top = module.partition(".")[0]
    if top in sys.stdlib_module_names and top in sys.modules:
        return _is_in_standard_library(getattr(sys.modules[top], "__file__", None))
    return top in KNOWN_LIBRARIES


@cache
def _is_in_standard_library(file: str | None) -> bool:
    """Judged by the path, since a user's own file may be called `colorsys.py` or `code.py`."""
    if file is None or not file.endswith(".py"):
        return True
    return Path(file).resolve().is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())


def is_library_code(function: FunctionType) -> bool:
    """Whether a library wrote this function, whatever name it has taken on."""
    module = function.__globals__.get("__name__")
    return is_library(module) and (module in sys.modules or str(module).startswith(PACKAGE))


def public_name(module: str, name: str) -> str:
    """A dotted name without private modules, or any of ours, since those move between releases."""
    top, *inner = module.lstrip("_").split(".")
    public = [] if top == PACKAGE else takewhile(lambda part: part[0] != "_", inner)
    return ".".join([top, *public, name])


def library_name(value: Any) -> str | None:
    """The name under which a library offers this very function, class or object."""
    if value is dataclasses.MISSING:  # whose class differs from one Python to the next
        return "dataclasses.MISSING"
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if isinstance(module, str) and is_library(module) and isinstance(name, str):
        found = sys.modules.get(module)
        for part in name.split("."):
            found = getattr(found, part, None)
        if found is value and (not isinstance(value, FunctionType) or is_library_code(value)):
            return public_name(module, name)
    module = type(value).__module__
    if is_library(module) and module in sys.modules and module != "builtins":
        for name, candidate in list(vars(sys.modules[module]).items()):
            if candidate is value:
                return public_name(module, name)
    return None


def reads_outside_state(name: str) -> bool:
    """Whether a library's function of this dotted name may read what no digest covers."""
    is_standard_library = name.partition(".")[0] not in KNOWN_LIBRARIES
    return bool(READS_OUTSIDE_STATE.match(name)) or (
        is_standard_library and not SELF_CONTAINED.match(name)
    )

"""A traversal of all code and data that some rules refer to. It yields the text to be hashed."""

import builtins
import inspect
from collections import ChainMap, deque
from collections.abc import MutableMapping
from types import FunctionType, MethodDescriptorType, ModuleType, WrapperDescriptorType
from typing import Any

import numpy as np

from ...user_code.names import PACKAGE
from ...user_code.overrides import is_built_in
from . import bytecode
from .contents import SIMPLE_TYPES, OpaqueError, attributes, contents, is_written_in_c, members
from .libraries import (
    INTROSPECTION_NAMES,
    is_library,
    is_library_code,
    library_name,
    public_name,
    reads_outside_state,
)

MAX_FUNCTIONS = 1000


class Reach:
    """A description, in `lines` and `functions`, of the values added and all that they refer to.

    Functions, classes and objects are numbered in the order visited, so that renaming or moving a
    file changes nothing.
    """

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.functions: list[FunctionType] = []  # whose code belongs with the lines
        self.unseen: dict[str, None] = {}  # each way in which a change could go unnoticed
        self.whole_modules: list[ModuleType] = []  # the user's, of which any name may be read
        self._visited: MutableMapping[
            int, tuple[int, Any]
        ] = {}  # holding a value keeps its id its own
        self._count = 0
        self._waiting: deque[tuple[int, Any]] = deque()
        self._reader = ""
        self._edited_file: dict[str, Any] | None = None  # the globals of our file, if it is edited

    def add(self, label: str, value: Any, is_edited: bool = False) -> None:
        """Describe a value and all that it refers to, and our own code too if it `is_edited`."""
        self._reader = label
        function = value.fget if isinstance(value, property) else getattr(value, "__func__", value)
        self._edited_file = getattr(function, "__globals__", None) if is_edited else None
        try:
            self.lines.append(f"{label} = {self.describe(value)}")
            while self._waiting and len(self.functions) < MAX_FUNCTIONS:
                number, each = self._waiting.popleft()
                self._reader = each.__qualname__.rpartition("<locals>.")[2]
                write = self._class if isinstance(each, type) else self._function
                self.lines.append(f"#{number} = {write(each)}")
        except RecursionError:
            self._note_unseen("data that is nested too deeply")
        if self._waiting:
            self._waiting.clear()
            self._note_unseen("more code than can be followed")

    def _note_unseen(self, what: str) -> str:
        self.unseen[f"{self._reader} uses {what}"] = None
        return "unseen"

    def describe(self, value: Any) -> str:
        """A text that changes when the value does. Code is only numbered here, and read later."""
        cls = type(value)
        if cls in SIMPLE_TYPES:
            return hex(value) if cls is int else repr(value)
        if cls in (tuple, frozenset):  # whether two equal ones are one object is Python's choice
            return self._collection(value)
        if value is bytecode.MISSING:
            return "missing"
        if isinstance(value, ModuleType):
            return self._module(value)
        if id(value) in self._visited:
            return f"#{self._visited[id(value)][0]}"
        if cls not in (list, set, dict) and (name := self._name(value)):
            return self._library(name)
        self._count += 1
        self._visited[id(value)] = number, _ = self._count, value
        if isinstance(value, type | FunctionType):
            self._waiting.append((number, value))
            return f"#{number}"
        if cls in (list, set, dict):
            return self._collection(value)
        try:
            held = contents(value)
        except OpaqueError:
            return self._note_unseen(f"an object of the class {cls.__name__}")
        return f"{self.describe(cls)}({', '.join(map(self.describe, held))})"

    def _collection(self, value: Any) -> str:
        items = value.items() if isinstance(value, dict) else value
        if isinstance(value, set | frozenset):
            items = sorted(value, key=self._sorting_key)
        return f"{type(value).__name__}[{', '.join(map(self.describe, items))}]"

    def _sorting_key(self, value: Any) -> tuple[str, str]:
        """The order of a set depends on hash seeds and addresses, and this does not."""
        scratch = Reach()
        scratch._visited, scratch._count = ChainMap({}, self._visited), self._count
        return scratch.describe(value), getattr(value, "__qualname__", "")

    def _name(self, value: Any) -> str | None:
        """The name of a library's value, which is recorded in place of its contents."""
        if isinstance(value, type):
            if is_built_in(value) or (is_written_in_c(value) and is_library(value.__module__)):
                return public_name(value.__module__, value.__qualname__)
            if self._edited_file and value.__module__ == self._edited_file["__name__"]:
                return None
        if isinstance(value, FunctionType) and value.__globals__ is self._edited_file:
            return None
        if isinstance(value, np.ufunc) and "vectorized" not in value.__name__:
            return f"numpy.{value.__name__}"
        if isinstance(value, MethodDescriptorType | WrapperDescriptorType):
            owner = self._name(value.__objclass__)
            return owner and f"{owner}.{value.__name__}"
        return library_name(value)

    def _library(self, name: str) -> str:
        if reads_outside_state(name):
            self._note_unseen(name.removeprefix("builtins.").removeprefix("io."))
        return name

    def _module(self, module: ModuleType) -> str:
        """A module that is used as a value, as in getattr, so any of its names may be read."""
        if is_library(module.__name__) and module is not builtins:
            return self._library(module.__name__)
        if module is not builtins and module not in self.whole_modules:
            self.whole_modules.append(module)
        return self._note_unseen(f"the module {module.__name__} as a whole")

    def _class(self, cls: type) -> str:
        if is_written_in_c(cls):
            return self._note_unseen("compiled code")
        bases = [base for base in cls.__bases__ if base is not object]
        metaclass = [] if is_library(type(cls).__module__) else [type(cls)]
        return f"class {cls.__name__} {self.describe((*bases, *metaclass, members(cls)))}"

    def _function(self, function: FunctionType) -> str:
        given = function.__defaults__, function.__kwdefaults__
        if is_library_code(function) and function.__globals__ is not self._edited_file:
            return self._made_by_library(function)
        self.functions.append(function)
        for name in sorted(bytecode.mentioned(function) & INTROSPECTION_NAMES):
            self._note_unseen(name)
        read = {self._read(*each) for each in bytecode.reads(function)}
        return f"function {self.describe((*given, attributes(function)))} {sorted(read)}"

    def _made_by_library(self, function: FunctionType) -> str:
        """A decorator's wrapper, or a method of ours that has since been replaced."""
        name = public_name(function.__globals__["__name__"], function.__code__.co_qualname)
        if name.startswith("functools.singledispatch"):
            return self.describe(dict(vars(function)["registry"]))
        if name.startswith(PACKAGE) and "<locals>" not in name:
            return name
        held = inspect.getclosurevars(function).nonlocals
        return f"{self._library(name)} {self.describe(dict(sorted(held.items())))}"

    def _read(self, path: bytecode.Path, value: Any) -> str:
        """A variable's value, or that of the one name which is taken from a module."""
        name, *rest = path
        if name == "__file__":
            return self._note_unseen("the path of its file")
        while isinstance(value, ModuleType) and rest and rest[0] != "__dict__":
            module, attribute = value.__name__, rest.pop(0)
            name, value = f"{name}.{attribute}", getattr(value, attribute, bytecode.MISSING)
            if is_library(module) and not isinstance(value, ModuleType):
                known = self._library(public_name(module, attribute))
                is_data = type(value) in (
                    *SIMPLE_TYPES,
                    tuple,
                    list,
                    dict,
                ) and not reads_outside_state(known)
                is_code = isinstance(value, type | FunctionType)
                is_foreign = is_code and not is_library(value.__module__)
                if not (is_data or is_foreign):
                    return f"{name}: {known}"
        return f"{name}: {self.describe(value)}"

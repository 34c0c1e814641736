"""How `stdlib/` tells the translator what stands in for Python's, NumPy's and Mesa's code."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import MethodType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

T = TypeVar("T")

_stand_ins: dict[int | str, tuple[Any, Any]] = {}
METHODS: dict[type, type] = {}  # for a built-in class, the class that has its methods


@dataclass(frozen=True, eq=False)
class Primitive:
    """A function that writes LLVM code itself. It gets the translator, and then the arguments."""

    write: Callable[..., Any]
    takes_unions: bool = False  # if not, it is called once for each member of an argument's union


def primitive(write: Callable[..., Any]) -> Any:
    return Primitive(write)


def union_primitive(write: Callable[..., Any]) -> Any:
    return Primitive(write, takes_unions=True)


def stands_for(*originals: Any) -> Callable[[T], T]:
    """Translate this function wherever one of the originals is called.

    A string names an operation that has no function of its own, such as "floordiv" of two numbers.
    """

    def register(stand_in: T) -> T:
        _stand_ins.update({_key(original): (original, stand_in) for original in originals})
        return stand_in

    return register


def stand_in_for(original: Any) -> Any:
    return _stand_ins.get(_key(original), (None, None))[1]


def _key(original: Any) -> int | str:
    return original if type(original) is str else id(original)  # not all can be hashed


def methods_of(*classes: type) -> Callable[[T], T]:
    """Look in this class for the methods of these built-in classes."""

    def register(methods: Any) -> Any:
        METHODS.update(dict.fromkeys(classes, methods))
        return methods

    return register


def takes_unions(function: T) -> T:
    """Translate it once for a whole union, and not for each member as other stand-ins are."""
    vars(function)["takes_unions"] = True
    return function


def inline(function: T) -> T:
    """Translate it anew for each call, so that each call makes a container of its own type."""
    vars(function)["is_inline"] = True
    return function


def apart(function: T) -> T:
    """LLVM must not copy it into its callers, which would take long and gain nothing."""
    vars(function)["inlining"] = "noinline"
    return function


def merged(function: T) -> T:
    """LLVM must copy it into its callers, though it seems too large for that."""
    vars(function)["inlining"] = "alwaysinline"
    return function


def vectorised(function: T) -> T:
    """Its loops are worth the time that it takes LLVM to vectorise them."""
    vars(function)["is_vectorised"] = True
    return function


def unchecked(function: T) -> T:
    """Its whole numbers cannot overflow and its loops soon end, so neither is checked."""
    vars(function)["is_unchecked"] = True
    return function


class Struct:
    """A stand-in for an unchanging value, such as a range. Its annotations name its items."""

    python_class: ClassVar[type] = object
    is_named_by_first: ClassVar[bool] = False  # whether another first item makes another type
    cannot_be_kept: ClassVar[str] = ""  # what it is, if it could not be given back to Python
    _fields: ClassVar[tuple[str, ...]] = ()

    if TYPE_CHECKING:

        def __init__(self, *items: Any) -> None: ...

    def __init_subclass__(cls) -> None:
        cls._fields += tuple(inspect.get_annotations(cls))


class BoundMethod(Struct):
    python_class, is_named_by_first = MethodType, True
    function: Any
    receiver: Any


class Super(Struct):
    after: Any
    receiver: Any


class SetReference(Struct):
    """A set of any type, among the arguments of another set's change."""

    tag: Any  # of its type
    address: Any


class Keywords(tuple[Any, ...]):
    """What `**kwargs` holds. Its items are pairs of a name and a value."""


class Vector(Struct):
    """A NumPy array of one dimension. Steps are in bytes."""

    python_class, is_named_by_first, ndim = np.ndarray, True, 1
    kind: Any  # the class of its numbers
    header: Any  # of the memory that it shares with its views
    address: Any
    length: Any
    step: Any


class Matrix(Struct):
    """A NumPy array of two dimensions."""

    python_class, is_named_by_first, ndim = np.ndarray, True, 2
    kind: Any
    header: Any
    address: Any
    rows: Any
    columns: Any
    row_step: Any
    column_step: Any


class Slice(Struct):
    python_class = slice
    start: Any
    stop: Any
    step: Any

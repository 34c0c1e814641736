"""The kinds of operand, and the pairs for which no operator is compiled."""

import numbers
from enum import Enum
from itertools import product
from types import FunctionType

from ..inference.types import COMMON_KINDS, TEXT, Const, Object, Record, Value, general
from ..refusal import Refusal
from . import arithmetic, attributes, instances
from .arithmetic import is_number

REFLECTED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}


def is_array(value: Value) -> bool:
    return isinstance(value.type, Record) and hasattr(value.type.cls, "ndim")


def is_tuple(value: Value) -> bool:
    """Whether it is a tuple of known length."""
    return isinstance(value.type, Record) and issubclass(value.type.cls, tuple)


def is_text(value: Value) -> bool:
    return general(value.type) == TEXT


def reflected_name(name: str) -> str:
    return REFLECTED.get(name, f"r{name}")


def classes_of(value: Value) -> list[type]:
    """Those that it may have, if users can give them operators."""
    match value.type:
        case Object(classes):
            return sorted(classes, key=lambda cls: cls.__name__)
        case Const(known) if not is_number(value) and not is_text(value):
            return [type(known)]
    return [value.type.cls] if is_tuple(value) else []


def has_own(cls: type, *names: str) -> bool:
    """Whether any of these operators is written in Python, and not by `dataclass`."""
    members = (getattr(cls, f"__{name}__", None) for name in names)
    return any(isinstance(m, FunctionType) and not instances.is_generated(m) for m in members)


def refuse_unusual(name: str, one: Value, other: Value) -> None:
    """Operands for which Python would choose another method than `operators` does."""
    for value, method in ((one, name), (other, reflected_name(name))):
        for cls in classes_of(value):
            is_known = isinstance(value.type, Const)
            is_foreign = issubclass(cls, numbers.Number) and not issubclass(cls, Enum)
            if is_known and is_foreign:
                raise Refusal(f"computing with a {cls.__name__}")
            names = [method, "eq"] if is_known and name == "ne" else [method]
            if (is_known or name == "ne") and has_own(cls, *names):
                raise Refusal(f"this operator of {cls.__name__}")
    turned = "eq" if name == "ne" else reflected_name(name)
    for left, right in product(classes_of(one), classes_of(other)):
        if right is not left and issubclass(right, left) and has_own(right, turned):
            is_inherited = getattr(left, f"__{turned}__", None) is getattr(right, f"__{turned}__")
            if not is_inherited or turned == "eq":
                raise Refusal(f"this operator between a {left.__name__} and its subclass")


def refuse_beside_numpy(name: str, number: Value, other: Value) -> None:
    """NumPy's numbers make an array of any sequence, and an int64 of an IntEnum's member."""
    kinds = set(arithmetic.kinds_of(number)) if is_number(number) else set()
    if kinds <= {bool, int, float} or is_tuple(other) or is_array(other) or is_text(other):
        return
    cls = attributes.python_class(other.type)
    if issubclass(cls, Enum) and issubclass(cls, int | float):
        is_unusual = name not in REFLECTED and not kinds <= set(COMMON_KINDS)
    else:
        is_unusual = hasattr(cls, "__len__") and hasattr(cls, "__getitem__") and cls is not list
    if is_unusual:
        raise Refusal(f"an operator between one of NumPy's numbers and a {cls.__name__}")

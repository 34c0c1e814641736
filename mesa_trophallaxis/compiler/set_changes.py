"""How a set gets the order that it would have had in Python.

That order follows from all that has happened to the set. So compiled code notes each change, as a
function and its arguments, and storing makes the same changes to Python's sets. Most are methods of
`set`. Those here fill a new, empty set as Python fills the result of an operation.
"""

from typing import Any


def add_keys_of_dict(target: set[Any], keys: list[Any]) -> None:
    """Python makes room for all the keys of a dict at once."""
    target.update(dict.fromkeys(keys))


def fill_with_intersection(target: set[Any], one: Any, other: Any) -> None:
    if one is other:
        target.update(one)
        return
    if not isinstance(other, list) and len(other) > len(one):
        one, other = other, one
    target.update(key for key in other if key in one)


def fill_with_difference(target: set[Any], one: Any, other: Any) -> None:
    if isinstance(other, list) or len(one) // 4 > len(other):
        target.update(one)
        target.difference_update(other)
    else:
        target.update(key for key in one if key not in other)

"""Python's lazy iterators, such as `zip`. A container may change while one is in use.

Each takes unions, since the translator cannot join one generator for each member into one value.
"""

import itertools
import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator, MappingView
from typing import Any

import numpy as np

from ..codegen.operators import is_generator
from ..codegen.raw import hand_back, map_tuple, refuse, this_run, word
from ..frontend import simplify
from ..inference.schema import AGENT_SETS
from ..inference.types import NOT_GIVEN
from ..layout import CHANGES
from ..registry import Struct, inline, stands_for, takes_unions
from .hash_tables import places

INDEXED = (list, tuple, range, str, np.ndarray)  # Python loops over these by their indices
WATCHED = (dict, MappingView, deque)  # and raises an error if one of these has changed


def changes_of(items: Any) -> int:
    if isinstance(items, AGENT_SETS):
        return len(this_run().changes)
    return word(items.mapping if isinstance(items, MappingView) else items, CHANGES)


class Watched(Struct):
    """A container, from the moment at which an iterator over it was made."""

    cannot_be_kept = "an iterator"
    items: Any
    changes: int

    def require_unchanged(self: Any) -> None:
        if changes_of(self.items) != self.changes:
            hand_back("a dict, a deque or the agents change while an iterator is in use")

    def __iter__(self: Any) -> Iterator[Any]:
        self.require_unchanged()
        yield from self.items


class Listed(Watched):
    """The same, with indices. A dict's values may change, so it is their places that are listed."""

    entries: Any

    def __len__(self: Any) -> int:
        self.require_unchanged()
        return len(self.entries)

    def __getitem__(self: Any, index: int) -> Any:
        entry = self.entries[index]
        return self.items.at(entry) if isinstance(self.items, MappingView) else entry


@stands_for(simplify.begin_loop)
@inline
def begun(items: Any) -> Any:
    """A generator starts when it is looped over, but Python's iterators when they are made."""
    return Watched(items, changes_of(items)) if isinstance(items, WATCHED) else items


def indexable(items: Any) -> Any:
    if isinstance(items, INDEXED):
        return items
    if isinstance(items, dict):
        return indexable(items.keys())
    if isinstance(items, MappingView):
        return Listed(items, changes_of(items), list(places(items.mapping)))
    if isinstance(items, deque):
        return Listed(items, changes_of(items), items)
    if not isinstance(items, AGENT_SETS):
        refuse("`reversed` of this, or `zip` with it after the first argument,", "Make it a list")
    return Listed(items, changes_of(items), list(items))


@takes_unions
def each(items: Any) -> Iterator[Any]:
    yield from items


@stands_for(next)
def first_of(generator: Any, default: Any = NOT_GIVEN, /) -> Any:
    if not is_generator(generator):
        refuse("`next` of other than a generator")
    for item in generator:
        return item
    if default is NOT_GIVEN:
        raise StopIteration
    return default


@takes_unions
def numbered(items: Any, index: int) -> Iterator[Any]:
    for item in items:
        yield index, item
        index += 1


def is_past(items: Any, index: Any) -> bool:
    return index >= len(items)


@takes_unions
def side_by_side(first: Any, others: Any, strict: bool) -> Iterator[Any]:
    index = 0
    for item in first:
        if any(map_tuple(is_past, others, index)):
            if strict:
                raise ValueError
            return
        yield (item, *map_tuple(operator.getitem, others, index))
        index += 1
    if strict and not all(map_tuple(is_past, others, index)):
        raise ValueError


@stands_for(zip)
@inline
@takes_unions
def zipped(first: Any, /, *others: Any, strict: bool = False) -> Iterator[Any]:
    if len(others) == 1 and isinstance(first, INDEXED) and isinstance(others[0], AGENT_SETS):
        # The agents lead, since their own loop knows what to do after a birth or a death.
        return ((item, agent) for agent, item in side_by_side(others[0], (first,), strict))
    return side_by_side(begun(first), map_tuple(indexable, others), strict)


@takes_unions
def from_the_end(items: Any, count: int) -> Iterator[Any]:
    for index in range(count - 1, -1, -1):
        if index >= len(items):
            return
        yield items[index]
    len(items)  # Python looks for a change once more


@stands_for(reversed)
@inline
@takes_unions
def backwards(items: Any, /) -> Any:
    items = indexable(items)
    return from_the_end(items, len(items))


@stands_for(iter)
@inline
@takes_unions
def iterator_over(items: Any, /) -> Iterator[Any]:
    return each(begun(items))


@stands_for(enumerate)
@inline
@takes_unions
def enumerated(iterable: Any, start: Any = 0) -> Iterator[Any]:
    return numbered(begun(iterable), operator.index(start))


@stands_for(map)
@inline
@takes_unions
def mapped(function: Callable[..., Any], items: Any, /) -> Iterator[Any]:
    return (function(item) for item in items)


@stands_for(filter)
@inline
@takes_unions
def filtered(function: Any, items: Any, /) -> Iterator[Any]:
    return (item for item in items if (item if function is None else function(item)))


@takes_unions
def running_totals(items: Any) -> Iterator[Any]:
    so_far = NOT_GIVEN
    for item in items:
        so_far = item if so_far is NOT_GIVEN else so_far + item
        yield so_far


@stands_for(itertools.accumulate)
@inline
@takes_unions
def accumulated(iterable: Any) -> Iterator[Any]:
    return running_totals(begun(iterable))


@stands_for(itertools.repeat)
@inline
@takes_unions
def repeated(item: Any, /, times: int) -> Iterator[Any]:
    return (item for _ in range(times))


@stands_for(itertools.chain)
@takes_unions
def chained(*iterables: Iterable[Any]) -> Iterator[Any]:
    for items in iterables:
        yield from items


@stands_for(itertools.product)
@inline
@takes_unions
def pairs_of(first: Any, second: Any, /) -> Iterator[Any]:
    first, second = list(first), list(second)
    return ((one, other) for one in first for other in second)


@stands_for(itertools.combinations)
@inline
@takes_unions
def combinations(iterable: Any, r: int) -> Iterator[Any]:
    if operator.index(r) != 2:
        hand_back("combinations of other than two are wanted")
    items = list(iterable)
    return ((one, other) for index, one in enumerate(items) for other in items[index + 1 :])

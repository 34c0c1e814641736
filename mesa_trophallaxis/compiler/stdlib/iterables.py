"""Python's functions of iterables."""

import bisect
import heapq
import itertools
import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..codegen.arithmetic import pick
from ..codegen.operators import is_generator
from ..codegen.raw import hand_back, item_at, list_in, map_tuple, refuse
from ..inference.types import NOT_GIVEN
from ..registry import inline, stands_for, unchecked
from .numbers import exact_sum

IS_SUM_COMPENSATED = sys.version_info >= (3, 12)
IS_INT_COMPENSATED = sys.version_info >= (3, 14)


@inline
def in_any_order(items: Any) -> Any:
    """For a use in which the order of a set makes no difference."""
    return list_in(items, 0) if isinstance(items, (set, frozenset)) else items


@stands_for(iter)
def each(items: Any) -> Iterator[Any]:
    yield from items


@stands_for(next)
def first_of(generator: Any, default: Any = NOT_GIVEN) -> Any:
    if not is_generator(generator):
        raise TypeError
    for item in generator:
        return item
    if default is NOT_GIVEN:
        raise StopIteration
    return default


@stands_for(enumerate)
def numbered(items: Any, start: Any = 0) -> Iterator[Any]:
    index = operator.index(start)
    for item in items:
        yield index, item
        index += 1


def indexable(items: Any) -> Any:
    if is_generator(items) or isinstance(items, (set, frozenset)):
        refuse("`zip` with a generator or a set after its first argument", "Make that a list")
    return items if isinstance(items, (Sequence, np.ndarray)) else list(items)


def is_past(items: Any, index: Any) -> bool:
    return index >= len(items)


@stands_for(zip)
def zipped(first: Any, *others: Any, strict: bool = False) -> Iterator[Any]:
    others, index = map_tuple(indexable, others), 0
    for item in first:
        if any(map_tuple(is_past, others, index)):
            if strict:
                raise ValueError
            return
        yield (item, *map_tuple(operator.getitem, others, index))
        index += 1
    if strict and not all(map_tuple(is_past, others, index)):
        raise ValueError


def from_the_end(items: Any, count: int) -> Iterator[Any]:
    for index in range(count - 1, -1, -1):
        if index >= len(items):
            return
        yield items[index]


@stands_for(reversed)
@inline
def backwards(items: Any) -> Any:
    items = items if isinstance(items, (Sequence, np.ndarray)) else list(items)
    return from_the_end(items, len(items))


@stands_for(map)
def mapped(function: Callable[..., Any], items: Any) -> Iterator[Any]:
    for item in items:
        yield function(item)


@stands_for(filter)
def filtered(function: Any, items: Any) -> Iterator[Any]:
    for item in items:
        if item if function is None else function(item):
            yield item


@stands_for(any)
def any_of(items: Any) -> bool:
    for item in in_any_order(items):  # noqa: SIM110
        if item:
            return True
    return False


@stands_for(all)
def all_of(items: Any) -> bool:
    for item in in_any_order(items):  # noqa: SIM110
        if not item:
            return False
    return True


def is_float(number: Any) -> bool:
    return isinstance(number, float) and not isinstance(number, np.generic)


@stands_for(sum)
def total(items: Any, /, start: Any = 0) -> Any:
    """From Python 3.12, rounding errors are made up for until an item is no int or float."""
    error, is_careful = 0.0, IS_SUM_COMPENSATED
    for item in items:
        if (
            is_careful
            and is_float(start)
            and isinstance(item, (int, float))
            and (is_float(item) or (IS_INT_COMPENSATED and isinstance(item, int)))
        ):
            start, more = exact_sum(float(start), float(item))
            error += more
            continue
        if is_careful and not (is_float(item) or isinstance(item, int)):
            start, error, is_careful = with_error(start, error), 0.0, False
        start = start + item
    return with_error(start, error)


def with_error(total: Any, error: float) -> Any:
    is_wanted = is_float(total) and error != 0 and error - error == 0
    return float(total) + error if is_wanted else total


def better_of(is_better: Callable[..., Any], best: Any, ranked: Any) -> Any:
    return ranked if best is None else pick(bool(is_better(ranked[0], best[0])), ranked, best)


@inline
def best_among(is_better: Callable[..., Any], best: Any, items: Any, key: Any) -> Any:
    for item in items:
        best = better_of(is_better, best, (item if key is None else key(item), item))
    return best


@unchecked
def rest_of(items: Any) -> Iterator[Any]:
    index = 1
    while index < len(items):
        yield item_at(items, index)
        index += 1


@inline
def best_of(is_better: Callable[..., Any], first: Any, others: Any, key: Any, default: Any) -> Any:
    """The first of a tie wins."""
    if key is None and len(others) == 1:
        return others[0] if is_better(others[0], first) else first
    if key is None and len(others) == 2:
        better = others[0] if is_better(others[0], first) else first
        return others[1] if is_better(others[1], better) else better
    items = (first, *others) if others else first if key is not None else in_any_order(first)
    if not isinstance(items, list):
        if (best := best_among(is_better, None, items, key)) is not None:
            return best[1]
    elif items:  # quicker, since within the loop there always is a best so far
        item = items[0]
        return best_among(
            is_better, (item if key is None else key(item), item), rest_of(items), key
        )[1]
    if default is NOT_GIVEN:
        raise ValueError
    return default


@stands_for(min)
def least(first: Any, *others: Any, key: Any = None, default: Any = NOT_GIVEN) -> Any:
    return best_of(operator.lt, first, others, key, default)


@stands_for(max)
def most(first: Any, *others: Any, key: Any = None, default: Any = NOT_GIVEN) -> Any:
    return best_of(operator.gt, first, others, key, default)


@unchecked
def sorting_order(keys: Any) -> list[int]:
    """The indices that sort the keys, found by merging, so that ties keep their order."""
    count, run = len(keys), 1
    order, spare = list(range(count)), list(range(count))
    while run < count:
        for first in range(0, count, 2 * run):
            middle, end = min(first + run, count), min(first + 2 * run, count)
            left, right = first, middle
            for place in range(first, end):
                is_right = right < end and (
                    left == middle or keys[order[right]] < keys[order[left]]
                )
                spare[place] = order[pick(is_right, right, left)]
                left, right = left + pick(is_right, 0, 1), right + pick(is_right, 1, 0)
        order, spare, run = spare, order, 2 * run
    return order


@stands_for(sorted)
@inline
def in_order(items: Any, /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    items = list(items if key is not None else in_any_order(items))
    keys = items.copy() if key is None else [key(item) for item in items]
    if any(rank != rank for rank in keys):
        hand_back("a list is sorted by NaN")
    if reverse:  # and back again below, so that ties keep their order
        items.reverse()
        keys.reverse()
    result = [items[index] for index in sorting_order(keys)]
    if reverse:
        result.reverse()
    return result


stands_for(heapq.nsmallest)(lambda n, items, key=None: sorted(items, key=key)[: max(n, 0)])
stands_for(heapq.nlargest)(
    lambda n, items, key=None: sorted(items, key=key, reverse=True)[: max(n, 0)]
)
stands_for(operator.attrgetter)(inline(lambda name: lambda item: getattr(item, name)))
stands_for(operator.itemgetter)(inline(lambda index: lambda item: item[index]))


@stands_for(bisect.bisect_right)
def place_after(items: Any, value: Any, lo: int = 0, hi: int | None = None) -> int:
    low, high = lo, len(items) if hi is None else hi
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if value < items[middle] else (middle + 1, high)
    return low


@stands_for(itertools.accumulate)
def running_totals(items: Any) -> Iterator[Any]:
    so_far = NOT_GIVEN
    for item in items:
        so_far = item if so_far is NOT_GIVEN else so_far + item
        yield so_far


@stands_for(itertools.repeat)
def repeated(item: Any, times: int) -> Iterator[Any]:
    for _ in range(times):
        yield item


@stands_for(itertools.chain)
def chained(*iterables: Iterable[Any]) -> Iterator[Any]:
    for items in iterables:
        yield from items


@stands_for(itertools.product)
def pairs_of(first: Any, second: Any) -> Iterator[Any]:
    first, second = list(first), list(second)
    for one in first:
        for other in second:
            yield one, other


@stands_for(itertools.combinations)
def combinations(items: Any, r: int) -> Iterator[Any]:
    if r != 2:
        hand_back("combinations of other than two are wanted")
    items = list(items)
    for index, one in enumerate(items):
        for other in items[index + 1 :]:
            yield one, other

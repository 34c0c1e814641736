"""Python's functions that use up an iterable, such as `sum` and `sorted`."""

import bisect
import heapq
import operator
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..codegen.arithmetic import pick
from ..codegen.raw import hand_back, item_at, refuse
from ..inference.schema import SETS
from ..inference.types import NOT_GIVEN
from ..registry import inline, stands_for, unchecked
from .hash_tables import keys_of
from .numbers import NUMBERS, exact_sum

IS_SUM_COMPENSATED = sys.version_info >= (3, 12)
IS_INT_COMPENSATED = sys.version_info >= (3, 14)


@inline
def in_any_order(items: Any) -> Any:
    """For a use in which the order of a set makes no difference."""
    if not isinstance(items, SETS):
        return items
    for key in keys_of(items):
        require_ranked(key)
    return keys_of(items)


def require_ranked(value: Any) -> Any:
    """Of two such values that differ, one is the smaller. So any way of sorting them agrees."""
    if isinstance(value, tuple) and type(value).__lt__ is tuple.__lt__:
        for item in value:
            require_ranked(item)
    elif not isinstance(value, (str, *NUMBERS)):
        refuse("ranking other than numbers, text and tuples of them in a set or with `heapq`")
    elif value != value:
        hand_back("NaN is ranked")
    return value


@stands_for(any)
def any_of(items: Any, /) -> bool:
    for item in keys_of(items) if isinstance(items, SETS) else items:  # noqa: SIM110
        if item:
            return True
    return False


@stands_for(all)
def all_of(items: Any, /) -> bool:
    for item in keys_of(items) if isinstance(items, SETS) else items:  # noqa: SIM110
        if not item:
            return False
    return True


def is_float(number: Any) -> bool:
    return isinstance(number, float) and not isinstance(number, np.generic)


@stands_for(sum)
def total(items: Any, /, start: Any = 0) -> Any:
    """From Python 3.12, rounding errors are made up for until an item is no int or float."""
    if isinstance(start, str):
        raise TypeError
    error, is_careful = 0.0, IS_SUM_COMPENSATED and not isinstance(start, bool)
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
    if others and default is not NOT_GIVEN:
        raise TypeError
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
def least(first: Any, /, *others: Any, key: Any = None, default: Any = NOT_GIVEN) -> Any:
    return best_of(operator.lt, first, others, key, default)


@stands_for(max)
def most(first: Any, /, *others: Any, key: Any = None, default: Any = NOT_GIVEN) -> Any:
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


@inline
def first_ranked(n: Any, items: Any, key: Any, reverse: bool) -> list[Any]:
    if operator.index(n) < 1:
        hand_back("`heapq` is asked for no items")
    items = items if key is not None else in_any_order(items)
    ranked = sorted(
        items, key=lambda item: require_ranked(item if key is None else key(item)), reverse=reverse
    )
    return ranked[:n]


stands_for(heapq.nsmallest)(lambda n, iterable, key=None: first_ranked(n, iterable, key, False))
stands_for(heapq.nlargest)(lambda n, iterable, key=None: first_ranked(n, iterable, key, True))
stands_for(operator.attrgetter)(inline(lambda name: lambda item: getattr(item, name)))
stands_for(operator.itemgetter)(inline(lambda index: lambda item: item[index]))


@stands_for(bisect.bisect_right)
def place_after(items: Any, value: Any, /, lo: int = 0, hi: int | None = None) -> int:
    low, high = operator.index(lo), len(items) if hi is None else operator.index(hi)
    if low < 0 or high < 0 or isinstance(items, dict):
        hand_back("`bisect` is given a negative bound or a dict")
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if value < items[middle] else (middle + 1, high)
    return low

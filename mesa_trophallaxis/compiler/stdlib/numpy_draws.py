"""Random numbers, drawn by the C functions of NumPy's own `Generator`."""

import math
import operator
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from ..codegen.c_functions import c_random, is_number
from ..codegen.callbacks import in_python
from ..codegen.raw import hand_back, map_tuple, refuse, will_change
from ..inference.schema import AGENT_SETS
from ..registry import stands_for
from .arrays import as_array, is_array, is_sequence, new_array, put
from .indexing import is_whole
from .numbers import NUMBERS

Generator = np.random.Generator


def many(draw: Callable[..., Any], size: Any) -> Any:
    """One draw, or an array of them."""
    if size is None:
        return draw()
    drawn = new_array(np.float64, (operator.index(size),))
    for index in range(size):
        put(drawn, index, draw())
    return drawn


def are_simple(size: Any, *parameters: Any) -> bool:
    """Whether these are single numbers. Python is called for all else."""
    return (size is None or is_whole(size)) and all(map_tuple(is_number, parameters))


def in_c(name: str, is_allowed: bool, rng: Generator, size: Any, *parameters: Any) -> Any:
    will_change(rng)
    if not is_allowed:
        raise ValueError
    return many(lambda: c_random(name, float, rng, *map_tuple(float, parameters)), size)


@stands_for(Generator.random)
def uniform_below_one(rng: Generator, size: Any = None) -> Any:
    if not are_simple(size):
        return in_python(Generator.random, rng, size)
    return in_c("random_standard_uniform", True, rng, size)


@stands_for(Generator.uniform)
def uniform(rng: Generator, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    if not are_simple(size, low, high):
        return in_python(Generator.uniform, rng, low, high, size)
    width = float(high) - float(low)
    return in_c("random_uniform", 0 <= width < math.inf, rng, size, low, width)


@stands_for(Generator.standard_normal)
def standard_normal(rng: Generator, size: Any = None) -> Any:
    if not are_simple(size):
        return in_python(Generator.standard_normal, rng, size)
    return in_c("random_standard_normal", True, rng, size)


def _with_scale(name: str) -> Any:
    """A distribution with a centre, and a scale that must not be negative."""
    original, symbol = getattr(Generator, name), f"random_{name}"

    def draw(rng: Generator, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        if not are_simple(size, loc, scale):
            return in_python(original, rng, loc, scale, size)
        return in_c(symbol, math.copysign(1, scale) > 0, rng, size, loc, scale)

    return draw


for _name in ("normal", "laplace", "logistic", "gumbel"):
    stands_for(getattr(Generator, _name))(_with_scale(_name))

_lognormal, _vonmises = _with_scale("lognormal"), _with_scale("vonmises")
stands_for(Generator.lognormal)(
    lambda rng, mean=0.0, sigma=1.0, size=None: _lognormal(rng, mean, sigma, size)
)
stands_for(Generator.vonmises)(lambda rng, mu, kappa, size=None: _vonmises(rng, mu, kappa, size))


@stands_for(Generator.exponential)
def exponential(rng: Generator, scale: Any = 1.0, size: Any = None) -> Any:
    if not are_simple(size, scale):
        return in_python(Generator.exponential, rng, scale, size)
    return in_c("random_exponential", math.copysign(1, scale) > 0, rng, size, scale)


@stands_for(Generator.gamma)
def gamma(rng: Generator, shape: Any, scale: Any = 1.0) -> Any:
    if not are_simple(None, shape, scale):
        return in_python(Generator.gamma, rng, shape, scale)
    return in_c("random_gamma", shape > 0 and scale > 0, rng, None, shape, scale)


@stands_for(Generator.beta)
def beta(rng: Generator, a: Any, b: Any) -> Any:
    if not are_simple(None, a, b):
        return in_python(Generator.beta, rng, a, b)
    return in_c("random_beta", a > 0 and b > 0, rng, None, a, b)


@stands_for(Generator.poisson)
def poisson(rng: Generator, lam: Any = 1.0) -> Any:
    if not are_simple(None, lam):
        return in_python(Generator.poisson, rng, lam)
    will_change(rng)
    if not 0 <= lam < 1e18:
        raise ValueError
    return c_random("random_poisson", int, rng, float(lam))


@stands_for(Generator.integers)
def integers(rng: Generator, low: Any, high: Any = None) -> Any:
    low, high = (0, low) if high is None else (low, high)
    if not (is_whole(low) and is_whole(high)):
        return in_python(Generator.integers, rng, low, high)
    will_change(rng)
    if low >= high:
        raise ValueError
    span = int(high) - 1 - int(low)
    return c_random("random_bounded_uint64", np.int64, rng, int(low), span, 0, 0)


def weighted_index(rng: Generator, count: int, chances: Any) -> int:
    totals = np.cumsum(chances)
    if chances.ndim != 1 or len(totals) != count or min(chances) < 0:
        raise ValueError
    if not abs(totals[-1] - 1) < 1e-9:
        raise ValueError  # or NumPy allows it after all, and then Python goes on
    return bisect_right(totals / totals[-1], rng.random())


def drawn_index(rng: Generator, count: int, p: Any) -> int:
    return (
        int(rng.integers(count)) if p is None else weighted_index(rng, count, np.asarray(p, float))
    )


def stays_as_it_is(item: Any) -> bool:
    """Whether NumPy would hold it in an array as an object, as it does an agent."""
    if isinstance(item, str):
        refuse("`rng.choice` of strings", "It gives NumPy's own strings: use `random.choice`")
    return not (isinstance(item, NUMBERS) or hasattr(item, "__len__"))


@stands_for(Generator.choice)
def choice(rng: Generator, a: Any, *, p: Any = None) -> Any:
    if is_whole(a):
        return drawn_index(rng, int(a), p)
    if not (is_array(a) or is_sequence(a) or isinstance(a, AGENT_SETS)):
        return in_python(Generator.choice, rng, a, p=p)
    index = drawn_index(rng, len(a), p)
    return item_of_array(a, index) if is_array(a) else item_of_sequence(a, index, a[index])


def item_of_sequence(items: Any, index: int, chosen: Any) -> Any:
    if not stays_as_it_is(chosen):
        return item_of_array(as_array(items), index)
    for item in items:
        if not stays_as_it_is(item):
            hand_back("`rng.choice` is given objects among numbers or sequences")
    return chosen


def item_of_array(array: Any, index: int) -> Any:
    return array[index] if array.ndim == 1 else array[index].copy()


@stands_for(Generator.shuffle)
def shuffle(rng: Generator, x: Any, axis: Any = 0) -> Any:
    """Python could be given only a copy of a list, so it is called for arrays alone."""
    if is_array(x):
        return in_python(Generator.shuffle, rng, x, axis)
    if not (isinstance(x, (list, deque)) and is_whole(axis) and axis == 0):
        hand_back("`rng.shuffle` is given no list, deque or array")
    will_change(rng)
    for last in range(len(x) - 1, 0, -1):
        other = c_random("random_interval", int, rng, last)
        x[last], x[other] = x[other], x[last]
    return None

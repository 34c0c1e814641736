"""Random numbers, drawn by the C functions of NumPy's own `Generator`."""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..codegen.c_functions import c_random
from ..codegen.callbacks import in_python
from ..codegen.raw import map_tuple, will_change
from ..registry import stands_for
from .arrays import as_array, new_array, put
from .numbers import NUMBERS, WHOLE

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
    return (size is None or isinstance(size, WHOLE)) and all(
        isinstance(p, NUMBERS) for p in parameters
    )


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


for _name in ("normal", "lognormal", "laplace", "logistic", "gumbel", "vonmises"):
    stands_for(getattr(Generator, _name))(_with_scale(_name))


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
    if not (isinstance(low, WHOLE) and isinstance(high, WHOLE)):
        return in_python(Generator.integers, rng, low, high)
    will_change(rng)
    if low >= high:
        raise ValueError
    span = int(high) - 1 - int(low)
    return c_random("random_bounded_uint64", np.int64, rng, int(low), span, 0, 0)


def weighted_index(rng: Generator, count: int, chances: Any) -> int:
    totals = np.cumsum(np.asarray(chances, float))
    if len(totals) != count or min(chances) < 0 or not abs(totals[-1] - 1) < 1e-9:
        raise ValueError  # or NumPy allows it after all, and then Python goes on
    return bisect_right(totals / totals[-1], rng.random())


@stands_for(Generator.choice)
def choice(rng: Generator, a: Any, *, p: Any = None) -> Any:
    count = int(a) if isinstance(a, WHOLE) else len(a)
    index = int(rng.integers(count)) if p is None else weighted_index(rng, count, p)
    if isinstance(a, WHOLE):
        return index
    is_numeric = isinstance(a[index], (np.ndarray, Sequence, *NUMBERS))
    return as_array(a)[index] if is_numeric and not isinstance(a[index], str) else a[index]


@stands_for(Generator.shuffle)
def shuffle(rng: Generator, x: Any) -> Any:
    if not isinstance(x, list):
        return in_python(Generator.shuffle, rng, x)
    will_change(rng)
    for last in range(len(x) - 1, 0, -1):
        other = c_random("random_interval", int, rng, last)
        x[last], x[other] = x[other], x[last]
    return None

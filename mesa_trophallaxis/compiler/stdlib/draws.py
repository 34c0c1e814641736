"""Random numbers, drawn exactly as `random.Random` draws them.

Most of its methods are written in Python, and are translated from Python's own source.
"""

import operator
import random
from typing import Any

from ..codegen.arithmetic import instruction, pick
from ..codegen.raw import (
    half_word,
    hand_back,
    item_words,
    real,
    set_half_word,
    set_real,
    set_word,
    will_change,
    word,
)
from ..layout import GAUSS, HAS_GAUSS, ITEMS, NEXT_WORD, OUTPUT, OUTPUTS, STATE, tempered
from ..registry import apart, methods_of, unchecked, vectorised

LAG = 397
tempered = unchecked(tempered)


@unchecked
def bits_at(generator: Any, part: Any, index: int) -> int:
    return half_word(generator, 2 * part + index)


@unchecked
def twist(generator: Any, index: int, following: int, lagged: int) -> None:
    mixed = bits_at(generator, STATE, index) & 0x80000000
    mixed |= bits_at(generator, STATE, following) & 0x7FFFFFFF
    twisted = (mixed >> 1) ^ pick(mixed & 1, 0x9908B0DF, 0) ^ bits_at(generator, STATE, lagged)
    set_half_word(generator, 2 * STATE + index, twisted)


@apart
@vectorised
@unchecked
def refill(generator: Any) -> None:
    """The Mersenne Twister's next 624 outputs. The loops are cut so that each can be vectorised."""
    for index in range(OUTPUTS - LAG):
        twist(generator, index, index + 1, index + LAG)
    for index in range(OUTPUTS - LAG, 2 * (OUTPUTS - LAG)):
        twist(generator, index, index + 1, index + LAG - OUTPUTS)
    for index in range(2 * (OUTPUTS - LAG), OUTPUTS - 1):
        twist(generator, index, index + 1, index + LAG - OUTPUTS)
    twist(generator, OUTPUTS - 1, 0, LAG - 1)
    for index in range(OUTPUTS):
        set_half_word(generator, 2 * OUTPUT + index, tempered(bits_at(generator, STATE, index)))
    set_word(generator, NEXT_WORD, 0)


@unchecked
def next_word(generator: Any) -> int:
    will_change(generator)
    if word(generator, NEXT_WORD) == OUTPUTS:
        refill(generator)
    index = word(generator, NEXT_WORD)
    set_word(generator, NEXT_WORD, index + 1)
    return bits_at(generator, OUTPUT, index)


@unchecked
def top_bits(generator: Any, count: int) -> int:
    return instruction("lshr", next_word(generator), 32 - count)


@unchecked
def bits_below(output: int, n: Any) -> int:
    """As many of an output's top bits as n has."""
    return instruction("lshr", instruction("shl", output, 32), instruction("llvm.ctlz.i64", n))


@unchecked
def swap_items(first: int, size: int, one: int, other: int) -> None:
    """In a list whose items begin at the address `first`, and have `size` words each."""
    for slot in range(size):
        kept = word(first, one * size + slot)
        set_word(first, one * size + slot, word(first, other * size + slot))
        set_word(first, other * size + slot, kept)


@methods_of(random.Random)
class Random:
    @unchecked
    def random(self: Any) -> float:
        high = top_bits(self, 27)
        return float(high * 2**26 + top_bits(self, 26)) * 2.0**-53

    def getrandbits(self: Any, k: int) -> int:
        k = operator.index(k)
        if not 0 < k < 64:
            hand_back("more than 63 random bits, or none, are wanted")
        if k <= 32:
            return top_bits(self, k)
        return next_word(self) + instruction("shl", top_bits(self, k - 32), 32)

    @unchecked
    def _randbelow(self: Any, n: Any) -> int:
        n, index = int(n), word(self, NEXT_WORD)
        if (
            n < 2**32 and index + 3 <= OUTPUTS
        ):  # three draws at once, so that chance rarely branches
            first = bits_below(bits_at(self, OUTPUT, index), n)
            second = bits_below(bits_at(self, OUTPUT, index + 1), n)
            third = bits_below(bits_at(self, OUTPUT, index + 2), n)
            drawn = pick(first < n, first, pick(second < n, second, third))
            will_change(self)
            set_word(self, NEXT_WORD, index + pick(first < n, 1, pick(second < n, 2, 3)))
            if drawn < n:
                return drawn
        return self.draw_until_below(n, n.bit_length())

    @apart
    @unchecked
    def draw_until_below(self: Any, n: Any, bits: int) -> int:
        while True:
            drawn = top_bits(self, bits) if bits <= 32 else self.getrandbits(bits)
            if drawn < n:
                return drawn

    def shuffle(self: Any, x: Any) -> None:
        if isinstance(x, list):
            shuffle_list(self, x)
        else:
            for last in range(len(x) - 1, 0, -1):
                other = self._randbelow(last + 1)
                x[last], x[other] = x[other], x[last]

    @property
    def gauss_next(self: Any) -> Any:
        return real(self, GAUSS) if word(self, HAS_GAUSS) else None

    @gauss_next.setter
    def gauss_next(self: Any, value: Any) -> None:
        will_change(self)
        set_word(self, HAS_GAUSS, value is not None)
        set_real(self, GAUSS, 0.0 if value is None else value)


@apart
@unchecked
def shuffle_list(generator: Any, items: Any) -> None:
    """A draw that is too large swaps an item with itself, so that no branch depends on chance."""
    will_change(generator)
    will_change(items)
    count, index = len(items), word(generator, NEXT_WORD)
    first, size = word(items, ITEMS), item_words(items)
    while count > 1:
        if index == OUTPUTS:
            refill(generator)
            index = 0
        drawn = bits_below(bits_at(generator, OUTPUT, index), count)
        swap_items(first, size, count - 1, pick(drawn < count, drawn, count - 1))
        count, index = count - (drawn < count), index + 1
    set_word(generator, NEXT_WORD, index)

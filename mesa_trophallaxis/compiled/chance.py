"""Random numbers: a scrambled counter, as in the wyrand generator.

Each run has a 128-bit key, from which its counter starts afresh on every tick. So what a run
draws depends on its key and the tick alone: not on the runs beside it, nor on any pause.
"""

import math
from typing import Any

from .bits import inlined, wide_product

STRIDE = 0x2D358DCCAA6C78A5
SALT = 0x8BB84B93962EACC9 - 2**64  # as a signed word

# sin x = x (1 - x²/3! + x⁴/5! - ...), to the last digit for |x| ≤ π/2. Highest power first.
SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(11)))


@inlined
def scramble(counter: int) -> int:
    """64 random bits for one value of the counter."""
    high, low = wide_product(counter, counter ^ SALT)
    return high ^ low


@inlined
def start_tick(run: Any, tick: int) -> None:
    """Set the run's counter for this tick."""
    run.counter = scramble(scramble(run.key[0] + tick * STRIDE) + run.key[1])


@inlined
def next_bits(run: Any) -> int:
    """The run's next 64 random bits."""
    run.counter += STRIDE
    return scramble(run.counter)


@inlined
def below(run: Any, count: int) -> int:
    """One of 0 to count - 1, each with probability 1/count to within 2⁻⁶⁴."""
    return wide_product(next_bits(run), count)[0]


@inlined
def random_sine(run: Any) -> float:
    """sin φ for a uniform φ. Half a circle gives the same law as the whole."""
    angle = next_bits(run) * (math.pi / 2.0**64)
    total = 0.0
    for coefficient in SINE_SERIES:
        total = total * (angle * angle) + coefficient
    return angle * total

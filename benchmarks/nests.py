"""What walls cost: chambers against the square, many segments against few, and large colonies."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from mesa_trophallaxis import Nest

from .engine import nanoseconds, simulated
from .timing import Row, seconds_per_unit


def round_nest(segments: int) -> Nest:
    """Of area 1, with the source in the middle."""
    angles = np.arange(segments) * math.tau / segments
    return Nest(np.column_stack([np.cos(angles), np.sin(angles)]) / math.sqrt(math.pi), [(0, 0)])


def measure() -> Iterator[Row]:
    chambers = Nest.named("four_chambers")
    colonies = {
        "square": {"nest_size": math.sqrt(chambers.area)},
        "chambers": {"nest": chambers},
        20: {"nest": round_nest(20)},
        2000: {"nest": round_nest(2000)},
    }
    jobs = {name: partial(simulated, until=400, **colony) for name, colony in colonies.items()}
    for n_ants in (1000, 100_000):
        reach = math.sqrt(10 * chambers.area / (math.pi * n_ants))  # for ten neighbours
        colony = {"n_ants": n_ants, "interaction_radius": reach, "speed": reach / 3}
        jobs[f"{n_ants} ants"] = partial(simulated, runs=1, until=300, nest=chambers, **colony)
    for job in jobs.values():
        job()  # compiles
    cost = seconds_per_unit(jobs, rounds=3)
    for what, first, second in [
        ("built-in square → `four_chambers`, of equal area", "square", "chambers"),
        ("round nest, 20 → 2,000 segments", 20, 2000),
        ("`four_chambers`, 1,000 → 100,000 ants", "1000 ants", "100000 ants"),
    ]:
        measured = f"{nanoseconds(cost[first])} → {nanoseconds(cost[second])}"
        yield what, measured, f"{cost[second] / cost[first]:.2f}× the cost"

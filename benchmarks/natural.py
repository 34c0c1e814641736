"""Thirty rule sets that were written with no regard to what compiles, on both engines."""

import warnings
from collections.abc import Iterator
from functools import partial
from statistics import median

from mesa_trophallaxis import simulate
from tests.compiler.natural_rules import ALL

from .timing import Row, seconds_per_unit

STUDY = {"until": 400, "rng": 1, "workers": 1, "display_progress": False}


def runs(count: int, **options: object) -> int:
    simulate(runs=count, **STUDY, **options)
    return count


def measure() -> Iterator[Row]:
    gains = {}
    for name, rules in ALL.items():
        with warnings.catch_warnings(action="ignore"):
            if simulate(**STUDY, **rules).engine != "compiled":
                continue
            jobs = {
                "agents": partial(runs, 1, engine="agents", **rules),
                "compiled": partial(runs, 8, **rules),
            }
            cost = seconds_per_unit(jobs, rounds=1)
        gains[name] = cost["agents"] / cost["compiled"]
    yield "rule sets that compile", f"{len(gains)} of {len(ALL)}", ""
    yield "… their median gain over the agents engine", "", f"{median(gains.values()):.0f}× faster"
    for what, choose in [("least", min), ("greatest", max)]:
        name = choose(gains, key=gains.get)
        yield f"… the {what} gain", f"`{name}`", f"{gains[name]:.0f}× faster"

"""Short runs, in which building each colony weighs as much as running it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from mesa_trophallaxis import gallery, simulate, sweep

from .timing import Row, seconds_per_unit

RUNS = 1000
STUDY = {"n_ants": 60, "until": 200, "rng": 1, "workers": 1, "display_progress": False}
FAIR = {"ant_class": gallery.FairAnt}


def ensemble(**rules: Any) -> int:
    return len(simulate(runs=RUNS, **STUDY, **rules).summary)


def points(**rules: Any) -> int:
    return len(sweep({"speed": np.linspace(0.04, 0.06, RUNS)}, **STUDY, **rules).summary)


def measure() -> Iterator[Row]:
    jobs = {
        "ensemble": ensemble,
        "fair ensemble": partial(ensemble, **FAIR),
        "points": points,
        "fair points": partial(points, **FAIR),
    }
    for rules in ({}, FAIR):
        simulate(**STUDY, **rules)  # compiles
    cost = seconds_per_unit(jobs)
    for what, first, second in [
        ("an ensemble, built-in rules → `FairAnt`", "ensemble", "fair ensemble"),
        ("built-in rules, an ensemble → a sweep", "ensemble", "points"),
        ("`FairAnt`, an ensemble → a sweep", "fair ensemble", "fair points"),
    ]:
        measured = f"{cost[first] * 1e3:.2f} ms → {cost[second] * 1e3:.2f} ms"
        yield what, measured, f"{cost[second] / cost[first]:.1f}× the cost"

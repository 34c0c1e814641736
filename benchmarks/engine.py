"""The compiled engine against plain Mesa, and how it scales."""

import math
import os
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import mesa
import numpy as np

from mesa_trophallaxis import TrophallaxisModel, simulate
from mesa_trophallaxis.engine.kernel_backend import first_state
from mesa_trophallaxis.engine.kernels import state
from mesa_trophallaxis.engine.kernels.batch import Batch
from mesa_trophallaxis.engine.recording import Request
from mesa_trophallaxis.parameters import Parameters

from .timing import Row, plain_mesa, run_process, seconds_per_unit

PAPER = {"dimensions": 1, "speed": 0, "interaction_radius": 0.1, "exchange_fraction": 0.005}
RADII = (0.05, 0.2, 0.5, 1.0)


def simulated(runs: int = 32, until: int = 10_000, workers: int = 1, **options: Any) -> float:
    """Call `simulate`, and count the ant-ticks that it did: none after a run has ended."""
    result = simulate(
        until=until, runs=runs, rng=1, workers=workers, display_progress=False, **options
    )
    if (result.summary["outcome"] == "stalled").any():
        raise RuntimeError("A run stalled, and the summary does not say on which tick.")
    return result.summary["full_time"].fillna(until).sum() * options.get(
        "n_ants", Parameters.n_ants
    )


def through_cells(**options: Any) -> float:
    with mock.patch.multiple(state, BIT_SET_ANTS=0, WIDE_ANTS=0):
        return simulated(**options)


def through_batch_run() -> float:
    options = {"engine": "compiled", "ticks_per_step": 1000, "rng": range(16)}
    rows = mesa.batch_run(TrophallaxisModel, PAPER | options, max_steps=10, display_progress=False)
    return sum(row["time"] for row in rows)  # one row for each ant


def half_full(ticks: int, **colony: Any) -> float:
    """The kernels on a colony in which every ant has food to give."""
    parameters = Parameters(**colony)
    start = first_state(parameters, 1)._replace(food=0.5)
    batch = Batch(parameters, [start], Request(np.array([ticks])))
    list(batch.advance(ticks))
    return batch.recording(0).last_tick * parameters.n_ants


def nanoseconds(cost: float) -> str:
    return f"{cost * 1e9:,.1f} ns" if cost < 1e-6 else f"{cost * 1e9:,.0f} ns"


def against_mesa() -> Iterator[Row]:
    jobs = {
        "mesa": plain_mesa,
        "paper": partial(simulated, **PAPER),
        "alone": partial(simulated, runs=1, until=100_000, **PAPER),
        "cells": partial(through_cells, runs=8, **PAPER),
        "batch_run": through_batch_run,
        "agents": partial(simulated, runs=1, until=400, engine="agents"),
        "moving": partial(simulated, until=400),
        "moving cells": partial(through_cells, until=400),
        "filling": partial(simulated, **PAPER | {"interaction_radius": 1}),
    }
    for ratio in RADII:
        colony = PAPER | {"interaction_radius": ratio, "placement": "even", "source_period": 40}
        jobs[f"λ = {ratio:g}"] = partial(simulated, **colony)
    cost = seconds_per_unit(jobs)

    def row(what: str, job: Any, slower: str) -> Row:
        return what, nanoseconds(cost[job]), f"{cost[slower] / cost[job]:,.0f}× faster"

    yield "paper's colony, plain Mesa", nanoseconds(cost["mesa"]), "baseline"
    yield row("… `simulate`, 32 runs", "paper", "mesa")
    yield row("… `simulate`, one run", "alone", "mesa")
    yield row("… `simulate`, cell lists in place of bit sets", "cells", "mesa")
    yield row("… `batch_run`, 1,000 ticks a step", "batch_run", "mesa")
    for job in [f"λ = {ratio:g}" for ratio in RADII]:
        relative = f"{cost[job] / cost['paper']:.2f}× the cost at 0.1"
        yield f"… {job}", nanoseconds(cost[job]), relative
    yield row("… λ = 1, full after some 500 ticks, so set-up weighs more", "filling", "mesa")
    yield "default moving colony, agents engine", nanoseconds(cost["agents"]), "baseline"
    yield row("… compiled", "moving", "agents")
    yield row("… cell lists in place of bit sets", "moving cells", "agents")


def middle_sizes() -> Iterator[Row]:
    sizes = (128, 129, 256, 500)
    jobs = {n_ants: partial(simulated, until=4000, n_ants=n_ants, **PAPER) for n_ants in sizes}
    cost = seconds_per_unit(jobs)
    for n_ants in sizes[1:]:
        measured = f"{nanoseconds(cost[128])} → {nanoseconds(cost[n_ants])}"
        ratio = f"{cost[n_ants] / cost[128]:.2f}× the cost"
        yield f"128 → {n_ants} ants on the paper's line", measured, ratio


def large_colony(n_ants: int, is_mixed: bool, moves: bool) -> dict[str, Any]:
    """A square in which all ants are in range of each other, or about ten are."""
    radius = 2 if is_mixed else math.sqrt(10 / (math.pi * n_ants))
    colony = {"n_ants": n_ants, "interaction_radius": radius, "speed": moves * radius / 3}
    return colony | {"exchange_fraction": 0.005, "source_period": 100}


def scaling() -> Iterator[Row]:
    for is_mixed in (True, False):
        for moves in (False, True):
            kind = "well mixed" if is_mixed else "ten neighbours"
            kind += ", moving" if moves else ", immobile"
            jobs = {}
            for n_ants, ticks in [(1000, 5000), (100_000, 200)]:
                colony = large_colony(n_ants, is_mixed, moves)
                jobs["from empty", n_ants] = partial(simulated, runs=1, until=ticks, **colony)
                jobs["half full", n_ants] = partial(half_full, ticks, **colony)
            cost = seconds_per_unit(jobs, rounds=3)
            for start in ("from empty", "half full"):
                small, large = cost[start, 1000], cost[start, 100_000]
                measured = f"{nanoseconds(small)} → {nanoseconds(large)}"
                what = f"1,000 → 100,000 ants, {kind}, {start}"
                yield what, measured, f"{large / small:.2f}× the cost"


def whole_commands() -> Iterator[Row]:
    command = [sys.executable, "-m", "mesa_trophallaxis", "run"]
    with tempfile.TemporaryDirectory() as cache:
        options = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}}
        (cold, _), (warm, idle) = (run_process(command, **options) for _ in range(2))
        _, peak = run_process([*command, "--n-ants", "1000000", "--until", "50"], **options)
    what = "`trophallaxis run`, first and second call"
    yield what, f"{cold:.1f} s, {warm:.1f} s", f"{cold / warm:.1f}× longer"
    what = "a million moving ants, peak memory"
    yield what, f"{peak:,.0f} MB", f"{peak / idle:.1f}× that of 100 ants"


def measure() -> Iterator[Row]:
    simulated(until=1)  # compiles
    yield from against_mesa()
    yield from middle_sizes()
    yield from scaling()
    cost = seconds_per_unit({n: partial(simulated, runs=128, workers=n, **PAPER) for n in (1, 2)})
    measured = f"{nanoseconds(cost[1])} → {nanoseconds(cost[2])}"
    yield "one → two workers, 128 runs", measured, f"{cost[1] / cost[2]:.2f}× faster"
    yield from whole_commands()

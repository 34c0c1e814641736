"""Rules of your own on the compiled engine: their speed, and the time to compile them."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from mesa_trophallaxis import Ant, FoodSource, gallery

from .engine import PAPER, large_colony, nanoseconds, simulated
from .timing import Row, plain_mesa, seconds_per_unit

FIRST_CALL = """
import sys, time
from mesa_trophallaxis import gallery, simulate
import numba
start = time.perf_counter()
simulate(until=1, **{"ant_class": getattr(gallery, name) for name in sys.argv[1:]})
print(time.perf_counter() - start)
"""


def strategy(name: str) -> dict[str, Any]:
    """The keyword that gives `simulate` this class of the gallery."""
    kind = getattr(gallery, name)
    role = "ant" if issubclass(kind, Ant) else "source" if issubclass(kind, FoodSource) else "model"
    return {f"{role}_class": kind}


def speeds() -> Iterator[Row]:
    jobs: dict[Any, Any] = {"mesa": plain_mesa}
    for name in ("built-in", *gallery.__all__):
        rules = {} if name == "built-in" else strategy(name)
        simulated(until=1, runs=1, **rules)  # compiles
        jobs[name, "paper"] = partial(simulated, runs=16, **PAPER, **rules)
        jobs[name, "moving"] = partial(simulated, until=400, **rules)
    cost = seconds_per_unit(jobs, rounds=3)
    for colony, what in (("paper", "paper's colony"), ("moving", "default moving colony")):
        yield f"{what}, built-in rules", nanoseconds(cost["built-in", colony]), "baseline"
        for name in gallery.__all__:
            own = cost[name, colony]
            ratio = f"{own / cost['built-in', colony]:.1f}× the cost"
            if colony == "paper":
                ratio += f"; {cost['mesa'] / own:,.0f}× faster than plain Mesa"
            yield f"… `{name}`", nanoseconds(own), ratio


def scaling() -> Iterator[Row]:
    for name in ("FairAnt",):
        simulated(until=1, runs=1, n_ants=1000, **strategy(name))
        jobs = {
            n_ants: partial(
                simulated, runs=1, until=300, **large_colony(n_ants, False, True), **strategy(name)
            )
            for n_ants in (1000, 100_000)
        }
        small, large = seconds_per_unit(jobs, rounds=3).values()
        measured = f"{nanoseconds(small)} → {nanoseconds(large)}"
        yield f"1,000 → 100,000 ants, `{name}`", measured, f"{large / small:.2f}× the cost"


def compilation() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:

        def first_call(*name: str) -> float:
            command = [sys.executable, "-c", FIRST_CALL, *name]
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            done = subprocess.run(command, env=environment, capture_output=True, check=True)
            return float(done.stdout)

        engine = first_call()
        yield "compiling the built-in rules", f"{engine:.1f} s", "baseline"
        for what, name in [
            ("… the first rule ever, `FairAnt`", "FairAnt"),
            ("… a further one, `HoardingAnt`", "HoardingAnt"),
            ("… one that moves, `CommutingAnt`", "CommutingAnt"),
            ("… `FairAnt` again, from the cache", "FairAnt"),
        ]:
            seconds = first_call(name)
            yield what, f"{seconds:.1f} s", f"{seconds / engine:.2f}× as long"


def measure() -> Iterator[Row]:
    yield from speeds()
    yield from scaling()
    yield from compilation()

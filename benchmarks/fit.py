"""What `fit` costs beside its bare runs, and beside pyABC. Writes the table in docs/fit.md.

pip install pyabc          # which this package does not depend on
python -m benchmarks.fit   # under three minutes

All three use one core, on one simulated colony of 60 ants with σ, v and R unknown.
"""

import argparse
import logging
import tempfile
import time
from collections.abc import Iterator
from datetime import timedelta
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesa_trophallaxis import fit, simulate, sweep

from .__main__ import machine
from .docs import markdown_table, write_section
from .fit_coverage import RANGES, SYMBOLS, THREE, TIMES

COLONY = {"n_ants": 60, "workers": 1, "display_progress": False}
TRUTH = {"exchange_fraction": 0.2, "speed": 0.04, "interaction_radius": 0.18}  # mid-range
POPULATION, OTHER_SEEDS = 200, (2, 3)
HEADER = ("what", "runs", "time", "beside `fit`", f"width of {', '.join(SYMBOLS.values())}")

Measured = tuple[str, int, float, np.ndarray | None]  # what, runs, seconds, widths


def measure(values: dict[str, float], **options: Any) -> pd.DataFrame:
    return simulate(times=TIMES, **COLONY, **values, **options).observables[["time", *THREE]]


def with_pyabc(data: pd.DataFrame, widths: np.ndarray, seconds: float) -> Iterator[Measured]:
    """Its generations, until its intervals are on average as narrow as these or time is up."""
    import pyabc

    logging.getLogger("ABC").setLevel(logging.ERROR)
    np.random.seed(1)  # noqa: NPY002 - which pyABC draws from
    rng, moments = np.random.default_rng(1), []

    def model(quantiles: dict[str, float]) -> dict[str, np.ndarray]:
        moments.append(time.perf_counter())
        values = {name: each.ppf(quantiles[name]) for name, each in RANGES.items()}
        return {"points": measure(values, rng=rng)[THREE].to_numpy().ravel()}

    prior = pyabc.Distribution(**{name: pyabc.RV("uniform", 0, 1) for name in RANGES})
    distance, sampler = pyabc.AdaptivePNormDistance(p=2), pyabc.SingleCoreSampler()
    inference = pyabc.ABCSMC(model, prior, distance, POPULATION, sampler=sampler)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        observed = {"points": data[THREE].to_numpy().ravel()}
        inference.new(f"sqlite:///{Path(folder, 'abc.db')}", observed)
        history = inference.run(max_walltime=timedelta(seconds=seconds))
        generations = history.get_all_populations().set_index("t")
        for number in range(history.max_t + 1):
            samples, weights = history.get_distribution(t=number)
            low, high = np.quantile(
                samples[list(RANGES)], [0.025, 0.975], 0, weights=weights, method="inverted_cdf"
            )
            spent = moments[(runs := generations.loc[:number, "samples"].sum()) - 1] - moments[0]
            yield f"pyABC {version('pyabc')}, generation {number + 1}", runs, spent, high - low
            if (high - low).mean() <= widths.mean():
                return


def largest_move(data: pd.DataFrame, found: Any) -> float:
    """How far an interval's end moves with another seed, as a share of the interval."""
    moves = []
    for other in (fit(data, RANGES, rng=seed, **COLONY) for seed in OTHER_SEEDS):
        shifts = np.log(other.estimates[["low", "high"]] / found.estimates[["low", "high"]])
        moves.append(shifts.abs().max(axis=1) / np.log(found.estimates.eval("high / low")))
    return float(np.max(moves))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit", description=__doc__)
    parser.add_argument(
        "--seconds", type=float, default=60, help="pyABC starts no generation later"
    )
    parser.add_argument("--trial", action="store_true", help="print only")
    given = parser.parse_args()
    data = measure(TRUTH, rng=1)
    fit(data, RANGES, runs=200, rng=1, **COLONY)  # loads all that is needed

    start = time.perf_counter()
    found = fit(data, RANGES, rng=1, **COLONY)
    fitting = time.perf_counter() - start
    measure(TRUTH, runs=found.runs, rng=1)
    bare = time.perf_counter() - start - fitting
    rng = np.random.default_rng(1)
    design = pd.DataFrame({name: each.rvs(found.runs, rng) for name, each in RANGES.items()})
    sweep(design, times=TIMES, rng=1, **COLONY)
    sweeping = time.perf_counter() - start - fitting - bare
    widths = found.estimates["width"].to_numpy()
    measured: list[Measured] = [
        ("`simulate`, at the true values", found.runs, bare, None),
        ("`sweep`, one run for each set of values", found.runs, sweeping, None),
        ("`fit`", found.runs, fitting, widths),
    ]
    if find_spec("pyabc"):
        measured += list(with_pyabc(data, widths, given.seconds))[-2:]

    rows = []
    for name, runs, seconds, own in measured:
        shown = "" if own is None else ", ".join(f"{width:.2f}" for width in own)
        rows.append((name, f"{runs:,}", f"{seconds:.1f} s", f"{seconds / fitting:.2f}×", shown))
    moved = (
        f"With {len(OTHER_SEEDS)} other seeds, no end of an interval moved by more than "
        f"{largest_move(data, found):.0%} of its width."
    )
    print(table := f"{markdown_table(HEADER, rows)}\n\n{machine()}\n\n{moved}")
    if not given.trial:
        write_section("fit.md", "speed", table)


if __name__ == "__main__":
    main()

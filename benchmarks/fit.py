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
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesa_trophallaxis import fit, simulate

from .__main__ import machine
from .docs import markdown_table, write_section
from .fit_coverage import RANGES, SYMBOLS, THREE, TIMES

COLONY = {"n_ants": 60, "workers": 1, "display_progress": False}
TRUTH = {"exchange_fraction": 0.2, "speed": 0.04, "interaction_radius": 0.18}  # mid-range
POPULATION = 200
HEADER = ("what", "runs", "time", "beside `fit`", f"width of {', '.join(SYMBOLS.values())}")

Measured = tuple[str, int, float, np.ndarray | None]  # what, runs, seconds, widths


def measure(values: dict[str, float], **options: Any) -> pd.DataFrame:
    return simulate(times=TIMES, **COLONY, **values, **options).observables[["time", *THREE]]


def with_pyabc(data: pd.DataFrame, widths: np.ndarray, seconds: float) -> Iterator[Measured]:
    """Its generations, until its intervals are on average as narrow as these or time is up."""
    import pyabc

    logging.getLogger("ABC").setLevel(logging.ERROR)
    np.random.seed(1)  # noqa: NPY002 - which pyABC draws from
    rng = np.random.default_rng(1)

    def model(quantiles: dict[str, float]) -> dict[str, np.ndarray]:
        values = {name: each.ppf(quantiles[name]) for name, each in RANGES.items()}
        return {"points": measure(values, rng=rng)[THREE].to_numpy().ravel()}

    prior = pyabc.Distribution(**{name: pyabc.RV("uniform", 0, 1) for name in RANGES})
    distance, sampler = pyabc.AdaptivePNormDistance(p=2), pyabc.SingleCoreSampler()
    inference = pyabc.ABCSMC(model, prior, distance, POPULATION, sampler=sampler)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        observed = {"points": data[THREE].to_numpy().ravel()}
        inference.new(f"sqlite:///{Path(folder, 'abc.db')}", observed)
        start = time.perf_counter()
        while True:
            history = inference.run(max_nr_populations=1)
            spent = time.perf_counter() - start
            samples, weights = history.get_distribution()
            ends = np.quantile(
                samples[list(RANGES)], [0.025, 0.975], 0, weights=weights, method="inverted_cdf"
            )
            name = f"pyABC {version('pyabc')}, generation {history.max_t + 1}"
            yield name, history.total_nr_simulations, spent, ends[1] - ends[0]
            # The next generation takes about as long as all before it.
            if (ends[1] - ends[0]).mean() <= widths.mean() or spent > seconds / 2:
                return


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit", description=__doc__)
    parser.add_argument("--seconds", type=float, default=130, help="about the most for pyABC")
    parser.add_argument("--trial", action="store_true", help="print only")
    given = parser.parse_args()
    data = measure(TRUTH, rng=1)
    fit(data, RANGES, runs=200, rng=1, **COLONY)  # loads all that is needed

    start = time.perf_counter()
    found = fit(data, RANGES, rng=1, **COLONY)
    fitting = time.perf_counter() - start
    measure(TRUTH, runs=found.runs, rng=1)
    bare = time.perf_counter() - start - fitting
    widths = found.estimates["width"].to_numpy()
    measured: list[Measured] = [
        ("`simulate`, at the true values", found.runs, bare, None),
        ("`fit`", found.runs, fitting, widths),
    ]
    if find_spec("pyabc"):
        measured += list(with_pyabc(data, widths, given.seconds))[-2:]

    rows = []
    for name, runs, seconds, own in measured:
        shown = "" if own is None else ", ".join(f"{width:.2f}" for width in own)
        rows.append((name, f"{runs:,}", f"{seconds:.1f} s", f"{seconds / fitting:.2f}×", shown))
    print(table := f"{markdown_table(HEADER, rows)}\n\n{machine()}")
    if not given.trial:
        write_section("fit.md", "speed", table)


if __name__ == "__main__":
    main()

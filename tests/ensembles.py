"""Comparing ensembles, with tolerances from standard errors.

data/ensembles.csv holds simulated means and standard deviations, over 10,000 runs of each of
ten colonies, from an independent implementation of the rules.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from mesa_trophallaxis import simulate
from mesa_trophallaxis.parameters import DECLARATIONS

REFERENCE = pd.read_csv(Path(__file__).parent / "data" / "ensembles.csv")
CASES = list(REFERENCE["case"].unique())
STANDARD_ERRORS = 4.5


def assert_matches_reference(case, runs, until=np.inf, **options):
    rows = REFERENCE[(REFERENCE["case"] == case) & (REFERENCE["time"] <= until)]
    colony = {name: rows[name].iloc[0] for name in DECLARATIONS if name in rows}
    result = simulate(times=rows["time"], runs=runs, rng=1, **colony, **options)
    means = result.observables.groupby("time").mean()
    found = [means.loc[row.time, row.observable] for row in rows.itertuples()]
    allowed = STANDARD_ERRORS * rows["sd"] * np.sqrt(1 / runs + 1 / rows["runs"]) + 1e-6
    misses = rows.assign(found=found)[~(abs(found - rows["mean"]) <= allowed)]
    assert misses.empty, misses[["time", "observable", "mean", "found"]].to_string()


def assert_same_statistics(first, second):
    """Two results agree in the mean of each observable at each time."""
    one, other = (
        result.observables.drop(columns="run").groupby("time") for result in (first, second)
    )
    spread = np.maximum(one.std(), other.std())
    error = spread * np.sqrt(1 / len(first.summary) + 1 / len(second.summary))
    gap = abs(one.mean() - other.mean())
    assert (gap <= STANDARD_ERRORS * error + 1e-9).all(axis=None), (gap / error).to_string()

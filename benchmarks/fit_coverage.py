"""How often `fit` is right about simulated colonies. Writes the table in docs/fit.md.

python -m benchmarks.fit_coverage              # some minutes of one core
python -m benchmarks.fit_coverage --trial 20   # fewer colonies, on other seeds; writes nothing

Each colony goes through the same rounds, regression and test as in `fit`. To save time, the
colonies of a set-up share one list of candidates, and each candidate is simulated only once.
"""

import argparse
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import loguniform
from tqdm import tqdm

from mesa_trophallaxis import fit, gallery
from mesa_trophallaxis.fitting.features import Features
from mesa_trophallaxis.fitting.findings import estimates
from mesa_trophallaxis.fitting.fitting import trials_of
from mesa_trophallaxis.fitting.problem import Problem, read_problem
from mesa_trophallaxis.fitting.running import Runner
from mesa_trophallaxis.fitting.search import Candidates, search
from mesa_trophallaxis.fitting.simulating import check_ranges, with_errors

from .docs import markdown_table, write_section

COLONIES = 200
TIMES = [5, 10, 20, 40, 80, 120, 200, 300]
THREE = ["mean_food", "food_variance", "msd"]
RANGES = {
    "exchange_fraction": loguniform(0.05, 0.9),
    "speed": loguniform(0.005, 0.3),
    "interaction_radius": loguniform(0.08, 0.4),
}
SYMBOLS = {"exchange_fraction": "σ", "speed": "v", "interaction_radius": "R"}
HEADER = ("data", "truth in the interval", "width", "rejected")


class Setup(NamedTuple):
    columns: list[str]
    ranges: dict[str, Any]
    keywords: dict[str, Any]
    times: list[int] = TIMES
    runs: int = 4000
    pool: int = 32_000  # candidates


SMALL = {"times": [4, 8, 12, 20, 30, 50, 75, 100], "runs": 2000, "pool": 8000}
OWN_RANGES = {"exchange_fraction": RANGES["exchange_fraction"], "digestion": (0, 0.05)}
SETUPS = {
    "an intake curve": Setup(["food"], RANGES, {"n_ants": 60}),
    "three observables": Setup(THREE, RANGES, {"n_ants": 60}),
    "an own parameter": Setup(
        THREE, OWN_RANGES, {"n_ants": 25, "model_class": gallery.HungryColony}, **SMALL
    ),
    "a nest with walls": Setup(THREE, RANGES, {"n_ants": 25, "nest": "two_chambers"}, **SMALL),
}
ERRORS = {"mean_food": 0.03, "food_variance": 0.01, "msd": 0.05}
DIGESTING = {"model_class": gallery.HungryColony, "digestion": 0.005}


def problem_of(setup: Setup, **keywords: Any) -> Problem:
    """With placeholders for the measured values."""
    table = pd.DataFrame(dict.fromkeys(["time", *setup.columns], setup.times))
    keywords |= setup.keywords
    named = {name: keywords.pop(name, default) for name, default in fit.__kwdefaults__.items()}
    return read_problem(table, setup.ranges, named, keywords)


class Pool:
    """Candidates, with the points of those that have been simulated."""

    def __init__(self, problem: Problem, quantiles: np.ndarray, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.candidates = Candidates(quantiles, np.zeros(len(quantiles), int), 1)
        self.runner = Runner.prepared(problem, check_ranges(problem, "auto"), "auto", 1, None)
        self.points = np.full((len(quantiles), len(problem.data.value)), np.nan)

    def points_of(self, numbers: np.ndarray) -> np.ndarray:
        if len(new := numbers[np.isnan(self.points[numbers, 0])]):
            trials = trials_of(self.problem, self.candidates, new, self.seed)
            self.points[new] = list(self.runner.run(trials, np.asarray).values())
        return self.points[numbers]


def fit_one(problem: Problem, points: np.ndarray, pool: Pool, runs: int, seed: int) -> Any:
    """The estimates and the p-value for one colony, whose points get the problem's errors."""
    rng = np.random.default_rng([seed, 2])
    features = Features(replace(problem.data, value=with_errors(problem, {}, points, rng)))

    def simulate(numbers: np.ndarray) -> dict[int, np.ndarray]:
        measured = with_errors(problem, {}, pool.points_of(numbers), rng)
        return dict(zip(numbers.tolist(), features.of(measured), strict=True))

    posterior, p_value = search(features, pool.candidates, simulate, runs, seed)
    return estimates(problem, posterior), p_value


def row(name: str, problem: Problem, colonies: Pool, pool: Pool, runs: int) -> list[str]:
    truths = problem.values_at(colonies.candidates.quantiles)
    covered, widths, rejected = [], [], []
    for number, points in enumerate(tqdm(colonies.points_of(np.arange(len(truths))), name)):
        found, p_value = fit_one(problem, points, pool, runs, number)
        covered.append({n: each.low <= truths[number][n] <= each.high for n, each in found.items()})
        widths.append({n: each.width for n, each in found.items()})
        rejected.append(p_value <= 0.05)

    def means(rows: list[dict[str, Any]], form: str) -> str:
        each = pd.DataFrame(rows).mean().items()
        return ", ".join(f"{SYMBOLS.get(n, n)} {mean:{form}}" for n, mean in each)

    cells = [name, means(covered, ".1%"), means(widths, ".2f"), f"{np.mean(rejected):.1%}"]
    print(*cells, sep="  |  ", flush=True)
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit_coverage", description=__doc__)
    parser.add_argument("--trial", type=int, metavar="N", help="print only, from N colonies a row")
    trial = parser.parse_args().trial
    seed, rows, wrong = 1 if trial else 10_000, [], []
    for name, setup in SETUPS.items():
        problem, count = problem_of(setup), len(setup.ranges)
        spread = Candidates.spread(count, 1, setup.runs, seed).quantiles[: setup.pool]
        truths = np.random.default_rng(seed).random((trial or COLONIES, count))
        pool, colonies = Pool(problem, spread, seed), Pool(problem, truths, seed + 1)
        rows.append(row(name, problem, colonies, pool, setup.runs))
        if name == "three observables":
            noisy = problem_of(setup, error=ERRORS)
            rows.append(row("the same, with noise", noisy, colonies, pool, setup.runs))
            others = Pool(problem_of(setup, **DIGESTING), truths, seed + 2)
            wrong.append(row("a wrong model", problem, others, pool, setup.runs))
    if not trial:
        write_section("fit.md", "coverage", markdown_table(HEADER, rows + wrong))


if __name__ == "__main__":
    main()

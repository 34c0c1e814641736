"""Random colonies, and how far their simulations lie from `predict`.

`python -m tests.theory.colonies` prints the measured errors of docs/theory.md.
"""

import numpy as np
import pandas as pd

from mesa_trophallaxis import simulate, theory


def random_colony(rng):
    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    size, period = pick(1, 20), pick(1, 0.5)
    return {
        "n_ants": round(spread(10, 500)),
        "dimensions": pick(1, 2),
        "nest_size": size,
        "interaction_radius": size * spread(0.01, 1.5),
        "exchange_fraction": pick(0, 1, *[spread(0.002, 1)] * 6),
        "crop_capacity": pick(1, 3),
        "refractory_period": period,
        "source_period": period * pick(1, 1, 1, 2, 5),
        "time_step": period / pick(1, 1, 1, 4),
        "speed": pick(0, spread(0.02, 3)) * size / period,
        "turning_noise": pick(0, 0.3, 1, 1) / period,
        "placement": pick("uniform", "relaxed", "even"),
        "feed_full_ants": pick(False, False, True),
    }


def colonies_in(regime, count, seed, most_ant_ticks=2e6):
    """The first `count` random colonies in `regime` whose runs are short enough."""
    rng = np.random.default_rng(seed)
    while count:
        colony = random_colony(rng)
        prediction = theory.predict(**colony)
        if prediction.regime == regime:
            ticks = 8 * prediction.half_time / colony["time_step"]
            if ticks * colony["n_ants"] <= most_ant_ticks:
                count -= 1
                yield colony


def errors(colony, runs):
    """The largest gap in load, over c_max, and the half time's relative error."""
    prediction = theory.predict(**colony)
    step = colony.get("time_step", 1)
    ticks = np.linspace(0, 1, 60) ** 2 * 8 * prediction.half_time / step
    times = step * np.unique(ticks.round())
    result = simulate(times=times, runs=runs, rng=1, display_progress=False, **colony)
    simulated = result.observables.groupby("time")["mean_food"].mean().to_numpy()
    gap = abs(simulated - prediction.mean_food(times)).max() / colony.get("crop_capacity", 1)
    return gap, abs(prediction.half_time / result.summary["half_time"].mean(skipna=False) - 1)


if __name__ == "__main__":
    for regime, runs in [("binary", 2), ("well mixed", 20), ("diffusive", 10)]:
        found = [errors(colony, runs) for colony in colonies_in(regime, 60, seed=4)]
        table = pd.DataFrame(found, columns=["load", "half time"])
        print(regime, table.describe().loc[["count", "50%", "max"]].round(3), sep="\n")

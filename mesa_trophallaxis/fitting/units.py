"""How the data's clock and unit of food relate to the model's.

the data's time = start_time + time_factor × the model's time
the data's food = food_factor × the model's food
"""

from typing import Any

import numpy as np
from scipy import stats

from ..experiments.rules import Rules
from ..experiments.runs import record_runs
from ..experiments.sampling import plan_recording
from ..parameters import HUGE, TINY
from ..support import checks
from ..support.checks import InputError
from .observations import INTAKE, Observations

DEFAULTS = {"time_factor": 1.0, "food_factor": 1.0, "start_time": 0.0}
POWER_OF_FOOD = {"mean_food": 1, "food_variance": 2}  # other observables are not converted
PILOT_PERIODS = 100  # the length of the run behind an automatic time factor, for each ant


def check_value(name: str, value: Any) -> float:
    """One of the three above, or an error of measurement."""
    low = -1e30 if name == "start_time" else TINY if name in DEFAULTS else 0
    return checks.number(name, value, low, 1e30 if name == "start_time" else HUGE)


def automatic_range(name: str, data: Observations, rules: Rules, engine: str) -> Any:
    """A wide range for one of the three. `rules` are a colony from the middle of the others."""
    column = INTAKE if data.is_intake else "mean_food"
    points = data.points_of.get(column)
    if points is None or data.value[points].max() <= 0 or not np.ptp(data.time[points]):
        raise InputError(
            f"{name} can be 'auto' only if the data have an intake or mean_food at several times. "
            "Give a range."
        )
    time, food, colony = data.time[points], data.value[points], rules.parameters
    if name == "food_factor":
        if_full = food.max() / colony.crop_capacity / (colony.n_ants if data.is_intake else 1)
        return stats.loguniform(0.7 * if_full, 8 * if_full)
    earliest = time.min() - 0.2 * np.ptp(time)
    if name == "start_time":
        return stats.uniform(earliest, time[food >= 0.2 * food.max()].min() - earliest)
    # The upper end is further off, since the data may end long before the colony is full.
    guess = (_half_way(time, food) - earliest) / _half_way_in_model(rules, engine)
    return stats.loguniform(guess / 10, guess * 15)


def _half_way(time: np.ndarray, food: np.ndarray) -> float:
    """The first time at which the food is at half its highest value."""
    return float(time[food >= food.max() / 2].min())


def _half_way_in_model(rules: Rules, engine: str) -> float:
    colony = rules.parameters
    until = colony.time_at(PILOT_PERIODS * colony.n_ants * colony.source_ticks)
    request = plan_recording(colony, 1, None, until, False, False)
    food = record_runs(rules, request, [0], engine)[0].observables[:, 0]
    time = colony.time_at(request.ticks[: len(food)])
    return max(_half_way(time, np.nan_to_num(food)), colony.time_step)

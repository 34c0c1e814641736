"""A table of times and food as an intake curve."""

import numpy as np

from ...support.checks import InputError
from ...tabular.headers import plain_words
from ...tabular.notes import Caution, rounded
from ...tabular.numbers import read_numbers
from ...tabular.table import Table

PER_INTERVAL_WORDS = {"per", "daily", "hourly", "interval", "increment"}
CLEAR_RISE = 4  # times the mean fall from one row to the next, which measures the noise


def read_curve(table: Table, time: np.ndarray, mark: str) -> tuple[np.ndarray, np.ndarray]:
    """The times in order, and all the food that is in at each."""
    order = np.argsort(time, kind="stable")
    time, food = time[order], read_numbers(table, "food", mark)[order]
    if (is_repeat := np.diff(time) == 0).any():
        allowed = "different in each row of an intake curve, which is of one colony"
        raise table.bad_cell("time", int(order[is_repeat.argmax() + 1]), allowed)
    readings = {"cumulative": food, "per-interval": food.cumsum()}
    possible = [name for name, curve in readings.items() if _rises_and_stays_up(curve)]
    meant = table.options.food_values or ("cumulative" if _is_plainly_total(table, food) else None)
    if meant not in possible:
        problem = "does not rise and stay up"
        if "cumulative" in possible:
            problem = "could be all the food that is in, or what came in since the row before"
        advice = "A log of events needs donors and receivers too."
        if possible:
            advice = f"Say what it holds: {table.options.advice('food_values', *possible)}."
        raise InputError(f"{table.where}: {table.title('food')} {problem}. {advice}")
    if meant == "cumulative" and food[0] > 0.1 * food[-1]:
        text = f"The curve starts at {rounded(food[0], 4)}, which counts as intake."
        table.notes.append(Caution(f"{text} If that is a baseline, subtract it first."))
    return time, readings[meant]


def _late_level(food: np.ndarray) -> float:
    return float(food[-max(len(food) // 3, 1) :].mean())


def _rises_and_stays_up(food: np.ndarray) -> bool:
    return food[-1] > max(food[0], 0.75 * food.max(), 0) and _late_level(food) > food[0]


def _is_plainly_total(table: Table, food: np.ndarray) -> bool:
    """A running total never falls, or else by far less than it rises after its first food."""
    words = plain_words(str(table.header[table.taken["food"]]))
    if "cumulative" in words:
        return True
    if PER_INTERVAL_WORDS.intersection(words) and words[-1] not in ("ant", "worker", "colony"):
        return False
    falls = -np.diff(food)[np.diff(food) < 0]
    rise = _late_level(food) - food[(food > 0).argmax()]
    return not len(falls) or rise > CLEAR_RISE * falls.mean()

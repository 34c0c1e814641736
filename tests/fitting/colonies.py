"""Small simulated colonies, and fits of them that take a fraction of a second."""

from mesa_trophallaxis import fit, simulate

SMALL = {"n_ants": 16, "interaction_radius": 0.3, "speed": 0.1, "display_progress": False}
TIMES = [4, 8, 12, 20, 30, 45, 60]
COLUMNS = ["time", "mean_food", "food_variance"]
SIGMA = {"exchange_fraction": (0.05, 0.9)}


def measured(columns=COLUMNS, **keywords):
    keywords = SMALL | {"exchange_fraction": 0.3, "times": TIMES, "rng": 3} | keywords
    return simulate(**keywords).observables[columns]


def quick_fit(data, ranges=SIGMA, **keywords):
    fixed = {name: value for name, value in SMALL.items() if name not in ranges}
    return fit(data, ranges, **fixed | {"runs": 300, "rng": 1, "workers": 1} | keywords)


def covers(found, name, truth):
    return found.estimates.loc[name, "low"] <= truth <= found.estimates.loc[name, "high"]


def said(found):
    """The printed answer on one line."""
    return " ".join(str(found).split())

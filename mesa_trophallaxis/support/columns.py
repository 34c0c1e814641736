"""The names of the observables, in the order in which every engine records them."""

COLUMNS = ("mean_food", "food_variance", "msd", "fed_fraction", "full_fraction")

"""The model's formulas, as pure functions of numbers or arrays.

Loads are in units of c_max, lengths of L and times of T, unless a function says otherwise.
"""

from .boundary import boundary_density, boundary_mean, boundary_msd
from .late import fit_late_mean, late_mean
from .nonlinear import nonlinear_density, nonlinear_mean
from .prediction import Prediction, predict
from .scales import (
    diffusion_constant,
    diffusion_time,
    full_msd,
    mean_squared_reach,
    nearest_neighbour_reach,
    uptake_rate,
)
from .source_term import (
    source_term_density,
    source_term_early,
    source_term_late,
    source_term_peak,
    uptake_rate_bound,
)
from .well_mixed import binary_mean, binary_variance, exponential_mean, mean_field_loads

__all__ = [
    "Prediction",
    "binary_mean",
    "binary_variance",
    "boundary_density",
    "boundary_mean",
    "boundary_msd",
    "diffusion_constant",
    "diffusion_time",
    "exponential_mean",
    "fit_late_mean",
    "full_msd",
    "late_mean",
    "mean_field_loads",
    "mean_squared_reach",
    "nearest_neighbour_reach",
    "nonlinear_density",
    "nonlinear_mean",
    "predict",
    "source_term_density",
    "source_term_early",
    "source_term_late",
    "source_term_peak",
    "uptake_rate",
    "uptake_rate_bound",
]

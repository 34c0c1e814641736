"""Figure 6, and the claims about formulas: each against a numerical route that does not use it."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.integrate import quad, trapezoid
from scipy.linalg import expm

from .. import theory
from ..plotting.style import BLUE, GREEN, VERMILION
from .catalogue import Finding, Plate, claim
from .drawing import THEORY, legend_below, panels
from .study import Study

TIMES = (0.001, 0.1, 0.5)


def tabulate(study: Study) -> pd.DataFrame:
    x, time = (each.ravel() for each in np.meshgrid(np.linspace(0, 1, 201), TIMES))
    series, first_term = (
        theory.boundary_density(x, time, first_term=each) for each in (False, True)
    )
    return pd.DataFrame({"scaled_time": time, "x": x, "series": series, "first_term": first_term})


def draw(table: pd.DataFrame) -> Figure:
    figure, (axes,) = panels("", height=3.4)
    figure.set_figwidth(5)
    for colour, (time, rows) in zip(
        (BLUE, GREEN, VERMILION), table.groupby("scaled_time"), strict=True
    ):
        axes.plot(rows["x"], rows["series"], color=colour, label=f"$Dt/L^2$ = {time}")
    for _, rows in table.groupby("scaled_time"):
        axes.plot(rows["x"], rows["first_term"], **THEORY, label="first term alone")
    axes.set(xlabel="position $x/L$", ylabel=r"density $\rho/\rho_\mathrm{max}$", xlim=(0, 1))
    legend_below(figure, 2)
    return figure


PLATES = [
    Plate(
        6,
        "Diffusion from a full boundary",
        "The series solution in colour, and its first term, which is good only at late times.",
        tabulate,
        draw,
    )
]


@claim(6, "The closed form for r̄²(λ) on a line.", "It is within 10⁻⁸ of quadrature.")
def squared_reach(study: Study) -> Finding:
    def one_ant(x: float, ratio: float) -> float:
        left, right = min(x, ratio), min(1 - x, ratio)
        return quad(np.square, -left, right)[0] / (left + right)

    gap = max(
        abs(quad(one_ant, 0, 1, (r,), points=[r, 1 - r])[0] - theory.mean_squared_reach(r, 1))
        for r in (0.05, 0.2, 0.5, 0.7, 0.95)
    )
    return Finding(f"Largest gap {gap:.0e} L².", [bool(gap <= 1e-8)])


@claim(
    6,
    "The series for ρ, ⟨c⟩ and MSD solve diffusion from a full boundary.",
    "They are within 10⁻³ of finite differences on 400 intervals.",
)
def boundary_series(study: Study) -> Finding:
    size = 400
    x = np.linspace(0, 1, size + 1)
    laplacian = np.eye(size, k=1) + np.eye(size, k=-1) - 2 * np.eye(size)
    laplacian[-1, -2] = 2  # no flow through the far wall
    gaps = []
    for time in TIMES:
        density = np.append(1, 1 - expm(time * size**2 * laplacian).sum(axis=1))
        gaps += [
            np.abs(density - theory.boundary_density(x, time)).max(),
            abs(trapezoid(density, x) - theory.boundary_mean(time)),
            abs(trapezoid(3 * x**2 * density, x) - theory.boundary_msd(time)),
        ]
    return Finding(f"Largest gap {max(gaps):.0e}.", [bool(max(gaps) <= 1e-3)])


@claim(6, "By Dt/L² = 0.5 the first term is enough.", "It is within 10⁻³ of the series.")
def first_term(study: Study) -> Finding:
    late = tabulate(study).query("scaled_time == 0.5")
    gap = (late["series"] - late["first_term"]).abs().max()
    return Finding(f"Largest gap {gap:.0e} ρ_max.", [gap <= 1e-3])


def by_quadrature(x: float, time: float) -> float:
    """The heat kernel, summed over the source's output e^(-t). With u² = age, it is smooth."""

    def from_age(u: float) -> float:
        return np.exp(-(x**2) / (4 * u**2) + u**2 - time) / np.sqrt(np.pi)

    return quad(from_age, np.sqrt(max(time - 50, 0)), np.sqrt(time), epsabs=0)[0]


@claim(
    6,
    "The solution with a source term, and its form for long times.",
    "They are within 10⁻⁶ of quadrature, and within 1% from t = 100.",
)
def source_term(study: Study) -> Finding:
    points = [(x, time) for x in (0, 0.5, 3) for time in (0.1, 1, 100, 800)]
    exact = max(abs(theory.source_term_density(*at) / by_quadrature(*at) - 1) for at in points)
    late = max(
        abs(theory.source_term_late(*at) / by_quadrature(*at) - 1) for at in points if at[1] >= 100
    )
    return Finding(
        f"Relative gaps up to {exact:.0e} and {late:.1%}.",
        [bool(exact <= 1e-6), bool(late <= 0.01)],
    )


@claim(
    6,
    "At short times, that solution is near 2√(t/π) exp(−x²/4t) − abs(x) exp(−t).",
    "It is within 5% of quadrature at x = 0, t = 0.001.",
)
def short_time_form(study: Study) -> Finding:
    printed, exact = theory.source_term_early(0, 0.001, as_printed=True), by_quadrature(0, 0.001)
    return Finding(
        f"{printed:.5f} against {exact:.5f}: {printed / exact:.2f} times as much.",
        [bool(abs(printed / exact - 1) <= 0.05)],
        "The printed form lacks the factor ½ of the full solution.",
    )


@claim(6, "The density at the source peaks at about 0.31.", "It rounds to the printed digits.")
def peak_density(study: Study) -> Finding:
    time, density = theory.source_term_peak()
    return Finding(f"{density:.6f}, at t = {time:.3f}.", [round(density, 2) == 0.31])


@claim(6, "That peak bounds γ by 10.4 D/(2L)².", "The factor rounds to the printed digits.")
def uptake_bound(study: Study) -> Finding:
    factor = theory.uptake_rate_bound()
    return Finding(
        f"The factor is {factor:.2f}.",
        [round(factor, 1) == 10.4],
        "10.4 is 1/0.31², so the peak was rounded first.",
    )

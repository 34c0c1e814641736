"""Figure 13 and its claims: does the density-dependent D follow the simulation better?"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import brentq

from .. import theory
from ..plotting.style import LABELS
from .catalogue import Finding, Plate, claim, listing
from .drawing import (
    FAINT,
    SCALED_TIME_LABEL,
    SECOND_THEORY,
    SHARE_COLOURS,
    THEORY,
    draw_ensemble,
    legend_below,
    panels,
)
from .scaling import LAST, scaled_curve, scaled_runs
from .study import Estimate, Study, estimate, half_times, tau

RATIO = 0.05
SHARES = (0.005, 0.1)
Law = Callable[[Any], Any]  # ⟨c⟩ at times in units of τ
LINES: dict[str, dict[str, Any]] = {
    "constant": THEORY | {"label": "constant $D$"},
    "density_dependent": THEORY | {"label": "density-dependent $D$", "color": FAINT},
    "density_dependent_slowed": SECOND_THEORY | {"label": "the same, slowed"},
}


def nonlinear(share: float) -> Law:
    return partial(theory.nonlinear_mean, exchange_fraction=share)


def half_time_of(law: Law) -> float:
    """In units of τ."""
    return brentq(lambda time: float(law(time)) - 0.5, 0, 1)


def slowdown(study: Study, share: float, law: Law) -> float:
    """By how much a law's clock must be slowed to give the simulated half time."""
    return half_times(study.line(share, RATIO)).mean() / tau(share, RATIO) / half_time_of(law)


def profile(study: Study, share: float) -> pd.DataFrame:
    """Load against position at the half time, with each law when it is half full too."""
    half = round(half_times(study.line(share, RATIO)).mean())
    ants = study.line(share, RATIO, times=[half], record_ants=True).ants
    assert ants is not None
    rows = ants.groupby("x")["food"].agg(mean="mean", sd="std").reset_index()
    x, when = rows["x"].to_numpy(), [half_time_of(nonlinear(share))]
    return rows.assign(
        constant=theory.boundary_density(x, half_time_of(theory.boundary_mean)),
        density_dependent_slowed=theory.nonlinear_density(x, when, share)[0],
    )


def tabulate(study: Study) -> pd.DataFrame:
    tables = []
    for panel, share in zip("ab", SHARES, strict=True):
        rows = scaled_curve(study, share, RATIO, "mean_food")
        time, law = rows["scaled_time"].to_numpy(), nonlinear(share)
        rows["density_dependent"] = law(time)
        rows["density_dependent_slowed"] = law(time / slowdown(study, share, law))
        tables.append(rows.assign(panel=panel))
    along = profile(study, SHARES[0]).assign(panel="c", exchange_fraction=SHARES[0], ratio=RATIO)
    return pd.concat([*tables, along])


def draw(table: pd.DataFrame) -> Figure:
    figure, row = panels("σ = 0.005", "σ = 0.1", "σ = 0.005, half full", sharey=True)
    for axes, (panel, rows) in zip(row, table.groupby("panel"), strict=True):
        along, share = "x" if panel == "c" else "scaled_time", rows["exchange_fraction"].iloc[0]
        draw_ensemble(axes, rows, along, color=SHARE_COLOURS[share], label=f"σ = {share:g}")
        for name, line in LINES.items():
            axes.plot(rows[along], rows[name], **line)
        axes.set(xlabel=SCALED_TIME_LABEL, xlim=(0, LAST), ylim=(0, 1.03))
    row[0].set(ylabel=LABELS["mean_food"])
    row[2].set(xlabel="position $x/L$", xlim=(0, 1))
    legend_below(figure, 5)
    return figure


PLATES = [
    Plate(
        13,
        "Constant and density-dependent diffusion",
        f"Beyond the paper: simulation at λ = {RATIO} in colour, with the paper's series and with "
        "its equation in which D rises to D/σ in nearly full crops, solved numerically. That "
        "equation is too fast as printed. Slowed to match the half time, it has the right shape.",
        tabulate,
        draw,
    )
]


def gap_to(expected: np.ndarray, runs: pd.DataFrame) -> float:
    return abs(runs.mean() - expected).max()


def contest(study: Study, is_slowed: bool) -> tuple[str, list[bool]]:
    """Each law's largest gap to the intake, and whether the density-dependent one's is less."""

    def gap(share: float, law: Law) -> Estimate:
        runs = scaled_runs(study, share, RATIO, "mean_food")
        time = runs.columns.to_numpy() / (slowdown(study, share, law) if is_slowed else 1)
        return estimate(partial(gap_to, law(time)), runs)

    dependent = [gap(share, nonlinear(share)) for share in SHARES]
    constant = [gap(share, theory.boundary_mean) for share in SHARES]
    found = f"{listing(dependent)} c_max at σ = {listing(SHARES)}, against {listing(constant)}."
    return f"Gaps of {found}", [a.value < b.value for a, b in zip(dependent, constant, strict=True)]


@claim(
    13,
    "Food diffuses with D = σ r̄²/T, which rises to D/σ above ρ_max/(1 + σ).",
    f"At λ = {RATIO}, that equation's largest gap to the intake is less than constant D's.",
)
def density_dependent_diffusion(study: Study) -> Finding:
    factors = listing(f"{slowdown(study, share, nonlinear(share)):.1f}" for share in SHARES)
    return Finding(
        *contest(study, is_slowed=False),
        f"It is too fast, by factors of {factors}. Its balance has each ant give to both sides in "
        "every T, but an ant gives once in about 2 T, which makes D about four times too large. "
        "In the series for constant D, leaving out the faster phase nearly cancels that.",
    )


@claim(
    13,
    "Nearly full crops pass food on faster, not slower.",
    "With both clocks set to match the half time, that equation's gap is less than constant D's.",
)
def faster_when_full(study: Study) -> Finding:
    return Finding(*contest(study, is_slowed=True))

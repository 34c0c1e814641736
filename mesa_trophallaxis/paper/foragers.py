"""Figure 14 and its claim: do roaming foragers speed up a colony of immobile ants?"""

import pandas as pd
from matplotlib.figure import Figure

from ..experiments.result import Result
from .catalogue import Finding, Plate, claim, listing
from .drawing import SHARE_COLOURS, legend_below, panels
from .half_time import SHARES, ZONE, describe, draw_points, past_half_time, ratio_of_means
from .study import Study, estimate, half_times

COUNTS, SPEEDS = (5, 10, 20, 50), (0.03, 0.1, 0.3, 1)
COUNT, SPEED = 10, 0.1  # each is held while the other varies


def foraging(study: Study, share: float, count: int, speed: float) -> Result:
    """A single pilot run tells how long the others need."""
    strategy = {"n_foragers": count, "forager_speed": speed}
    pilot = past_half_time(study, share, 4000, runs=1, **strategy)
    return past_half_time(study, share, round(1.6 * half_times(pilot).max()), **strategy)


def tabulate(study: Study) -> pd.DataFrame:
    strategies = {(count, SPEED) for count in COUNTS} | {(COUNT, speed) for speed in SPEEDS}
    return pd.DataFrame(
        {"exchange_fraction": share, "n_foragers": count, "forager_speed": speed}
        | describe(foraging(study, share, count, speed) if count else study.square(share, ZONE))
        for share in SHARES
        for count, speed in [(0, 0), *sorted(strategies)]
    )


def draw(table: pd.DataFrame) -> Figure:
    titles = f"at the speed {SPEED} $L/T$", f"with {COUNT} foragers"
    figure, (by_count, by_speed) = panels(*titles, height=3.5, sharey=True)
    for axes, column, rows, ticks, label in [
        (by_count, "n_foragers", table["forager_speed"] == SPEED, COUNTS, "foragers of 100 ants"),
        (by_speed, "forager_speed", table["n_foragers"] == COUNT, SPEEDS, "their speed $v_f T/L$"),
    ]:
        draw_points(axes, table[rows], column)
        for plain in table[table["n_foragers"] == 0].to_dict("records"):
            share = plain["exchange_fraction"]
            words = f"σ = {share:g}, no foragers"
            axes.axhline(plain["mean"], color=SHARE_COLOURS[share], linewidth=0.8, label=words)
        axes.set(xscale="log", xlabel=label)
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_xticks([], minor=True)
    by_speed.set(ylabel="")
    legend_below(figure, 4)
    return figure


PLATES = [
    Plate(
        14,
        "Roaming foragers",
        f"Beyond the paper: immobile ants in a square with λ = {ZONE}, of which some walk and "
        "alone use the source. The thin lines are the same colonies without foragers.",
        tabulate,
        draw,
    )
]


@claim(
    14,
    "Foragers that roam the nest could speed up a colony with small fidelity zones (a conjecture).",
    f"At λ = {ZONE} and each σ, {COUNT} foragers at {SPEED} L/T shorten the half time by a factor "
    "of more than 1.2.",
)
def foragers_speed_up(study: Study) -> Finding:
    gains = [
        estimate(
            ratio_of_means,
            half_times(study.square(share, ZONE)),
            half_times(foraging(study, share, COUNT, SPEED)),
        )
        for share in SHARES
    ]
    return Finding(
        f"The factor is {listing(gains)}, at σ = {listing(SHARES)}.",
        [gain.value > 1.2 for gain in gains],
        "At a large σ food spreads fast anyway, and a source that only a few passing ants may use "
        "mostly stands idle. More foragers, or faster ones, help there too.",
    )

"""Logs and tracks of colonies in space, from `simulate`. The calibration uses them too."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mesa_trophallaxis import Ant, compare, simulate

from .colonies import outcome
from .laboratory import split_bouts

# The paper's own ants. A pair of numbers is a range, from which each colony draws its value.
COLONIES = {
    "walking": {"speed": (0.03, 0.3)},
    "slow": {"speed": (0.002, 0.02)},
    "immobile": {"speed": 0, "placement": "relaxed", "interaction_radius": (0.22, 0.35)},
    "with foragers": {"speed": (0.002, 0.05), "n_foragers": 5, "forager_speed": (0.05, 0.2)},
    "on a line": {"dimensions": 1, "speed": (0.001, 0.05), "interaction_radius": (0.04, 0.15)},
    "well mixed": {"speed": 0, "interaction_radius": 2, "contacts": (500, 4000)},
    "in four_chambers": {"nest": "four_chambers", "speed": (0.01, 0.2)},
}
USUAL = {"exchange_fraction": (0.05, 0.5), "interaction_radius": (0.12, 0.25)}
CLIQUES = 4


class CliqueAnt(Ant):
    """Is so many times as likely to choose a neighbour of her own clique as any other."""

    preference = 6

    def choose_partner(self):
        neighbours = self.available_neighbours()
        own = [ant for ant in neighbours if ant.unique_id % CLIQUES == self.unique_id % CLIQUES]
        tickets = neighbours + own * (self.preference - 1)
        return self.random.choice(tickets) if tickets else None


class Recording(NamedTuple):
    log: pd.DataFrame
    tracks: pd.DataFrame
    options: dict  # for `compare`
    arguments: dict  # of `simulate`


def recording(rng, contacts=(200, 2000), **colony):
    """A colony of 30 to 100 ants, recorded until it has had about so many contacts.

    If it has foragers, their visits to the source are not logged.
    """

    def drawn(value):
        return float(np.exp(rng.uniform(*np.log(value)))) if isinstance(value, tuple) else value

    arguments = {name: drawn(value) for name, value in (USUAL | colony).items()}
    arguments = {"n_ants": int(rng.integers(30, 101))} | arguments
    contacts, until, seed = round(drawn(contacts)), 50, int(rng.integers(2**32))
    while True:
        result = simulate(
            times=np.arange(until + 1), rng=seed, record_events=True, record_ants=True,
            workers=1, display_progress=False, **arguments,
        )  # fmt: skip
        times = result.events.query("donor > 0")["time"].to_numpy()
        if len(times) >= contacts or until > 400:
            break
        until *= 3
    end = times[:contacts].max(initial=1)
    log, options = result.events[result.events["time"] <= end].drop(columns="run"), {}
    if len(times) < 100:  # food hardly left the source, so there is nothing to test
        return recording(rng, contacts, **colony)
    if arguments.get("n_foragers"):
        log = log.query("donor > 0")
        seen = {*log["donor"], *log["receiver"]}
        options["foragers"] = sorted(seen.intersection(range(1, arguments["n_foragers"] + 1)))
    tracks = result.ants.loc[result.ants["time"] <= end, ["time", "ant", "x", "y"]]
    return Recording(log.reset_index(drop=True), tracks, options, arguments)


def trial(
    colony, seed, runs=99, has_tracks=False, has_volumes=True, missed=0, split=0, error=0
):  # fmt: skip
    """Compare one recording of `colony`, which has keywords for `recording`.

    `missed` and `split` are shares of the log's rows, and `error` is the standard deviation of the
    tracked positions as a share of the reach.
    """
    rng = np.random.default_rng(seed)
    log, tracks, options, arguments = recording(rng, **colony)
    is_kept = (rng.random(len(log)) >= missed) | (log.index == 0)  # food must be seen to enter
    log = split_bouts(log[is_kept], split, rng, pause=0.3)
    options |= {"source": -1} if missed else {}
    if not has_volumes:
        log = log.query("donor > 0").drop(columns="amount")
        options |= {"undirected": True, "merge_gap": 0.5}  # each tick is a new contact
    if has_tracks:
        tracks[["x", "y"]] += rng.normal(
            0, error * arguments["interaction_radius"], (len(tracks), 2)
        )
        options |= {"tracks": tracks, "nest": arguments.get("nest")}
    found = compare(log, runs=runs, rng=rng, display_progress=False, **options)
    return outcome(found, arguments.get("transfer_rule", "donor_load"))

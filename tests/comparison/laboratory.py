"""Simulated logs as a laboratory would keep them. This shares no code with the package."""

import numpy as np
import pandas as pd

FLAWS = {
    "irregular times": {"is_irregular": True},
    "volume errors": {"error": 0.3},
    "missed contacts": {"missed": 0.3},
    "unequal activity": {"activity": 0.8},
    "unequal crops": {"crops": 0.25},
    "crops not empty": {"stock": 0.4},
}
ALL_FLAWS = {name: value for flaw in FLAWS.values() for name, value in flaw.items()}


def offer(rule, share, giver, taker, space, rng):
    if rule == "donor_load":
        return share * giver
    if rule == "recipient_space":
        return min(rng.exponential(share), 1) * space
    return max(giver - taker, 0) / 2  # "neither": they even out their loads


def record(
    rng, has_foragers, rule="donor_load", events=800, is_irregular=False, error=0,
    missed=0, activity=0, crops=0, stock=0,
):  # fmt: skip
    """A log of about so many events, the keywords for `compare`, and the true share.

    Each flaw is of a random size, from half of the one given up to all of it.
    """
    error, missed, activity, crops, stock = rng.uniform(0.5, 1, 5) * (
        error, missed, activity, crops, stock
    )  # fmt: skip
    n_ants, n_foragers = int(rng.integers(30, 71)), int(rng.integers(3, 7)) * has_foragers
    share = rng.uniform(0.08, 0.35)
    busy = rng.gamma(activity**-2, size=n_ants) + 0.02 if activity else np.ones(n_ants)
    capacity = rng.normal(1, crops, n_ants).clip(0.3)
    load = capacity * rng.uniform(0, stock, n_ants)
    entering, trip = rng.uniform(0.1, 0.4), rng.integers(1, 6)
    gifts, rows, time = np.zeros(n_ants, int), [], 0.0

    def pick(weights):
        return int(np.searchsorted(weights.cumsum(), rng.random() * weights.sum(), "right"))

    for step in range(round(events / (1 - missed))):
        time += rng.exponential(10) if is_irregular else 10
        is_due = rng.random() < entering if is_irregular else step * entering % 1 < entering
        is_entry = is_due or not load.any()
        if is_entry and not has_foragers:
            giver, taker = "source", pick(busy)
            amount = capacity[taker] - load[taker]
        else:
            giver = pick(busy[:n_foragers]) if is_entry else pick(busy * (load > 0))
            if giver < n_foragers:
                load[giver] = capacity[giver] if gifts[giver] % trip == 0 else load[giver]
                gifts[giver] += 1
            chances = busy.copy()
            chances[giver] = 0
            taker = pick(chances)
            space = max(capacity[taker] - load[taker], 0)
            amount = min(
                offer(rule, share, load[giver], load[taker], space, rng), load[giver], space
            )
            load[giver] -= amount
        load[taker] += amount
        if rng.random() >= missed:
            rows.append((time, giver, taker, round(max(amount * rng.normal(1, error), 0), 5)))
    log = pd.DataFrame(rows, columns=["time", "donor", "receiver", "amount"])
    seen = set(log["donor"]) | set(log["receiver"])
    foragers = [ant for ant in range(n_foragers) if ant in seen]
    return log, {"foragers": foragers} if has_foragers else {}, share


def random_contacts(rng, has_ends):
    """150 to 600 bouts between random pairs of 15 to 60 ants. They last 5 to 60 s."""
    n_ants, count = int(rng.integers(15, 61)), int(rng.integers(150, 601))
    one = rng.integers(n_ants, size=count)
    other = (one + rng.integers(1, n_ants, size=count)) % n_ants
    log = pd.DataFrame({"time": rng.uniform(0, 7200, count), "ant1": one, "ant2": other})
    if has_ends:
        log["end"] = log["time"] + rng.uniform(5, 60, count)
    return log.sort_values("time").round(2)


def split_bouts(log, share, rng, pause=2):
    """The log with a share of its rows in two parts, which divide the duration and the amount."""
    is_split = rng.random(len(log)) < share
    first, second = log[is_split].copy(), log[is_split].copy()
    part = rng.uniform(0.2, 0.8, len(first))
    if "amount" in log:
        first["amount"], second["amount"] = part * first["amount"], (1 - part) * first["amount"]
    if "end" in log:
        first["end"] = first["time"] + part * (first["end"] - first["time"])
        second["end"] += pause
    second["time"] = first.get("end", first["time"]) + pause
    return pd.concat([log[~is_split], first, second]).sort_values("time", kind="stable")

"""Traits: summary statistics of a log's amounts. No unit or single amount can decide them."""

import math
from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ..compiling import compiled
from ..record import Log

PHASES = np.array([0.35, 0.7, 0.95])  # each ends when this share of the intake is in
EVENNESS_AT = 0.75  # at the end of a long record all crops are full anyway
CAPPED = 3  # so many of the largest amounts of each kind count as the next largest
TINY_GIFT = 0.003  # of the mean final load: many logs round this away, or leave it out
POINTS = 24  # on the intake curve
INFLOW, INSIDE = 0, 1  # the two kinds of gift: from the source or a forager, and among the rest
# What `_sums` adds up over the gifts. A, D and R are the square roots of the amount, the donor's
# load and the recipient's, and two letters are a product of those.
COUNT, A, D, R, AA, DD, RR, AD, AR = range(9)
# Gifts that nearly empty the donor, gifts to a fuller ant, the logarithm of the share given, and
# gifts of more than the donor had.
EMPTIES, UPHILL, SHARE, OVERDRAWN, N_SUMS = range(9, 14)


@checkpoints.stored
class Traits(NamedTuple):
    """Summaries of several versions of a log, one in each row."""

    rule: np.ndarray  # all that bears on the rule
    gift_sizes: np.ndarray  # how large the gifts are, and how far the filling gets
    gini: np.ndarray
    curve: np.ndarray  # the intake at `curve_events`, as a share of the total


def gini(loads: np.ndarray) -> np.ndarray:
    """Of each row: 0 if all hold the same, and near 1 if one holds all."""
    count = loads.shape[-1]
    weights = 2 * np.arange(count) - count + 1
    return np.sort(loads) @ weights / (count * loads.sum(axis=-1).clip(1e-300))


def curve_events(log: Log) -> np.ndarray:
    """The events at which the intake curve is read: evenly spaced among those at the entrance."""
    events = np.flatnonzero(log.inflow)
    return events[np.linspace(0, len(events) - 1, POINTS + 1)[1:].astype(int)]


def _joined_and_capped(log: Log, gift_row: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """The parts of a split gift count as one, and the largest gifts as the next largest."""
    amounts, parts = amounts.astype(float), np.flatnonzero(gift_row != np.arange(len(gift_row)))
    np.add.at(amounts.T, gift_row[parts], amounts.T[parts])
    amounts[:, parts] = 0
    for events in np.flatnonzero(log.inflow), np.flatnonzero(log.is_inside):
        if len(events) > 3 * CAPPED:
            own = amounts.take(events, axis=1)
            amounts[:, events] = np.minimum(own, np.partition(own, -1 - CAPPED)[:, [-1 - CAPPED]])
    return amounts


def traits_of(log: Log, gift_row: np.ndarray, amounts: np.ndarray) -> Traits:
    """`amounts` has a row for each version of the log: its own amounts, or an imitation's."""
    amounts = _joined_and_capped(log, gift_row, amounts)
    intake = np.cumsum(log.inflow * amounts, axis=1)
    total = np.maximum(intake[:, -1], 1e-3 * amounts.max(axis=1)).clip(1e-300)[:, np.newaxis]
    amounts *= (log.n_ants - log.first_inside) / total
    intake /= total
    versions = zip(amounts, intake, strict=True)
    summed = [_sums(*log.sides, *each, log.first_inside, log.n_ants) for each in versions]
    sums, loads = map(np.array, zip(*summed, strict=True))
    loads, curves = loads[..., log.first_inside :], intake[:, curve_events(log)]
    count, ginis = sums[..., COUNT], gini(loads)
    mean = np.moveaxis(sums / count.clip(1)[..., np.newaxis], -1, 0)  # (sum, log, kind, phase)

    def covariance(both: int, one: int, other: int) -> np.ndarray:
        return mean[both] - mean[one] * mean[other]

    spread_a, spread_d, spread_r = (
        np.sqrt(covariance(square, root, root).clip(0) + 1e-3 * mean[square] + 1e-12)
        for square, root in ((AA, A), (DD, D), (RR, R))
    )
    size = np.log(mean[AA] + TINY_GIFT)
    scatter = spread_a / (mean[A] + 1e-6)
    by_donor = covariance(AD, A, D) / spread_a / spread_d
    by_receiver = covariance(AR, A, R) / spread_a / spread_r
    area = curves.mean(axis=1, keepdims=True)
    of_both = [each.reshape(len(sums), -1) for each in (size, scatter, by_receiver)]
    inside = [
        by_donor,
        np.sqrt(mean[EMPTIES]),
        mean[UPHILL],
        mean[SHARE],
        np.sqrt(mean[OVERDRAWN]),
    ]
    rule = np.hstack([*of_both, *(each[:, INSIDE] for each in inside), area, ginis[:, :1]])
    gift_sizes = np.hstack([size[:, INFLOW], size[:, INSIDE].mean(axis=1, keepdims=True), 5 * area])
    return Traits(rule, gift_sizes, ginis[:, 1], curves)


@compiled
def _sums(
    donors: np.ndarray,
    receivers: np.ndarray,
    amounts: np.ndarray,
    intake: np.ndarray,
    first_inside: int,
    n_ants: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The sums for each kind of gift and phase, and two rows of loads at `EVENNESS_AT`.

    For the sums and the first row, a load that would fall below 0 is set to 0. The second row lacks
    that correction, because the food that it invents would pass for evenness.
    """
    sums, phase = np.zeros((2, len(PHASES), N_SUMS)), 0
    food, net = np.zeros(n_ants + 1), np.zeros(n_ants + 1)
    loads, has_loads = np.zeros((2, n_ants)), False
    for event, amount in enumerate(amounts):
        donor, receiver = donors[event], receivers[event]
        donor_load, receiver_load = food[donor], food[receiver]
        if amount > TINY_GIFT and receiver >= first_inside and phase < len(PHASES):
            a, d, r = math.sqrt(amount), math.sqrt(donor_load), math.sqrt(receiver_load)
            share = math.log(amount / max(donor_load, amount))
            empties, overdrawn = amount > 0.7 * donor_load, amount > 1.2 * donor_load
            moments = (1.0, a, d, r, a * a, d * d, r * r, a * d, a * r)
            others = (1.0 * empties, 1.0 * (r > d), share, 1.0 * overdrawn)
            for index, value in enumerate(moments + others):
                sums[int(donor >= first_inside), phase, index] += value
        food[donor], food[receiver] = max(donor_load - amount, 0.0), receiver_load + amount
        net[donor] -= amount
        net[receiver] += amount
        while phase < len(PHASES) and intake[event] >= PHASES[phase]:
            phase += 1
        if not has_loads and intake[event] >= EVENNESS_AT:
            has_loads = True
            for ant in range(n_ants):
                loads[0, ant], loads[1, ant] = food[ant], net[ant]
    return sums, loads

"""A log with volumes, in a few numbers that depend on no unit and on no single cell."""

import math
from typing import NamedTuple

import numpy as np

from .compiling import compiled
from .record import Log

PHASES = np.array([0.35, 0.7, 0.95])  # each ends when this share of the intake is in
EVENNESS_AT = 0.75  # at the end of a long record all crops are full anyway
CAPPED = 3  # so many of the largest amounts of each kind count as the next largest
TRIFLE = 0.003  # of the mean final load: many logs round this away, or leave it out
POINTS = 24  # on the intake curve
INFLOW, INSIDE = 0, 1
# What is summed in each phase: a the amount, d the donor's load, r the recipient's. Roots of each.
N, A, D, R, AA, DD, RR, AD, AR, DR, EMPTIES, UPHILL, SHARE, OVERDRAWN = range(14)


class Traits(NamedTuple):
    """Of several logs, one in each row."""

    rule: np.ndarray  # all that bears on the rule
    pace: np.ndarray  # how large the gifts are, and how far the filling gets
    gini: np.ndarray
    curve: np.ndarray  # the intake at `curve_events`, as a share of the total


def gini(loads: np.ndarray) -> np.ndarray:
    """Of each row: 0 if all hold the same, and near 1 if one holds all."""
    count = loads.shape[-1]
    weights = 2 * np.arange(count) - count + 1
    return np.sort(loads) @ weights / (count * loads.sum(axis=-1).clip(1e-300))


def curve_events(log: Log) -> np.ndarray:
    """Evenly spaced among the events at the entrance."""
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
    count, ginis = sums[..., N], gini(loads)
    mean = np.moveaxis(sums / count.clip(1)[..., np.newaxis], -1, 0)  # (sum, log, kind, phase)

    def covariance(both: int, one: int, other: int) -> np.ndarray:
        return mean[both] - mean[one] * mean[other]

    spread_a, spread_d, spread_r = (
        np.sqrt(covariance(square, root, root).clip(0) + 1e-3 * mean[square] + 1e-12)
        for square, root in ((AA, A), (DD, D), (RR, R))
    )
    size = np.log(mean[AA] + TRIFLE)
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
    pace = np.hstack([size[:, INFLOW], size[:, INSIDE].mean(axis=1, keepdims=True), 5 * area])
    return Traits(rule, pace, ginis[:, 1], curves)


@compiled
def _sums(
    donors: np.ndarray,
    receivers: np.ndarray,
    amounts: np.ndarray,
    progress: np.ndarray,
    first_inside: int,
    n_ants: int,
) -> tuple[np.ndarray, np.ndarray]:
    """By kind and phase, with no load taken to be below 0; and the loads for the evenness.

    Those come twice: so corrected, and as plain sums. The correction invents food for ants that
    began with some, which would pass for evenness.
    """
    sums, phase = np.zeros((2, len(PHASES), 14)), 0
    food, net = np.zeros(n_ants + 1), np.zeros(n_ants + 1)
    loads, has_loads = np.zeros((2, n_ants)), False
    for event, amount in enumerate(amounts):
        donor, receiver = donors[event], receivers[event]
        given_from, given_to = food[donor], food[receiver]
        if amount > TRIFLE and receiver >= first_inside and phase < len(PHASES):
            a, d, r = math.sqrt(amount), math.sqrt(given_from), math.sqrt(given_to)
            share = math.log(amount / max(given_from, amount))
            empties, overdrawn = amount > 0.7 * given_from, amount > 1.2 * given_from
            moments = (1.0, a, d, r, a * a, d * d, r * r, a * d, a * r, d * r)
            others = (1.0 * empties, 1.0 * (r > d), share, 1.0 * overdrawn)
            for index, value in enumerate(moments + others):
                sums[int(donor >= first_inside), phase, index] += value
        food[donor], food[receiver] = max(given_from - amount, 0.0), given_to + amount
        net[donor] -= amount
        net[receiver] += amount
        while phase < len(PHASES) and progress[event] >= PHASES[phase]:
            phase += 1
        if not has_loads and progress[event] >= EVENNESS_AT:
            has_loads = True
            for ant in range(n_ants):
                loads[0, ant], loads[1, ant] = food[ant], net[ant]
    return sums, loads

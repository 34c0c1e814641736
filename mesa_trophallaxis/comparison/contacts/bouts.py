"""Bouts: a pair that meets again at once counts as one contact, in the log and in its shuffles.

Observers and trackers often log one bout as several rows. A log cannot tell those from a pair
that really met twice, so the tests join the rows in both cases.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ..reading.merging import first_rows, latest_ends
from ..record import Log

ROUNDING = 1e-6  # of a time, relative to the gap that it is compared with


@checkpoints.stored
class Bouts(NamedTuple):
    """A log with each bout in one row."""

    log: Log  # without volumes; its `merge_gap` is the pause below which rows were joined
    gift_row: np.ndarray  # for each original row, the first of its bout that has the same donor
    n_joined: int  # rows that continue a bout
    are_often_joined: bool  # far more often than if pairs met at random


def pauses_between_partners(log: Log, since: np.ndarray) -> np.ndarray:
    """The times from `since`, in an ant's contact, to the start of her next with another ant."""
    ant, partner = np.append(log.donor, log.receiver), np.append(log.receiver, log.donor)
    time = np.tile(log.time, 2)
    order = np.lexsort((time, ant))
    order = order[np.minimum(ant, partner)[order] >= 0]
    is_change = (np.diff(ant[order]) == 0) & (np.diff(partner[order]) != 0)
    return (time[order[1:]] - np.tile(since, 2)[order[:-1]])[is_change]


def join_bouts(log: Log) -> Bouts:
    """Join the rows of a pair that are closer in time than an ant's contacts usually are.

    If the reader merged rows with a longer gap, that is used. If the user gave a gap of 0, each
    row stays a contact.
    """
    waits = pauses_between_partners(log, log.time)
    usual = float(np.median(waits[waits > 0])) if waits.any() and log.merge_gap != 0 else 0.0
    gap = max(usual * (1 - ROUNDING), (log.merge_gap or 0) * (1 + ROUNDING))
    rows = bout = gift = np.arange(len(log.time))
    if gap:
        pair = pair_numbers(log.donor, log.receiver, log.n_ants)
        bout = np.where(log.donor < 0, rows, first_rows(pair, log.time, log.ends, gap))
        gift = first_rows(log.donor * log.n_ants + log.receiver, log.time, log.ends, gap)
    joined = replace(log, amount=np.empty(0), end=latest_ends(bout, log.ends), merge_gap=gap)
    n_joined, n_pairs = int((bout != rows).sum()), log.n_ants * (log.n_ants - 1) / 2
    by_chance = (np.searchsorted(log.time, log.ends + gap) - rows - 1).clip(0).sum() / max(
        n_pairs, 1
    )
    are_often_joined = bool(n_joined > by_chance + 2 * np.sqrt(by_chance))
    return Bouts(joined.rows(bout == rows), gift, n_joined, are_often_joined)


def pair_numbers(one: np.ndarray, other: np.ndarray, n_ants: int) -> np.ndarray:
    """A number for each pair of ants, whichever of them gave. It is negative for the source."""
    return np.minimum(one, other).astype(np.int64) * n_ants + np.maximum(one, other)

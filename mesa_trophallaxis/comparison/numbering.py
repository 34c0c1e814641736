"""Numbering the ants by what they did, so that renaming them changes no result."""

from dataclasses import replace

import numpy as np

from .reading.logs import order_of_events
from .record import Log


def numbered_by_history(log: Log) -> Log:
    """The same log, with foragers first and then the ants in order of their first appearance."""
    log = _renumbered(log, _histories(log))
    log = log.rows(order_of_events(log.time, log.donor, log.receiver))
    appearances = np.column_stack([log.donor, log.receiver]).ravel()
    first = np.full(log.n_ants + 1, len(appearances))  # the last is the source's
    np.minimum.at(first, appearances, np.arange(len(appearances)))
    return _renumbered(log, [first[:-1]])


def _histories(log: Log) -> list[np.ndarray]:
    """Sums over each ant's events, which put the events of one moment in order.

    They are sums of ranks, so units and rounding do not matter.
    """
    columns = [log.time, log.amount] if log.has_volumes else [log.time]
    ranks = [1 + np.unique(column, return_inverse=True)[1] for column in columns]
    return [
        np.bincount(side + 1, rank, log.n_ants + 1)[1:]
        for side in (log.donor, log.receiver)
        for rank in ranks
    ]


def _renumbered(log: Log, keys: list[np.ndarray]) -> Log:
    """Foragers stay first, and ants without a tag last."""
    ants = np.arange(log.n_ants)
    order = np.lexsort([*keys, ants >= len(log.tags), ants >= log.n_foragers])
    number = np.append(order.argsort(), -1)  # the source keeps -1
    tags = tuple(log.tags[ant] for ant in order[: len(log.tags)])
    return replace(log, donor=number[log.donor], receiver=number[log.receiver], tags=tags)

"""A log's volumes taken at face value: the loads that they give, and whether those add up."""

from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ..record import Log, Record


@checkpoints.stored
class Balance(NamedTuple):
    """What the volumes give if all crops start empty."""

    share: float | None  # σ: the median that a donor gave, where there was surely room for it
    overdrawn_ants: int  # those that at some time gave more than they had received
    missing_food: float  # the least that they must have had from elsewhere


def loads_before(log: Log) -> tuple[np.ndarray, np.ndarray]:
    """What the donor and the receiver held before each event."""
    food, before = [0.0] * (log.n_ants + 1), []  # the last is the source's
    events = zip(log.donor.tolist(), log.receiver.tolist(), log.amount.tolist(), strict=True)
    for donor, receiver, amount in events:
        before.append((food[donor], food[receiver]))
        food[donor] -= amount
        food[receiver] += amount
    donor_load, receiver_load = np.transpose(before)
    return donor_load, receiver_load


def balance(record: Record, log: Log) -> Balance:
    """Add up the volumes. A shortfall under 1% of the mean load is put down to rounding."""
    donor_load, receiver_load = loads_before(log)
    inside, shortfall = log.donor >= log.first_inside, np.zeros(log.n_ants)
    np.maximum.at(shortfall, log.donor[inside], (log.amount - donor_load)[inside])
    overdrawn = shortfall > 0.01 * record.total_intake / log.n_ants

    usable, share = np.flatnonzero(log.is_inside & (donor_load > 1e-9 * log.amount.max())), None
    if len(early := usable[: max(np.searchsorted(usable, record.events_until(0.5)), 20)]):
        roomy = early[receiver_load[early] <= np.median(receiver_load[early])]
        share = float(np.median(log.amount[roomy] / donor_load[roomy]))
        share = 1.0 if share > 1 - 1e-9 else share
    return Balance(share, int(overdrawn.sum()), float(shortfall[overdrawn].sum()))

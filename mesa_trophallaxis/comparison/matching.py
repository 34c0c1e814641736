"""Null colonies that match a log: the same contacts at the same times, but between random ants."""

import numpy as np

from ..parameters import SOURCE_ID
from .intake import Variant, every_variant, variant
from .null_model import ANYONE, Habits, Schedule, loads_before, play
from .record import Log, Record

PILOTS, CLOSEST_PILOTS = 100, 12
USUAL_SHARE = 0.2  # for a log with no exchange to estimate σ from
USUAL_ANTS = 50  # for a curve whose colony is of unknown size


def events_until(record: Record, log: Log, share: float) -> int:
    """How many events had happened when this share of the intake was in."""
    return int(np.searchsorted(log.time, record.time_of_share(share), side="right"))


def estimate_share(record: Record, log: Log) -> float | None:
    """σ: the median share of its load that a donor gave, where there was surely room for it."""
    donor_load, receiver_load = loads_before(log.donor, log.receiver, log.amount, log.n_ants)
    usable = np.flatnonzero(log.is_inside & (donor_load > 1e-9 * log.amount.max()))
    early = usable[: max(np.searchsorted(usable, events_until(record, log, 0.5)), 20)]
    if not len(early):
        return None
    roomy = early[receiver_load[early] <= np.median(receiver_load[early])]
    share = float(np.median(log.amount[roomy] / donor_load[roomy]))
    return 1.0 if share > 1 - 1e-9 else share


def shortest_rest(log: Log) -> float:
    """T: the least time between two events of one ant, but for rounding."""
    ants, time = np.append(log.donor, log.receiver), np.tile(log.time, 2)
    order = np.lexsort((time, ants))
    is_same_ant = (np.diff(ants[order]) == 0) & (ants[order][1:] >= log.n_foragers)
    rests = np.diff(time[order])[is_same_ant]
    return float(rests.min()) * (1 - 1e-4) if len(rests) else 0.0


def habits_of(record: Record, log: Log, share: float | None) -> Habits:
    """All that the log itself settles."""
    is_feeding, is_idle = log.donor == SOURCE_ID, log.amount == 0
    early = events_until(record, log, 0.9)  # later, rounding can make any feeding look empty
    return Habits(
        n_ants=log.n_ants,
        share=USUAL_SHARE if share is None else share,
        rest=shortest_rest(log),
        feeds_full_ants=bool((is_feeding & is_idle)[:early].sum() > 3),  # a few may be rounded too
        meets_full_ants=bool((~is_feeding & is_idle).any()),
        n_foragers=log.n_foragers,
    )


def schedule_of(log: Log) -> Schedule:
    """The log's times, with its source and foragers kept and all other ants left open."""
    sides = (np.where(side < log.n_foragers, side, ANYONE) for side in (log.donor, log.receiver))
    return Schedule(log.time, *sides)


def likely_refills(log: Log, habits: Habits, moment: int, rng: np.random.Generator) -> np.ndarray:
    """How often foragers may fill up unseen, so as to bring in as much by the event `moment`.

    The unit is the largest gift, which under the null is that of a full forager.
    """
    if log.has_source:
        return np.zeros(1)
    schedule = Schedule(*(column[:moment] for column in schedule_of(log)))
    refills, inflow = np.geomspace(1, 0.02, PILOTS), log.inflow[:moment]

    def brought(amount: np.ndarray) -> float:
        return (inflow * amount).sum() / max((inflow * amount).max(), 1e-300)

    pilots = [brought(play(schedule, habits._replace(refill=each), rng)[2]) for each in refills]
    misses = np.abs(np.array(pilots) - brought(log.amount[:moment]))
    return refills[misses.argsort(kind="stable")[:CLOSEST_PILOTS]]


def variants_for(record: Record, habits: Habits | None, n_ants: int | None) -> list[Variant]:
    """The colonies to fit to the intake curve. Only a log of the source narrows them down."""
    log = record.log
    if log is None or habits is None:
        return every_variant(n_ants or USUAL_ANTS)
    if log.n_foragers:
        return every_variant(log.n_ants - log.first_inside)
    between = np.diff(np.flatnonzero(log.donor == SOURCE_ID)) - 1
    pairs = (
        float(np.median(between[len(between) // 4 : len(between) // 2 + 1])) if len(between) else 0
    )
    # Full ants surely do not queue only if the log keeps empty events, and none is a feeding.
    never_queue = habits.meets_full_ants and (log.amount[log.donor == SOURCE_ID] > 0).all()
    queueing = [True] if habits.feeds_full_ants else [False] if never_queue else [False, True]
    return [variant(log.n_ants, (habits.share,), each, pairs / log.n_ants) for each in queueing]

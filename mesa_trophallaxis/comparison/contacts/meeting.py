"""Who meets whom? How busy and how bursty the ants are, and how varied their partners."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ..inference import Measure, Progress
from ..record import Log
from .bouts import pair_numbers
from .shuffling import shuffles

LEAST_CONTACTS, LEAST_ANTS = 20, 5
DESCRIBED_RUNS = 199  # for the levels of chance that are only described
BUSIEST = 0.2  # of the ants
RESOLUTION = 0.01  # of the effective number of partners


@checkpoints.stored
class Meeting(NamedTuple):
    """The colony's contacts, and those of null colonies."""

    contacts: np.ndarray  # of each ant
    busiest: Measure  # the busiest fifth's share of them, against ants that are alike
    burstiness: float  # the typical ant's spread of gaps over their mean: 1 for random times
    levels: dict[str, Measure]  # effective partners, at each level of chance

    @property
    def strictest(self) -> Measure:
        """The level that keeps most of the colony."""
        return [*self.levels.values()][-1]

    @property
    def measures(self) -> dict[str, Measure]:
        """With chambers, `partners` asks if each is well mixed, and `chambers` if the whole is."""
        whole = {"chambers": self.levels["timing"]} if "chambers" in self.levels else {}
        return {"partners": self.strictest, **whole}


def is_large_enough(log: Log) -> bool:
    """Whether the log has enough contacts and ants for any test."""
    between_ants = log.donor >= 0
    ants = np.union1d(log.donor[between_ants], log.receiver[between_ants])
    inside = ants[ants >= log.first_inside]
    return int(between_ants.sum()) >= LEAST_CONTACTS and len(inside) >= LEAST_ANTS


def effective_partners(donor: np.ndarray, receiver: np.ndarray, n_ants: int) -> np.ndarray:
    """For each ant that met any: 1/Σp², where p is each partner's share of her contacts."""
    pairs = pair_numbers(donor, receiver, n_ants)
    pairs, counts = np.unique(pairs[pairs >= 0], return_counts=True)
    ants, counts = np.concatenate(np.divmod(pairs, n_ants)), np.tile(counts, 2)
    contacts, squares = np.bincount(ants, counts), np.bincount(ants, counts**2)
    return contacts[contacts > 0] ** 2 / squares[contacts > 0] if len(ants) else np.zeros(1)


def burstiness(log: Log) -> float:
    """The typical ant's standard deviation of the gaps between her contacts, over their mean.

    It is NaN if no ant has five contacts.
    """
    ants, time = np.append(log.donor, log.receiver), np.tile(log.time, 2)
    order = np.lexsort((time, ants))
    is_gap = (np.diff(ants[order]) == 0) & (ants[order][1:] >= 0)
    ants, gaps = ants[order][1:][is_gap], np.diff(time[order])[is_gap]
    count, total, squares = (np.bincount(ants, gaps**power) for power in range(3))
    count, total, squares = (each[(count >= 4) & (total > 0)] for each in (count, total, squares))
    variation = (count * squares / total**2 - 1).clip(0) * count / (count - 1)
    return float(np.sqrt(np.median(variation))) if len(count) else np.nan


def _contacts(log: Log, donor: np.ndarray, receiver: np.ndarray) -> np.ndarray:
    return np.bincount(np.append(donor[donor >= 0], receiver[donor >= 0]), minlength=log.n_ants)


def _busiest(log: Log, donor: np.ndarray, receiver: np.ndarray) -> float:
    contacts = np.sort(_contacts(log, donor, receiver))
    return float(contacts[-round(BUSIEST * log.n_ants) :].sum() / contacts.sum())


def compare_meeting(log: Log, runs: int, rng: np.random.Generator, progress: Progress) -> Meeting:
    """Set the log against each level of chance. It must pass `is_large_enough`."""
    size, few = int((log.donor >= 0).sum()), min(runs, DESCRIBED_RUNS)

    def partners(donor: np.ndarray, receiver: np.ndarray) -> float:
        return float(effective_partners(donor, receiver, log.n_ants).mean())

    def among(colonies: Iterable[tuple[np.ndarray, np.ndarray]], step: float = 0) -> Measure:
        null = []
        for colony in colonies:
            null.append(partners(*colony))
            progress(step)
        return Measure(partners(log.donor, log.receiver), np.array(null), RESOLUTION)

    busiest = []

    def alike() -> tuple[np.ndarray, np.ndarray]:
        one = rng.integers(log.n_ants, size=size)
        other = (one + rng.integers(1, log.n_ants, size=size)) % log.n_ants
        busiest.append(_busiest(log, one, other))
        return one, other

    levels = {"alike": among(alike() for _ in range(few))}
    levels["activity"] = among(shuffles(log, few, rng, keeps_timing=False, keeps_chambers=False))
    if log.chamber is not None:
        levels["timing"] = among(shuffles(log, runs, rng, keeps_chambers=False))
    strictest = "timing" if log.chamber is None else "chambers"
    levels[strictest] = among(shuffles(log, runs, rng), 1 / runs)
    return Meeting(
        _contacts(log, log.donor, log.receiver),
        Measure(_busiest(log, log.donor, log.receiver), np.array(busiest), 1e-3, side=1),
        burstiness(log),
        levels,
    )

"""How well would these contacts spread food? The paper's rule, replayed over them and shuffles."""

import math
from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ...engine.kernels.transfer import offer_by_load, what_fits
from ..compiling import compiled
from ..inference import Measure, Progress
from ..record import Log
from .shuffling import first_meals, shuffles

SHARES = np.array([0.03, 0.06, 0.12, 0.25, 0.5])  # σ
CHECKS = 12  # how often the loads are measured in each replay
CONTACTS_PER_ANT = 25  # a longer log is replayed in stretches, or all crops would be full
TEAMS = 10  # where no foragers are known, each tenth of the ants takes a turn
MOST_ROUNDS, CONTACTS_REPLAYED = 16, 60_000  # a short log needs more rounds, to even out the luck


@checkpoints.stored
class Spreading(NamedTuple):
    """For each σ: the mean load, and the loads' spread over their mean, during the replay."""

    observed: np.ndarray  # (measure, σ)
    nulls: np.ndarray  # (run, measure, σ)

    @property
    def changes(self) -> np.ndarray:
        """For each measure and σ, the colony's value relative to the shuffles' mean, less 1."""
        return self.observed / self.nulls.mean(axis=0).clip(1e-300) - 1

    @property
    def speed_changes_sign(self) -> bool:
        """Whether the colony is faster at one σ and slower at another, and not by luck at both."""
        changes, nulls = self.changes[0], self.nulls[:, 0]
        is_clear = abs(self.observed[0] - nulls.mean(axis=0)) > 2 * nulls.std(axis=0)
        return bool(is_clear.any() and changes.min() < -5e-4 and changes.max() > 5e-4)

    @property
    def measures(self) -> dict[str, Measure]:
        """Over all σ together. Differences under half a percent do not count."""
        found = zip(self.observed.mean(axis=1), self.nulls.mean(axis=2).T, strict=True)
        return {
            name: Measure(observed, null, max(0.002 * null.mean(), 1e-9))
            for name, (observed, null) in zip(("speed", "spread"), found, strict=True)
        }


def compare_spreading(
    log: Log, runs: int, rng: np.random.Generator, progress: Progress
) -> Spreading:
    """The colony and every shuffle get the same foragers, and the same tosses for direction.

    A draw is one choice of those. Several are needed if the log lacks foragers or direction.
    """
    has_entrance = log.has_source or log.n_foragers > 0
    rounds = min(max(CONTACTS_REPLAYED // (TEAMS * len(log.time)), 1), MOST_ROUNDS)
    draws = 1 if has_entrance and log.is_directed else TEAMS * rounds
    forages = np.zeros((draws, log.n_ants), bool)
    forages[:, : log.first_inside] = True
    givers = np.unique(log.donor if log.is_directed else np.append(log.donor, log.receiver))
    for draw in range(0 if has_entrance else draws):
        if draw % TEAMS == 0:
            rng.shuffle(givers)
        forages[draw, givers[draw % TEAMS % len(givers) :: TEAMS]] = True
    tosses = rng.random((draws, len(log.time))) < 0.5
    if not log.is_directed:  # each replay has a twin with the opposite tosses, which cancels luck
        forages, tosses = np.tile(forages, (2, 1)), np.concatenate([tosses, ~tosses])
    stretches = max(1, len(log.time) // (CONTACTS_PER_ANT * log.n_ants))
    ends = np.linspace(0, len(log.time), stretches * CHECKS + 1).astype(np.int64)

    # A source passes over full ants, so its real choices suit the real contacts better than they
    # suit a shuffle. Feedings after an ant's first meal are therefore put in a random order.
    feedings = np.setdiff1d(np.flatnonzero(log.donor < 0), first_meals(log))
    fed = rng.permutation(log.receiver[feedings])

    def replay(donor: np.ndarray, receiver: np.ndarray) -> np.ndarray:
        progress(1 / (runs + 1))
        receiver = receiver.copy()
        receiver[feedings] = fed
        return _replay(donor, receiver, log.is_directed, forages, tosses, ends)

    observed = replay(*log.sides)
    return Spreading(observed, np.array([replay(*each) for each in shuffles(log, runs, rng)]))


@compiled
def _replay(
    donors: np.ndarray,
    receivers: np.ndarray,
    is_directed: bool,
    forages: np.ndarray,
    tosses: np.ndarray,
    ends: np.ndarray,
) -> np.ndarray:
    """The speed and the spread at each σ, averaged over the draws and the checks.

    A crop holds 1, and a forager's is full at each of her contacts. `forages` and `tosses` have a
    row for each draw, and `ends` lists the events at which the loads are checked.
    """
    n_ants, found = forages.shape[1], np.zeros((2, len(SHARES)))
    food, weight = np.zeros((n_ants, len(SHARES))), 1 / len(forages) / (len(ends) - 1)
    for draw in range(len(forages)):
        for check in range(len(ends) - 1):
            for ant in range(n_ants if check % CHECKS == 0 else 0):
                for each in range(len(SHARES)):
                    food[ant, each] = forages[draw, ant]
            for event in range(ends[check], ends[check + 1]):
                for each in range(len(SHARES)):
                    donor, receiver = donors[event], receivers[event]
                    if donor < 0:
                        food[receiver, each] = 1
                        continue
                    if not is_directed:  # either gives, if she has anything
                        if (donor < receiver) == tosses[draw, event]:
                            donor, receiver = receiver, donor
                        if food[donor, each] == 0:
                            donor, receiver = receiver, donor
                    load, room = food[donor, each], 1 - food[receiver, each]
                    amount = what_fits(offer_by_load(SHARES[each], load), load, room)
                    food[receiver, each] += amount
                    food[donor, each] -= 0 if forages[draw, donor] else amount
            for each in range(len(SHARES)):
                count = total = squares = 0.0
                for ant in range(n_ants):
                    if not forages[draw, ant]:
                        count, total = count + 1, total + food[ant, each]
                        squares += food[ant, each] ** 2
                if total > 0:
                    found[0, each] += weight * total / count
                    found[1, each] += weight * math.sqrt(max(count * squares / total**2 - 1, 0))
    return found

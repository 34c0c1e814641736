"""Do ants choose among their neighbours? The log against partners drawn as in the paper.

A null colony keeps each contact's time and donor, and draws the partner from her candidates. Each
test gives every candidate a score from what happened earlier, and asks whether the partners that
were chosen score differently from those that are drawn.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import checkpoints
from ..compiling import compiled
from ..contacts.bouts import pair_numbers
from ..contacts.meeting import DESCRIBED_RUNS, RESOLUTION, effective_partners
from ..contacts.shuffling import first_meals
from ..inference import Measure, Progress
from ..record import Log
from .alignment import AlignedSpace
from .neighbours import Candidates, find_candidates
from .positions import LEAST_CONTACTS

PRIOR_CONTACTS = 2  # added to a pair's observed and expected contacts, so that a few decide little
LEAST_RELATIVE_CHANCE = 0.85  # of the chance of being chosen close by; below it, reach is in doubt
# Smaller differences than these, in percent, also arise from missed contacts.
FAVOURITES_RESOLUTION, HUNGER_RESOLUTION = 0.4, 2.0


@checkpoints.stored
class Choices(NamedTuple):
    """The colony's partners among those that space alone gives."""

    space: AlignedSpace
    partners: Measure  # effective partners of an ant; only described
    n_candidates: float  # the mean number that an ant could choose from
    certain_reach: float  # the tests use only the candidates that are this near
    n_tested: int  # contacts that offered a choice among those
    measures: dict[str, Measure]  # empty if too few contacts offer a choice


def compare_choices(
    log: Log,
    bouts: Log,
    space: AlignedSpace,
    runs: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Choices:
    """`bouts` is the log with one row for each bout."""
    everyone = find_candidates(log, bouts, space, lambda share: progress(share / 2))
    n_ants, step = space.positions.n_ants, 0.5 / (2 * DESCRIBED_RUNS + runs)

    def draws(candidates: Candidates, count: int) -> Iterator[np.ndarray]:
        for drawn in _draw_partners(bouts, candidates, n_ants, count, rng):
            progress(step)
            yield drawn

    def partners_with(entries: np.ndarray) -> float:
        sides, (row, side) = np.array(bouts.sides), np.divmod(everyone.choice[entries], 2)
        sides[1 - side, row] = everyone.ant[entries]
        return float(effective_partners(sides[0], sides[1], n_ants).mean())

    null = np.array([partners_with(drawn) for drawn in draws(everyone, DESCRIBED_RUNS)])
    partners = Measure(partners_with(_chosen(everyone)), null, RESOLUTION)

    certain_reach = _certain_reach(everyone) if len(everyone.ant) else space.reach
    candidates = everyone.where(everyone.distance <= certain_reach * (1 + 1e-9))
    chosen, measures = _chosen(candidates), {}
    n_tested = int((_list_sizes(candidates)[chosen] > 1).sum())
    if n_tested >= LEAST_CONTACTS:
        expected = np.zeros(len(candidates.ant))
        for drawn in draws(candidates, DESCRIBED_RUNS):
            expected[drawn] += 1 / DESCRIBED_RUNS
        scores = [_earlier_excess(bouts, candidates, expected, n_ants), _load_ranks(candidates)]
        means = np.array([[s[drawn].mean() for s in scores] for drawn in draws(candidates, runs)])
        excess, rank = (float(score[chosen].mean()) for score in scores)
        measures["favourites"] = Measure(excess, means[:, 0], FAVOURITES_RESOLUTION, side=1)
        if log.has_volumes:
            measures["hunger"] = Measure(rank, means[:, 1], HUNGER_RESOLUTION, side=-1)
    n_candidates = len(everyone.ant) / max(everyone.is_chosen.sum(), 1)
    return Choices(space, partners, float(n_candidates), certain_reach, n_tested, measures)


def _chosen(candidates: Candidates) -> np.ndarray:
    """The entry of each contact's real partner, once for each contact."""
    entries = np.flatnonzero(candidates.is_chosen)
    return entries[np.unique(candidates.choice[entries] // 2, return_index=True)[1]]


def _list_sizes(candidates: Candidates) -> np.ndarray:
    """For each entry, how many candidates its choice has."""
    return np.bincount(candidates.choice)[candidates.choice]


def _certain_reach(candidates: Candidates) -> float:
    """The distance up to which a neighbour is about as likely to be chosen as one close by.

    Errors in the tracks blur the edge of the reach. An ant that stays just beyond it would look
    like a neighbour who is shunned.
    """
    order = candidates.distance.argsort(kind="stable")
    observed = candidates.is_chosen[order].cumsum()
    expected = (1 / _list_sizes(candidates))[order].cumsum()
    half = np.searchsorted(observed, observed[-1] / 2)
    surplus = observed - LEAST_RELATIVE_CHANCE * observed[half] / expected[half] * expected
    return float(candidates.distance[order][half + surplus[half:].argmax()])


def _earlier_excess(
    bouts: Log, candidates: Candidates, expected: np.ndarray, n_ants: int
) -> np.ndarray:
    """For each entry, by how many percent that pair had so far met more often than expected."""
    row, side = np.divmod(candidates.choice, 2)
    pair = pair_numbers(np.array(bouts.sides)[side, row], candidates.ant, n_ants)
    counts = pd.DataFrame({"observed": 0.0, "expected": expected})
    counts.loc[_chosen(candidates), "observed"] = 1
    this_moment = counts.groupby([pair, bouts.time[row]]).cumsum()
    earlier = counts.groupby(pair).cumsum() - this_moment + PRIOR_CONTACTS
    return 100 * (earlier["observed"] / earlier["expected"] - 1).to_numpy()


def _load_ranks(candidates: Candidates) -> np.ndarray:
    """For each entry, her load's percentile among the candidates. It is 50 if it is unknown."""
    loads = pd.Series(candidates.load).groupby(candidates.choice)
    return 100 * ((loads.rank() - 0.5) / loads.transform("count")).fillna(0.5).to_numpy()


def _draw_partners(
    bouts: Log, candidates: Candidates, n_ants: int, count: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """For each null colony, the entry that is drawn for each contact with candidates.

    Of several contacts at one moment, the earlier ones take their ants away from the later ones.
    A log does not show that order, nor always who chose, so both are drawn as the model makes
    them likely.
    """
    rows, sides = np.arange(len(bouts.time)), np.column_stack(bouts.sides)
    starts = np.searchsorted(candidates.choice, np.arange(2 * len(rows) + 1))
    real = np.full(2 * len(rows), -1)
    real[candidates.choice[candidates.is_chosen]] = np.flatnonzero(candidates.is_chosen)
    moment = np.searchsorted(bouts.time, bouts.time)
    has_food = first_meals(bouts)[sides] < moment[:, np.newaxis]
    # Only a fed ant chooses, and one with few candidates is the likelier to pick this partner.
    sizes = np.diff(starts).reshape(-1, 2)
    weights = np.where(sizes > 0, (has_food + 1e-6) / sizes.clip(1), 0)
    is_drawn = sizes.any(axis=1)
    for _ in range(count):
        toss, turn, pick = rng.random((3, len(rows)))
        side = (toss * weights.sum(axis=1) < weights[:, 1]).astype(np.int64)
        # A fed partner was chosen before her own turn came, so such contacts tend to be early.
        turn = np.where(has_food[rows, 1 - side], 1 - np.sqrt(1 - turn), turn)
        choices = (2 * rows + side)[np.argsort(moment + turn)]
        yield _pick(choices, moment, sides, real, starts, candidates.ant, n_ants, pick)[is_drawn]


@compiled
def _pick(
    choices: np.ndarray,
    moment: np.ndarray,
    sides: np.ndarray,
    real: np.ndarray,
    starts: np.ndarray,
    ant: np.ndarray,
    n_ants: int,
    pick: np.ndarray,
) -> np.ndarray:
    """For each choice in turn, an entry among those whom no earlier contact has just taken."""
    taken_at, drawn = np.full(n_ants + 1, -1), np.zeros(len(choices), np.int64)
    free = np.zeros(n_ants, np.int64)
    for choice in choices:
        row, n_free = choice // 2, 0
        drawn[row] = real[choice]
        if real[choice] >= 0 and taken_at[ant[real[choice]]] != moment[row]:
            for entry in range(starts[choice], starts[choice + 1]):
                if taken_at[ant[entry]] != moment[row]:
                    free[n_free], n_free = entry, n_free + 1
            drawn[row] = free[int(pick[row] * n_free)]
        taken_at[sides[row, 0]] = taken_at[sides[row, 1]] = moment[row]
    return drawn

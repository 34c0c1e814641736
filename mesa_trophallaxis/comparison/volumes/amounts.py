"""The tests that need volumes: the log among imitations of it under the paper's rule.

An imitation keeps the log's own contacts, so these tests do not depend on how the ants move.
"""

from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ...support.old_paths import accept_other_length
from ..contacts import meeting
from ..contacts.bouts import Bouts
from ..inference import Measure, Progress, nearest, regressed_to
from ..record import Log
from .imitation import DONOR_LOAD, ImitatedColony, draw_colony, imitate
from .rule import Rule, find_rule
from .traits import Traits, traits_of

LEAST_EXCHANGES = 20  # of food between ants whose loads are known
EXTRA_IMITATIONS = 500  # imitations beyond `runs`, from which those most like the log are chosen
BATCH_SIZE = 100_000  # amounts that are imitated in one batch
CLOSEST = 25  # of the flawless imitations, whose parameters the test of evenness takes


@checkpoints.stored
class Amounts(NamedTuple):
    """The rule, and the tests that need volumes."""

    rule: Rule
    measures: dict[str, Measure]
    curves: np.ndarray  # the colony's intake at `curve_events`, and then its null colonies'


accept_other_length(Amounts, 6)


def is_large_enough(log: Log) -> bool:
    """Whether the log has enough contacts, and enough exchanges of food among them."""
    n_exchanges = int((log.amount[log.is_inside] > 0).sum()) if log.has_volumes else 0
    return n_exchanges >= LEAST_EXCHANGES and meeting.is_large_enough(log)


def compare_amounts(
    log: Log, bouts: Bouts, runs: int, rng: np.random.Generator, progress: Progress
) -> Amounts:
    """Find the rule and make the tests. The log must pass `is_large_enough`."""

    def imitated(colonies: list[ImitatedColony], rng: np.random.Generator, work: float) -> Traits:
        batches, size = [], max(BATCH_SIZE // max(len(log.time), log.n_ants), 1)
        for start in range(0, len(colonies), size):
            amounts = imitate(log, bouts.gift_row, colonies[start : start + size], rng)
            batches.append(traits_of(log, bouts.gift_row, amounts))
            progress(work * len(amounts) / len(colonies) / 2)  # half is for finding the rule
        return Traits(*map(np.concatenate, zip(*batches, strict=True)))

    own = traits_of(log, bouts.gift_row, log.amount[np.newaxis])
    rule = find_rule(own.rule, imitated)

    nulls = imitated(
        [draw_colony(DONOR_LOAD, rng) for _ in range(EXTRA_IMITATIONS + 3 * runs)], rng, 0.7
    )
    odds = rule.odds_against_paper(np.vstack([own.rule, nulls.rule[:runs]])).clip(0)
    curves = _curves_like(own, nulls, rng.permutation(runs))
    gaps = np.sqrt(((curves - curves.mean(axis=0)) ** 2).mean(axis=1))

    # Flaws make loads look less even, so it is flawless colonies that the log must beat.
    pilots = [draw_colony(DONOR_LOAD, rng, is_flawed=False) for _ in range(EXTRA_IMITATIONS)]
    closest = nearest(own.gift_sizes[0], imitated(pilots, rng, 0.1).gift_sizes, CLOSEST)
    flawless = imitated([pilots[each] for each in rng.choice(closest, runs)], rng, 0.2)

    measures = {
        "shape": Measure(gaps[0], gaps[1:], 2e-3, side=1),
        "evenness": Measure(own.gini[0], flawless.gini, 0.005, side=-1),
        "amounts": Measure(odds[0], odds[1:], 0.25, side=1),
    }
    return Amounts(rule, measures, curves)


def _curves_like(own: Traits, others: Traits, order: np.ndarray) -> np.ndarray:
    """Intake curves that have the colony's area, which says only how far the filling got."""
    area, areas = (each.curve.mean(axis=1, keepdims=True) for each in (own, others))
    rows = nearest(area[0], areas, len(order))[order]
    return np.vstack([own.curve, regressed_to(area[0], areas[rows], others.curve[rows])])

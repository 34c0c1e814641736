"""What a log tells beyond the intake: evenness, partners, amounts, and whether food balances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .inference import Measure
from .matching import events_until, likely_refills, schedule_of
from .null_model import Habits, loads_before, play
from .record import Log, Record

EVENNESS_AT = 0.75  # of the intake; at the end of a long record all crops are full anyway
AMOUNTS_UNTIL = 0.9  # later, amounts are so small that their rounding would decide
LEAST_EXCHANGES, LEAST_ANTS = 20, 5
QUANTILES = np.linspace(0, 1, 41)


class Profile(NamedTuple):
    """One colony, real or null."""

    gini: float
    partners: float
    donor_weight: float
    space_weight: float
    load_quantiles: np.ndarray  # over the mean load
    partner_quantiles: np.ndarray


class Sharing(NamedTuple):
    """The colony among its matched null colonies."""

    observed: Profile
    nulls: list[Profile]
    measures: dict[str, Measure]
    partners_if_shuffled: float  # by chance, if each ant gave and received as often as it did


def gini(loads: np.ndarray) -> float:
    """0 if all hold the same, and near 1 if one holds all."""
    weights = 2 * np.arange(len(loads)) - len(loads) + 1
    return float(weights @ np.sort(loads) / (len(loads) * max(loads.sum(), 1e-300)))


def effective_partners(donor: np.ndarray, receiver: np.ndarray, n_ants: int) -> np.ndarray:
    """For each ant that met any: 1/Σp², where p is each partner's share of its contacts."""
    low, high = np.minimum(donor, receiver), np.maximum(donor, receiver)
    pairs, counts = np.unique((low * n_ants + high)[low >= 0], return_counts=True)
    ants, counts = np.concatenate(np.divmod(pairs, n_ants)), np.tile(counts, 2)
    contacts, squares = np.bincount(ants, counts), np.bincount(ants, counts**2)
    return contacts[contacts > 0] ** 2 / squares[contacts > 0] if len(ants) else np.zeros(1)


def weights(amount: np.ndarray, donor_load: np.ndarray, receiver_load: np.ndarray) -> np.ndarray:
    """Standardised regression of the amount on the donor's load and the recipient's space."""
    columns = np.array([donor_load.clip(0), -receiver_load.clip(0), amount])
    if len(amount) < 3:
        return np.zeros(2)
    columns -= columns.mean(axis=1, keepdims=True)
    spread = columns.std(axis=1, keepdims=True)
    columns /= np.where(spread > 1e-9 * amount.max(), spread, np.inf)
    moments = np.einsum("ik,jk->ij", columns, columns)
    return np.linalg.lstsq(moments[:2, :2], moments[:2, 2], rcond=1e-9)[0]


def compare_sharing(
    record: Record,
    log: Log,
    habits: Habits,
    runs: int,
    rng: np.random.Generator,
    report: Callable[[float], object],
) -> Sharing | None:
    """None if the log is too small."""
    if log.is_inside.sum() < LEAST_EXCHANGES or log.n_ants - log.first_inside < LEAST_ANTS:
        return None
    moment, end = (events_until(record, log, share) for share in (EVENNESS_AT, AMOUNTS_UNTIL))

    def profile(donor: np.ndarray, receiver: np.ndarray, amount: np.ndarray) -> Profile:
        given, taken = (
            np.bincount(side[:moment] + 2, amount[:moment], log.n_ants + 2)[2 + log.first_inside :]
            for side in (donor, receiver)
        )
        loads, partners = taken - given, effective_partners(donor, receiver, log.n_ants)
        before = loads_before(donor[:end], receiver[:end], amount[:end], log.n_ants)
        inside = np.minimum(donor[:end], receiver[:end]) >= log.first_inside
        donor_weight, space_weight = weights(*(each[inside] for each in (amount[:end], *before)))
        return Profile(
            gini(loads),
            partners.mean(),
            donor_weight,
            space_weight,
            np.quantile(loads / max(loads.mean(), 1e-300), QUANTILES),
            np.quantile(partners, QUANTILES),
        )

    schedule, nulls = schedule_of(log), []
    for refill in rng.choice(likely_refills(log, habits, moment, rng), runs):
        nulls.append(profile(*play(schedule, habits._replace(refill=float(refill)), rng)))
        report(1 / runs)
    observed = profile(log.donor, log.receiver, log.amount)

    def measure(value: Callable[[Profile], float], resolution: float) -> Measure:
        return Measure(value(observed), np.array([value(null) for null in nulls]), resolution)

    measures = {
        "evenness": measure(lambda colony: colony.gini, 1e-3),
        "partners": measure(lambda colony: colony.partners, 1e-2),
    }
    if log.is_inside[:end].sum() >= LEAST_EXCHANGES:
        measures["amounts"] = measure(lambda colony: colony.donor_weight, 1e-2)
    donor, receiver = log.donor[log.donor >= 0], log.receiver[log.donor >= 0]
    shuffled = [
        effective_partners(donor[donor != other], other[donor != other], log.n_ants).mean()
        for other in (rng.permutation(receiver) for _ in range(10))
    ]
    return Sharing(observed, nulls, measures, float(np.mean(shuffled)))


class Balance(NamedTuple):
    """What a replay from empty crops leaves unexplained."""

    overdrawn_ants: int  # those that at some time gave more than they had received
    missing_food: float  # the least that they must have had from elsewhere


def balance(record: Record, log: Log) -> Balance:
    """A shortfall under 1% of the mean load is put down to rounding."""
    donor_load, _ = loads_before(log.donor, log.receiver, log.amount, log.n_ants)
    inside, shortfall = log.donor >= log.first_inside, np.zeros(log.n_ants)
    np.maximum.at(shortfall, log.donor[inside], (log.amount - donor_load)[inside])
    overdrawn = shortfall > 0.01 * record.total_intake / log.n_ants
    return Balance(int(overdrawn.sum()), float(shortfall[overdrawn].sum()))

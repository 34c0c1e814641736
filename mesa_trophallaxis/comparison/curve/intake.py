"""The intake curve: its time scale and capacity, and whether the rest of its shape is the null's.

Both fitted values follow from how far the filling had got when the record ended, and that shows
in the area under the curve, once scaled to run from 0 to 1. So each null colony is stopped at the
moment when its area equals the observed one. The spread of those moments gives the intervals,
and the colonies, each fitted like the real one, give the shapes that chance produces.
"""

from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ...parameters import SOURCE_ID
from ..inference import Interval, Measure, Progress, p_values
from ..record import Record
from .null_model import MixedColony, fill

POINTS, LEAST_POINTS = 60, 8
MOST_ANTS = 200  # a larger colony is steadier, so this errs on the safe side
SIMULATED_SPAN, LONGEST_SPAN = 8, 30  # in time scales; by the first a colony is 99.97% full
ROUNDING = 1e-3  # of a sum of rounded amounts; the capacity is never known better than that
LEAST_PROGRESS = 0.75  # a record that ends before this share of capacity only extrapolates to it
USUAL_SHARE = 0.2  # for a log with no exchange to estimate σ from
USUAL_ANTS = 50  # for a curve whose colony is of unknown size
SHARE_GROUPS = [(0.03, 0.06, 0.1, 0.15, 0.2), (0.25, 0.3, 0.4, 0.5), (0.6, 0.7, 0.85, 1.0)]


Family = tuple[MixedColony, tuple[float, ...]]  # its runs take these values of σ in turn


def _variant(n_ants: int, feeds_full: bool, pairs_per_ant: float = 0.5) -> MixedColony:
    """A colony that has `pairs_per_ant` × `n_ants` exchanges between two feedings."""
    n_ants = min(max(n_ants, 2), MOST_ANTS)
    ticks = int(np.clip(np.ceil(2 * pairs_per_ant - 0.1), 1, 5))
    pairs = min(round(pairs_per_ant * n_ants / ticks), n_ants // 2)
    return MixedColony(n_ants, feeds_full, ticks, pairs)


def _families(record: Record, share: float | None, n_ants: int | None) -> list[Family]:
    """The kinds of null colony to fit. A log with feedings at the source narrows them down."""
    log = record.log
    if log is None or log.n_foragers:
        size = log.n_ants - log.first_inside if log else n_ants or USUAL_ANTS
        # If full ants queue, any σ gives the paper's exponential law.
        return [(_variant(size, True), (0.1,)), *((_variant(size, False), b) for b in SHARE_GROUPS)]
    is_feeding, is_idle = log.donor == SOURCE_ID, log.amount == 0
    # Several sources feed at the same moments, so the exchanges in between are shared out.
    _, first, at_once = np.unique(log.time[is_feeding], return_index=True, return_counts=True)
    between = np.diff(np.flatnonzero(is_feeding)[first]) / at_once[:-1] - 1
    middle = between[len(between) // 4 : len(between) // 2 + 1]
    pairs = float(np.median(middle)) / log.n_ants if len(middle) else 0
    # Late in a log, rounding can make any feeding look empty, and early on a few.
    surely_queue = (is_feeding & is_idle)[: record.events_until(0.9)].sum() > 3
    never_queue = is_idle.any() and not is_idle[is_feeding].any()
    queueing = [True] if surely_queue else [False] if never_queue else [False, True]
    shares = (USUAL_SHARE if share is None else min(share, 1.0),)
    return [(_variant(log.n_ants, each, pairs), shares) for each in queueing]


@checkpoints.stored
class FamilyFit(NamedTuple):
    """Null colonies fitted to the record."""

    curves: np.ndarray  # (run, point), in the record's units
    time_scales: np.ndarray
    capacities: np.ndarray
    shape: Measure
    roughness: float  # the record's scatter over the null's, if it had to be added; else 1


@checkpoints.stored
class IntakeFit(NamedTuple):
    """What the intake curve tells."""

    time: np.ndarray
    best: FamilyFit
    time_scale: Interval
    capacity: Interval


def points_to_fit(record: Record) -> tuple[np.ndarray, np.ndarray] | None:
    """The curve without the wait before it and a long plateau after it, at up to 60 times."""
    time, intake = record.time, record.intake
    waiting = np.flatnonzero(intake[: np.argmax(intake >= intake.max() / 2)] <= 0.02 * intake.max())
    first = waiting[-1] + 1 if len(waiting) else 0
    is_nearly_done = intake >= 0.9 * intake.max() + 0.1 * intake[first]
    end = time[first] + 3 * (time[is_nearly_done.argmax()] - time[first])
    last = min(np.searchsorted(time, end), len(time) - 1)
    time, intake = time[first : last + 1], intake[first : last + 1]
    if len(time) < LEAST_POINTS or intake[-1] <= intake[0]:
        return None
    even = np.linspace(time[0], time[-1], min(POINTS, len(time)))
    if record.log is not None:
        return even, np.interp(even, time, intake)
    rows = np.arange(len(time)) if len(time) <= POINTS else np.unique(np.searchsorted(time, even))
    return (time[rows], intake[rows]) if len(rows) >= LEAST_POINTS else None


def fit_intake(
    record: Record,
    share: float | None,
    n_ants: int | None,
    runs: int,
    rng: np.random.Generator,
    progress: Progress,
) -> IntakeFit | None:
    """None if the record has too few points. The intervals span every family that fits."""
    if (points := points_to_fit(record)) is None:
        return None
    time, intake = points
    was_measured = record.log is None and bool((np.diff(record.intake) < 0).any())
    matches, families = [], _families(record, share, n_ants)
    for colony, shares in families:
        filled = []
        for each in islice(cycle(shares), runs):
            filled.append(fill(colony, each, SIMULATED_SPAN * colony.n_ants, rng))
            progress(1 / runs / len(families))
        matches.append(
            _fit_family(np.array(filled), colony.n_ants, time, intake, was_measured, rng)
        )
    goodness = [(p_values([match.shape])[0], -match.shape.effect) for match in matches]
    best = matches[goodness.index(max(goodness))]
    fitting = [m for m, (p, _) in zip(matches, goodness, strict=True) if p > 0.01] or [best]
    capacity = _interval([match.capacities for match in fitting], record.total_intake)
    capacity = capacity._replace(
        low=capacity.low * (1 - ROUNDING), high=capacity.high * (1 + ROUNDING)
    )
    time_scale = _interval([match.time_scales for match in fitting], 0)
    is_nearly_full = record.total_intake >= LEAST_PROGRESS * capacity.estimate
    if not (is_nearly_full and capacity.high <= 2 * capacity.low):
        capacity, time_scale = (
            Interval(np.nan, each.low, np.nan) for each in (capacity, time_scale)
        )
    return IntakeFit(time, best, time_scale, capacity)


def _interval(samples: list[np.ndarray], otherwise: float) -> Interval:
    """The first sample's median, and the range of all. An infinite low becomes `otherwise`."""
    ends = np.array([np.quantile(each, [0.025, 0.5, 0.975], method="nearest") for each in samples])
    low = ends[:, 0].min()
    return Interval(float(ends[0, 1]), float(low if low < np.inf else otherwise), ends[:, 2].max())


def _scaled(curves: np.ndarray) -> np.ndarray:
    """From 0 at the first point to 1 at the last."""
    risen = curves - curves[..., :1]
    return risen / np.maximum(risen[..., -1:], 1e-12 * np.abs(curves).max())


def _roughness(curves: np.ndarray) -> np.ndarray:
    """How much each curve zigzags: the root mean square of its second differences."""
    return np.sqrt((np.diff(curves, 2) ** 2).mean(axis=-1))


def _fit_family(
    filled: np.ndarray,
    n_ants: int,
    time: np.ndarray,
    intake: np.ndarray,
    was_measured: bool,
    rng: np.random.Generator,
) -> FamilyFit:
    """Stretch each null colony's curve, a row of `filled`, until it has the record's area.

    `was_measured` says that the record's scatter is an error of measurement, not of foraging.
    """
    stretch, observed, rise = _scaled(time), _scaled(intake), intake[-1] - intake[0]
    runs, shortest = np.arange(len(filled))[:, np.newaxis], 2 / n_ants

    def at(scaled_time: np.ndarray) -> np.ndarray:
        """Each null colony's mean load at its own times, which are in time scales."""
        place = np.minimum(scaled_time * n_ants, filled.shape[1] - 1.000001)
        before = place.astype(int)
        step = filled[runs, before + 1] - filled[runs, before]
        return filled[runs, before] + (place - before) * step

    def stop_each(noise: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By bisection: each colony's span in time scales, and its curve without and with noise."""
        span = np.full(runs.shape, np.sqrt(shortest * LONGEST_SPAN))
        factor = np.sqrt(LONGEST_SPAN / shortest)
        for _ in range(16):
            start = max(intake[0], 0) / intake[-1] * at(span)  # early on, time and intake agree
            held = at(start + span * stretch)
            curves = held + noise * (held[:, -1:] - held[:, :1])
            areas = np.trapezoid(_scaled(curves) - observed, stretch)[:, np.newaxis]
            factor = np.sqrt(factor)
            span = np.where(areas > 0, span / factor, span * factor)
        return span[:, 0], held, curves

    spans, held, curves = stop_each(0.0)
    typical = _scaled(curves).mean(axis=0)
    own, nulls = _roughness(observed - typical), _roughness(_scaled(curves) - typical)
    roughness = 1.0
    if own > np.quantile(nulls, 0.9):
        # Errors of measurement, or irregular foraging, must not pass for a difference of shape.
        roughness = float(own / max(np.median(nulls), 1e-3 * own))
        noise = rng.normal(size=curves.shape)
        if not was_measured:
            noise = (noise * np.sqrt(np.diff(typical, prepend=0).clip(0))).cumsum(axis=1)
        excess = np.sqrt(own**2 - np.median(nulls) ** 2)  # as uncertain as any run's roughness
        spans, held, curves = stop_each(noise * excess / _roughness(noise)[:, np.newaxis])
        held = curves if was_measured else held  # food that a log counts is surely in

    everyone = np.vstack([observed, _scaled(curves)])
    gaps = np.sqrt(((everyone - everyone.mean(axis=0)) ** 2).mean(axis=1))
    taken = np.maximum(held[:, -1] - held[:, 0], 1e-12)
    is_unbounded = spans < 1.01 * shortest  # straighter than this colony ever was
    return FamilyFit(
        curves=intake[0] + rise * everyone[1:],
        time_scales=np.where(is_unbounded, np.inf, (time[-1] - time[0]) / spans),
        capacities=np.where(is_unbounded, np.inf, intake[0] + rise * (1 - held[:, 0]) / taken),
        shape=Measure(gaps[0], gaps[1:], resolution=5e-4, side=1),
        roughness=roughness,
    )

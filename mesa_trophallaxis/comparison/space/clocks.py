"""Whether a log and tracks are on one clock: no other clock may bring the partners closer."""

from dataclasses import replace

import numpy as np

from ...support.checks import InputError
from ...tabular.clock import DAY, FRAMES, Clock
from ...tabular.notes import Caution, rounded
from ...tracks.value import Tracks
from ..record import Log
from .positions import LEAST_CONTACTS, Positions, are_nearer, evenly_spaced, partner_distances

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
SHIFTS, FACTORS = 2000, 500  # how many other clocks are tried
MOST_SEARCHED = 100  # contacts with which they are tried
WHERE_TO_GIVE = "in Tracks.read, or after --track-option"


def on_logs_clock(tracks: Tracks, clock: Clock, notes: list[str]) -> Tracks:
    """Convert what both files state: their units of time, and their first days."""
    own, factor, shift = tracks.clock, 1.0, 0.0
    if own.unit != clock.unit and {own.unit, clock.unit} <= SECONDS.keys():
        factor = SECONDS[own.unit] / SECONDS[clock.unit]
        notes.append(f"The tracks' times were converted from {own.unit} to {clock.unit}.")
    elif own.unit == FRAMES and clock.unit in SECONDS:
        raise InputError(
            f"The log is timed in {clock.unit}, and the tracks in frames. Give their frame_rate= "
            f"{WHERE_TO_GIVE}."
        )
    if own.first_day and clock.first_day:
        shift = DAY * (own.first_day - clock.first_day).days
    if (factor, shift) == (1, 0):
        return tracks
    start, interval = factor * tracks.start + shift, factor * tracks.frame_interval
    return replace(tracks, start=start, frame_interval=interval, clock=clock)


def on_replays_clock(tracks: Tracks, contacts: Log, notes: list[str]) -> Tracks:
    """A replay counts its time from the first frame, so let the tracks do the same.

    Positions that the replay itself recorded are on its clock already, even if they start later.
    So the tracks are moved only if that brings the partners closer.
    """

    def typical_distance(each: Tracks) -> float:
        distances = partner_distances(contacts, Positions.of(contacts, each))
        return float(np.quantile(distances, 0.9)) if len(distances) >= LEAST_CONTACTS else np.inf

    if tracks.start == 0:
        return tracks
    from_zero = replace(tracks, start=0)
    if typical_distance(from_zero) >= typical_distance(tracks):
        return tracks
    notes.append("The log is of a replay, so its time 0 is taken as the tracks' first frame.")
    return from_zero


def _best_guess(
    contacts: Log, positions: Positions, factors: np.ndarray, shifts: np.ndarray
) -> tuple[float, float, float]:
    """Of the guesses that the tracks' time is `factor * time + shift`, the best.

    Returns the typical distance between partners with it, and its factor and shift.
    """
    factors, shifts = np.broadcast_arrays(factors, shifts)
    times = positions.on_frames(factors[:, np.newaxis] * contacts.time + shifts[:, np.newaxis])
    distances = np.sort(positions.distances(times, contacts.donor, contacts.receiver))
    n_seen = (~np.isnan(distances)).sum(axis=1)  # NaN is sorted last
    typical = distances[np.arange(len(times)), (0.85 * n_seen).astype(int)]
    typical[n_seen < len(contacts.time) / 2] = np.inf
    return typical.min(), factors[typical.argmin()], shifts[typical.argmin()]


def _best_clock(contacts: Log, positions: Positions) -> tuple[float, float]:
    """The factor or the shift that brings partners nearest: a wide search, then a fine one."""
    tracks, few, one = positions.tracks, evenly_spaced(contacts, MOST_SEARCHED), np.ones(1)
    frame, end = tracks.frame_interval, tracks.start + tracks.duration
    first, last = contacts.time[[0, -1]]
    anywhere, step = np.linspace(tracks.start - last, end - first, SHIFTS, retstep=True)
    shifts = frame * np.append(np.arange(-30, 31), (anywhere / frame).round())
    shift = _best_guess(few, positions, one, shifts)[2]
    offsets = np.unique(np.append(np.arange(-3, 4), np.linspace(-step, step, 101) / frame).round())
    by_shift = _best_guess(contacts, positions, one, shift + frame * offsets)

    rates = np.array([1 / frame, 10, 15, 24, 25, 30, 50, 60, 1000, 3600])
    factors = np.append(rates, 1 / rates)
    if last > 0 and end > 0:
        scanned = end / last * np.geomspace(0.3, 1.5, FACTORS)
        factors = np.append(factors, _best_guess(few, positions, scanned, np.zeros(1))[1])
    by_factor = _best_guess(contacts, positions, factors, np.zeros(1))
    return by_factor[1:] if by_factor[0] < by_shift[0] else by_shift[1:]


def check_clock(contacts: Log, positions: Positions, clock: Clock, original: Tracks) -> list[str]:
    """Refuse a clock that is clearly wrong, and warn of one that may be a little off."""
    tracks, (factor, shift) = positions.tracks, _best_clock(contacts, positions)
    times = positions.on_frames(factor * contacts.time + shift)
    now = partner_distances(contacts, positions, positions.on_frames(contacts.time))
    then = partner_distances(contacts, positions, times)
    end = tracks.start + tracks.duration
    n_within = ((contacts.time >= tracks.start) & (contacts.time <= end)).sum()
    is_apart = n_within < min(LEAST_CONTACTS, len(contacts.time) / 2)
    if is_apart:  # the guess must then beat the same contacts at the wrong times
        now = partner_distances(contacts, positions, times[::-1])

    if factor == 1:
        start = original.start - shift * original.frame_interval / tracks.frame_interval
        advice = (
            f"Partners stand closer together if the tracks start about {rounded(abs(shift), 4)} "
            f"{clock.unit or 'time units'} {'earlier' if shift > 0 else 'later'}. Check that, and "
            f"give start={start:.12g} {WHERE_TO_GIVE}."
        )
    else:
        advice = (
            f"Partners stand closer together if 1 in the log's time is about {rounded(factor)} in "
            "the tracks', so the units of time or the frame rate probably differ. State the log's "
            "unit with --time-unit, and give the tracks' time_unit= or frame_rate= "
            f"{WHERE_TO_GIVE}."
        )
    is_better = are_nearer(then, now)
    if is_better or is_apart:
        own = original.clock
        unsure = (
            f"Give the first frame's time as start= {WHERE_TO_GIVE}, and check the units of time."
        )
        raise InputError(
            "The clocks of the log and the tracks do not agree. The log's contacts run from "
            f"{clock.show(contacts.time[0])} to {clock.show(contacts.time[-1])}, and the tracks "
            f"from {own.show(original.start)} to {own.show(original.start + original.duration)}. "
            f"{advice if is_better else unsure}"
        )
    # A small shift leaves most partners together, but parts those of the shortest bouts.
    are_enough = min(len(now), len(then)) >= MOST_SEARCHED
    if are_enough and (now > 1.2 * np.quantile(then, 0.95)).mean() > 0.1:
        return [Caution(f"The clocks of the log and the tracks may differ a little. {advice}")]
    return []

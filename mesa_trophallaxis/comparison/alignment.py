"""Whether a log and tracks are of the same ants, on the same clock and in the same units.

Ants that share food stand side by side. So if partners are far apart in the tracks, something
does not agree, and the change that brings them together names the cause.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.stats import mannwhitneyu

from ..nest import Nest
from ..nest.arrays import in_sight_each
from ..support.checks import InputError
from ..tabular.clock import DAY, FRAMES, Clock
from ..tabular.notes import Caution, Detail, counted, percent, rounded
from ..tabular.table import quoted
from ..tracks.in_nest import check_fit
from ..tracks.value import Tracks
from .positions import Positions
from .record import Log

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
LEAST_CONTACTS = 20  # with both ants seen
MOST_CHECKED, MOST_SEARCHED = 2000, 100  # contacts
SHIFTS, FACTORS = 2000, 500  # how many other clocks are tried
NEARER, SURE = 0.8, 1e-7  # partners count as nearer at this ratio of distances, and this p-value
MANY = 0.1  # the share of left-out contacts that gets a warning
NO_NEARER = "In the tracks, partners are not clearly nearer to each other than to other ants"
SETTING = "in Tracks.read, or after --track-option"


class Setting(NamedTuple):
    """What the user gave besides the log."""

    tracks: Tracks
    nest: Nest | None
    reach: float | None


class Space(NamedTuple):
    """Tracks that have been matched to a log."""

    positions: Positions
    nest: Nest | None
    reach: float
    is_reach_given: bool
    distances: np.ndarray  # between the partners, in the contacts that the tracks show
    notes: list[str]


def align(log: Log, clock: Clock, setting: Setting) -> Space:
    """Match tracks to a log that has one row for each bout, or say why they do not match."""
    tracks, nest = setting.tracks, setting.nest
    notes = [f"{str(tracks).splitlines()[0]}", *tracks.notes]
    notes += check_fit(tracks, nest) if nest else []
    contacts = log.rows(log.donor >= 0)
    positions = Positions.of(log, _on_logs_clock(tracks, clock, notes))
    notes += _check_tags(contacts, positions)
    sample = _evenly(contacts, MOST_CHECKED)
    notes += _check_clock(sample, positions, clock, tracks)

    distances = _distances(contacts, positions)
    if len(distances) < LEAST_CONTACTS:
        raise InputError(
            f"The tracks see both ants in only {len(distances):,} of the log's "
            f"{len(contacts.time):,} contacts, and the tests need {LEAST_CONTACTS}."
        )
    if lost := len(contacts.time) - len(distances):
        text = (
            f"Left out of the tests with tracks: {counted(lost, 'contact')} "
            f"({percent(lost, len(contacts.time))}) at times when the tracks lack one of the ants."
        )
        notes.append(Caution(text) if lost > MANY * len(contacts.time) else Detail(text))
    are_near = _are_nearer(_distances(sample, positions), _between_strangers(sample, positions))
    if not are_near:
        _refuse_far_partners(sample, positions, setting.reach)
        notes.append(Caution(f"{NO_NEARER}. Check that the tags mean the same ants in both files."))
    reach = _estimate_reach(distances)
    notes += _check_stragglers(contacts, positions, reach)
    if setting.reach is not None:
        notes += _check_reach(setting.reach, reach, distances, are_near)
    notes += _check_frames(sample, positions, reach)
    notes += _check_walls(sample, positions, nest) if nest else []
    is_given = setting.reach is not None
    return Space(positions, nest, setting.reach or reach, is_given, distances, notes)


def _estimate_reach(distances: np.ndarray) -> float:
    """The distance of the farthest partners, without those of a misread tag or a lagging track."""
    plausible = distances[distances <= 3 * np.median(distances)]
    return float(plausible[plausible <= 1.1 * np.quantile(plausible, 0.95)].max())


def _evenly(contacts: Log, most: int) -> Log:
    return contacts.rows(np.arange(0, len(contacts.time), 1 + (len(contacts.time) - 1) // most))


def _distances(contacts: Log, positions: Positions, time: np.ndarray | None = None) -> np.ndarray:
    """Between the partners of each contact in which both are seen."""
    time = contacts.time if time is None else time
    distances = positions.distances(time, contacts.donor, contacts.receiver)
    return distances[~np.isnan(distances)]


def _between_strangers(contacts: Log, positions: Positions) -> np.ndarray:
    """Between each donor and other ants, taken in turn."""
    contacts = contacts.rows(np.arange(MOST_CHECKED) % len(contacts.time))
    steps = 1 + np.arange(len(contacts.time)) % (positions.n_ants - 1)
    strangers = (contacts.donor + steps) % positions.n_ants
    return _distances(replace(contacts, receiver=strangers), positions)


def _are_nearer(these: np.ndarray, those: np.ndarray) -> bool:
    """Whether the first distances are clearly the shorter, by more than luck."""
    if min(len(these), len(those)) < LEAST_CONTACTS:
        return False
    is_shorter = np.quantile(these, 0.8) < NEARER * np.quantile(those, 0.8)
    return bool(is_shorter and mannwhitneyu(these, those, alternative="less").pvalue < SURE)


def _on_logs_clock(tracks: Tracks, clock: Clock, notes: list[str]) -> Tracks:
    """Convert what both files state: their units of time, and their first days."""
    own, factor, shift = tracks.clock, 1.0, 0.0
    if own.unit != clock.unit and {own.unit, clock.unit} <= SECONDS.keys():
        factor = SECONDS[own.unit] / SECONDS[clock.unit]
        notes.append(f"The tracks' times were converted from {own.unit} to {clock.unit}.")
    elif own.unit == FRAMES and clock.unit in SECONDS:
        raise InputError(
            f"The log is timed in {clock.unit}, and the tracks in frames. Give their frame_rate= "
            f"{SETTING}."
        )
    if own.first_day and clock.first_day:
        shift = DAY * (own.first_day - clock.first_day).days
    if (factor, shift) == (1, 0):
        return tracks
    start, interval = factor * tracks.start + shift, factor * tracks.frame_interval
    return replace(tracks, start=start, frame_interval=interval, clock=clock)


def _check_tags(contacts: Log, positions: Positions) -> list[str]:
    has_track = positions.column >= 0
    is_tracked = has_track[contacts.donor] & has_track[contacts.receiver]
    ants = np.union1d(contacts.donor, contacts.receiver)
    lacking = sorted(contacts.tags[ant] for ant in ants[~has_track[ants]])
    spare = [positions.tracks.tags[place] for place in positions.column[len(contacts.tags) :]]
    if is_tracked.mean() < 0.5:
        others = f"The tracks have {quoted(spare, 4)} instead. " if spare else ""
        raise InputError(
            f"The tracks lack {len(lacking):,} of the log's {len(ants):,} tags: "
            f"{quoted(lacking, 4)}. {others}Either the files name the ants differently (give "
            f"tags= {SETTING}), or they are of different colonies."
        )
    notes: list[str] = []
    if lacking:
        notes.append(Caution(f"Ants of the log that have no track: {quoted(lacking, 5)}."))
    if spare:
        text = f"Tracked ants with no contact, who count as neighbours: {quoted(spare, 5)}."
        notes.append(text if lacking else Detail(text))
    return notes


def _nearest_clock(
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
    tracks, few, one = positions.tracks, _evenly(contacts, MOST_SEARCHED), np.ones(1)
    frame, end = tracks.frame_interval, tracks.start + tracks.duration
    first, last = contacts.time[[0, -1]]
    anywhere, step = np.linspace(tracks.start - last, end - first, SHIFTS, retstep=True)
    shifts = frame * np.append(np.arange(-30, 31), (anywhere / frame).round())
    shift = _nearest_clock(few, positions, one, shifts)[2]
    offsets = np.unique(np.append(np.arange(-3, 4), np.linspace(-step, step, 101) / frame).round())
    by_shift = _nearest_clock(contacts, positions, one, shift + frame * offsets)

    rates = np.array([1 / frame, 10, 15, 24, 25, 30, 50, 60, 1000, 3600])
    factors = np.append(rates, 1 / rates)
    if last > 0 and end > 0:
        scanned = end / last * np.geomspace(0.3, 1.5, FACTORS)
        factors = np.append(factors, _nearest_clock(few, positions, scanned, np.zeros(1))[1])
    by_factor = _nearest_clock(contacts, positions, factors, np.zeros(1))
    return by_factor[1:] if by_factor[0] < by_shift[0] else by_shift[1:]


def _check_clock(contacts: Log, positions: Positions, clock: Clock, original: Tracks) -> list[str]:
    """Refuse a clock that is clearly wrong, and warn of one that may be a little off."""
    tracks, (factor, shift) = positions.tracks, _best_clock(contacts, positions)
    times = positions.on_frames(factor * contacts.time + shift)
    now = _distances(contacts, positions, positions.on_frames(contacts.time))
    then = _distances(contacts, positions, times)
    end = tracks.start + tracks.duration
    n_within = ((contacts.time >= tracks.start) & (contacts.time <= end)).sum()
    is_apart = n_within < min(LEAST_CONTACTS, len(contacts.time) / 2)
    if is_apart:  # the guess must then beat the same contacts at the wrong times
        now = _distances(contacts, positions, times[::-1])

    if factor == 1:
        start = original.start - shift * original.frame_interval / tracks.frame_interval
        advice = (
            f"Partners stand closer together if the tracks start about {rounded(abs(shift), 4)} "
            f"{clock.unit or 'time units'} {'earlier' if shift > 0 else 'later'}. Check that, and "
            f"give start={start:.12g} {SETTING}."
        )
    else:
        advice = (
            f"Partners stand closer together if 1 in the log's time is about {rounded(factor)} in "
            "the tracks', so the units of time or the frame rate probably differ. State the log's "
            f"unit with --time-unit, and give the tracks' time_unit= or frame_rate= {SETTING}."
        )
    is_better = _are_nearer(then, now)
    if is_better or is_apart:
        own = original.clock
        unsure = f"Give the first frame's time as start= {SETTING}, and check the units of time."
        raise InputError(
            "The clocks of the log and the tracks do not agree. The log's contacts run from "
            f"{clock.show(contacts.time[0])} to {clock.show(contacts.time[-1])}, and the tracks "
            f"from {own.show(original.start)} to {own.show(original.start + original.duration)}. "
            f"{advice if is_better else unsure}"
        )
    is_sampled = min(len(now), len(then)) >= MOST_SEARCHED
    if is_sampled and (now > 1.2 * np.quantile(then, 0.95)).mean() > MANY:
        return [Caution(f"The clocks of the log and the tracks may differ a little. {advice}")]
    return []


def _refuse_far_partners(contacts: Log, positions: Positions, reach: float | None) -> None:
    """Partners are no nearer than strangers, which is right only if ants reach across the nest."""
    now = _distances(contacts, positions)
    for step in (1, -1):
        tags = [str(int(tag) + step) if tag.isdecimal() else tag for tag in contacts.tags]
        renamed = Positions.of(replace(contacts, tags=tuple(tags)), positions.tracks)
        if _are_nearer(_distances(contacts, renamed), now):
            raise InputError(
                f"The tags of the log and the tracks differ by one: the log's ant 5 seems to be "
                f"ant {5 + step} in the tracks. One file probably counts from 0, and the other "
                f"from 1. Rename the tracks' ants with tags= {SETTING}."
            )
    if reach is None or np.median(now) > reach:
        raise InputError(
            f"{NO_NEARER}: {rounded(np.median(now))} apart at the median. Probably the same tag "
            "means different ants in the two files, or they are of different recordings, or their "
            "clocks differ. If ants really reach so far, give their reach (--interaction-radius)."
        )


def _check_reach(given: float, found: float, distances: np.ndarray, are_near: bool) -> list[str]:
    n_beyond = int((distances > given * (1 + 1e-9)).sum())
    text = (
        f"interaction_radius is {rounded(given)}, but partners stand up to {rounded(found)} apart"
    )
    if 2 * given < found or (are_near and given > 5 * found):
        raise InputError(
            f"{text} in the tracks. Probably the units differ, as pixels and millimetres do. Give "
            "it in the tracks' unit, or leave it out to have it estimated."
        )
    if n_beyond > MANY * len(distances):
        share = percent(n_beyond, len(distances))
        return [Caution(f"{text}. The tests with tracks leave out the {share} beyond it.")]
    if are_near and given > 1.5 * found:
        return [Caution(f"{text} only, so space seems to explain less than it does.")]
    return []


def _check_stragglers(contacts: Log, positions: Positions, reach: float) -> list[str]:
    """A warning if many partners are far apart, with the ants whose tags may be mixed up."""
    distances = positions.distances(contacts.time, contacts.donor, contacts.receiver)
    is_far, is_seen = distances > 2 * reach, ~np.isnan(distances)
    n_far, n_seen = (
        np.bincount(np.array(contacts.sides)[:, rows].ravel(), minlength=len(contacts.tags))
        for rows in (is_far, is_seen)
    )
    suspects = np.flatnonzero((n_far >= 3) & (n_far >= 0.8 * n_seen))
    if not len(suspects) and is_far.sum() <= MANY / 2 * is_seen.sum():
        return []
    tags = quoted(sorted(contacts.tags[ant] for ant in suspects), 5)
    advice = (
        f"That is nearly always so for {tags}, whose tags may be mixed up."
        if len(suspects)
        else "Check the clocks, and whether the tracker confuses ants."
    )
    share = percent(int(is_far.sum()), int(is_seen.sum()))
    return [
        Caution(f"In {share} of the contacts the partners are far apart in the tracks. {advice}")
    ]


def _check_frames(contacts: Log, positions: Positions, reach: float) -> list[str]:
    """A warning if ants walk far between a contact and the nearest frame."""
    at_frame = positions.at(positions.on_frames(contacts.time), contacts.donor)
    walked = np.linalg.norm(positions.at(contacts.time, contacts.donor) - at_frame, axis=1)
    if np.nan_to_num(walked).mean() <= reach / 10:
        return []
    text = (
        "The frames are far apart for the speed of these ants, so it is uncertain who was within "
        "reach. That can look like favourite partners."
    )
    return [Caution(text)]


def _check_walls(contacts: Log, positions: Positions, nest: Nest) -> list[str]:
    one, other = (positions.at(contacts.time, side) for side in contacts.sides)
    is_seen = ~np.isnan(one + other).any(axis=1)
    n_hidden = int((~in_sight_each(nest, one[is_seen], other[is_seen])).sum())
    share = percent(n_hidden, int(is_seen.sum()))
    text = f"In {share} of the contacts a wall is between the partners, so those are left out."
    if n_hidden > MANY / 2 * is_seen.sum():
        return [Caution(f"{text} Check that this is their nest, and the right way up.")]
    return [Detail(text)] if n_hidden else []

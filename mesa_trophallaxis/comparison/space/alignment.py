"""Whether a log and tracks are of the same ants, on the same clock and in the same units.

Ants that share food stand side by side. So if partners are far apart in the tracks, something
does not agree, and the change that brings them together names the cause.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import checkpoints
from ...nest import Nest
from ...nest.arrays import in_sight_each
from ...support.checks import InputError
from ...tabular.notes import Caution, Detail, counted, percent, rounded
from ...tabular.table import quoted
from ...tracks.in_nest import check_fit
from ...tracks.value import Tracks
from ..record import Log, Record
from .clocks import WHERE_TO_GIVE, check_clock, on_logs_clock, on_replays_clock
from .positions import LEAST_CONTACTS, Positions, are_nearer, evenly_spaced, partner_distances

MOST_CHECKED = 2000  # contacts
WARNING_SHARE = 0.1  # the share of left-out contacts that gets a warning
NO_NEARER = "In the tracks, partners are not clearly nearer to each other than to other ants"


class GivenSpace(NamedTuple):
    """The arguments `tracks`, `nest` and `interaction_radius` of `compare`."""

    tracks: Tracks
    nest: Nest | None
    reach: float | None


@checkpoints.stored
class AlignedSpace(NamedTuple):
    """Tracks that have been matched to a log."""

    positions: Positions
    nest: Nest | None
    reach: float
    is_reach_given: bool
    distances: np.ndarray  # between the partners, in the contacts that the tracks show
    notes: list[str]


def align(log: Log, record: Record, given_space: GivenSpace) -> AlignedSpace:
    """Match tracks to a log that has one row for each bout, or say why they do not match."""
    tracks, nest, clock = given_space.tracks, given_space.nest, record.clock
    notes = [str(tracks).splitlines()[0], *tracks.notes]
    if any(re.search(r"\w=", note) for note in tracks.notes):
        notes.append(f"Options for the tracks are given {WHERE_TO_GIVE}.")
    notes += check_fit(tracks, nest) if nest else []
    contacts = log.rows(log.donor >= 0)
    if record.is_replay:
        tracks = on_replays_clock(tracks, contacts, notes)
    positions = Positions.of(log, on_logs_clock(tracks, clock, notes))
    notes += _check_tags(contacts, positions)
    sample = evenly_spaced(contacts, MOST_CHECKED)
    notes += check_clock(sample, positions, clock, tracks)

    distances = partner_distances(contacts, positions)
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
        notes.append(Caution(text) if lost > WARNING_SHARE * len(contacts.time) else Detail(text))
    are_near = are_nearer(
        partner_distances(sample, positions), _distances_to_others(sample, positions)
    )
    if not are_near:
        _refuse_far_partners(sample, positions, given_space.reach)
        notes.append(Caution(f"{NO_NEARER}. Check that the tags mean the same ants in both files."))
    reach = _estimate_reach(distances)
    notes += _check_far_partners(contacts, positions, reach)
    if given_space.reach is not None:
        notes += _check_reach(given_space.reach, reach, distances, are_near)
    notes += _check_frames(sample, positions, reach)
    notes += _check_walls(sample, positions, nest) if nest else []
    is_given = given_space.reach is not None
    return AlignedSpace(positions, nest, given_space.reach or reach, is_given, distances, notes)


def _estimate_reach(distances: np.ndarray) -> float:
    """The distance of the farthest partners, without those of a misread tag or a lagging track."""
    plausible = distances[distances <= 3 * np.median(distances)]
    return float(plausible[plausible <= 1.1 * np.quantile(plausible, 0.95)].max())


def _distances_to_others(contacts: Log, positions: Positions) -> np.ndarray:
    """Between each donor and other ants, taken in turn."""
    contacts = contacts.rows(np.arange(MOST_CHECKED) % len(contacts.time))
    steps = 1 + np.arange(len(contacts.time)) % (positions.n_ants - 1)
    strangers = (contacts.donor + steps) % positions.n_ants
    return partner_distances(replace(contacts, receiver=strangers), positions)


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
            f"tags= {WHERE_TO_GIVE}), or they are of different colonies."
        )
    notes: list[str] = []
    if lacking:
        notes.append(Caution(f"Ants of the log that have no track: {quoted(lacking, 5)}."))
    if spare:
        text = f"Tracked ants with no contact, who count as neighbours: {quoted(spare, 5)}."
        notes.append(text if lacking else Detail(text))
    return notes


def _refuse_far_partners(contacts: Log, positions: Positions, reach: float | None) -> None:
    """Partners are no nearer than strangers, which is right only if ants reach across the nest."""
    now = partner_distances(contacts, positions)
    for step in (1, -1):
        tags = [str(int(tag) + step) if tag.isdecimal() else tag for tag in contacts.tags]
        renamed = Positions.of(replace(contacts, tags=tuple(tags)), positions.tracks)
        if are_nearer(partner_distances(contacts, renamed), now):
            raise InputError(
                f"The tags of the log and the tracks differ by one: the log's ant 5 seems to be "
                f"ant {5 + step} in the tracks. One file probably counts from 0, and the other "
                f"from 1. Rename the tracks' ants with tags= {WHERE_TO_GIVE}."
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
    if n_beyond > WARNING_SHARE * len(distances):
        share = percent(n_beyond, len(distances))
        return [Caution(f"{text}. The tests with tracks leave out the {share} beyond it.")]
    if are_near and given > 1.5 * found:
        return [Caution(f"{text} only, so space seems to explain less than it does.")]
    return []


def _check_far_partners(contacts: Log, positions: Positions, reach: float) -> list[str]:
    """A warning if many partners are far apart, with the ants whose tags may be mixed up."""
    distances = positions.distances(contacts.time, contacts.donor, contacts.receiver)
    is_far, is_seen = distances > 2 * reach, ~np.isnan(distances)
    n_far, n_seen = (
        np.bincount(np.array(contacts.sides)[:, rows].ravel(), minlength=len(contacts.tags))
        for rows in (is_far, is_seen)
    )
    suspects = np.flatnonzero((n_far >= 3) & (n_far >= 0.8 * n_seen))
    if not len(suspects) and is_far.sum() <= WARNING_SHARE / 2 * is_seen.sum():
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
    if n_hidden > WARNING_SHARE / 2 * is_seen.sum():
        return [Caution(f"{text} Check that this is their nest, and the right way up.")]
    return [Detail(text)] if n_hidden else []

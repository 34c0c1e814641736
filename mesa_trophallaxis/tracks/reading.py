"""The stages of `Tracks.read`, from files to positions on a grid of frames."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..support.checks import InputError
from ..tabular.notes import Caution, counted, extent, in_order, rounded
from ..tabular.table import quoted
from .frames import find_grid
from .gaps import fill_frames
from .options import TrackOptions
from .placeholders import remove_placeholders
from .recordings import read_recording
from .sightings import Recording, Sightings
from .timing import given_start

MAX_ANTS = 100_000
MISREADS = 0.02  # of the rows; if more are second positions of an ant, the file is misunderstood


def read_tracks(data: Any, options: TrackOptions, display_progress: bool) -> dict[str, Any]:
    """The fields of `Tracks`, from a file, a folder, a DataFrame or an array."""
    recording = read_recording(data, options, display_progress)
    if recording.is_finished:  # a second round must not fill the gaps that the first one left
        options = replace(options, missing=options.missing or "none", max_gap=options.max_gap or 0)
    _rename(recording, options.tags)
    remove_placeholders(recording, options.missing)
    _sort_by_time(recording)
    if (grid := find_grid([ant.time for ant in recording.ants.values()])) is None:
        raise InputError(f"{recording.where} must have an ant at two times or more.")
    _drop_ants_never_seen(recording)
    _transform(recording, options)

    interval = options.frame_interval or grid.interval
    if not grid.is_regular:
        recording.notes.append(
            "The times are not evenly spaced, so positions are interpolated to frames that are "
            f"{rounded(interval, 4)} apart (frame_interval=)."
        )
    positions = fill_frames(recording, grid, interval, options.max_gap)
    start, clock = grid.start, recording.clock
    if options.start is not None:
        start, clock = given_start(options.start, clock, options)
    recording.notes.insert(1, f"Tags: {quoted(recording.ants, 8)}.")
    return {
        "tags": tuple(recording.ants),
        "positions": positions,
        "frame_interval": interval,
        "start": start,
        "clock": clock,
        "notes": tuple(in_order(recording.notes)),
    }


def _rename(recording: Recording, tags: dict[str, str] | list[str] | None) -> None:
    """Apply the option `tags`, and put the ants in the order of their tags."""
    old = list(recording.ants)
    if len(old) > MAX_ANTS:
        raise InputError(
            f"{recording.where} has {len(old):,} tags, and {MAX_ANTS:,} are allowed. If another "
            "column holds the ants' tags, name it with ant_column=."
        )
    if isinstance(tags, list) and len(tags) != len(old):
        raise InputError(f"tags= lists {len(tags):,} tags, but there are {len(old):,} ants.")
    new = dict(zip(old, tags, strict=True)) if isinstance(tags, list) else tags or {}
    if strangers := new.keys() - set(old):
        raise InputError(
            f"tags= renames {quoted(sorted(strangers))}, but the tags of {recording.where} are "
            f"{quoted(old)}."
        )
    names = [new.get(tag, tag) for tag in old]
    if repeated := [tag for tag, count in Counter(names).items() if count > 1]:
        raise InputError(f"tags= gives several ants the tag {quoted(repeated)}.")
    ants = dict(zip(names, recording.ants.values(), strict=True))
    recording.ants = {tag: ants[tag] for tag in sorted(ants, key=_natural_order)}


def _natural_order(tag: str) -> tuple[list[Any], str]:
    """A key that puts 2 before 10, a2 before a10, and numbers before words."""
    parts = re.split(r"(\d{1,30})", tag)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], tag


def _sort_by_time(recording: Recording) -> None:
    """Leave each ant one row for each time. Two different points at one time are both dropped."""
    total, n_doubtful, example = recording.count_positions(), 0, ""
    for tag, ant in recording.ants.items():
        if (np.diff(ant.time) > 0).all():
            continue
        ant = ant.where(np.argsort(ant.time, kind="stable"))
        firsts = np.flatnonzero(np.append(True, np.diff(ant.time) > 0))
        low, high = (extreme.reduceat(ant.point, firsts) for extreme in (np.fmin, np.fmax))
        is_doubtful = (low < high).any(axis=1)
        low[is_doubtful] = np.nan
        recording.ants[tag] = Sightings(ant.time[firsts], low)
        n_doubtful += int(np.diff(firsts, append=len(ant.time))[is_doubtful].sum())
        if is_doubtful.any() and not example:
            time = recording.clock.show(ant.time[firsts][is_doubtful][0])
            example = f"ant {quoted([tag])} at time {time}"
    text = f"{counted(n_doubtful, 'row')} that put an ant in two places at once, such as {example}"
    if n_doubtful > max(MISREADS * total, 2):
        raise InputError(
            f"{recording.where} has {text}. If a column tells the ants apart, name it with "
            "ant_column=, or set that to 'none' if each file is one ant. If a column tells runs, "
            "cameras or body parts apart, choose one value with where=. If the times are too "
            "coarse, give frame_column= and frame_rate=."
        )
    if n_doubtful:
        recording.notes.append(Caution(f"Left out: {text}."))


def _drop_ants_never_seen(recording: Recording) -> None:
    never = [tag for tag, ant in recording.ants.items() if np.isnan(ant.point[:, 0]).all()]
    if len(never) == len(recording.ants):
        raise InputError(f"{recording.where} has no position of any ant.")
    if never:
        text = f"Left out: {counted(len(never), 'tag')} never seen ({quoted(never, 5)})."
        recording.notes.append(text)
    for tag in never:
        del recording.ants[tag]


def _transform(recording: Recording, options: TrackOptions) -> None:
    """Apply the options `scale` and `offset`, and say where the ants then are."""
    low, high = np.full(2, np.inf), np.full(2, -np.inf)
    is_changed = (options.scale, options.offset) != ((1, 1), (0, 0))
    for ant in recording.ants.values():
        if is_changed:
            ant.point[:] = ant.point * options.scale + options.offset
        low = np.minimum(low, [np.nanmin(axis) for axis in ant.point.T])
        high = np.maximum(high, [np.nanmax(axis) for axis in ant.point.T])
    after = ", after scale= and offset=" if is_changed else ""
    recording.notes.append(f"The positions span {extent(low, high)}{after}.")

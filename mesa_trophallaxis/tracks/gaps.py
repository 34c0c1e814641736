"""From each ant's sightings to her position in every frame, with the gaps that can be filled."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..support.checks import InputError
from ..tabular.notes import Caution, counted, percent
from .frames import Grid
from .sightings import Recording, Sightings, usual_step

MAX_POSITIONS = 50_000_000  # frames times ants; they take 800 MB
SHORT_GAP = 5  # frames
STOOD_STILL = 0.5  # of the usual step; an ant that reappears this near has not moved


class Filling(NamedTuple):
    """Which gaps are filled."""

    longest: int  # in frames, for an ant that has moved
    near: float  # an ant that reappears within this distance has not


def fill_frames(
    recording: Recording, grid: Grid, interval: float, max_gap: float | None
) -> np.ndarray:
    """The positions in frames that are `interval` apart, with NaN where an ant is not seen."""
    ants = recording.ants
    last = grid.frame_of(np.array(max(ant.time[-1] for ant in ants.values())))
    stride = interval / grid.interval
    n_frames = int(last / stride + 1e-6) + 1
    _check_size(recording, grid, interval, n_frames)
    frames = (np.arange(n_frames) * stride).round(6)  # counted in the file's own frames
    step = usual_step(ant.steps()[np.diff(ant.time) < 1.5 * grid.interval] for ant in ants.values())
    filling = Filling(
        longest=SHORT_GAP if max_gap is None else round(max_gap / grid.interval),
        near=-1 if max_gap == 0 else STOOD_STILL * step,
    )

    positions, counts = np.empty((n_frames, len(ants), 2)), Counter[str]()
    for index, (tag, ant) in enumerate(ants.items()):
        seen = Sightings(grid.frame_of(ant.time), ant.point).seen()
        away = grid.frame_of(np.sort(recording.away.get(tag, [])))
        positions[:, index] = _fill(seen, away, frames, filling, counts)
    recording.notes += _notes(counts, positions[..., 0].size, filling.longest)
    positions.flags.writeable = False
    return positions


def _fill(
    ant: Sightings, away: np.ndarray, frames: np.ndarray, filling: Filling, counts: Counter[str]
) -> np.ndarray:
    """One ant's positions. All times are frame numbers. Adds to the counts of what was done."""
    before = np.maximum(np.searchsorted(ant.time, frames, side="right") - 1, 0)
    after = np.minimum(before + 1, len(ant.time) - 1)
    since, until = frames - ant.time[before], ant.time[after] - frames
    span, move = since + until, ant.point[after] - ant.point[before]
    times_away = np.searchsorted(away, ant.time)
    may_fill = (since > 0) & (until > 0) & (times_away[before] == times_away[after])
    is_short = may_fill & (span <= filling.longest + 1.5)  # a gap of n frames spans n + 1 intervals
    is_still = may_fill & ~is_short & (np.hypot(*move.T) <= filling.near)
    is_filled, is_seen = is_short | is_still, np.minimum(abs(since), abs(until)) <= 0.5

    # On the line between two sightings, or else at the nearer of them.
    share = np.divide(since, span, out=np.zeros(len(frames)), where=is_filled)
    nearer = np.where(~is_filled & (abs(until) < abs(since)), after, before)
    positions = ant.point[nearer] + share[:, None] * move
    positions[~is_seen & ~is_filled] = np.nan
    counts.update(
        bridged=int((~is_seen & is_short & (span > 1.5)).sum()),
        still=int((~is_seen & is_still).sum()),
        unseen=int((~is_seen & ~is_filled).sum()),
    )
    return positions


def _notes(counts: Counter[str], total: int, longest: int) -> list[str]:
    def amount(name: str) -> str:
        return f"{counted(counts[name], 'position')} ({percent(counts[name], total)})"

    notes: list[str] = []
    if counts["bridged"]:
        frames = counted(longest, "frame")
        notes.append(f"Bridged by straight lines, in gaps of up to {frames}: {amount('bridged')}.")
    if counts["still"]:
        notes.append(f"Filled in, where an ant reappears where she vanished: {amount('still')}.")
    if counts["unseen"]:
        text = f"Not seen, and so out of every ant's range: {amount('unseen')}."
        advice = " To bridge longer gaps, give max_gap= as a time."
        notes.append(Caution(text + advice) if counts["unseen"] > total / 2 else text)
    return notes or ["Every ant is seen in every frame."]


def check_positions(where: object, count: int) -> None:
    """Refuse a file that has too many positions to read."""
    if count > MAX_POSITIONS:
        raise InputError(
            f"{where} has more than the {MAX_POSITIONS:,} positions allowed. Give a part of the "
            "recording, or fewer frames."
        )


def _check_size(recording: Recording, grid: Grid, interval: float, n_frames: int) -> None:
    if n_frames * len(recording.ants) > MAX_POSITIONS:
        first, last = map(recording.clock.show, grid.start + np.array([0, n_frames - 1]) * interval)
        raise InputError(
            f"{recording.where} has {counted(len(recording.ants), 'ant')} in {n_frames:,} frames, "
            f"from {first} to {last}. That is more than the {MAX_POSITIONS:,} positions allowed. "
            "If these ants and times are right, give a part of the recording, or keep fewer frames "
            f"with a frame_interval= above {interval:.4g}."
        )

"""From each ant's sightings to her position in every frame, with the gaps that can be filled."""

from collections import Counter

import numpy as np

from ..support.checks import InputError
from ..tabular.notes import Caution, counted, rounded
from .frames import Grid
from .sightings import Recording, Sightings, usual_step

MAX_POSITIONS = 50_000_000  # frames times ants; they take 800 MB
SHORT_GAP = 5  # frames
STOOD_STILL = 0.5  # of the usual step; an ant that reappears this near has not moved


def fill_frames(
    recording: Recording, grid: Grid, interval: float, max_gap: float | None
) -> np.ndarray:
    """The positions in frames that are `interval` apart, with NaN where an ant is not seen."""
    last = grid.frame_of(np.array(max(ant.time[-1] for ant in recording.ants.values())))
    stride = interval / grid.interval
    n_frames = int(last / stride + 1e-6) + 1
    _check_size(recording, grid, interval, n_frames)
    frames = (np.arange(n_frames) * stride).round(6)  # in the file's own frames
    longest = SHORT_GAP if max_gap is None else max_gap / grid.interval
    near = STOOD_STILL * usual_step([ant.steps() for ant in recording.ants.values()])

    positions, counts = np.empty((n_frames, len(recording.ants), 2)), Counter[str]()
    for index, ant in enumerate(recording.ants.values()):
        seen = Sightings(grid.frame_of(ant.time), ant.point).seen()
        positions[:, index] = _fill(seen, frames, longest, near, counts)
    recording.notes += _notes(counts, positions[..., 0].size, longest)
    positions.flags.writeable = False
    return positions


def _fill(
    ant: Sightings, frames: np.ndarray, longest: float, near: float, counts: Counter[str]
) -> np.ndarray:
    """One ant's positions. Her times are frame numbers. Adds to the counts of what was done."""
    before = np.maximum(np.searchsorted(ant.time, frames, side="right") - 1, 0)
    after = np.minimum(before + 1, len(ant.time) - 1)
    since, until = frames - ant.time[before], ant.time[after] - frames
    span, move = since + until, ant.point[after] - ant.point[before]
    is_between = (since > 0) & (until > 0)
    is_short = is_between & (span <= longest + 1.5)  # a gap of n frames spans n + 1 intervals
    is_still = is_between & ~is_short & (np.hypot(*move.T) <= near)
    is_seen = np.minimum(abs(since), abs(until)) <= 0.5

    # Along the line between two sightings, or else at the nearer of them.
    share = np.divide(since, span, out=np.zeros(len(frames)), where=is_short | is_still)
    nearer = np.where(~(is_short | is_still) & (abs(until) < abs(since)), after, before)
    positions = ant.point[nearer] + share[:, None] * move
    is_unseen = ~(is_seen | is_short | is_still)
    positions[is_unseen] = np.nan
    counts.update(
        bridged=int((is_short & ~is_seen & (span > 1.5)).sum()),
        still=int((is_still & ~is_seen).sum()),
        unseen=int(is_unseen.sum()),
    )
    return positions


def _notes(counts: Counter[str], total: int, longest: float) -> list[str]:
    def amount(name: str) -> str:
        return f"{counted(counts[name], 'position')} ({rounded(100 * counts[name] / total, 2)}%)"

    notes: list[str] = []
    if counts["bridged"]:
        frames = counted(int(longest + 0.5), "frame")
        notes.append(f"Bridged by straight lines, in gaps of up to {frames}: {amount('bridged')}.")
    if counts["still"]:
        notes.append(f"Filled in, where an ant reappears where she vanished: {amount('still')}.")
    if counts["unseen"]:
        text = f"Not seen, and so out of every ant's range: {amount('unseen')}."
        advice = " To bridge longer gaps, give max_gap= as a time."
        notes.append(Caution(text + advice) if counts["unseen"] > total / 2 else text)
    return notes or ["Every ant is seen in every frame."]


def _check_size(recording: Recording, grid: Grid, interval: float, n_frames: int) -> None:
    if n_frames * len(recording.ants) > MAX_POSITIONS:
        first, last = map(recording.clock.show, grid.start + np.array([0, n_frames - 1]) * interval)
        raise InputError(
            f"{recording.where} has {counted(len(recording.ants), 'ant')} in {n_frames:,} frames, "
            f"from {first} to {last}. That is more than the {MAX_POSITIONS:,} positions allowed. "
            "If these ants and times are right, give a part of the recording, or keep fewer frames "
            f"with a frame_interval= above {interval:.4g}."
        )

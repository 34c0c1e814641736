"""Whether tracks fit a nest, and the nest of tracks that come without one."""

from typing import NamedTuple

import numpy as np

from ..nest.arrays import contains_each, in_sight_each, onto_floor
from ..nest.nest import Nest
from ..support.checks import InputError
from ..tabular.notes import Caution, counted, extent, percent
from .value import Tracks

MOST_COUNTED = 2_000_000  # positions; longer tracks are checked in evenly spaced frames
MOST_TRIED = 20_000  # positions, by which the fit is judged
NEAR = 0.02  # of the nest's size; a position this near to the floor has only strayed
MISFIT = 0.2  # the share of positions that must lie further out for the tracks to be refused
MANY_STRAYS = 0.05  # of the positions or steps
MIRRORS = ((1, -1), (-1, 1), (-1, -1))  # factors for x and y
HOW_TO_FIT = (
    "Do both have the same unit, origin and axes? scale= and offset= of Tracks.read change those, "
    "and x_column= and y_column= swap the axes. In a video y runs downwards, which a negative "
    "scale turns round."
)


class Steps(NamedTuple):
    """Positions, and where the same ants were a frame later, which may be NaN."""

    start: np.ndarray
    end: np.ndarray


def check_fit(tracks: Tracks, nest: Nest) -> list[str]:
    """Notes on positions and steps that stray over walls. Refuses tracks that do not fit at all."""
    tried = _steps(tracks, MOST_TRIED)[0]
    if not len(tried.start):
        return []
    if nest.dimensions == 1 and np.ptp(tried.start[:, 1]) > NEAR * nest.size:
        raise InputError("The tracks are in two dimensions, but the nest is a line.")
    if _share_far_outside(tried.start, nest) > MISFIT or _is_miniature(tried.start, nest):
        where = f"{extent(*_bounds(tried.start))}, and the nest {extent(*_corners(nest))}"
        raise InputError(f"The tracks do not fit the nest. They span {where}. {HOW_TO_FIT}")
    steps, stride = _steps(tracks, MOST_COUNTED)
    n_outside, n_crossing, n_moves = _count_strays(steps, nest)
    notes: list[str] = []
    if n_outside or n_crossing:
        sampled, n_seen = f", in one frame of {stride}" * (stride > 1), len(steps.start)
        text = (
            f"Strays over the nest's walls{sampled}: "
            f"{counted(n_outside, 'position')} off the floor ({percent(n_outside, n_seen)}), and "
            f"{counted(n_crossing, 'step')} through a wall ({percent(n_crossing, n_moves)})."
        )
        is_many = n_outside > MANY_STRAYS * n_seen or n_crossing > MANY_STRAYS * n_moves
        if question := _better_mirror(tried, nest):
            notes.append(Caution(f"{text} {question}"))
        else:
            notes.append(Caution(text) if is_many else text)
    if 0 < (span := np.ptp(tried.start, axis=0).max()) < nest.size / 8:
        text = f"The tracks span only {percent(span, nest.size)} of the nest's length."
        notes.append(Caution(f"{text} Check that both are in the same unit."))
    return notes


def _steps(tracks: Tracks, most: int) -> tuple[Steps, int]:
    """From every frame, or from every so many if there are more than `most` positions."""
    positions = tracks.positions
    stride = 1 + positions[..., 0].size // most
    frames = np.arange(0, len(positions), stride)
    start = positions[frames].reshape(-1, 2)
    end = positions[np.minimum(frames + 1, len(positions) - 1)].reshape(-1, 2)
    is_seen = ~np.isnan(start[:, 0])
    return Steps(start[is_seen], end[is_seen]), stride


def _count_strays(steps: Steps, nest: Nest) -> tuple[int, int, int]:
    """The positions off the floor, the steps through a wall, and all steps in which ants move."""
    moves = np.abs(steps.end - steps.start).sum(axis=1) > 0
    is_on_floor = contains_each(nest, steps.start)
    start, end = steps.start[moves & is_on_floor], steps.end[moves & is_on_floor]
    arrives = contains_each(nest, end)  # a step to a stray position is counted with that
    n_crossing = (~in_sight_each(nest, start[arrives], end[arrives])).sum() if arrives.any() else 0
    return int((~is_on_floor).sum()), int(n_crossing), int(moves.sum())


def _share_far_outside(points: np.ndarray, nest: Nest) -> float:
    points = points[:, : nest.dimensions]
    distances = np.linalg.norm(onto_floor(nest, points) - points, axis=1)
    return float((distances > NEAR * nest.size).mean())


def _is_miniature(points: np.ndarray, nest: Nest) -> bool:
    """Whether the tracks are a small copy of the nest, as centimetres are of millimetres."""
    (low, high), (left_bottom, right_top) = _bounds(points), _corners(nest)
    if nest.dimensions == 1 or len(np.unique(points, axis=0)) < 200 or (high == low).any():
        return False
    ratios = (right_top - left_bottom) / (high - low)
    ratio = ratios.min()
    is_copy = ratios.max() < 1.15 * ratio and abs(low * ratio - left_bottom).max() < nest.size / 10
    # Ants that keep to one corner of a square nest look like a copy of it too.
    is_oblong = np.ptp(right_top - left_bottom) > nest.size / 4
    is_power_of_ten = abs(np.log10(ratio) - np.log10(ratio).round()) < 0.03
    return bool(ratio > 2 and is_copy and (is_oblong or is_power_of_ten))


def _better_mirror(steps: Steps, nest: Nest) -> str:
    """A question, if far fewer stray in a mirror image. Such tracks may stay within the bounds."""

    def offset(scale: tuple[int, int]) -> np.ndarray:
        return np.where(np.array(scale) < 0, sum(_corners(nest)), 0) + 0.0

    def strays(scale: tuple[int, int]) -> int:
        mirrored = Steps(*(points * scale + offset(scale) for points in steps))
        return sum(_count_strays(mirrored, nest)[:2])

    if (own := strays((1, 1))) < 30:  # so few may vanish by chance
        return ""
    best = min(MIRRORS, key=strays)
    if strays(best) >= own / 3:
        return ""
    x, y = offset(best)
    return (
        "Are the tracks mirrored? Far fewer stray with "
        f"Tracks.read(..., scale={best}, offset=({x:.4g}, {y:.4g}))."
    )


def _bounds(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest x and y, and the highest."""
    return np.fmin.reduce(points), np.fmax.reduce(points)


def _corners(nest: Nest) -> tuple[np.ndarray, np.ndarray]:
    return np.array(nest.bounds[:2]), np.array(nest.bounds[2:])

"""Points that a tracker writes for an ant that it does not see, such as (-1, -1).

Any point can serve, so one is recognised by how it is used. Ants walk to a real place, and only one
fits there. They jump to a placeholder, and many can be on it at once.
"""

from typing import NamedTuple

import numpy as np

from ..support.checks import InputError
from ..tabular.notes import Caution, counted, percent, rounded
from .options import XY
from .sightings import Recording, Sightings, usual_step

JUMP = 5  # times the usual step
CODES = [(code, code) for code in (0.0, -1.0, -99.0, -999.0, -9999.0, 9999.0)]


class Use(NamedTuple):
    """How the ants use one point."""

    rows: int  # that have it
    crowd: int  # the most ants that are there at one time
    visits: np.ndarray  # the lengths of the steps to and from it
    is_apart: bool  # whether it lies outside the box around all other positions


def remove_placeholders(recording: Recording, missing: XY | str | None) -> None:
    """Turn the placeholders into NaN: the point that the user gave, or else those we find."""
    if isinstance(missing, str):
        return
    total = recording.count_positions()
    for point in _candidates(recording) if missing is None else [missing]:
        use, shown = _use(recording, point), f"({point[0]:.10g}, {point[1]:.10g})"
        text = (
            f'The point {shown} stands for "not seen" in {counted(use.rows, "position")} '
            f"({percent(use.rows, total)})"
        )
        if missing is not None:
            recording.notes.append(f"{text}." if use.rows else Caution(f"No ant is at {shown}."))
        elif reason := _why_placeholder(recording, point, use):
            advice = 'If it is a real place, give missing="none".'
            recording.notes.append(f"{text}, since {reason}. {advice}")
        else:
            _doubt_crowd(recording, use, shown, total)
            continue
        for tag, ant in recording.ants.items():
            is_there = _is_at(ant, point)
            ant.point[is_there] = np.nan
            if point not in CODES:  # it may mean "outside the nest", so the gap must stay empty
                recording.away[tag] = np.append(recording.away.get(tag, []), ant.time[is_there])


def _doubt_crowd(recording: Recording, use: Use, shown: str, total: int) -> None:
    """Several ants on one point may be simulated ones. If they come and go, we must ask."""
    if use.crowd > 1 and use.rows > max(total / 100, 3 * use.crowd):
        text = (
            f'Up to {use.crowd} ants at a time are at exactly {shown}. If that stands for "not '
            f'seen", give missing={shown}. If it is a real place, give missing="none".'
        )
        if len(use.visits) > use.crowd > 2:
            raise InputError(f"{recording.where}: {text}")
        recording.notes.append(Caution(text))


def _is_at(ant: Sightings, point: XY) -> np.ndarray:
    return (ant.point[:, 0] == point[0]) & (ant.point[:, 1] == point[1])


def _candidates(recording: Recording) -> list[XY]:
    """The usual codes that occur, and the few points at which ants stop most often."""
    stops, codes = [], set[XY]()
    for ant in recording.ants.values():
        seen = ant.seen()
        codes.update(code for code in CODES if _is_at(seen, code).any())
        moves = seen.steps() > 0
        is_new = np.append(True, moves)[: len(seen.time)]
        stays = np.append(~moves, True)[: len(seen.time)]
        longest = np.argsort(seen.steps())[-20:]  # a point may also be written for a single frame
        stops += [seen.point[is_new & stays], seen.point[np.union1d(longest, longest + 1)]]
    points, counts = np.unique(np.concatenate(stops).view(complex), return_counts=True)
    frequent = [(point.real, point.imag) for point in points[np.argsort(-counts)[:3]].tolist()]
    return list(dict.fromkeys([*sorted(codes), *frequent]))


def _use(recording: Recording, point: XY) -> Use:
    times, visits, low, high = [], [np.empty(0)], np.full(2, np.inf), np.full(2, -np.inf)
    for ant in recording.ants.values():
        seen = ant.seen()
        is_there = _is_at(seen, point)
        times.append(seen.time[is_there])
        if is_there.any():
            visits.append(seen.steps()[is_there[1:] != is_there[:-1]])
            seen = seen.where(~is_there)
        low = np.minimum(low, [axis.min(initial=np.inf) for axis in seen.point.T])
        high = np.maximum(high, [axis.max(initial=-np.inf) for axis in seen.point.T])
    crowds = np.unique(np.concatenate(times), return_counts=True)[1]
    is_apart = bool(((point < low) | (point > high)).any())
    return Use(int(crowds.sum()), int(crowds.max(initial=0)), np.concatenate(visits), is_apart)


def _why_placeholder(recording: Recording, point: XY, use: Use) -> str:
    """The evidence that a point is no real place, or "" if there is too little."""
    if point in CODES and point != (0, 0) and use.is_apart:
        return "that is a usual code, and lies outside all other positions"
    is_suspect = use.crowd > 1 or use.is_apart or point in CODES
    if not is_suspect or len(use.visits) < (1 if point in CODES else 3):
        return ""
    elsewhere = []
    for ant in recording.ants.values():
        is_there = _is_at(ant, point)
        elsewhere.append(ant.steps()[~(is_there[1:] | is_there[:-1])])
    step, jump = usual_step(elsewhere), float(np.median(use.visits))
    if not jump > JUMP * step > 0:
        return ""
    crowd = f", and up to {use.crowd} are there at once" if use.crowd > 1 else ""
    return f"ants jump to and from it by {rounded(jump / step, 2)} times their usual step{crowd}"

"""The time of each row: from a column of times, one of frame numbers, or both."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..support.checks import InputError, refusal
from ..tabular.cells import Row
from ..tabular.clock import FRAMES, Clock
from ..tabular.headers import plain_words, rank, split_header, time_unit_named
from ..tabular.notes import Caution, counted, rounded
from ..tabular.numbers import as_number, is_blank
from ..tabular.sheets import frame_sheet
from ..tabular.table import Table, quoted
from ..tabular.times import read_times
from .columns import Columns
from .frames import fit_interval
from .layouts import take_named
from .options import TrackOptions
from .sightings import sample

_NUMBERING = {"idx", "index", "no", "nr", "num", "number", "id", "count", "video"}
_INDEX_HEADERS = {"", "coords", "index", "unnamed 0"}  # of a first column that counts the rows


def take_time_columns(table: Table) -> None:
    """Settle the columns of the roles time, frame and date, as far as there are any."""
    options = table.options
    for role in ("frame", "time"):
        if options.column(role) is not None and not options.refuses(role):
            take_named(table, role)
    if table.taken.keys().isdisjoint(["frame", "time"]):
        frames = [i for i in table.unused() if _names_frames(table.header[i])]
        if frames and not options.refuses("frame"):
            if any(table.column(index) != table.column(frames[0]) for index in frames):
                raise table.which_column("frame", frames)
            table.taken["frame"] = frames[0]
        ranks = {i: rank(table.header[i], "time") for i in table.unused() if i not in frames}
        times = {i: each for i, each in ranks.items() if each is not None}
        if times and not options.refuses("time"):
            best = [i for i in times if times[i] == min(times.values())]
            plain = [i for i in best if split_header(table.header[i])[0] == ("time",)]
            if len(plain or best) > 1:
                raise table.which_column("time", best)
            table.taken["time"] = (plain or best)[0]
    if "time" in table.taken and has_clock_times(table) and table.has("date"):
        table.take("date")


def _names_frames(title: object) -> bool:
    return set(plain_words(str(title))) - _NUMBERING in ({"frame"}, {"frames"})


def take_row_counter(table: Table, unused: list[int]) -> None:
    """Without times or frames, the rows are the frames, unless another column may be the time."""
    steps = [i for i in unused if plain_words(str(table.header[i])) == ["step"]]  # as in Mesa
    if steps:
        table.taken["frame"] = steps[0]
    elif "ant" in table.taken or (
        not table.options.refuses("time") and any(not _counts_rows(table, i) for i in unused)
    ):
        rows = "" if "ant" in table.taken else ', or give time_column="none" if each row is a frame'
        raise InputError(
            f"{table.where} has no column of times or frames. Its header is "
            f"{quoted(table.header)}. Name it with time_column= or frame_column={rows}."
        )
    elif _counts_rows(table, 0) and not table.options.refuses("frame"):
        table.taken["frame"] = 0


def _counts_rows(table: Table, index: int) -> bool:
    return index == 0 and " ".join(plain_words(str(table.header[0]))) in _INDEX_HEADERS


def has_clock_times(table: Table) -> bool:
    """Whether the column of times holds text such as 14:05:30, and not plain numbers."""
    first = next((cell for cell in table.cells("time") if not is_blank(cell)), 0.0)
    return isinstance(first, str) and all(np.isnan(as_number(first, mark)) for mark in ".,")


def times_of_rows(
    table: Table, columns: Columns, options: TrackOptions
) -> tuple[np.ndarray, Clock]:
    """Each row's time, which is NaN if the row does not give it."""
    frames = columns.values[table.taken["frame"]] if "frame" in table.taken else None
    if frames is not None and (options.frame_rate or "time" not in table.taken):
        return in_frames(frames, options, table.notes)
    if "time" not in table.taken:
        table.notes.append("The table has no times, so each row is one frame.")
        return in_frames(columns.rows - float(columns.rows[0]), options, table.notes)
    if table.taken["time"] in columns.words:
        time, clock = _clock_times(table, columns)
    else:
        unit = time_unit_named(options.time_unit or table.unit("time"))
        time, clock = columns.values[table.taken["time"]], Clock(unit)
    if options.frame_rate:
        if clock.unit not in ("", FRAMES) or (time % 1 > 0).any():
            raise InputError(
                f"{table.where}: {table.title('time')} holds times and not frame numbers, so it "
                "needs no frame_rate=. Leave that out, or name the frames with frame_column=."
            )
        return in_frames(time, options, table.notes)
    return (time if frames is None else _mended_by_frames(table, time, frames)), clock


def in_frames(
    frames: np.ndarray, options: TrackOptions, notes: list[str]
) -> tuple[np.ndarray, Clock]:
    """Frame numbers as times."""
    if options.frame_rate:
        return frames / options.frame_rate, Clock(time_unit_named(options.time_unit or "s"))
    if not options.time_unit:
        notes.append("Time is counted in frames. For seconds, give frame_rate=.")
    return frames, Clock(time_unit_named(options.time_unit or FRAMES))


def _clock_times(table: Table, columns: Columns) -> tuple[np.ndarray, Clock]:
    """Each distinct date and time is parsed once, by the code that reads those of a log."""
    roles = [role for role in ("time", "date") if role in table.taken]
    indices = [table.taken[role] for role in roles]
    keys = np.ravel_multi_index(
        [columns.values[index] for index in indices], [len(columns.words[i]) for i in indices]
    )
    codes = pd.factorize(keys)[0]  # numbered in the order in which they first appear
    rows: list[Row] = [
        (int(columns.rows[at]), [columns.words[i][columns.values[i][at]] for i in indices])
        for at in np.unique(codes, return_index=True)[1]
    ]
    distinct = table.with_rows(rows)
    distinct.header, distinct.notes = [table.header[index] for index in indices], table.notes
    distinct.taken = {role: place for place, role in enumerate(roles)}
    distinct.units = [table.unit("time")]
    times, clock = read_times(distinct, ".")
    return times[codes], clock


def _mended_by_frames(table: Table, time: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """The times, unless they fail to rise with the frames. Then the frames give the order."""
    from scipy.stats import siegelslopes

    by_frame = pd.Series(time).groupby(frames).agg(["min", "max"]).dropna()
    frame, at = by_frame.index.to_numpy(float), by_frame["min"].to_numpy()
    steps = np.diff(at)
    if (steps > 0).all() or (by_frame["max"] > by_frame["min"]).mean() > 0.1:
        return time  # they agree, or frames are counted anew for each ant or video
    slope, intercept = siegelslopes(sample(at, 500), sample(frame, 500))  # ignores wrong times
    resolution = np.diff(np.unique(at)).min(initial=np.inf)
    fits = np.abs(at - intercept - slope * frame) <= max(slope, resolution)
    is_only_rounded = (steps >= 0).all()
    is_clear = fits.all() if is_only_rounded else fits.mean() > 0.5
    if not (is_clear and slope > 0 and np.ptp(at[fits]) >= 20 * resolution):
        raise InputError(
            f"{table.where}: {table.title('time')} does not rise steadily with "
            f"{table.title('frame')}. To use the frames, give frame_rate=. To use the times, give "
            'frame_column="none".'
        )
    interval, _ = fit_interval(frame[fits], at[fits])
    fault = "is too coarse" if is_only_rounded else f"is wrong in {counted((~fits).sum(), 'frame')}"
    text = (
        f"{table.title('time')} {fault}, so times come from {table.title('frame')}, at "
        f"{rounded(1 / interval, 5)} frames per unit of time. If that is wrong, give frame_rate=."
    )
    table.notes.append(text if is_only_rounded else Caution(text))
    return at[fits][0] + (frames - frame[fits][0]) * interval


def given_start(start: float | str, clock: Clock, options: TrackOptions) -> tuple[float, Clock]:
    """The option `start` as a number, and the clock that it is on."""
    if not isinstance(start, str):
        return start, clock
    if clock.unit not in ("", "s"):
        raise InputError(
            f"start={start!r} is a clock time, but the tracks are timed in {clock.unit}. Give "
            "start= as a number, or give frame_rate= if they are timed in frames."
        )
    table = Table(frame_sheet(pd.DataFrame({"time": [start]})), replace(options, time_unit="h"))
    try:
        table.take("time")
        time, clock = read_times(table, ".")
        if clock.has_clock_times:
            return float(time[0]), clock
    except (InputError, IndexError):
        pass
    raise refusal("start", "a number, or a time such as '14:05:30' or '2024-05-06 14:05'", start)

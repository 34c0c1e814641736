"""From whatever the user passed to one `Recording`: a table, an array, or a folder of them."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..support import checks
from ..support.checks import InputError
from ..support.progress import progress_bar
from ..tabular.clock import DAY
from ..tabular.notes import Caution, counted
from ..tabular.numbers import LARGEST
from ..tabular.packed import File, files_in, unpacked
from ..tabular.table import quoted
from ..tabular.tags import as_tag
from .files import LargeTable, open_array, open_file, open_frame
from .gaps import check_positions
from .options import TrackOptions
from .sightings import Recording, Sightings, usual_step
from .tables import UNNAMED, read_table
from .timing import in_frames

_SUFFIX = re.compile(r"(\.(csv|tsv|txt|dat|xlsx|parquet|np[yz]))?(\.(gz|bz2|xz))?$", re.IGNORECASE)
_ABOUT_THE_DATA = re.compile(r"read_?me|licen[cs]e|notes?\b|metadata", re.IGNORECASE)


def read_recording(data: Any, options: TrackOptions, display_progress: bool) -> Recording:
    """Every ant's rows, as they stand in the data."""
    with progress_bar(0, "Reading tracks", display_progress) as bar:
        bar.bar_format = "{desc}: {n:,} rows in {elapsed}"  # their number is not known beforehand
        if isinstance(data, str | os.PathLike):
            return _read_path(Path(data), options, bar.update)
        if isinstance(data, pd.DataFrame):
            opened: LargeTable | np.ndarray = open_frame(data, "The DataFrame", options)
        elif isinstance(data, np.ndarray):
            opened = open_array(data, "The array", options)
        else:
            allowed = "a file's or folder's path, a DataFrame or an array"
            raise checks.refusal("tracks", allowed, data, checks.InputTypeError)
        part = _read(opened, "The array", options, bar.update)
        return _joined(part.where, [part], ["1"])


def _read_path(path: Path, options: TrackOptions, advance: Callable[[int], object]) -> Recording:
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError(f"{path} is not an ordinary file. Save the tracks to one first.")
    with files_in(path) as found:
        files = found if len(found) == 1 else [each for each in found if _holds_tracks(each)]
        if not files:
            raise InputError(f"{path} holds no csv, tsv, txt, xlsx, Parquet or NumPy file.")
        parts, n_positions = [], 0
        for file in files:
            parts.append(_read(open_file(file, options), str(file), options, advance))
            n_positions += sum(len(ant.time) for ant in parts[-1].ants.values())
            check_positions(path, n_positions)
    recording = _joined(str(path), parts, _tags_from_names([file.name for file in files]))
    if others := [file.name for file in found if file not in files]:
        recording.notes.append(f"Left out, as empty or not tables: {quoted(others, 5)}.")
    return recording


def _holds_tracks(file: File) -> bool:
    if _SUFFIX.sub("", file.name) == file.name or _ABOUT_THE_DATA.match(file.name):
        return False
    with unpacked(file) as stream:
        return bool(stream.read(100).strip())


def _tags_from_names(names: list[str]) -> list[str]:
    """Without the words that all begin or end with: `day1_ant7_xy.csv` gives `ant7`."""
    words = [re.split(r"([ _.-]+)", _SUFFIX.sub("", name)) for name in names]
    for end in (0, -1):
        while len(names) > 1 and all(len(own) > 1 and own[end] == words[0][end] for own in words):
            words = [own[2:] if end == 0 else own[:-2] for own in words]
    return [as_tag("".join(own)) for own in words]


def _read(
    opened: LargeTable | np.ndarray,
    where: str,
    options: TrackOptions,
    advance: Callable[[int], object],
) -> Recording:
    if isinstance(opened, np.ndarray):
        return _read_array(opened, where, options)
    if isinstance(options.tags, list):
        raise InputError("For a table, tags= must be a dict from its tags to the new ones.")
    return read_table(opened, options, advance)


def _read_array(array: np.ndarray, where: str, options: TrackOptions) -> Recording:
    """Positions in the shape (frames, ants, 2). The ants are tagged 1, 2, 3 and so on."""
    if options.where or options.body_part or options.x_column or options.time_column:
        raise InputError(f"{where} has no columns to choose from. Index the array itself.")
    n_frames, n_ants, _ = array.shape
    corner = array[:200, :200].astype(float)
    with np.errstate(invalid="ignore"):
        along, across = (usual_step([np.hypot(*np.diff(corner, axis=a).T).ravel()]) for a in (0, 1))
    if n_ants > n_frames and along > 3 * across > 0 and options.tags is None:
        raise InputError(
            f"{where} has the shape {array.shape}, and seems to list the ants first. Pass "
            "array.transpose(1, 0, 2), which lists the frames first. If it is right as it is, "
            "name the ants with tags=."
        )
    notes = [f"The array's shape is (frames, ants, 2) = {array.shape}."]
    time, clock = in_frames(np.arange(float(n_frames)), options, notes)
    ants = {}
    for index in range(n_ants):
        point = np.array(array[:, index], float, order="C")
        point[~(np.abs(point) <= LARGEST).all(axis=1)] = np.nan
        ants[str(index + 1) if n_ants > 1 else UNNAMED] = Sightings(time, point)
    return Recording(where, ants, clock, notes, n_rows=n_frames)


def _joined(where: str, parts: list[Recording], names: list[str]) -> Recording:
    """The files of a folder as one recording. A file that does not name its ant gives its name."""
    clocks = {(p.clock.unit, p.clock.has_clock_times, bool(p.clock.first_day)): p for p in parts}
    if len(clocks) > 1:
        first, second, *_ = (part.where for part in clocks.values())
        raise InputError(f"{first} and {second} write their times differently. Write them alike.")
    clock = min((part.clock for part in parts), key=lambda clock: str(clock.first_day))
    pieces: dict[str, list[Sightings]] = defaultdict(list)
    for part, name in zip(parts, names, strict=True):
        first_day = part.clock.first_day
        days = (first_day - clock.first_day).days if first_day and clock.first_day else 0
        for tag, ant in part.ants.items():
            pieces[tag or name].append(ant._replace(time=ant.time + DAY * days) if days else ant)
        part.ants.clear()
    ants = {
        tag: own[0] if len(own) == 1 else Sightings(*map(np.concatenate, zip(*own, strict=True)))
        for tag, own in pieces.items()
    }
    files = f" in {len(parts):,} files" if len(parts) > 1 else ""
    notes = [f"Read {counted(sum(part.n_rows for part in parts), 'row')}{files}."]
    for part, name in zip(parts, names, strict=True):
        for note in part.notes:
            is_own = files and (isinstance(note, Caution) or note.startswith("Left out"))
            notes.append(type(note)(f"File {quoted([name])}: {note}") if is_own else note)
    return Recording(where, ants, clock, notes, is_finished=all(p.is_finished for p in parts))

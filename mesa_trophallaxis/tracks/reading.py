"""The stages of `Tracks.read`, from a file to positions on a grid of frames."""

import re
from typing import Any

import pandas as pd

from ..support.checks import InputError
from ..tabular.clock import Clock
from ..tabular.notes import in_order
from ..tabular.tags import as_tag
from .frames import find_grid
from .gaps import fill_frames
from .sightings import Recording, Sightings
from .value import Tracks


def read_tracks(data: Any) -> Tracks:
    """The tracks in a table with the columns time, ant, x and y."""
    table = data if isinstance(data, pd.DataFrame) else pd.read_csv(data)
    table = table.rename(columns={"t": "time"}).sort_values("time", kind="stable")
    if table.duplicated(["time", "ant"]).any():
        raise InputError("The tracks have an ant twice at one time. Give one run.")
    ants = {
        as_tag(str(tag)): Sightings(rows["time"].to_numpy(float), rows[["x", "y"]].to_numpy(float))
        for tag, rows in table.groupby("ant", observed=True)
    }
    ants = {tag: ants[tag] for tag in sorted(ants, key=_natural_order)}
    recording = Recording("The table", ants, Clock(), [])
    if (grid := find_grid([ant.time for ant in ants.values()])) is None:
        raise InputError("The tracks need at least two frames.")
    positions = fill_frames(recording, grid, grid.interval, None)
    notes = tuple(in_order(recording.notes))
    return Tracks(tuple(ants), positions, grid.interval, grid.start, recording.clock, notes)


def _natural_order(tag: str) -> tuple[list[Any], str]:
    """A key that puts 2 before 10, a2 before a10, and numbers before words."""
    parts = re.split(r"(\d{1,30})", tag)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], tag

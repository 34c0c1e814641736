"""The flags `--tracks` and `--track-option`."""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..support import checks
from ..support.checks import InputError

if TYPE_CHECKING:
    from ..tracks.value import Tracks

TRACKS = "Tracks"
TracksFile = Annotated[
    Path | None,
    Option(
        "--tracks",
        metavar="PATH",
        help="Where each ant was: a tracker's file, or a folder with a file for each ant.",
        rich_help_panel=TRACKS,
    ),
]
TrackOption = Annotated[
    list[str] | None,
    Option(
        "--track-option",
        metavar="NAME=VALUE",
        help="How to read them, as for Tracks.read: frame_rate=25, scale=0.12, start=14:05:30 "
        "and others. It can be repeated.",
        rich_help_panel=TRACKS,
    ),
]


def read_tracks(path: Path | None, settings: list[str] | None) -> Tracks | None:
    """The tracks that the two flags describe, if any."""
    if path is None:
        if settings:
            raise InputError("--track-option says how to read tracks. Give --tracks too.")
        return None
    from ..tracks.value import Tracks
    from .rules_file import read_value, split_settings

    texts = split_settings(settings or [], "--track-option", "frame_rate=25")
    names = [name for name in inspect.signature(Tracks.read).parameters if name != "data"]
    checks.known_names(texts, names, "--track-option")
    try:
        return Tracks.read(path, **{name: read_value(text) for name, text in texts.items()})
    except InputError as error:
        if not any(f"{name}=" in str(error) for name in names):
            raise
        raise InputError(
            f"{error} To the command, give that as --track-option NAME=VALUE."
        ) from None

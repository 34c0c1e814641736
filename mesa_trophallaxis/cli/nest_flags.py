"""`--nest` and `--tracks`, for the commands that simulate."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..support.checks import InputError
from .flags import flag_name
from .tracks import read_tracks

NestFlag = Annotated[
    str | None,
    Option(
        "--nest",
        metavar="NAME|FILE",
        help="A nest with walls: two_chambers, four_chambers, two_entrances, maze or round; or a "
        "GeoJSON file, a text map or a picture.",
    ),
]
HAVE_UNITS = ("", ".geojson", ".json", ".wkt")  # a map or a picture has none, and takes nest_size


def add_nest_and_tracks(
    keywords: dict[str, Any], nest: str | None, tracks: Path | None, track_options: list[str] | None
) -> None:
    """Read what the flags name into the `keywords`."""
    for name, flag in {"nest": nest, "tracks": tracks}.items():
        if flag is not None and name in keywords:
            raise InputError(f"{flag_name(name)} and --set both give {name}. Give it once.")
    if nest is not None:
        from ..nest import Nest, as_nest

        is_scaled = "nest_size" in keywords and Path(nest).suffix.lower() not in HAVE_UNITS
        keywords["nest"] = (
            Nest.read(nest, size=keywords["nest_size"]) if is_scaled else as_nest(nest)
        )
    if (read := read_tracks(tracks, track_options)) is not None:
        keywords["tracks"] = read

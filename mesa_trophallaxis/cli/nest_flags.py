"""`--nest`, and the joining of all the flags that describe a colony."""

from collections.abc import Mapping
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


def colony_keywords(
    rules: Mapping[str, Any],
    nest: str | None,
    tracks: Path | None,
    track_options: list[str] | None,
    flags: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The keywords for `Rules.read` or `simulate` that the commands' shared flags stand for.

    `rules` is what `read_rules` gives, and `flags` has the parameters' flags that were typed.
    """
    flags = flags or {}
    files = [name for name, flag in {"nest": nest, "tracks": tracks}.items() if flag is not None]
    for name in (*flags, *files):
        if name in rules:
            raise InputError(f"{flag_name(name)} and --set both give {name}. Give it once.")
    keywords = {**rules, **flags}
    if nest is not None:
        from ..nest import Nest, as_nest

        is_scaled = "nest_size" in keywords and Path(nest).suffix.lower() not in HAVE_UNITS
        keywords["nest"] = (
            Nest.read(nest, size=keywords["nest_size"]) if is_scaled else as_nest(nest)
        )
    if (read := read_tracks(tracks, track_options)) is not None:
        keywords["tracks"] = read
    return keywords

"""`trophallaxis compare`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..support.checks import InputError
from .output import new_files_in, print_lines
from .tracks import TRACKS, TrackOption, TracksFile, read_tracks

Text = str | None
MISREAD = "If the file is misread"


def _reading(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel=MISREAD)


def _read_nest(nest: Text, size: float | None) -> Any:
    from ..nest import Nest

    if size is not None and not (nest and Path(nest).is_file()):
        raise InputError("--nest-size scales a floor plan, so --nest must name its file.")
    return Nest.read(nest, size=size) if nest and size is not None else nest


def compare(
    file: Annotated[Path, Argument(help="A log of contacts or an intake curve: text or xlsx.")],
    foragers: Annotated[
        Text, Option(metavar="A,B", help="Tags of the ants through whom food enters.")
    ] = None,
    colony: Annotated[
        Text, Option(metavar="NAME", help="Which colony, sheet or run of several, or all.")
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE", help="Keep only such rows, as of one behaviour. May repeat."
        ),
    ] = None,
    n_ants: Annotated[
        int | None, Option(help="The colony's size, if the file does not show every ant.")
    ] = None,
    tracks: TracksFile = None,
    track_option: TrackOption = None,
    nest: Annotated[
        Text,
        Option(metavar="FILE", help="Their nest: a floor plan, or a name.", rich_help_panel=TRACKS),
    ] = None,
    nest_size: Annotated[
        float | None,
        Option(help="The plan's longer side, if it is a picture or a map.", rich_help_panel=TRACKS),
    ] = None,
    interaction_radius: Annotated[
        float | None,
        Option(help="How far an ant reaches. Estimated if not given.", rich_help_panel=TRACKS),
    ] = None,
    runs: Annotated[int, Option(help="How many null colonies to simulate.")] = 999,
    rng: Annotated[str, Option("--rng", "--seed", metavar="SEED", help="Their seed.")] = "1",
    out: Annotated[
        Path | None,
        Option(metavar="PATH", help="Write the report to this .html file, or into this folder."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    source: Annotated[Text, _reading("TAG", "The donor that stands for the food source.")] = None,
    time_column: Annotated[
        Text, _reading("NAME", "Header of the times, or a column's number.")
    ] = None,
    donor_column: Annotated[Text, _reading("NAME", "Header of the ants that give.")] = None,
    receiver_column: Annotated[Text, _reading("NAME", "Header of the ants that take.")] = None,
    amount_column: Annotated[Text, _reading("NAME", "Header of the volumes, or none.")] = None,
    food_column: Annotated[Text, _reading("NAME", "Header of an intake curve's food.")] = None,
    colony_column: Annotated[Text, _reading("NAME", "Header that tells colonies apart.")] = None,
    end_column: Annotated[Text, _reading("NAME", "Header of the contacts' ends.")] = None,
    chamber_column: Annotated[Text, _reading("NAME", "Header of the chambers, or none.")] = None,
    undirected: Annotated[
        bool, Option("--undirected", help="Rows do not say who gave.", rich_help_panel=MISREAD)
    ] = False,
    merge_gap: Annotated[
        float | None, _reading("TIME", "Rows of a pair up to this far apart are one contact.")
    ] = None,
    food_values: Annotated[
        Text, _reading("KIND", "An intake curve's food is cumulative or per-interval.")
    ] = None,
    time_unit: Annotated[Text, _reading("UNIT", "What the times are in.")] = None,
    food_unit: Annotated[Text, _reading("UNIT", "What amounts or food are in.")] = None,
    date_order: Annotated[Text, _reading("ORDER", "dmy, mdy or ymd.")] = None,
    decimal: Annotated[Text, _reading("MARK", "A point or a comma.")] = None,
    encoding: Annotated[Text, _reading("NAME", "A code page, such as cp1251.")] = None,
) -> None:
    """Test whether a real colony beats chance."""
    options: dict[str, Any] = dict(locals())
    for own in ("file", "out", "as_json", "track_option", "nest_size"):
        del options[own]
    if foragers is not None:
        options["foragers"] = [tag for tag in foragers.split(",") if tag.strip()]
    if out is not None and out.suffix.lower() not in (".html", ".htm"):
        out = out / "report.html"

    from ..comparison import comparing
    from ..comparison.reporting import report
    from ..comparison.several import Comparisons

    with ExitStack() as stack:
        folder = out and stack.enter_context(new_files_in(out.parent, [out.name]))
        options["nest"] = _read_nest(nest, nest_size)
        options["tracks"] = read_tracks(tracks, track_option)
        comparison = comparing.compare(file, **options)
        if out and folder:
            (folder / out.name).write_bytes(comparison.to_html().encode(errors="replace"))
    if as_json:
        print(json.dumps(comparison.to_dict(), indent=2, allow_nan=False))
    else:
        lines = (
            comparison.lines() if isinstance(comparison, Comparisons) else report.lines(comparison)
        )
        print_lines(lines + ([("Report", str(out))] if out else []))

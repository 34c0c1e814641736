"""`trophallaxis serve`."""

from typing import Annotated

from typer import Option

from .flags import RulesFlag, SetFlag
from .nest_flags import NestFlag, add_nest_and_tracks
from .rules_file import read_rules, users_mistakes
from .tracks import TrackOption, TracksFile

FIRST_LOAD_SECONDS = 30  # for the rules file; after that it seems to be in an endless loop


def serve(
    host: Annotated[
        str, Option(help="Address to listen on. The default is this computer alone.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="Port to listen on.")] = 8765,
    open_browser: Annotated[
        bool, Option("--open/--no-open", help="Open the page in a browser.")
    ] = True,
    rules: RulesFlag = None,
    settings: SetFlag = None,
    nest: NestFlag = None,
    tracks: TracksFile = None,
    track_option: TrackOption = None,
) -> None:
    """Watch a colony fill, in the browser. A rules file is taken up again whenever it is saved."""
    from ..app.settings.menu import load_file
    from ..app.show import show_rules
    from ..base.arguments import REPORTERS
    from ..experiments.rules import CLASSES, Rules

    keywords, warned = load_file(lambda: read_rules(rules, settings), FIRST_LOAD_SECONDS)
    add_nest_and_tracks(keywords, nest, tracks, track_option)
    options = {"rng": None, "host": host, "port": port, "open_browser": open_browser}
    named = {name: keywords.pop(name) for name in (*CLASSES, *REPORTERS) if name in keywords}
    with users_mistakes():
        read = Rules.read(named | options, keywords)
        show_rules(read, None, host, port, open_browser, rules, warned)

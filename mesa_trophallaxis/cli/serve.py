"""`trophallaxis serve`."""

from typing import Annotated

from typer import Option

from .flags import RulesFlag, SetFlag
from .nest_flags import NestFlag, colony_keywords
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
    from ..app.show import OPTIONS, show_rules
    from ..experiments.rules import Rules

    own, warned = load_file(lambda: read_rules(rules, settings), FIRST_LOAD_SECONDS)
    keywords = colony_keywords(own, nest, tracks, track_option)
    with users_mistakes():
        show_rules(Rules.read(keywords, OPTIONS), None, host, port, open_browser, rules, warned)

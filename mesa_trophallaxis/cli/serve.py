"""`trophallaxis serve`."""

from typing import Annotated

from typer import Option


def serve(
    host: Annotated[
        str, Option(help="Address to listen on. The default is this computer alone.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="Port to listen on.")] = 8765,
    open_browser: Annotated[
        bool, Option("--open/--no-open", help="Open the page in a browser.")
    ] = True,
) -> None:
    """Watch a colony fill, in the browser."""
    from ..app.show import show_nest

    show_nest(host=host, port=port, open_browser=open_browser)

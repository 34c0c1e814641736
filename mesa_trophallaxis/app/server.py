"""Serve the page from this process, with no need of a network."""

import contextlib
import os
import socket
import sys
import threading
import warnings
import webbrowser
from types import FrameType
from typing import Any

import uvicorn

from ..support import checks
from . import watchdog

# Solara reads these as it is imported. `solara run` would also look online for a new version.
SOLARA_SETTINGS = {
    "SOLARA_APP": "mesa_trophallaxis.app.served",
    "SOLARA_MODE": "production",  # development mode loads outside frames
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_ASSETS_PROXY": "true",  # scripts come from the solara-assets package
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_KERNEL_CULL_TIMEOUT": "2m",  # how long a tab that lost its connection keeps its place
}
MAX_TABS = 60
STOP_SECONDS = 5.0  # after Ctrl-C, for a user's code to stop
ARGUMENTS: dict[str, Any] = {}  # of the page: Solara loads it by name, and passes none


def serve(arguments: dict[str, Any], host: str, port: int, open_browser: bool) -> None:
    """Serve the page until Ctrl-C. Port 0 takes any free port."""
    with listen(host, port) as listener, contextlib.suppress(KeyboardInterrupt):
        ARGUMENTS.update(arguments)
        configure_solara(host)
        silence_advice()
        PageServer(url_of(listener), open_browser).run(sockets=[listener])


def configure_solara(host: str) -> None:
    """If Solara has been imported already, the environment comes too late."""
    os.environ.update(SOLARA_SETTINGS, SOLARA_HOST=host)
    import solara.settings
    from solara.server import settings

    settings.telemetry.mixpanel_enable = settings.theme.show_banner = False
    settings.main.mode = SOLARA_SETTINGS["SOLARA_MODE"]
    solara.settings.assets.proxy = True


def silence_advice() -> None:
    """Solara's advice on embedding a page, and on Mesa 3.3's hooks, is of no use to users."""
    warnings.filterwarnings("ignore", "Cookies with samesite=none")
    warnings.filterwarnings("ignore", ".*ComponentsView: `use_state` found")


def listen(host: str, port: int) -> socket.socket:
    """Take the address at once, so that a mistake shows before the slow imports."""
    port = checks.whole_number("port", port, 0, 65535)
    bad_host = checks.refusal("host", "a name or address of this computer, such as 127.0.0.1", host)
    if not host.strip():  # to a socket, the empty name means every interface
        raise bad_host
    try:
        # IPv4 sorts first, so that "localhost" also answers at 127.0.0.1.
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        socket.create_server((address[0], 0), family=family).close()
    except (OSError, ValueError):
        raise bad_host from None
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise checks.InputError(
            f"port must be free, but {port} on {host} is not ({reason}). "
            "Choose another port, or 0 for any free one."
        ) from None


def url_of(listener: socket.socket) -> str:
    """Where a browser on this computer finds the page."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class PageServer(uvicorn.Server):
    """A server that says where the page is, once it can answer."""

    def __init__(self, url: str, open_browser: bool) -> None:
        app = "solara.server.starlette:app"
        config = uvicorn.Config(
            app,
            log_level="warning",
            timeout_graceful_shutdown=5,
            ws_max_size=2**20,  # bytes from a browser; its longest stroke has 20,000
            ws_per_message_deflate=False,  # frames are small, and already packed
        )
        super().__init__(config)
        self.url = url
        self.open_browser = open_browser

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started and not self.should_exit:
            print(f"The nest is at {self.url} (Ctrl-C stops it)", flush=True)
            if self.open_browser:  # a text browser would hold up the server
                threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        super().handle_exit(sig, frame)
        threading.Thread(target=_stop_users_code, daemon=True).start()


def _stop_users_code() -> None:
    """A rule that never returns would keep the server from ending."""
    if not watchdog.stop_all(STOP_SECONDS):
        print("The rules cannot be interrupted, so Python ends here.", file=sys.stderr, flush=True)
        os._exit(0)

"""Run the `serve` command in a subprocess, as a user would, and keep what it prints."""

import os
import re
import subprocess
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

SERVE = ["serve", "--port", "0", "--no-open"]
PATIENCE = 120  # seconds; a first start compiles every module


@dataclass
class Server:
    process: subprocess.Popen
    folder: Path  # its working directory
    log_file: Path
    downloads: list[str]  # the scripts that it tried to fetch online
    url: str = ""

    @property
    def log(self):
        return self.log_file.read_text(encoding="utf-8", errors="replace")

    def get(self, path):
        with build_opener(ProxyHandler({})).open(self.url + path, timeout=PATIENCE) as response:
            return response.read().decode()

    def wait_for_url(self):
        deadline = time.monotonic() + PATIENCE
        while not (printed := re.search(r"(http://127\.0\.0\.1:\d+)\s", self.log)):
            assert self.process.poll() is None, f"The server ended:\n{self.log}"
            assert time.monotonic() < deadline, f"The server printed no URL:\n{self.log}"
            time.sleep(0.1)
        self.url = printed[1]


@contextmanager
def empty_cdn(requests):
    """Stand in for the site from which Solara's server fetches the scripts that it lacks."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as cdn:
        threading.Thread(target=cdn.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{cdn.server_port}/"
        finally:
            cdn.shutdown()


@contextmanager
def serving(command, scratch, **variables):
    """Run a command that serves the page, in a new folder under `scratch`."""
    folder, log_file, downloads = scratch / "folder", scratch / "server.log", []
    folder.mkdir()
    # Solara drops some of its outside requests when it sees that it is under test.
    inherited = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    with empty_cdn(downloads) as cdn, log_file.open("wb") as log:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**inherited, "SOLARA_ASSETS_CDN": cdn, "no_proxy": "127.0.0.1", **variables},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            server = Server(process, folder, log_file, downloads)
            server.wait_for_url()
            yield server
        finally:
            process.kill()
            process.wait()

"""A visitor without a browser, who speaks to the server as the page does."""

import json
import threading
import time
import uuid
from contextlib import suppress
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from .serving import PATIENCE


class Visitor:
    """Keeps the state of every widget, answers frames, and counts them."""

    def __init__(self, server, path="/"):
        self.url, self.id = server.url, uuid.uuid4().hex
        self.widgets, self.frames, self.answered, self.is_loaded = {}, 0, 0, False
        self.changes = []  # the names of the traits in each update
        address = f"ws{self.url[4:]}/jupyter/api/kernels/{self.id}/channels?session_id={self.id}"
        cookie = {"Cookie": f"solara-session-id={self.id}"}
        self.socket = connect(
            address, additional_headers=cookie, proxy=None, max_size=None, open_timeout=PATIENCE
        ).__enter__()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send("comm_open", "control", {}, target_name="solara.control")
        self._send("comm_msg", "control", {"method": "run", "args": {"path": path, "dark": False}})
        self.wait_for(lambda: self.is_loaded)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.socket.close()
        beacon = Request(f"{self.url}/_solara/api/close/{self.id}?session_id={self.id}", b"")
        with suppress(HTTPError):  # a browser does not read the answer to a beacon either
            build_opener(ProxyHandler({})).open(beacon, timeout=PATIENCE).close()

    def _send(self, kind, comm, data, **more):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.id}
        content = {"comm_id": comm, "data": data, **more}
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
        self.socket.send(json.dumps(message | {"channel": "shell", "buffers": []}))

    def _listen(self):
        with suppress(ConnectionClosed):
            for text in self.socket:
                if isinstance(text, str):
                    message = json.loads(text)
                    self._take(message["header"]["msg_type"], message["content"])

    def _take(self, kind, content):
        comm, data = content.get("comm_id"), content.get("data", {})
        if kind == "comm_close":
            self.widgets.pop(comm, None)
        elif data.get("method") == "finished":
            self.is_loaded = True
        elif state := data.get("state"):
            self.widgets[comm] = self.widgets.get(comm, {}) | state
            self.changes.append(set(state))
            if frame := state.get("frame"):
                self.frames += 1
                if frame["number"] - self.answered >= frame["stride"]:
                    self.answered = frame["number"]
                    self._call(comm, "event_drawn", self.answered)

    def _call(self, comm, event, data):
        content = {"event": event, "data": data}
        self._send("comm_msg", comm, {"method": "custom", "content": content})

    def _having(self, trait):
        return [(comm, each) for comm, each in self.widgets.copy().items() if trait in each]

    def __getitem__(self, trait):
        """The value of a trait that only one widget has."""
        return self._having(trait)[-1][1][trait]

    def shows(self, text):
        """The widgets, such as buttons and alerts, that hold this text."""
        children = self._having("children")
        return [comm for comm, each in children if any(text in str(c) for c in each["children"])]

    def press(self, label):
        self.wait_for(lambda: self.shows(label))
        self._call(self.shows(label)[0], "click", {})

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "The server did not get there."
            time.sleep(0.01)

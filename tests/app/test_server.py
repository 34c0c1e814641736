"""The server: where it listens, what it refuses, and how it ends."""

import signal
import socket
import sys
from urllib.error import HTTPError

import pytest
from playwright.sync_api import expect

from mesa_trophallaxis import show_nest, simulate
from mesa_trophallaxis.support.checks import InputError

from .conftest import COMMAND
from .driving import PLAY, button, download, nest, status, wait_until
from .serving import serving
from .visitor import Visitor


def test_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port must be free, but {port}"):
            show_nest(port=port, open_browser=False)


@pytest.mark.parametrize("port", [-1, 65536])
def test_port_out_of_range_is_refused(port):
    with pytest.raises(InputError, match="port must be a whole number from 0 to 65,535"):
        show_nest(port=port, open_browser=False)


@pytest.mark.parametrize("host", ["", " ", "two..dots"])
def test_malformed_host_is_refused(host):
    with pytest.raises(InputError, match="host must be"):
        show_nest(host=host, port=0, open_browser=False)


def test_working_directory_is_neither_written_nor_served(server):
    assert "<html" in server.get("/")
    assert list(server.folder.iterdir()) == []
    for name in ("public", "assets"):  # the folders that Solara serves beside an app
        (server.folder / name).mkdir()
        (server.folder / name / "notes.txt").write_text("private", encoding="utf-8")
        with pytest.raises(HTTPError, match="404"):
            server.get(f"/static/{name}/notes.txt")


STUDENT = """
from mesa_trophallaxis import Ant
from mesa_trophallaxis.gallery import HungryColony

class Stuck(Ant):
    def share(self):
        print(end="")
        while self.model.seed == 13:
            print("stuck", flush=True)
            for _ in range(10**7): pass

model_reporters = {"mood": lambda model: "=1+1"}
agent_reporters = {"<b>twice</b>": lambda ant: 2 * ant.unique_id}
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.slow
def test_tracks_replay_beside_an_endless_loop_and_ctrl_c_ends_the_server(open_tab, tmp_path):
    walks = simulate(
        nest="maze", n_ants=5, times=range(21), record_ants=True, rng=1, engine="agents"
    )
    walks.ants[["time", "ant", "x", "y"]].to_csv(tmp_path / "walks.csv", index=False)
    (tmp_path / "stuck.py").write_text(STUDENT, encoding="utf-8")
    flags = "--rules ../stuck.py --set digestion=0.5 --nest maze --tracks ../walks.csv"
    with serving([*COMMAND, *flags.split()], tmp_path) as server:
        tab = open_tab(server, query="seed=1")
        expect(status(tab)).to_contain_text("own rules: HungryColony, Stuck, digestion = 0.5")
        expect(tab.locator(".tx-warning")).to_contain_text("run in Python instead")
        nest(tab).press("ArrowRight")
        stuck = Visitor(server, "/?seed=13")
        stuck.press("▶")
        stuck.wait_for(lambda: "stuck\n" in server.log)

        button(tab, PLAY).click()
        wait_until(tab, 20)
        expect(status(tab)).to_contain_text("the tracks are over")
        x, y = walks.ants.query("time == 20 and ant == 1")[["x", "y"]].to_numpy()[0]
        expect(tab.locator(".tx-inspector")).to_contain_text("<b>twice</b>2")
        expect(tab.locator(".tx-inspector")).to_contain_text(f"position{x:.3g}, {y:.3g}")
        last = download(tab).iloc[-1]
        assert last[["mood", "digestion", "nest"]].tolist() == ["'=1+1", 0.5, "maze"]
        tab.close()  # or it would report the lost connection as an error

        start = len(server.log)
        stuck.press("Reset")
        stuck.wait_for(lambda: stuck.shows("▶"))
        stuck.press("▶")
        stuck.wait_for(lambda: "stuck\n" in server.log[start:])
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(timeout=60) == 0
        stuck.socket.close()

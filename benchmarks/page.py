"""The page in Chromium, against stock Mesa components and release 0.2.0; a class; and the start."""

import math
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser, Page, expect, sync_playwright

from tests.app.conftest import NO_OUTSIDE_NAMES, find_chromium
from tests.app.driving import PLAY, button, status, wait_until
from tests.app.serving import Server, serving
from tests.app.visitor import Visitor

from .release import RELEASE, unpacked
from .timing import Row

ROOT = Path(__file__).parents[1]
SECONDS, ROUNDS = 4, 2
VISITORS, CLASS_SECONDS = 30, 10
OURS = "from mesa_trophallaxis import show_nest; show_nest(port=0, open_browser=False, rng=1)"
STOCK = """
from mesa_trophallaxis.app import server
server.SOLARA_SETTINGS["SOLARA_APP"] = "benchmarks.stock_page"
server.serve({}, "127.0.0.1", 0, False)
"""
# A tick is shown when the browser paints with something new in the element watched.
# Our canvas counts its own frames, since it also paints between ticks.
COUNT = """([selector, seconds]) => new Promise((done) => {
  const painted = () => +document.querySelector('canvas')?.dataset.frames;
  const start = performance.now(), first = painted();
  let ticks = 0, last;
  (function look() {
    const shown = document.querySelector(selector)?.outerHTML;
    ticks += last !== undefined && shown !== last;
    last = shown;
    const passed = (performance.now() - start) / 1000;
    if (passed < seconds) requestAnimationFrame(look);
    else done([painted() - first || ticks, ticks, passed]);
  })();
})"""


class Rates(NamedTuple):
    """Of one tab that plays."""

    frames: float  # painted in a second
    ticks: float  # shown in a second
    cost: float  # the server's processor time for each tick shown, in ms


@contextmanager
def served(script: str, root: Path = ROOT, **variables: str) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(
            [sys.executable, "-c", script], Path(scratch), PYTHONPATH=os.fspath(root), **variables
        ) as server,
    ):
        yield server


def processor_seconds(server: Server) -> float:
    return sum(psutil.Process(server.process.pid).cpu_times()[:2])


def megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def wait_until_idle(server: Server) -> None:
    """Compiling and the bands are not the cost of a tick."""
    before = -1.0
    while (now := processor_seconds(server)) > before + 0.08:
        before = now
        time.sleep(0.7)


@contextmanager
def playing(browser: Browser, server: Server, selector: str, query: str = "") -> Iterator[Page]:
    with browser.new_page(viewport={"width": 1366, "height": 768}) as tab:
        tab.goto(server.url + query)
        tab.wait_for_selector(selector, timeout=120_000)
        wait_until_idle(server)
        tab.get_by_role("button", name=re.compile("^(▶|Play)$")).click()
        tab.wait_for_timeout(1500)
        yield tab
        tab.goto("about:blank")  # which tells the server that the tab has gone


def play(browser: Browser, server: Server, selector: str = ".tx-status", query: str = "") -> Rates:
    with playing(browser, server, selector, query) as tab:
        before = processor_seconds(server)
        frames, ticks, seconds = tab.evaluate(COUNT, [selector, SECONDS])
        cost = 1000 * (processor_seconds(server) - before) / max(ticks, 1)
    return Rates(frames / seconds, ticks / seconds, cost)


def one_tab(browser: Browser, released: Server, ours: Server) -> Iterator[Row]:
    with served(STOCK) as server:  # the best round, since the stock page sometimes freezes
        stock = max(play(browser, server, ".vue-grid-item img").frames for _ in range(ROUNDS))
    stock = stock or math.nan  # if it froze in every round
    yield "stock components, 100 ants: frames painted", f"{stock:.1f} /s", "baseline"

    for ants, count in [(100, ROUNDS), (2000, 1)]:
        query = f"/?n_ants={ants}"
        rounds = [[play(browser, s, query=query) for s in (released, ours)] for _ in range(count)]
        old, new = (Rates(*map(median, zip(*r, strict=True))) for r in zip(*rounds, strict=True))
        name, cost = f"{ants:,} ants", "server's time per tick shown"
        yield f"{name}: frames painted", f"{new.frames:.1f} /s", f"{new.frames / stock:.1f}× stock"
        yield f"{name}: ticks shown", f"{new.ticks:.1f} /s", f"{new.ticks / old.ticks:.2f}× 0.2.0"
        yield f"{name}: {cost}", f"{new.cost:.1f} ms", f"{new.cost / old.cost:.2f}× 0.2.0"


class Lesson(NamedTuple):
    """Of a whole class that plays."""

    slowest: float  # ticks shown in a second
    cost: float  # as in `Rates`
    megabytes: float  # of the server


def lesson(browser: Browser, server: Server, query: str) -> Lesson:
    """Light visitors beside one real tab, in a colony that takes long to fill."""
    query = f"/?exchange_fraction=0.005{query}"
    with ExitStack() as stack:
        visitors = [stack.enter_context(Visitor(server, query)) for _ in range(VISITORS)]
        tab = stack.enter_context(playing(browser, server, ".tx-status", query))
        for visitor in visitors:
            visitor.press("▶")
        tab.wait_for_timeout(2000)
        before, start = processor_seconds(server), time.monotonic()
        counts = [visitor.frames for visitor in visitors]
        _, ticks, seconds = tab.evaluate(COUNT, [".tx-status", CLASS_SECONDS])
        counts = [visitor.frames - count for visitor, count in zip(visitors, counts, strict=True)]
        spent, passed = processor_seconds(server) - before, time.monotonic() - start
        slowest = min(min(counts) / passed, ticks / seconds)
        return Lesson(slowest, 1000 * spent / max(sum(counts) + ticks, 1), megabytes(server))


def whole_class(browser: Browser, released: Server, ours: Server) -> Iterator[Row]:
    old = lesson(browser, released, "")
    for nest, query in [("the square", ""), ("four_chambers", "&nest=four_chambers")]:
        new, name = lesson(browser, ours, query), f"{VISITORS} visitors in {nest}"
        for what, field, form in [
            ("ticks shown to the slowest", "slowest", "{:.1f} /s"),
            ("server's time per tick shown", "cost", "{:.1f} ms"),
            ("server's memory", "megabytes", "{:.0f} MB"),
        ]:
            value, ratio = getattr(new, field), getattr(new, field) / getattr(old, field)
            yield f"{name}: {what}", form.format(value), f"{ratio:.2f}× 0.2.0's square"


def waits(browser: Browser, **variables: str) -> tuple[float, float]:
    """The seconds from the command to the first tick, and from choosing a rule to its first."""
    start = time.monotonic()
    with served(OURS, **variables) as server, browser.new_page() as tab:
        tab.goto(server.url)
        button(tab, PLAY).click()
        wait_until(tab, 1)
        first_tick = time.monotonic()
        tab.get_by_label("Rules", exact=True).select_option("ChoosyAnt")
        expect(status(tab)).to_contain_text("ChoosyAnt", timeout=60_000)
        button(tab, PLAY).click()
        wait_until(tab, 1)
        return first_tick - start, time.monotonic() - first_tick


def starts(browser: Browser) -> Iterator[Row]:
    """Call it last, when the usual cache is full."""
    rounds = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as empty:
            rounds.append([waits(browser)[0], *waits(browser, NUMBA_CACHE_DIR=empty)])
    full, cold, rule = map(median, zip(*rounds, strict=True))
    yield "first tick, with a full cache", f"{full:.1f} s", "baseline"
    yield "first tick, with an empty cache", f"{cold:.1f} s", f"{cold / full:.2f}×"
    yield "then a new rule's first tick", f"{rule:.1f} s", f"{rule / full:.2f}×"


def measure() -> Iterator[Row]:
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        browser = playwright.chromium.launch(executable_path=path, args=[NO_OUTSIDE_NAMES])
        with unpacked(RELEASE) as folder, served(OURS, folder) as released, served(OURS) as ours:
            yield from one_tab(browser, released, ours)
            yield from whole_class(browser, released, ours)
        yield from starts(browser)

"""The menu, a rules file that is being edited, links, the band and a class, on a served page."""

import re
import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from .driving import PLAY, address, button, download, status, step
from .serving import SERVE, serving
from .visitor import Visitor

TABS = 3
LIMITED = f"""
from mesa_trophallaxis.app import server, watchdog
watchdog.FILE_SECONDS = watchdog.RULE_SECONDS = 2
server.MAX_TABS = {TABS}
from mesa_trophallaxis.cli import main
main()
"""
BREAKFAST = """\
import weakref
from mesa_trophallaxis import TrophallaxisModel

class Breakfast(TrophallaxisModel):
    def __init__(self, snack=0.1, **kwargs):
        super().__init__(**kwargs)
        weakref.finalize(self, print, f"freed {self.seed}", flush=True)
        for ant in self.ants:
            ant.food = snack  # <b>each</b>

model_reporters = {"<i>debt</i>": lambda model: -model.ticks}
"""


@pytest.fixture(scope="module")
def laboratory(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("laboratory")
    (scratch / "breakfast.py").write_text(BREAKFAST, encoding="utf-8")
    command = [sys.executable, "-c", LIMITED, *SERVE, "--rules", "../breakfast.py"]
    with serving(command, scratch) as server:
        yield server


def save(server, text):
    (server.folder.parent / "breakfast.py").write_text(text, encoding="utf-8")


def test_saved_edit_is_taken_up_and_a_broken_one_shows_its_line(open_tab, laboratory):
    tab = open_tab(laboratory, logs_errors=True, query="n_ants=20&seed=3")
    expect(status(tab)).to_contain_text("10.0% full")
    button(tab, "Code").click()
    expect(tab.locator(".tx-code")).to_contain_text("ant.food = snack  # <b>each</b>")
    tab.get_by_label("snack").press("ArrowRight")
    expect(status(tab)).to_contain_text("15.0% full")
    step(tab)
    expect(tab.locator(".tx-own")).to_contain_text("<i>debt</i>: -1")
    tab.set_viewport_size({"width": 1280, "height": 720})
    for part in (".tx-code", ".tx-own", ".tx-nest"):
        expect(tab.locator(part)).to_be_in_viewport(ratio=0.99)
    try:
        save(laboratory, BREAKFAST.replace("= snack ", "= 2 * snack "))
        expect(status(tab)).to_contain_text(re.compile("t = 0 T30.0% full.*seed 3"))
        expect(tab.locator(".tx-intake polyline.tx-before")).to_have_count(1)
        expect(tab.locator(".tx-code")).to_contain_text("2 * snack")
        assert download(tab).loc[0, ["n_ants", "snack"]].tolist() == [20, 0.15]

        save(laboratory, BREAKFAST.replace("= snack ", "= <snack "))
        expect(tab.get_by_role("alert")).to_contain_text(re.compile("line 9: SyntaxError.*\n.*<b>"))
        step(tab)

        save(laboratory, f"{BREAKFAST}while True: pass\n")
        expect(tab.get_by_role("alert")).to_contain_text(re.compile("line 12: .*too long"))
    finally:
        save(laboratory, BREAKFAST)
    expect(status(tab)).to_contain_text("t = 0 T15.0% full")
    expect(tab.get_by_role("alert")).to_have_count(0)
    tab.goto("about:blank")  # which gives up its place


MISSPELT = """\
from mesa_trophallaxis import Ant

class Mine(Ant):
    def ofer_to(self, partner):
        return 0 if self.model.ticks < 2 else int("<b>much</b>")

model_reporter = {}
"""


@pytest.mark.slow
def test_misspelling_error_and_endless_loop_in_a_rule_are_shown(open_tab, laboratory):
    tab = open_tab(laboratory, logs_errors=True, query="n_ants=20&interaction_radius=1")
    try:
        save(laboratory, MISSPELT)
        expect(tab.locator(".tx-warning")).to_contain_text("No rule calls Mine.ofer_to")
        expect(tab.locator(".tx-warning")).to_contain_text("Did you mean model_reporters?")

        mended = MISSPELT.replace("ofer_to", "offer_to")
        for text, message in [
            (mended, "line 5, in offer_to: ValueError.*<b>much</b>"),
            (mended.replace("return 0 if", "while 1: pass #"), "line 5, in offer_to: .*too long"),
        ]:
            save(laboratory, text)
            expect(tab.locator(".tx-code")).to_contain_text(text.splitlines()[4].strip())
            expect(tab.locator(".tx-code")).to_contain_text("offer_to")
            button(tab, PLAY).click()
            expect(tab.locator(".tx-problem")).to_contain_text(re.compile(message))
    finally:
        save(laboratory, BREAKFAST)
    expect(status(tab)).to_contain_text("t = 0 T10.0% full")
    step(tab)
    tab.goto("about:blank")


def test_address_gives_the_same_run_in_another_tab(open_tab):
    tab = open_tab(query="n_ants=20&dimensions=1&speed=%3Cb%3Efast")
    expect(tab.get_by_role("alert")).to_contain_text(re.compile("speed must be .*'<b>fast'"))
    expect(tab.locator("[data-name=turning_noise]")).to_have_css("opacity", "0.45")
    expect(tab.locator("[data-name=speed]")).to_have_css("opacity", "1")
    tab.get_by_label("Reach").press("ArrowRight")
    tab.wait_for_function("location.search.includes('interaction_radius=0.2')")
    expect(tab.get_by_role("alert")).to_have_count(0)
    assert re.fullmatch(r"\d{4}", address(tab)["first_seed"])
    other = open_tab(query=urlsplit(tab.url).query)
    expect(other.get_by_label("Seed")).to_have_value("")  # so Reset draws another
    for each in (tab, other):
        step(each)
    assert download(other).equals(download(tab))
    assert download(other).loc[1, ["n_ants", "dimensions"]].tolist() == [20, 1]
    step(tab)
    assert len(download(other)) == 2  # each tab has its own colony


def test_menu_shows_a_strategy_and_the_band_of_the_papers_ants(open_tab):
    tab = open_tab(query="n_ants=20")
    expect(tab.locator(".tx-intake")).to_contain_text(re.compile(r"30 runs, half time [\d.]+ ±"))
    expect(tab.locator("polygon.tx-band")).to_be_visible()
    papers = re.search(r"30 runs.*? T", tab.locator(".tx-intake").inner_text())[0]
    tab.get_by_label("Rules", exact=True).select_option("HungryColony")
    button(tab, "Code").click()
    expect(tab.locator(".tx-code")).to_contain_text("ant.food *= kept")
    expect(status(tab)).to_contain_text("from the gallery: HungryColony, digestion = 0.01")
    assert (address(tab)["rules"], address(tab)["n_ants"]) == ("HungryColony", "20")
    expect(tab.locator(".tx-intake")).to_contain_text(f"the paper's ants: {papers}")


@pytest.mark.slow
def test_other_rules_get_a_band_beside_that_of_the_papers_ants(open_tab):
    tab = open_tab(query="rules=SearchingAnt")
    expect(tab.locator(".tx-intake polygon")).to_have_count(2, timeout=180_000)
    halves = re.findall(r"half time ([\d.]+)", tab.locator(".tx-intake").inner_text())
    assert float(halves[0]) < float(halves[1])


def test_tick_sends_only_the_nest_and_seldom_the_plots(server):
    with Visitor(server, "/?exchange_fraction=0.005") as visitor:
        visitor.press("▶")
        visitor.wait_for(lambda: visitor.frames > 2)
        first = len(visitor.changes)
        visitor.wait_for(lambda: visitor.frames > 22)
        changes = visitor.changes[first:]
    assert set().union(*changes) == {"frame", "status", "charts"}
    assert sum("charts" in each for each in changes) < len(changes) / 2


def test_visitor_past_the_limit_is_told_and_a_closed_tab_frees_its_colony(laboratory):
    with ExitStack() as staying:
        for _ in range(TABS - 1):
            assert staying.enter_context(Visitor(laboratory)).frames
        with Visitor(laboratory, "/?seed=777") as last:
            last.press("▶")
            with Visitor(laboratory) as late:
                assert late.shows(f"The nest is full: {TABS} tabs are open")
            last.wait_for(lambda: last.frames > 2)
            assert "freed 777\n" not in laboratory.log
        with Visitor(laboratory) as late:
            assert late.frames
        late.wait_for(lambda: "freed 777\n" in laboratory.log)


@pytest.mark.slow
def test_fast_forward_in_one_tab_leaves_the_other_its_pace(server):
    slow = "/?source_period=10000"  # so that even the quickest computer does not fill it
    with Visitor(server, slow) as calm, Visitor(server, f"{slow}&n_ants=2000&pace=10000") as quick:
        quick.press("▶")
        quick.wait_for(lambda: quick.frames > 5 and "compiled" not in quick["status"])
        calm.press("▶")
        calm.wait_for(lambda: calm.frames > 2)
        ticks, calm.frames, quick.frames = quick["frame"]["ticks"], 0, 0
        quick.wait_for(lambda: quick.frames >= 20)
        assert quick["frame"]["ticks"] > ticks + 100
        assert calm.frames >= 20

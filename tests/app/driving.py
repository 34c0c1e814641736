"""Ways to use the page in a Chromium tab, and to read it."""

import json
import re
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
from playwright.sync_api import expect

PLAY, PAUSE = "Play", "Pause"


def button(tab, name):
    return tab.get_by_role("button", name=name, exact=True)


def status(tab):
    return tab.locator(".tx-status")


def time_shown(tab):
    return int(re.search(r"[\d,]+", status(tab).inner_text())[0].replace(",", ""))


def wait_until(tab, time):
    shown = "document.querySelector('.tx-status').innerText.match(/[0-9,]+/)[0].replaceAll(',', '')"
    tab.wait_for_function(f"t => +{shown} >= t", arg=time)


def type_seed(tab, seed):
    tab.get_by_label("Seed").fill(seed)
    tab.get_by_label("Seed").press("Enter")


def start_with_seed(tab, seed):
    type_seed(tab, seed)
    expect(status(tab)).to_have_text(re.compile(rf"^t = 0 T.*seed {seed}\b"))


def step(tab):
    time = time_shown(tab)
    button(tab, "Step").click()
    wait_until(tab, time + 1)


def download(tab):
    with tab.expect_download() as saved:
        button(tab, "Download CSV").click()
    return pd.read_csv(saved.value.path())


def play_until(tab, time):
    button(tab, PLAY).click()
    wait_until(tab, time)
    button(tab, PAUSE).click()
    expect(button(tab, PLAY)).to_be_visible()


def address(tab):
    return dict(parse_qsl(urlsplit(tab.url).query))


def nest(tab):
    return tab.get_by_role("img", name="The nest")


def on_screen(tab, x, y):
    """The pixel of a point, in a nest whose longer side is 1."""
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box, floor = nest(tab).bounding_box(), json.loads(nest(tab).get_attribute("data-floor"))
    return box["x"] + floor["x"] + x * floor["w"], box["y"] + floor["y"] + (1 - y) * floor["h"]


def drag(tab, *points):
    """With one point, this is a click."""
    first, *others = [on_screen(tab, *point) for point in points]
    tab.mouse.move(*first)
    tab.mouse.down()
    for pixel in others:
        tab.mouse.move(*pixel)
    tab.mouse.up()

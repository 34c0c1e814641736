"""The page, used in Chromium. The `open_tab` fixture also fails a test on any error."""

import re

import numpy as np
from playwright.sync_api import expect

from mesa_trophallaxis import TrophallaxisModel
from mesa_trophallaxis.observables import mean_food
from mesa_trophallaxis.parameters import DECLARATIONS

PLAY, PAUSE = "▶", "❚❚"


def button(tab, name):
    return tab.get_by_role("button", name=name, exact=True)


def clock(tab):
    return tab.get_by_text(re.compile(r"^t = \d+:"))


def time_shown(tab):
    return int(re.search(r"\d+", clock(tab).inner_text())[0])


def wait_until(tab, time):
    tab.wait_for_function(r"t => +document.body.innerText.match(/t = (\d+):/)[1] >= t", arg=time)


def ants(tab):
    return tab.get_by_role("img", name="The nest").locator("circle")


def slide_to_minimum(tab, label):
    slider = tab.locator(".v-input__slider", has_text=label).get_by_role("slider")
    slider.press("Home")
    expect(slider).to_have_attribute("aria-valuenow", slider.get_attribute("aria-valuemin"))


def reset_with_seed(tab, seed):
    box = tab.get_by_label("Seed (rng)")
    box.fill(seed)
    box.press("Enter")
    button(tab, "Reset").click()


def test_page_steps_plays_pauses_and_resets(open_tab):
    tab = open_tab()
    expect(ants(tab)).to_have_count(DECLARATIONS["n_ants"].default)
    reset_with_seed(tab, "1")
    expect(tab.get_by_text("Seed 1.")).to_be_visible()
    model = TrophallaxisModel(rng=1)
    model.step()
    button(tab, "Step").click()
    expect(clock(tab)).to_have_text(f"t = 1: {mean_food(model):.1%} full.")

    slide_to_minimum(tab, "Play Interval")  # 1 ms, at which Play could outrun the page
    for _ in range(3):
        button(tab, PLAY).click()
        wait_until(tab, time_shown(tab) + 15)
        button(tab, PAUSE).click()
        expect(button(tab, "Step")).to_be_enabled()
    tab.wait_for_timeout(1500)  # a step that had begun still ends
    paused_at = time_shown(tab)
    tab.wait_for_timeout(500)
    assert time_shown(tab) == paused_at

    button(tab, "Reset").click()
    expect(clock(tab)).to_have_text("t = 0: 0.0% full.")


def test_seed_gives_the_same_colony_as_in_python(open_tab):
    tab = open_tab()
    reset_with_seed(tab, "42")
    expect(tab.get_by_text("Seed 42.")).to_be_visible()
    model = TrophallaxisModel(rng=42)
    for time in range(1, 6):
        model.step()
        button(tab, "Step").click()
        wait_until(tab, time)
    fills = ants(tab).evaluate_all("ants => ants.map(ant => ant.getAttribute('fill'))")
    xs = ants(tab).evaluate_all("ants => ants.map(ant => ant.cx.baseVal.value)")
    assert np.corrcoef(xs, [ant.position[0] for ant in model.ants])[0, 1] > 0.99999
    loads = [ant.food for ant in model.ants]
    assert fills[np.argmax(loads)] != fills[np.argmin(loads)]


def test_bad_seed_gives_a_message_and_the_page_recovers(open_tab):
    tab = open_tab()
    reset_with_seed(tab, "<b>ant</b>")
    expect(tab.get_by_role("alert")).to_contain_text(re.compile("rng must be .*<b>ant</b>"))
    reset_with_seed(tab, "7")
    button(tab, "Step").click()
    expect(clock(tab)).to_contain_text("t = 1:")
    expect(tab.get_by_text("Seed 7.")).to_be_visible()


def test_one_ant_on_a_line_plays_until_it_is_full(open_tab):
    tab = open_tab()
    slide_to_minimum(tab, "n_ants")
    tab.locator(".v-select", has_text="dimensions").click()
    tab.get_by_role("option", name="1", exact=True).click()
    reset_with_seed(tab, "1")
    expect(ants(tab)).to_have_count(1)
    model = TrophallaxisModel(n_ants=1, dimensions=1, rng=1)
    model.run_model()
    button(tab, PLAY).click()
    expect(clock(tab)).to_have_text(f"t = {model.ticks}: 100.0% full. Run ended: full.")


def test_each_tab_has_its_own_colony(open_tab):
    first = open_tab()
    button(first, "Step").click()
    wait_until(first, 1)
    assert time_shown(open_tab()) == 0

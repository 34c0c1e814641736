"""How the nest is packed, painted and fitted to a screen."""

import base64

import ipyvuetify
import ipywidgets
import numpy as np
import pytest
import reacton
import solara.checks
from playwright.sync_api import expect
from solara.components.applayout import _AppLayoutEmbed

from mesa_trophallaxis.app.page import NestPage
from mesa_trophallaxis.app.view.frames import MAX_GIFTS, WHOLE, pack

from .colonies import model_of, page_colony
from .driving import PAUSE, PLAY, button, nest, step, wait_until


def words(text, width):
    return np.frombuffer(base64.b64decode(text), "<u2").reshape(-1, width)


def test_frame_holds_each_ant_and_the_sources_gift():
    colony = page_colony(nest_size=2, crop_capacity=3, interaction_radius=1, n_foragers=20)
    colony.step()
    frame, ants = pack(colony.snapshot), list(model_of(colony).ants)
    packed = words(frame["ants"], 4)
    expected = [(*ant.position / 2, ant.food / 3) for ant in ants]
    np.testing.assert_allclose(packed[:, :3] / WHOLE, expected, atol=1e-5)
    tags = [16 * ant.unique_id + ant.is_refractory + 4 * ant.is_forager for ant in ants]
    assert packed[:, 3].tolist() == tags
    assert words(frame["gifts"], 3).tolist() == [[WHOLE, packed[:, 2].argmax(), WHOLE]]


def test_only_the_largest_gifts_are_sent():
    snapshot, gifts = page_colony().snapshot, [(1, 2, n / 500) for n in range(500)]
    snapshot = snapshot._replace(state=snapshot.state._replace(exchanges=gifts))
    amounts = words(pack(snapshot)["gifts"], 3)[:, 2] / WHOLE
    np.testing.assert_allclose(amounts, (499 - np.arange(MAX_GIFTS)) / 500, atol=1e-5)


@pytest.mark.parametrize("toggles", [0, 1, 2])
def test_top_bar_of_a_notebook_steps_and_follows_play(monkeypatch, toggles):
    def display(element):  # as Solara's hook in IPython does; the top bar depends on it
        reacton.core.get_render_context().container_adders[-1].add(element)

    monkeypatch.setattr(solara, "display", display)
    monkeypatch.setattr(solara.checks, "should_perform_jupyter_check", lambda: False)
    session = page_colony().session
    layout = _AppLayoutEmbed(children=[NestPage(session)])
    _, page = reacton.render(layout, ipywidgets.VBox(), handle_error=False)
    for icon in ["mdi-fullscreen", "mdi-fullscreen-exit"][:toggles]:
        buttons = page.find(ipyvuetify.Btn).widgets
        next(each for each in buttons if f"'{icon}'" in repr(each.children)).click()
    bar = page.find(playing=False, ended=False).widget
    bar.vue_press("Step")
    assert session.colony.ticks == 1
    bar.vue_press("Play")
    seen = bar.playing, session.pacer.is_playing
    bar.vue_press("Pause")
    assert (*seen, bar.playing) == (True, True, False)
    page.close()


def count(tab, name):
    return int(nest(tab).get_attribute(f"data-{name}"))


def frames_of_a_step(tab):
    """The pictures that are painted for one step, until painting stops."""
    is_still = """async () => {
      const { dataset } = document.querySelector('canvas'), before = dataset.frames;
      for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
      return dataset.frames === before;
    }"""
    while not tab.evaluate(is_still):
        pass
    frames = count(tab, "frames")
    step(tab)
    while not tab.evaluate(is_still):
        pass
    return count(tab, "frames") - frames


@pytest.mark.slow
def test_step_glides_unless_motion_is_reduced_and_many_or_quick_ants_are_dots(open_tab):
    tab = open_tab(query="answers=hidden")  # or a band could change the layout
    assert any(frames_of_a_step(tab) > 1 for _ in range(10))  # a busy computer may skip a glide
    tab.emulate_media(reduced_motion="reduce")
    assert frames_of_a_step(tab) == 1

    button(tab, "Travelling front").click()
    expect(tab.get_by_label("Pace")).to_have_attribute("aria-valuetext", "1000")
    expect(nest(tab)).to_have_attribute("data-look", "dots")
    button(tab, "Moving ants").click()
    expect(nest(tab)).to_have_attribute("data-look", "ants")


@pytest.mark.slow
def test_buttons_nest_and_plots_are_in_view_on_every_screen(open_tab):
    tab = open_tab(query="exchange_fraction=0")
    tab.keyboard.press("Tab")
    expect(button(tab, PLAY)).to_be_focused()
    for width, height in [(1920, 1080), (1280, 720)]:
        tab.set_viewport_size({"width": width, "height": height})
        for part in (".tx-nest", ".tx-intake", ".tx-ant", ".tx-controls"):
            expect(tab.locator(part)).to_be_in_viewport(ratio=0.99)

    tab.set_viewport_size({"width": 390, "height": 844})
    tab.reload()
    button(tab, PLAY).click()
    wait_until(tab, 3)
    buttons = [button(tab, name) for name in (PAUSE, "Step", "Reset")]
    for width, height in [(1024, 768), (844, 390), (390, 844)]:
        tab.set_viewport_size({"width": width, "height": height})
        for part in (*buttons, nest(tab), tab.locator(".tx-intake")):
            expect(part).to_be_in_viewport(ratio=0.99)
    tab.locator(".v-app-bar .v-btn").first.click()
    expect(tab.get_by_label("Pace")).to_be_in_viewport()
    sliders, floor = tab.locator(".v-navigation-drawer").bounding_box(), nest(tab).bounding_box()
    assert floor["y"] + floor["height"] <= sliders["y"]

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

from mesa_trophallaxis.app.frames import MAX_GIFTS, WHOLE, pack
from mesa_trophallaxis.app.page import NestPage

from .test_colony import page_colony
from .test_page import PAUSE, PLAY, button, start_with_seed, step, wait_until


def words(text, width):
    return np.frombuffer(base64.b64decode(text), "<u2").reshape(-1, width)


def test_frame_holds_each_ant_and_the_sources_gift():
    colony = page_colony(nest_size=2, crop_capacity=3, interaction_radius=1, n_foragers=20)
    colony.step()
    frame, ants = pack(colony.snapshot), list(colony.model.ants)
    packed = words(frame["ants"], 4)
    expected = [(*ant.position / 2, ant.food / 3) for ant in ants]
    np.testing.assert_allclose(packed[:, :3] / WHOLE, expected, atol=1e-5)
    tags = [8 * ant.unique_id + ant.is_refractory + 4 * ant.is_forager for ant in ants]
    assert packed[:, 3].tolist() == tags
    assert words(frame["gifts"], 3).tolist() == [[WHOLE, packed[:, 2].argmax(), WHOLE]]


def test_only_the_largest_gifts_are_sent():
    snapshot = page_colony().snapshot._replace(exchanges=[(0, 1, n / 500) for n in range(500)])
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


def nest(tab):
    return tab.get_by_role("img", name="The nest")


def count(tab, name):
    return int(nest(tab).get_attribute(f"data-{name}"))


@pytest.mark.slow
@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_step_glides_unless_motion_is_reduced_and_then_painting_stops(open_tab, motion):
    tab = open_tab()
    tab.emulate_media(reduced_motion=motion)
    start_with_seed(tab, "1")
    tab.wait_for_timeout(1500)
    frames, ticks = count(tab, "frames"), count(tab, "ticks")
    step(tab)
    tab.wait_for_timeout(1500)
    painted = count(tab, "frames") - frames
    assert painted == 1 if motion == "reduce" else painted > 2
    assert count(tab, "ticks") == ticks + 1
    tab.wait_for_timeout(500)
    assert count(tab, "frames") == frames + painted


@pytest.mark.slow
def test_fast_forward_and_large_colonies_are_dots(open_tab):
    tab = open_tab()
    button(tab, "Fidelity zones").click()
    expect(tab.get_by_label("Fast-forward")).to_have_attribute("aria-valuetext", "10")
    button(tab, PLAY).click()
    expect(nest(tab)).to_have_attribute("data-look", "dots")
    button(tab, PAUSE).click()
    expect(nest(tab)).to_have_attribute("data-look", "ants")
    tab.locator("[data-name=n_ants] input").press("End")
    expect(nest(tab)).to_have_attribute("data-look", "dots")


@pytest.mark.slow
@pytest.mark.parametrize("size", [(390, 844), (1024, 768)])
def test_buttons_nest_and_intake_are_in_view_on_a_small_screen(open_tab, size):
    tab = open_tab()
    tab.set_viewport_size({"width": size[0], "height": size[1]})
    tab.reload()
    button(tab, PLAY).click()  # an open drawer would be in the way
    wait_until(tab, 3)
    expect(button(tab, "Step")).to_be_disabled()
    buttons = [button(tab, name) for name in (PAUSE, "Step", "Reset")]
    for part in (*buttons, nest(tab), tab.locator(".tx-intake")):
        expect(part).to_be_in_viewport(ratio=0.999)

"""The page, used in Chromium. The `open_tab` fixture also fails a test on any error."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from mesa_trophallaxis import Nest, TrophallaxisModel
from mesa_trophallaxis.app.settings.presets import PRESETS
from mesa_trophallaxis.observables import mean_food

from .driving import (
    PAUSE,
    PLAY,
    address,
    button,
    download,
    drag,
    nest,
    on_screen,
    start_with_seed,
    status,
    step,
    time_shown,
    type_seed,
    wait_until,
)


def test_slider_acts_in_mid_run_and_pause_and_reset_keep_step(open_tab):
    tab = open_tab(query="seed=1&n_ants=30&exchange_fraction=0.005")
    button(tab, PLAY).click()
    wait_until(tab, 5)
    tab.get_by_label("Share offered").press("Home")
    expect(tab.locator(".tx-intake")).to_contain_text(re.compile("Share offered: 0.*Without your"))
    expect(tab.locator(".tx-variance polyline.tx-mark")).to_have_count(1)
    wait_until(tab, time_shown(tab) + 3)
    button(tab, PAUSE).click()
    expect(button(tab, PLAY)).to_be_visible()

    shown, table = time_shown(tab), download(tab)
    assert table["time"].tolist() == [*range(shown + 1)]
    model = TrophallaxisModel(rng=1, n_ants=30, exchange_fraction=0.005)
    for changes in table["changes"].fillna("")[1:]:
        if changes:
            model.exchange_fraction = 0
        model.step()
    expected = model.datacollector.get_model_vars_dataframe()
    pd.testing.assert_frame_equal(table[expected.columns], expected)
    expect(status(tab)).to_contain_text(f"t = {shown} T{mean_food(model):.1%} full")

    button(tab, PLAY).click()
    wait_until(tab, shown + 2)
    button(tab, "Reset").click()
    expect(status(tab)).to_contain_text("t = 0 T")
    step(tab)
    assert download(tab)["exchange_fraction"].tolist() == [0, 0]
    expect(tab.locator(".tx-intake polyline.tx-before")).to_have_count(1)
    expect(tab.locator("polyline.tx-mark")).to_have_count(0)


@pytest.mark.slow
def test_drawn_wall_stops_the_food_until_the_source_is_dragged_past_it(open_tab, tmp_path):
    tab = open_tab(query="seed=1&n_ants=40&speed=0&placement=even&interaction_radius=0.3")
    step(tab)
    button(tab, "Wall").click()
    drag(tab, (0.015, 0.5), (0.5, 0.51), (0.985, 0.5))  # a hand that stops just short of the walls
    expect(tab.locator(".tx-intake")).to_contain_text("wall drawn")
    expect(tab.get_by_label("Nest", exact=True).locator(":checked")).to_have_text("as drawn")
    tab.get_by_label("Pace").press("End")
    button(tab, PLAY).click()
    expect(status(tab)).to_contain_text("Stalled: food cannot reach")
    assert 0.3 < download(tab)["fed_fraction"].iloc[-1] < 0.7

    button(tab, "Select").click()
    drag(tab, (0.5, 0), (0.5, 0.5), (0.3, 0.9))
    expect(status(tab)).to_contain_text("Ended: every ant is full")
    with tab.expect_download() as saved:
        button(tab, "Download nest").click()
    saved.value.save_as(tmp_path / "nest.geojson")
    drawn = Nest.read(tmp_path / "nest.geojson")
    assert drawn.sources[0] == pytest.approx((0.3, 0.9), abs=0.01)
    assert address(tab)["sources"] == "{}_{}".format(*drawn.sources[0])
    assert not drawn.in_sight((0.001, 0.4), (0.001, 0.6))


@pytest.mark.slow
def test_ant_and_nest_are_changed_by_mouse_keyboard_and_touch(open_tab):
    tab = open_tab(query="seed=3&n_ants=20&nest=two_chambers")
    expect(tab.get_by_label("Nest", exact=True)).to_have_value("two_chambers")
    place = tuple(list(TrophallaxisModel(rng=3, n_ants=20, nest="two_chambers").ants)[16].position)
    drag(tab, place)
    button(tab, "Fill").click()
    expect(tab.get_by_text("Load of ant 17: 100.0%")).to_be_visible()
    drag(tab, place, (0.25, 0.75))
    expect(tab.locator(".tx-inspector")).to_contain_text(re.compile(r"0\.2[45]\d*, 0\.7[45]"))
    tab.get_by_label("Colour the ants by").select_option("chamber")
    expect(tab.locator(".tx-key")).to_contain_text(re.compile(r"back\s+front"))
    button(tab, "Remove").click()
    expect(status(tab)).to_contain_text("19 ants")

    button(tab, "Source").click()
    for key in ("ArrowUp", "Enter", "Enter"):
        nest(tab).press(key)
    tab.wait_for_function("location.search.includes('sources=0.5_0~0.5_0.55')")

    button(tab, "Erase").click()
    finger = tab.context.new_cdp_session(tab)
    for kind, points in [("Start", [(0.1, 0.5)]), ("Move", [(0.3, 0.5)]), ("End", [])]:
        touches = [dict(zip("xy", on_screen(tab, *point), strict=True)) for point in points]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    expect(tab.locator(".tx-intake")).to_contain_text("wall erased")
    expect(tab.get_by_label("Nest", exact=True).locator("option:checked")).to_have_text("as drawn")

    tab.get_by_label("Nest", exact=True).select_option("four_chambers")
    expect(status(tab)).to_contain_text("t = 0 T0.0% full")
    tab.wait_for_function("location.search.endsWith('nest=four_chambers')")


@pytest.mark.slow
def test_answers_stay_hidden_while_a_curve_is_sketched(open_tab):
    tab, preset = open_tab(query="answers=hidden"), PRESETS["Well mixed"]
    button(tab, "Well mixed").click()
    expect(tab.get_by_text(preset.question)).to_be_visible()
    assert address(tab)["answers"] == "hidden"
    button(tab, "Sketch").click()
    for key in ("Enter", "ArrowRight", "ArrowUp", "ArrowRight", "Enter"):
        tab.locator(".tx-sheet").press(key)
    sketch = tab.locator("polyline.tx-sketch")
    expect(sketch).to_have_attribute("points", "0 1000 50 1000 50 950 100 950")
    step(tab)
    expect(tab.locator(".tx-screen")).not_to_contain_text(re.compile("half time|theory|limits"))
    expect(tab.locator(".tx-band, .tx-theory")).to_have_count(0)

    button(tab, "Show answers").click()
    expect(tab.get_by_text(preset.notice)).to_be_visible()
    for part in (tab.locator("polygon.tx-band"), tab.locator("polyline.tx-theory"), sketch):
        expect(part).to_have_count(1)
    tab.get_by_label("Rules", exact=True).select_option("FairAnt")
    expect(status(tab)).to_contain_text("FairAnt")
    expect(tab.get_by_text(preset.notice)).to_have_count(0)


@pytest.mark.slow
def test_fast_forward_fills_the_slowest_colony_and_a_change_then_starts_another(open_tab):
    tab = open_tab()
    type_seed(tab, "<b>ant</b>")
    expect(tab.get_by_role("alert")).to_contain_text(re.compile("The seed must be .*<b>ant</b>"))
    start_with_seed(tab, "7")
    button(tab, "Travelling front").click()
    expect(tab.get_by_text(PRESETS["Travelling front"].notice)).to_be_visible()
    tab.get_by_label("Pace").press("End")
    button(tab, PLAY).click()
    expect(status(tab)).to_contain_text(re.compile("100.0% full.*half time.*every ant is full"))
    expect(button(tab, "Step")).to_be_disabled()
    tab.get_by_label("Reach").press("ArrowRight")
    expect(button(tab, PLAY)).to_be_enabled()
    assert download(tab)["interaction_radius"].tolist() == [0.07]

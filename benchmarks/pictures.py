"""Renew the pictures of the page, the animation and the named nests in docs/images."""

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image
from playwright.sync_api import Browser, Page, expect, sync_playwright

from mesa_trophallaxis import Nest
from tests.app.conftest import COMMAND, NO_OUTSIDE_NAMES, find_chromium
from tests.app.driving import button, drag, nest, play_until
from tests.app.serving import serving

IMAGES = Path(__file__).parents[1] / "docs" / "images"
ANIMATION = (
    "run --nest four_chambers --n-ants 50 --speed 0.25 --turning-noise 0.5 "
    "--exchange-fraction 0.5 --until 900 --rng 1 --animate"
)
SCREENS = [(390, 844), (844, 390), (1280, 720), (1920, 1080)]


def save_animation(scratch: Path) -> None:
    made = scratch / "nest.gif"
    command = [sys.executable, "-m", "mesa_trophallaxis", *ANIMATION.split(), made]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    shutil.copyfile(made, IMAGES / made.name)


def save_named_nests() -> None:
    layout = [
        ["two_chambers", "two_entrances", "maze"],
        ["four_chambers", "four_chambers", "round"],
    ]
    figure, axes = plt.subplot_mosaic(layout, figsize=(9, 5.8), layout="constrained")
    for name, each in axes.items():
        Nest.named(name).plot(each)
    figure.savefig(IMAGES / "nests.png", dpi=90)


def open_scene(browser: Browser, url: str) -> Page:
    """The default colony, in which a wall was drawn in mid-run, paused when about half full."""
    tab = browser.new_page(viewport={"width": 1366, "height": 768})
    tab.set_default_timeout(120_000)
    tab.goto(f"{url}/?seed=1")
    play_until(tab, 50)
    button(tab, "Wall").click()
    drag(tab, (0.01, 0.4), (0.4, 0.4), (0.7, 0.12))
    button(tab, "Select").click()
    nest(tab).press("ArrowRight")
    play_until(tab, 170)
    expect(tab.locator("polygon.tx-band")).to_be_visible()
    return tab


def save_screen(tab: Page, width: int, height: int, theme: str, path: Path) -> None:
    tab.set_viewport_size({"width": width, "height": height})
    tab.emulate_media(color_scheme="dark" if theme == "dark" else "light")
    expect(tab.locator(f".v-application.theme--{theme}").first).to_be_visible()
    tab.wait_for_timeout(1500)  # for the drawer to slide, and the ants to come to rest
    with Image.open(io.BytesIO(tab.screenshot())) as picture:
        picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pictures", description=__doc__)
    parser.add_argument(
        "--screens", type=Path, metavar="FOLDER", help="instead, save four screens, light and dark"
    )
    folder = parser.parse_args().screens
    expect.set_options(timeout=120_000)
    with tempfile.TemporaryDirectory() as scratch:
        with serving(COMMAND, Path(scratch)) as server, sync_playwright() as playwright:
            path = find_chromium(playwright)
            browser = playwright.chromium.launch(executable_path=path, args=[NO_OUTSIDE_NAMES])
            tab = open_scene(browser, server.url)
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
                for width, height in SCREENS:
                    for theme in ("light", "dark"):
                        save_screen(tab, width, height, theme, folder / f"{width}-{theme}.png")
                return
            save_screen(tab, 1366, 768, "light", IMAGES / "page.png")
        save_animation(Path(scratch))
    save_named_nests()


if __name__ == "__main__":
    main()

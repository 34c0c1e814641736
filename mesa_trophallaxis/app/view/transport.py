"""Play, Step and Reset in the top bar. They press Mesa's own, which a drawer would hide."""

from collections.abc import Callable
from typing import Any

import ipyvuetify
import reacton
import solara
import traitlets

from ..browser_files import browser_file

PLAY, PAUSE = "▶", "❚❚"  # Mesa's labels


def use_once_attached(effect: Callable[[], Callable[[], None]]) -> None:
    """Run an effect that looks for Mesa's buttons. A notebook has them only one render later."""
    is_attached, set_attached = solara.use_state(False)
    solara.use_effect(lambda: effect() if is_attached else set_attached(True), [is_attached])


def use_mesas_buttons() -> Callable[[str], None]:
    """A function that clicks Mesa's Reset or Step. Nothing else enables Play after a run's end."""
    page = reacton.core.get_render_context()
    return lambda label: page.find(ipyvuetify.Btn, children=[label]).widget.click()


@solara.component_vue(str(browser_file("transport.vue")))
def Buttons(event_press: Callable[[str], None], playing: bool = False, ended: bool = False) -> None:
    """Calls `event_press` with "Play", "Pause", "Step" or "Reset"."""


@solara.component
def Mirror() -> None:
    """Buttons that follow the state of Mesa's."""
    page = reacton.core.get_render_context()

    def mesas(*labels: str) -> Any:
        found = (page.find(ipyvuetify.Btn, children=[label]).widgets for label in labels)
        return next((widget for widgets in found for widget in widgets), None)

    def press(name: str) -> None:
        labels = {"Play": PLAY, "Pause": PAUSE, "Step": "Step", "Reset": "Reset"}
        button = mesas(labels[name]) if isinstance(name, str) and name in labels else None
        if button is not None and not button.disabled:
            button.click()

    def follow() -> Callable[[], None]:
        play, own = mesas(PLAY, PAUSE), solara.get_widget(buttons)
        links = [
            traitlets.dlink((play, "children"), (own, "playing"), lambda label: PAUSE in label),
            traitlets.dlink((play, "disabled"), (own, "ended"), bool),
        ]

        def unlink() -> None:
            for link in links:
                link.unlink()

        return unlink

    buttons = Buttons(event_press=press)
    use_once_attached(follow)


@solara.component
def Transport(follower: solara.Element) -> None:
    """Put it after `SolaraViz`. The `follower` is another component that watches Mesa's buttons."""
    # Full screen in a notebook makes those buttons anew, so their watchers must begin again.
    key = solara.use_unique_key()
    solara.AppBar(children=[Mirror().key(f"{key}-mirror"), follower.key(f"{key}-follower")])

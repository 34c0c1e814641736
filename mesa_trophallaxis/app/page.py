"""The page: Mesa's SolaraViz for Play, Step and Reset, and our own components around it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipyvuetify
import reacton
import solara
from mesa.visualization import SolaraViz

from ..experiments.spreadsheets import text_as_text
from ..parameters import Parameters
from ..support.checks import InputError
from ..support.package_files import file_of
from . import captions
from .background import start_chores
from .colony import PageColony, colony_of
from .controls import CONTROLS, Controls, Strategies, describe, describe_own, idle_controls
from .feed import FollowPlay, Live
from .link import PACES, adjustable, check_own, write_link
from .menu import Strategy
from .presets import PRESETS
from .session import Session
from .transport import Transport

CSS = file_of(__package__, "browser/page.css").read_text(encoding="utf-8")
PLAY_INTERVAL = 71  # ms; at this pace the eye can follow an ant


def use_reset_button() -> Callable[[], None]:
    """A function that presses Mesa's Reset: nothing else turns Play back on after a run's end."""
    page = reacton.core.get_render_context()
    return lambda: page.find(ipyvuetify.Btn, children=["Reset"]).widget.click()


@solara.component
def Settings(session: Session, shown: Parameters, strategy: Strategy) -> None:
    """Our part of the sidebar. What has not been set is `shown` as the model chose it."""
    settings, reset = session.settings.value, use_reset_button()
    firsts = adjustable(strategy.rules)

    def choose(change: list[Any]) -> None:
        name, value = change
        if name == "pace" and value in PACES:
            session.ticks_per_frame.set(value)
        elif name in CONTROLS or (name == "rng" and isinstance(value, str)):
            session.settings.set(session.settings.value | {name: value})
            session.preset.set("")
            reset()
        elif name in firsts:
            with suppress(InputError):  # no control gives such a value
                session.own.set(session.own.value | {name: check_own(strategy.rules, name, value)})
                reset()

    pace = {
        "name": "pace",
        "label": "Fast-forward",
        "help": "Ticks in one step, as far as this computer keeps up",
        "value": session.ticks_per_frame.value,
        "stops": list(PACES),
        "symbol": "×",
    }
    own = [
        describe_own(name, first, session.own.value.get(name, first))
        for name, first in firsts.items()
    ]
    chosen = {name: value for name, value in settings.items() if value is not None}
    idle = idle_controls(shown, strategy)
    controls = [
        describe(name, chosen.get(name, getattr(shown, name))) | {"idle": idle.get(name, "")}
        for name in CONTROLS
    ]
    with solara.Sidebar(), solara.Div(classes=["tx-sidebar"]):
        Controls(controls=[pace, *own, *controls], seed=settings["rng"], event_choose=choose)


@solara.component
def RulesMenu(session: Session, colony: PageColony) -> None:
    """The choice of strategy. It also keeps the tab's address, which holds the drawn seed."""
    reset, strategies = use_reset_button(), session.menu.strategies

    def pick(name: object) -> None:
        if isinstance(name, str) and name in strategies:
            session.strategy.set(name)
            session.own.set({})
            session.preset.set("")  # its sentence is about the paper's ants
            reset()

    experiment = colony.experiment._replace(pace=session.ticks_per_frame.value)
    Strategies(
        names=[[name, each.label] for name, each in strategies.items()],
        chosen=experiment.strategy,
        code=colony.strategy.code,
        query=write_link(experiment, session.first_settings) if session.has_address else "",
        event_pick=pick,
    )


@solara.component
def Problems(session: Session) -> None:
    """What is wrong with the link or the saved file. The page goes on without either."""
    if complaint := session.link_problem.value:
        solara.Warning(complaint, dense=True, classes=["tx-problem"])
    if mistake := session.file_problem.value:
        kept = "The rules stay as they were before this save."
        solara.Error(f"{mistake}\n{kept}", dense=True, classes=["tx-problem"])


@solara.component
def Presets(session: Session, colony: PageColony) -> None:
    """The buttons above the nest, and the sentence under them."""
    reset, chosen = use_reset_button(), session.preset.value

    def apply(name: str) -> None:
        session.settings.set({"rng": session.first_settings["rng"]} | PRESETS[name].settings)
        session.ticks_per_frame.set(PRESETS[name].ticks_per_frame)
        session.preset.set(name)
        reset()

    def as_csv() -> str:
        given = {
            name: colony.rules.values.get(name, each)
            for name, each in colony.rules.own_defaults.items()
        }
        table = colony.snapshot.history.table(given | {"engine": colony.engine})
        return text_as_text(table).to_csv(index=False)

    with solara.Div(classes=["tx-row"]):
        RulesMenu(session, colony)
        for name in PRESETS:
            colour = "primary" if name == chosen else None
            solara.Button(name, lambda name=name: apply(name), color=colour, depressed=True)
        solara.v.Spacer()
        with solara.FileDownload(as_csv, f"trophallaxis-{colony.seed}.csv", mime_type="text/csv"):
            solara.Button("Download CSV", icon_name="mdi-download", text=True)
    solara.Div(
        children=[PRESETS[chosen].notice if chosen else captions.WELCOME], classes=["tx-notice"]
    )


@solara.component
def NestPage(session: Session) -> None:
    """One tab, or one cell of a notebook."""
    first = solara.use_memo(lambda: colony_of(session), [])
    colony: solara.Reactive[PageColony] = solara.use_reactive(first)

    def stop_playing() -> None:
        # Play's thread would outlive a closed tab, and keep Ctrl-C from ending the server.
        colony.value.running = False

    reset = use_reset_button()
    solara.use_effect(lambda: stop_playing, [])
    solara.use_effect(lambda: start_chores(session, reset), [])
    with solara.Div(classes=["tx-page"]):
        solara.Style(CSS)
        solara.Title("Trophallaxis")
        SolaraViz(
            colony,
            name="Trophallaxis",
            play_interval=PLAY_INTERVAL,
        )
        Transport(FollowPlay(session))
        with solara.Div():  # one level down, which puts its part of the sidebar after Mesa's
            Settings(session, session.shown, colony.value.strategy)
        Presets(session, colony.value)
        Problems(session)
        Live(session, colony.value)
        solara.HTML(unsafe_innerHTML=captions.RULES, classes=["tx-rules"])

"""The page: Mesa's SolaraViz for Play, Step and Reset, and our own components around it."""

import json
from typing import Any

import solara
from mesa.visualization import SolaraViz

from ..experiments.spreadsheets import text_as_text
from ..parameters import Parameters
from .background import start_chores
from .browser_files import browser_file
from .feed import FollowPlay, Live
from .input.choices import Choices
from .run.colony import PageColony, colony_of
from .run.pacing import PLAY_INTERVAL
from .run.session import Session
from .settings import controls
from .settings.link import Experiment, write_link
from .settings.menu import Strategy
from .settings.own_parameters import adjustable, is_count
from .settings.presets import PRESETS, preset_of
from .view import captions
from .view.transport import Transport, use_mesas_buttons

CSS = "\n".join(
    browser_file(f"{name}.css").read_text(encoding="utf-8") for name in ("frame", "page")
)
TOO_LARGE = "This nest is too large for a link. To keep it, use Download nest."


@solara.component
def Settings(session: Session, shown: Parameters, strategy: Strategy) -> None:
    """Our part of the sidebar. A new run has other parameters `shown`, which renders it again."""
    settings, own_values, shown = session.settings.value, session.own.value, session.shown
    own = [
        controls.describe_own(
            name, first, own_values.get(name, first), is_count(strategy.rules, name)
        )
        for name, first in adjustable(strategy.rules).items()
    ]
    described = [
        controls.describe_pace(session.pace.value),
        *own,
        controls.describe_nests(shown, session.first_settings),
        *controls.describe_colony(settings, shown, strategy),
    ]
    choose, refusals = Choices(session, use_mesas_buttons()), session.refusals.value
    with solara.Sidebar(), solara.Div(classes=["tx-sidebar"]):
        controls.Controls(
            controls=described, seed=settings["rng"], refusals=refusals, event_choose=choose
        )
        Downloads(session, session.colony.seed)


@solara.component
def Downloads(session: Session, seed: int) -> None:
    def as_csv() -> str:
        colony = session.colony
        rules = colony.rules
        given = {name: rules.values.get(name, each) for name, each in rules.own_defaults.items()}
        table = colony.snapshot.history.table(given | {"engine": colony.live.engine})
        return text_as_text(table).to_csv(index=False)

    def as_geojson() -> str:
        return json.dumps(session.colony.snapshot.state.nest.to_geojson())

    style: dict[str, Any] = {"icon_name": "mdi-download", "text": True}
    with solara.Div(classes=["tx-downloads"]):
        with solara.FileDownload(as_csv, f"trophallaxis-{seed}.csv", mime_type="text/csv"):
            solara.Button("Download CSV", **style)
        with solara.FileDownload(as_geojson, "nest.geojson", mime_type="application/geo+json"):
            solara.Button("Download nest", **style)


@solara.component
def Problems(session: Session) -> None:
    """What is wrong with the link, a visitor's change or the saved file. The page goes on."""
    with solara.Div():
        if complaint := session.complaint.value:
            solara.Warning(complaint, dense=True, classes=["tx-problem"])
        if mistake := session.file_problem.value:
            kept = "The rules stay as they were before this save."
            solara.Error(f"{mistake}\n{kept}", dense=True, classes=["tx-problem"])


@solara.component
def Presets(session: Session, colony: PageColony) -> None:
    """The rules and the buttons above the nest, and the sentence under them. Keeps the address."""
    choose = Choices(session, use_mesas_buttons())
    settings, is_hidden = session.settings.value, session.hides_answers.value
    first_seed = "" if colony.problem else str(colony.seed)
    experiment = Experiment(
        colony.strategy_name, settings, session.own.value, session.pace.value, is_hidden, first_seed
    )
    query, is_complete = write_link(experiment, session.first_settings)
    chosen = preset_of(settings)
    notice = captions.WELCOME if is_complete or not session.has_address else TOO_LARGE
    # A preset's sentence is about the paper's ants, left to themselves.
    if chosen and colony.rules.is_built_in and not session.has_marks.value:
        notice = PRESETS[chosen].question if is_hidden else PRESETS[chosen].notice

    with solara.Div(classes=["tx-row"]):
        controls.Strategies(
            names=[[name, each.label] for name, each in session.menu.strategies.items()],
            chosen=colony.strategy_name,
            code=colony.strategy.code,
            query=query if session.has_address else "",
            event_choose=choose,
        )
        with solara.Div(classes=["tx-presets"]):
            for name in PRESETS:
                colour = "primary" if name == chosen else None
                click = lambda name=name: choose(["@preset", name])  # noqa: E731
                solara.Button(name, click, color=colour, depressed=True)
    with solara.Div(classes=["tx-notice"]):
        solara.Text(notice)
        label = "Show answers" if is_hidden else "Hide answers"
        solara.Button(label, lambda: choose(["@answers", is_hidden]), outlined=True)


@solara.component
def NestPage(session: Session) -> None:
    """One tab, or one cell of a notebook."""
    first = solara.use_memo(lambda: colony_of(session), [])
    colony: solara.Reactive[PageColony] = solara.use_reactive(first)

    def stop_playing() -> None:
        # Play's thread would outlive a closed tab, and keep Ctrl-C from ending the server.
        colony.value.running = False

    press = use_mesas_buttons()
    solara.use_effect(lambda: stop_playing, [])
    solara.use_effect(lambda: start_chores(session, lambda: press("Reset")), [])
    with solara.Div(classes=["tx-page"]):
        solara.Style(CSS)
        solara.Title("Trophallaxis")
        SolaraViz(colony, name="Trophallaxis", play_interval=PLAY_INTERVAL)
        Transport(FollowPlay(session))
        with solara.Div():  # one level down, which puts its part of the sidebar after Mesa's
            Settings(session, colony.value.parameters, colony.value.strategy)
        with solara.Div(classes=["tx-screen"]):
            with solara.Div(classes=["tx-head"]):
                Presets(session, colony.value)
            Problems(session)
            Live(session, colony.value)
        solara.HTML(unsafe_innerHTML=captions.RULES, classes=["tx-rules"])

"""What a tab's browser is sent at each step.

Rendering Solara's components takes many times as long as a tick. So a step renders none: it sets
the traits of the nest's widget, in one message, and those of the plots only now and then.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import ipyvuetify
import reacton
import solara
from mesa.visualization import solara_viz
from mesa.visualization.utils import update_counter

from .background import compile_if_needed
from .input.actions import Actions
from .run.colony import PageColony
from .run.session import Session
from .run.snapshots import Snapshot
from .view import captions
from .view.charts import draw_charts
from .view.frames import NestView, pack, plan_of
from .view.transport import PAUSE, PLAY, use_mesas_buttons, use_once_attached

FRAMES_PER_PLOT = 12
PLOT_SECONDS = 1.0  # the plots are no older than this, however slow the frames
# The nest calls `drawn` for every frame. Only one call in each stride need reach the server.
METHODS = """{ drawn(number) {
  if (number - (this.answered ?? 0) >= this.frame.stride) this.event_drawn(this.answered = number);
} }"""


class Feed:
    """Keeps one nest's widget up to date with the session's colony. Any thread may call it."""

    def __init__(self, session: Session, on_notes: Callable[[tuple[str, str]], None]) -> None:
        """`on_notes` is told of new warnings, and of a new problem."""
        self.session, self.on_notes = session, on_notes
        self.widget: Any = None
        self._notes = "", ""
        self._lock = threading.Lock()
        self._shown: Snapshot | None = None
        self._frame: dict[str, Any] = {}
        self._plotted: Snapshot | None = None
        self._plotted_at, self._frames_since = -math.inf, 0

    def show(self, plots_changed: bool = False) -> None:
        """Send whatever the browser does not have yet."""
        with self._lock:
            colony = self.session.colony
            traits: dict[str, Any] = {}
            snapshot = colony.snapshot
            selected = self.session.selected
            if snapshot is not self._shown or plots_changed:
                traits = self._nest_traits(colony, snapshot)
            traits["status"] = "" if colony.problem else captions.status(colony, snapshot)
            if plots_changed or (snapshot is not self._plotted and self._are_plots_due(colony)):
                traits["charts"] = draw_charts(colony, snapshot, selected)
                self._plotted, self._plotted_at, self._frames_since = snapshot, time.monotonic(), 0
            self._send(traits)
        if (notes := (colony.warnings, colony.problem)) != self._notes:
            self._notes = notes
            self.on_notes(notes)
        compile_if_needed(colony)

    def _send(self, traits: dict[str, Any]) -> None:
        """In one message. The widget's `hold_sync` would fail if another thread were rendering."""
        values = self.widget._trait_values
        changed = {name: value for name, value in traits.items() if value != values.get(name)}
        if changed:
            values.update(changed)
            self.widget.send_state(list(changed))

    def _nest_traits(self, colony: PageColony, snapshot: Snapshot) -> dict[str, Any]:
        session, state, shown = self.session, snapshot.state, self._shown
        traits: dict[str, Any] = {}
        frame = pack(snapshot, captions.shows_cut_off(colony, snapshot))
        if not shown or state is not shown.state or frame != self._frame:
            traits["frame"] = frame | session.pacer.number_frame(len(state.ids))
            self._frames_since += 1
        if (
            not shown
            or state.nest is not shown.state.nest
            or state.parameters is not shown.state.parameters
        ):
            traits["plan"] = plan_of(state.nest, state.parameters.interaction_radius)
        if not shown or snapshot.inspection is not shown.inspection:
            names, ant, _, legend = snapshot.inspection
            place = snapshot.history.rows[-1].place_of(session.selected)
            colour = session.colour if legend else ""
            colours = {"names": names, "colour": colour, "legend": legend}
            traits["inspection"] = colours | {"ant": ant, "place": place}
        self._shown, self._frame = snapshot, frame
        return traits

    def _are_plots_due(self, colony: PageColony) -> bool:
        is_at_rest = not (colony.running and self.session.pacer.is_playing and colony.ticks)
        is_old = time.monotonic() > self._plotted_at + PLOT_SECONDS
        return is_at_rest or is_old or self._frames_since >= FRAMES_PER_PLOT


@solara.component
def Live(session: Session, colony: PageColony) -> None:
    """All that changes with a step."""
    (warnings, problem), set_notes = solara.use_state(("", ""))
    feed = solara.use_memo(lambda: Feed(session, set_notes), [])
    act = Actions(session, use_mesas_buttons())

    def update(_: object = None) -> None:
        feed.show()

    def connect() -> Callable[[], None]:
        widget = solara.get_widget(nest)
        widget.events = [name for name in widget.events if name != "drawn"]
        widget.methods = METHODS
        feed.widget = widget
        session.feeds.append(feed)
        unsubscribe = update_counter.subscribe(update)  # Mesa's signal to draw again

        def disconnect() -> None:
            unsubscribe()
            session.feeds.remove(feed)

        return disconnect

    solara.use_effect(connect, [])
    solara.use_effect(update, [colony])
    with solara.Div():  # there even when empty, or a note would have the nest's widget replaced
        if warnings:
            solara.Warning(warnings, dense=True, classes=["tx-warning"])
        if problem:
            solara.Error(problem, dense=True, classes=["tx-problem"])
    # What the feed sets is left out here, or each render would set it back.
    constants: dict[str, Any] = {"event_act": act, "event_drawn": session.pacer.frame_drawn}
    nest = NestView(**constants).key("nest")


@solara.component
def FollowPlay(session: Session) -> None:
    """Tells the session whether Mesa's button says Play or Pause. It goes in the top bar."""
    page = reacton.core.get_render_context()

    def follow() -> Callable[[], None]:
        found = (page.find(ipyvuetify.Btn, children=[label]).widgets for label in (PLAY, PAUSE))
        button = next(widget for widgets in found for widget in widgets)

        def note(_: object = None) -> None:
            # This runs before the button's change is sent, so no frame comes after it.
            if PAUSE in button.children and not button.disabled:
                session.pacer.play()
            else:
                session.pacer.pause()
                session.show()

        def stop() -> None:
            button.unobserve(note, ["children", "disabled"])
            session.pacer.pause()

        button.observe(note, ["children", "disabled"])
        note()
        return stop

    use_once_attached(follow)


def _without_counter(show_steps: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Mesa's count of steps would have the page rendered at each one. Other models keep theirs."""
    return lambda model: None if isinstance(model, PageColony) else show_steps(model)


solara_viz.ShowSteps = _without_counter(solara_viz.ShowSteps)

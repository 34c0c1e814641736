"""One tab's state: what its visitor chose, its colony, and its last run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import solara

from ...experiments.rules import Rules
from ...parameters import Parameters
from ..settings.link import read_link
from ..settings.menu import Menu
from .history import History
from .pacing import Pacer

if TYPE_CHECKING:
    from ..feed import Feed
    from .colony import PageColony


class EarlierRun(NamedTuple):
    """What the faint curves are drawn from."""

    parameters: Parameters
    history: History
    label: str  # of its strategy


class Session:
    """Outlives Reset, which makes each new colony from the choices here."""

    colony: PageColony

    def __init__(
        self,
        rules: Rules,
        settings: dict[str, Any],
        menu: Menu | None = None,
        query: str | None = None,
    ) -> None:
        """`query` is that of the tab's address. In a notebook there is none."""
        self.menu = menu or Menu(rules)
        self.has_address = query is not None
        self.first_settings = self.working_settings = settings
        self.shown = Parameters()  # those of the latest colony that could be built
        linked, complaint = read_link(query or "", self.menu, settings)
        self.strategy = solara.Reactive(linked.strategy)
        self.settings = solara.Reactive(linked.settings)
        self.own = solara.Reactive(linked.own)  # own parameters, which presets leave alone
        self.pace = solara.Reactive(linked.pace)
        self.hides_answers = solara.Reactive(linked.hides_answers)
        self.has_marks = solara.Reactive(False)  # whether the visitor has changed this run
        self.next_seed = linked.first_seed  # for the next run only, if the seed box is empty
        self.selected = 0  # an ant's id, which outlasts births and deaths
        self.colour = ""  # the attribute by which the ants are coloured, if not by their load
        self.sketch: tuple[tuple[float, float], ...] = ()  # times in units of T, and loads
        self.least_end: float = 100  # of the time axes, in units of T
        self.complaint, self.refusals = solara.Reactive(complaint), solara.Reactive(0)
        self.file_problem = solara.Reactive("")
        self.pacer = Pacer()
        self.feeds: list[Feed] = []  # a notebook's layout may mount the page twice

    def replace_colony(self, colony: PageColony) -> None:
        """Make this the tab's colony, and hand it the latest earlier run that got anywhere."""
        if old := getattr(self, "colony", None):
            run = EarlierRun(old.parameters, old.snapshot.history, old.strategy.label)
            colony.previous = run if old.ticks else old.previous
            self.complaint.set("")
        self.colony = colony
        self.has_marks.set(False)

    def complain(self, message: str) -> None:
        """Say why the visitor's change was refused. An empty message takes that away."""
        self.complaint.set(message)
        if message:
            self.refusals.set(self.refusals.peek() + 1)

    def show(self, plots_changed: bool = False) -> None:
        """Bring the browser up to date."""
        for feed in list(self.feeds):
            feed.show(plots_changed)

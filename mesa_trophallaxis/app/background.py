"""A tab's background threads: they compile rules, compute bands and watch the rules file."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .run.colony import PageColony
from .run.ensemble import Band
from .run.pacing import count_playing
from .run.session import Session
from .settings.menu import OWN
from .view.charts import axis_end

POLL_SECONDS = 0.25
USUAL_SWITCH, QUICK_SWITCH = sys.getswitchinterval(), 0.001  # seconds
FEW_TABS = 3  # with more that play, quick switching would itself take the time

_compiling = threading.Lock()  # one at a time: other tabs with the same rules then find them ready
_busy: set[int] = set()  # the threads that are at work in the background


@contextmanager
def _giving_way() -> Iterator[None]:
    """Have Python switch threads sooner, so that the pages do not wait for long work."""
    _busy.add(threading.get_ident())
    if count_playing() <= FEW_TABS:
        sys.setswitchinterval(QUICK_SWITCH)
    try:
        yield
    finally:
        _busy.discard(threading.get_ident())
        if not _busy:
            sys.setswitchinterval(USUAL_SWITCH)


def compile_if_needed(colony: PageColony) -> None:
    """Start to compile the colony's rules, while it goes on in Python."""
    if colony.live.needs_compiling and not (colony.is_compiling or colony.problem):
        colony.is_compiling = True
        threading.Thread(target=_compile, args=[colony], daemon=True).start()


def _compile(colony: PageColony) -> None:
    session = colony.session
    with _compiling, _giving_way():
        if session.colony is colony and session.feeds:  # or nobody needs it any more
            colony.live.compile(session.pacer.stepping)
    colony.is_compiling = False
    session.show()


def start_chores(session: Session, reset: Callable[[], None]) -> Callable[[], None]:
    """Start them, and give the function that ends them."""
    closed = threading.Event()
    threading.Thread(target=_fill_bands, args=[session, closed], daemon=True).start()
    if session.menu.file:
        threading.Thread(target=_follow_file, args=[session, closed, reset], daemon=True).start()
    return closed.set


def _fill_bands(session: Session, closed: threading.Event) -> None:
    shown: list[Band | None] = []
    while not closed.wait(POLL_SECONDS):
        colony = session.colony
        ticks = axis_end(colony, colony.snapshot) * colony.parameters.refractory_ticks
        short = [each for each in colony.ensembles.values() if each.falls_short_of(ticks)]
        if short and not (colony.is_compiling or colony.problem):
            first = min(short, key=lambda each: each.band is not None)
            with _giving_way():
                first.extend(ticks, lambda: session.colony is colony and not closed.is_set())  # noqa: B023
        bands = [each.band for each in colony.ensembles.values()]
        if bands != shown and not closed.is_set():
            shown = bands
            session.show(plots_changed=True)


def _follow_file(session: Session, closed: threading.Event, reset: Callable[[], None]) -> None:
    menu = session.menu
    while not closed.wait(POLL_SECONDS):
        menu.refresh()
        if closed.is_set():
            return
        session.file_problem.set(menu.problem)
        is_stale = session.colony.strategy is not menu.strategies[OWN]
        if is_stale and session.colony.strategy_name == OWN:
            reset()

"""The module that Solara's server loads."""

import threading
from collections.abc import Callable

import solara

from .page import NestPage
from .run.session import Session
from .server import ARGUMENTS, MAX_TABS

FULL = (
    f"The nest is full: {MAX_TABS} tabs are open, which is all that this server takes. "
    "Close one, or ask a neighbour to, and then reload this page."
)

_seats = threading.BoundedSemaphore(MAX_TABS)


def admit(query: str) -> Session | None:
    """A new tab's own session, if there is room for it."""
    return Session(**ARGUMENTS, query=query) if _seats.acquire(blocking=False) else None


@solara.component
def Page() -> None:
    query = solara.use_router().search or ""
    session = solara.use_memo(lambda: admit(query), [])

    def leave_on_close() -> Callable[[], None] | None:
        return _seats.release if session else None

    solara.use_effect(leave_on_close, [])
    if session:
        NestPage(session)
    else:
        solara.Title("Trophallaxis")
        solara.Warning(FULL, classes=["ma-4"])

"""The module that Solara's server loads."""

import solara

from .page import NestPage
from .server import ARGUMENTS
from .session import Session


@solara.component
def Page() -> None:
    NestPage(solara.use_memo(lambda: Session(**ARGUMENTS), []))  # each tab has its own

"""The module that Solara's server loads."""

import solara

from .page import NestPage
from .server import ARGUMENTS


@solara.component
def Page() -> None:
    NestPage(**ARGUMENTS)

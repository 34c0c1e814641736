"""The `trophallaxis` command. Each subcommand loads the heavy packages only when it runs."""

import io
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .. import __version__
from ..support.checks import InputError
from .compare import compare
from .fit import fit
from .paper import paper
from .run import run
from .serve import serve
from .sweep import sweep

__all__ = ["main"]

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(serve)
app.command()(run)
app.command()(sweep)
app.command()(paper)
app.command()(compare)
app.command()(fit)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mesa-trophallaxis {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Ants fill their crops at a source and share the food at random, until all are full."""


def _format_warning(
    seen: set[str], message: object, category: type, filename: str, lineno: int, line: object = None
) -> str:
    """Once each, and with its place unless that is in our own files."""
    is_ours = Path(filename).is_relative_to(Path(__file__).parents[1])
    text = f"Warning: {message}\n" if is_ours else f"Warning: {filename}:{lineno}: {message}\n"
    is_new = text not in seen
    seen.add(text)
    return text if is_new else ""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command and exit: with 2 for bad input, 1 for a failed file, 130 after Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(encoding="utf-8")  # Windows' code pages have no σ
    warnings.formatwarning = partial(_format_warning, set())
    try:
        app(arguments, prog_name="trophallaxis")
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)

"""One flag for each of the colony's parameters, made from their declaration."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from ..parameters import DECLARATIONS, Declaration

Engine = Annotated[
    str, Option(help="auto compiles what it can; compiled refuses the rest; agents runs Python.")
]
Workers = Annotated[int | None, Option(help="How many cores to use.", show_default="all")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]
RulesFlag = Annotated[
    str | None,
    Option(
        "--rules",
        metavar="FILE.py|NAME",
        help="Other rules: a Python file of your own, or a class from the gallery, as FairAnt.",
    ),
]
SetFlag = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="A parameter of those rules. It can be repeated."),
]


def flag_name(name: str) -> str:
    """`n_ants` as `--n-ants`."""
    return "--" + name.replace("_", "-")


def given_flags(context: Context, values: dict[str, Any]) -> dict[str, Any]:
    """Those that were typed. A model of your own may have other defaults for the rest."""
    sources = {name: context.get_parameter_source(name) for name in values}
    return {name: values[name] for name, by in sources.items() if by and by.name != "DEFAULT"}


def _option(name: str, declared: Declaration) -> inspect.Parameter:
    kind: Any = declared.kind
    text = f"{declared.help} ({declared.symbol})." if declared.symbol else f"{declared.help}."
    if name == "positions":
        kind, text = Path, f"{text} A CSV file with x, or x and y, for one ant a row."
    elif declared.kind is str:
        text = f"{declared.help}: {', '.join(declared.choices)}."
    option = Option(flag_name(name), help=text, rich_help_panel="Colony")
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=declared.default,
        annotation=Annotated[kind, option],
    )


def with_colony_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the parameters in place of the command's `**colony`."""
    signature = inspect.signature(command)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    colony = [
        _option(name, declared)
        for name, declared in DECLARATIONS.items()
        if name not in ("nest", "tracks")
    ]
    command.__signature__ = signature.replace(parameters=own + colony)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in own + colony}
    return command

"""A study file: the arguments of `sweep`, in TOML. It never names code to load."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..experiments.rules import CLASSES, LABELLED, REPORTERS, Rules
from ..experiments.sweeps.design import Study
from ..experiments.sweeps.sweeping import OPTIONS, check_study
from ..nest.named import PLANS
from ..parameters import DECLARATIONS
from ..support import checks
from ..support.checks import InputError, InputTypeError
from ..support.text_files import read_text

MAX_MEGABYTES = 20


def read_study(
    path: Path, folder: Path | None, keywords: dict[str, Any], assume_same_rules: bool
) -> Study:
    """The checked study, with the `keywords` of --rules and --set. Errors name the file."""
    text = read_text(path, MAX_MEGABYTES)
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    try:
        code = {name: keywords[name] for name in CLASSES if name in keywords}
        parameters = [*DECLARATIONS, *Rules.read(code).own_defaults]
        for name in content.keys() & {*CLASSES, *REPORTERS, "rules"}:
            raise InputError(f"A study file loads no code. In place of {name}, give --rules.")
        design = content.pop("design", None)
        with _mentioning_rules("model_class" not in code):
            checks.known_names(content, ["design", *OPTIONS, *parameters], "key")
            design = _design(design, parameters)
            checks.known_names(design, parameters, "swept parameter")
        for name in LABELLED:
            for holder in (content, design):
                if name in holder:
                    holder[name] = _beside(path, holder[name])
        options = {name: content.pop(name) for name in OPTIONS if name in content}
        rules = Rules.read(content | keywords, OPTIONS, options.get("record_ants"))
        return check_study(design, folder, rules, assume_same_rules, **options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _beside(study: Path, value: Any) -> Any:
    """A file that a study names is looked for in the study's own folder first."""
    if isinstance(value, list | pd.Series):
        return [_beside(study, each) for each in value]
    with suppress(OSError, TypeError, ValueError):
        if (study.parent / value).exists() and value not in (*PLANS, "line", "square"):
            return study.parent / value
    return value


@contextmanager
def _mentioning_rules(is_built_in: bool) -> Iterator[None]:
    try:
        yield
    except InputTypeError as error:
        hint = " A parameter of your own needs --rules." if is_built_in else ""
        raise InputError(f"{error}{hint}") from None


def _design(design: Any, parameters: list[str]) -> Any:
    if isinstance(design, dict):
        for name, values in design.items():
            if name in OPTIONS or (name in parameters and not isinstance(values, list)):
                raise InputError(f"Move {name} above [design], which holds only lists to sweep.")
        return design
    if isinstance(design, list) and all(isinstance(row, dict) for row in design):
        for index, row in enumerate(design):
            if row.keys() != design[0].keys():
                raise InputError(f"Point {index} of [[design]] must have the keys of the first.")
        return pd.DataFrame(design, dtype=object)
    raise InputError("It needs a [design] table of lists, or a [[design]] table for each point.")

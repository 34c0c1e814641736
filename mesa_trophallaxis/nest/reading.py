"""From whatever a user passes as `nest=` to a `Nest`."""

import difflib
import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..support.checks import InputError, InputTypeError, refusal
from .named import PLANS
from .nest import Nest, from_json

_PLAIN = {"line": Nest.line, "square": Nest.square}


def as_nest(value: Any) -> Nest:
    """What a user passes as `nest=`: a Nest, a name, a file, or the result of `to_geojson`."""
    if isinstance(value, Nest):
        return value
    if isinstance(value, Mapping):
        try:
            return from_json(json.dumps(value))
        except TypeError as error:
            if isinstance(error, InputError):
                raise
            raise refusal("nest", "GeoJSON, if it is a dict", value, InputTypeError) from None
    if not isinstance(value, str | PathLike):
        raise refusal("nest", "a Nest, the name of one, or a file", value, InputTypeError)
    if value in PLANS:
        return Nest.named(str(value))
    if value in _PLAIN:
        return _PLAIN[str(value)]()
    if isinstance(value, str) and not _is_file(value):
        names = [*PLANS, *_PLAIN]
        nearest = difflib.get_close_matches(value, names, n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(
            f"nest is {value[:200]!r}, which is neither a file nor a named nest.{hint} "
            f"The names are {', '.join(names)}."
        )
    return from_json(json.dumps(Nest.read(value).to_geojson()))


def _is_file(name: str) -> bool:
    try:
        return Path(name).expanduser().is_file()
    except (OSError, RuntimeError):
        return False

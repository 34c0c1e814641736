"""What the page reads from the ants themselves: one ant's state, and a colour for each ant."""

import inspect
import math
import reprlib
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...agents import Ant
from ...base.colony import setup_of
from ...user_code.overrides import is_built_in

BUILT_IN = ("food", "position", "heading", "speed", "is_forager", "is_refractory", "free_at")
NOT_SHOWN = {"model", "space", "parameters", "unique_id", "step"}
NOT_COLOURS = {"food", "position", "heading"}  # the load is the usual colour
MAX_NAMES, MAX_TEXT = 60, 80
# A tint is a place in the page's list of colours: the scale, then the categories, then grey.
LEVELS, CATEGORIES = 32, 7
GREY = LEVELS + CATEGORIES

Reader = Callable[[Any], Any]


class Inspection(NamedTuple):
    """All text here may be a user's, so the browser shows it as text."""

    names: list[str]  # by which the ants can be coloured
    ant: dict[str, Any] | None = None  # the selected one's "title" and "rows"
    tints: np.ndarray | None = None
    legend: dict[str, Any] | None = None  # "low" and "high", or "categories"


def inspect_ants(model: Any, selected: int, colour: str) -> Inspection:
    """`selected` is an ant's id or 0, and `colour` is an attribute's name or empty."""
    ants, readers = list(model.ants), _readers(model)
    found = Inspection([name for name in readers if name not in NOT_COLOURS])
    states = model.random.getstate(), model.rng.bit_generator.state
    for ant in (ant for ant in ants if ant.unique_id == selected):
        rows = [[name, _as_text(_read(reader, ant))] for name, reader in readers.items()]
        tracks = model.parameters.tracks
        tag = f", tag {tracks.tags[selected - 1]}" if ant._is_tracked else ""
        found = found._replace(ant={"title": f"Ant {selected}{tag}", "rows": rows})
    if colour in found.names:
        tints, legend = _colours([_read(readers[colour], ant) for ant in ants])
        found = found._replace(tints=tints, legend=legend)
    # A property or a reporter may have drawn a number, and looking must not change the run.
    model.random.setstate(states[0])
    model.rng.bit_generator.state = states[1]
    return found


def _readers(model: Any) -> dict[str, Reader]:
    """The user's own attributes and reporters come first."""
    names: dict[str, Any] = {}
    for ant in model.ants:
        names.update(vars(ant))
    for cls in dict.fromkeys(map(type, model.ants)):
        for base in (each for each in cls.__mro__ if each not in Ant.__mro__):
            members = {} if is_built_in(base) else vars(base)
            names.update({name: 0 for name, each in members.items() if not _is_method(each)})
    own = [name for name in names if not (name[0] == "_" or name in (*NOT_SHOWN, *BUILT_IN))]
    ours = [*BUILT_IN, *(["chamber"] if model.parameters.nest.chambers else [])]

    def attributes(names: list[str]) -> dict[str, Reader]:
        return {name: lambda ant, name=name: getattr(ant, name, None) for name in names}  # type: ignore[misc]

    reporters = setup_of(model).agent_reporters
    return attributes(own[:MAX_NAMES]) | reporters | attributes(ours) | reporters


def _is_method(member: Any) -> bool:
    return inspect.isfunction(member) or isinstance(member, staticmethod | classmethod | type)


def _read(reader: Reader, ant: Any) -> Any:
    try:
        value = reader(ant)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return value.item() if isinstance(value, np.generic) else value


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return "unknown" if math.isnan(value) else f"{value:.4g}"
    if isinstance(value, np.ndarray) and value.ndim == 1 and len(value) <= 3:
        texts = (f"{x:.3g}" if isinstance(x, float) else str(x) for x in value.tolist())
        return ", ".join(texts).replace("nan", "unknown")[:MAX_TEXT]
    if isinstance(value, Ant):
        return f"ant {value.unique_id}"
    return (value if isinstance(value, str) else reprlib.repr(value))[:MAX_TEXT]


def _colours(values: list[Any]) -> tuple[np.ndarray, dict[str, Any]]:
    """Numbers get a scale from the least to the greatest. Other values are categories."""
    known = [value for value in values if value is not None]
    if known and all(type(value) in (int, float) for value in known):
        numbers = np.array([v if v is not None and abs(v) < 1e300 else math.nan for v in values])
        numbers = numbers.astype(float)
        if (is_known := ~np.isnan(numbers)).any():
            low, high = numbers[is_known].min(), numbers[is_known].max()
            levels = np.round((numbers - low) / (high - low or 1) * (LEVELS - 1))
            return np.where(is_known, levels, GREY), {"low": f"{low:.3g}", "high": f"{high:.3g}"}
    texts = list(map(_as_text, values))
    counts = Counter(texts)
    shown = sorted(text for text, _ in counts.most_common(CATEGORIES))
    if set(shown) <= {"False", "True"}:
        shown = ["False", "True"]  # so that each keeps its colour
    tints = {text: LEVELS + place for place, text in enumerate(shown)}
    categories = [*tints.items(), *([("other", GREY)] if len(counts) > CATEGORIES else [])]
    return np.array([tints.get(text, GREY) for text in texts]), {"categories": categories}

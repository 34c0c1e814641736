"""The nest and each snapshot, packed for the canvas in `nest.vue`.

The browser's coordinates start at the bottom left of the nest's bounds, and its longer side is 1.
"""

import base64
import math
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import Any

import matplotlib
import numpy as np
import shapely
import solara
from matplotlib.colors import to_hex

from ...engine.state import State
from ...nest import Nest
from ...nest.drawing import place_for_name
from ...nest.shapes import parts_of
from ...plotting import ant_shape
from ...plotting.style import LOAD_COLOURS
from ..browser_files import browser_file
from ..run.inspection import LEVELS
from ..run.snapshots import Snapshot

MAX_GIFTS = 150  # the largest; more would hide the ants
MAX_NAMED_CHAMBERS = 30
WHOLE = 0xFFFF  # stands for 1 in a fraction
SCALE = matplotlib.colormaps[LOAD_COLOURS](np.linspace(0, 1, LEVELS))
CATEGORY_COLOURS = ["#56b4e9", "#d55e00", "#009e73", "#f0e442", "#cc79a7", "#0072b2", "#e69f00"]
COLOURS = [*map(to_hex, SCALE), *CATEGORY_COLOURS, "#999999"]
SHAPE = {name: value for name, value in vars(ant_shape).items() if name.isupper()}
# A Vue template cannot import, so its classes travel with it.
SCRIPTS = "\n".join(
    browser_file(f"{name}.js").read_text(encoding="utf-8")
    for name in ("motion", "sprites", "plan", "painter", "patch", "pointer", "tools")
)


def to_browser(nest: Nest, points: Any) -> np.ndarray:
    """Points of the nest, in the browser's coordinates."""
    return (np.asarray(points) - nest.bounds[: nest.dimensions]) / nest.size


def from_browser(nest: Nest, points: np.ndarray) -> np.ndarray:
    """The reverse, rounded to about a thousandth of the nest, which keeps a link short."""
    exact = points[:, : nest.dimensions] * nest.size + nest.bounds[: nest.dimensions]
    return exact.round(3 - math.floor(math.log10(nest.size))) + 0.0


@lru_cache(maxsize=128)
def plan_of(nest: Nest, reach: float) -> dict[str, Any]:
    """What a tick seldom changes: the floor, the walls, the sources and the reach."""

    def listed(points: Any) -> list[Any]:
        return to_browser(nest, points).round(6).tolist()

    _, bottom, _, top = nest.bounds
    plan = {"isLine": nest.dimensions == 1, "reach": reach / nest.size, "chambers": []}
    if nest.dimensions == 1:  # an ant's height is her load, and a source stands at the top
        sources = [[x, 1] for (x,) in listed(nest.sources)]
        floor = [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]
        return plan | {"width": 1, "height": 1, "floor": floor, "walls": [], "sources": sources}
    named = list(nest.chambers.items())[:MAX_NAMED_CHAMBERS]
    return plan | {
        "width": (nest.bounds[2] - nest.bounds[0]) / nest.size,
        "height": (top - bottom) / nest.size,
        "floor": [listed(ring.coords) for ring in shapely.get_rings(parts_of(nest.floor))],
        "walls": [listed(wall) for wall in nest.walls],
        "sources": listed(nest.sources),
        "chambers": [[name, *listed(place_for_name(nest, area))] for name, area in named],
    }


def pack(snapshot: Snapshot, shows_cut_off: bool = True) -> dict[str, Any]:
    """One frame, in 16-bit words. The browser takes an ant's heading from her path.

    An ant is x, y, load, and a tag: 16 × her id, + 1 if she is refractory, 2 if cut off, 4 if a
    forager, and 8 if she is not seen. A gift is the donor's place, the receiver's, and the amount.
    The sources' places count down from `WHOLE`.
    """
    state, loads = snapshot.state, snapshot.history.rows[-1].loads
    nest, is_cut_off = state.nest, state.is_cut_off & shows_cut_off
    ants = np.empty((len(loads), 4))
    ants[:, 1:] = loads[:, np.newaxis]
    ants[:, : nest.dimensions] = to_browser(nest, state.positions)
    is_unseen = np.isnan(ants[:, 0])
    ants = _as_words(ants)
    marks = state.is_refractory + 2 * is_cut_off + 4 * state.is_forager + 8 * is_unseen
    ants[:, 3] = 16 * state.ids + marks  # ids wrap around, at worst at the cost of one glide
    width = nest.area ** (1 / nest.dimensions) / nest.size
    frame = {
        "ants": _as_text(ants),
        "gifts": _as_text(_largest_gifts(state)),
        "ticks": state.ticks,
        "antLength": round(ant_shape.ant_length(len(loads), nest.dimensions) * width, 4),
        "foragers": bool(state.is_forager.any()),
        "cutOff": bool(is_cut_off.any()),
    }
    if (tints := snapshot.inspection.tints) is not None:
        frame["tints"] = _as_text(tints.astype("<u2"))
    return frame


@lru_cache(maxsize=128)
def _places(ids: bytes, source_ids: tuple[int, ...]) -> dict[int, int]:
    ants = np.frombuffer(ids, np.int64).tolist()
    sources = {source: WHOLE - place for place, source in enumerate(source_ids)}
    return sources | {ant: place for place, ant in enumerate(ants)}


def _largest_gifts(state: State) -> np.ndarray:
    place, capacity = _places(state.ids.tobytes(), state.source_ids), state.parameters.crop_capacity
    largest = sorted(state.exchanges, key=itemgetter(2), reverse=True)[:MAX_GIFTS]
    gifts = [
        (place[donor], place[receiver], int(min(amount / capacity, 1) * WHOLE + 0.5))
        for donor, receiver, amount in largest
        if amount > 1e-6 * capacity and donor in place and receiver in place  # either may have died
    ]
    return np.array(gifts, "<u2")


def _as_words(fractions: np.ndarray) -> np.ndarray:
    return (np.fmin(np.fmax(fractions, 0), 1) * WHOLE + 0.5).astype("<u2")


def _as_text(words: np.ndarray) -> str:
    return base64.b64encode(words.tobytes()).decode()


@solara.component_vue(str(browser_file("nest.vue")))
def NestView(
    frame: dict[str, Any],
    plan: dict[str, Any],
    status: str,
    charts: list[str],
    inspection: dict[str, Any],
    event_act: Callable[[Any], None],
    event_drawn: Callable[[int], None],
    colours: list[str] = COLOURS,
    levels: int = LEVELS,
    shape: dict[str, Any] = SHAPE,
    scripts: str = SCRIPTS,
) -> None:
    """Takes each frame, and calls `event_drawn`. What a visitor does goes to `event_act`.

    It also shows the HTML of `status` and `charts`: one message to the browser is the quickest.
    The canvas counts the pictures that it has painted in `data-frames`, and the colony's states
    among them in `data-ticks`.
    """

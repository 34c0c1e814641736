"""The nest: a snapshot packed for the canvas in `nest.vue`."""

import base64
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
import solara
from matplotlib.colors import to_hex

from ..plotting import ant_shape
from ..plotting.style import LOAD_COLOURS
from ..support.package_files import file_of
from .colony import Snapshot

MAX_GIFTS = 150  # the largest; more would hide the ants
WHOLE = 0xFFFF  # stands for 1 in a fraction, and for the source in a gift
COLOURS = [to_hex(colour) for colour in matplotlib.colormaps[LOAD_COLOURS](np.linspace(0, 1, 32))]
SHAPE = {name: value for name, value in vars(ant_shape).items() if name.isupper()}
# A Vue template cannot import, so its classes travel with it.
SCRIPTS = "\n".join(
    file_of(__package__, f"browser/{name}").read_text(encoding="utf-8")
    for name in ("motion.js", "sprites.js", "painter.js", "patch.js")
)


def pack(snapshot: Snapshot) -> dict[str, Any]:
    """One frame, in 16-bit words. The browser takes an ant's heading from her path.

    An ant is x, y, load, and a tag: 8 × her id, + 1 if refractory, 2 if cut off, 4 if a forager.
    A gift is the donor's place, the receiver's, and the amount.
    """
    now = snapshot.history.rows[-1]
    loads, parameters = now.loads, now.parameters
    ants = np.empty((len(loads), 4))
    ants[:, 0], ants[:, 2] = snapshot.positions[:, 0], loads
    ants[:, 1] = snapshot.positions[:, 1] if parameters.dimensions == 2 else loads
    ants = _as_words(ants)
    marks = snapshot.is_refractory + 2 * snapshot.is_cut_off + 4 * snapshot.is_forager
    ants[:, 3] = 8 * now.ids + marks  # ids wrap around, at worst at the cost of one glide
    return {
        "ants": _as_text(ants),
        "gifts": _as_text(_largest_gifts(snapshot.exchanges, parameters.crop_capacity)),
        "ticks": now.ticks,
        "antLength": round(ant_shape.ant_length(len(loads), parameters.dimensions), 4),
        "isLine": parameters.dimensions == 1,
        "foragers": bool(snapshot.is_forager.any()),
        "cutOff": bool(snapshot.is_cut_off.any()),
        "reach": parameters.interaction_radius / parameters.nest_size,
    }


def _largest_gifts(exchanges: Any, capacity: float) -> np.ndarray:
    gifts = np.array(exchanges, float).reshape(-1, 3)
    gifts = gifts[np.argsort(-gifts[:, 2])[:MAX_GIFTS]]
    gifts = gifts[gifts[:, 2] > 1e-6 * capacity]
    words = gifts.astype(np.int64).astype("<u2")
    words[:, 2] = _as_words(gifts[:, 2] / capacity)
    return words


def _as_words(fractions: np.ndarray) -> np.ndarray:
    return (np.fmin(np.fmax(fractions, 0), 1) * WHOLE + 0.5).astype("<u2")


def _as_text(words: np.ndarray) -> str:
    return base64.b64encode(words.tobytes()).decode()


@solara.component_vue(str(file_of(__package__, "browser/nest.vue")))
def Nest(
    frame: dict[str, Any],
    status: str,
    charts: str,
    colours: list[str],
    selected: int,
    event_select: Callable[[int], None],
    event_drawn: Callable[[int], None],
    shape: dict[str, Any] = SHAPE,
    scripts: str = SCRIPTS,
) -> None:
    """Takes each frame, and calls `event_drawn`. A click selects an ant, or -1 for none.

    It also shows the HTML of `status` and `charts`: one message to the browser is the quickest.
    The canvas counts the pictures that it has painted in `data-frames`, and the colony's states
    among them in `data-ticks`.
    """

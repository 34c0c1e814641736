"""What happens when a visitor points at the nest, draws in it, or sketches a curve."""

import math
from typing import Any

import numpy as np
import shapely

from ...nest import Nest, editing
from ...nest.arrays import off_walls, onto_floor
from ...support import checks
from ...support.checks import InputError
from ..settings.nests import check_drawn
from ..view.charts import axis_end, round_up
from ..view.frames import from_browser
from .choices import Choices

MAX_POINTS = 400  # in one stroke
# In units of the nest's longer side:
SMOOTHING = 0.004  # a wall keeps this close to the stroke
SNAP = 0.025  # a wall that ends this near another is joined to it
ERASER = 0.04
SHORTEST_AXIS, LONGEST_AXIS = 100, 10**7  # in units of T


class Actions(Choices):
    """Takes `[name, value]` from the nest's widget. Points come in the browser's coordinates."""

    def handle(self, name: str, value: Any) -> None:
        session = self.session
        if name == "select":
            ids = session.colony.snapshot.state.ids
            session.selected = int(ids[value]) if _is_index(value, ids) else 0
            self._inspect()
        elif name == "colour":
            session.colour = value if value in session.colony.snapshot.inspection.names else ""
            self._inspect()
        elif name in ("sketch", "axis"):
            self._sketch(value) if name == "sketch" else self._stretch_axis(value)
            session.show(plots_changed=True)
        elif session.colony.problem:
            raise InputError("This run has stopped at a mistake. Press Reset to start another.")
        elif name in ("fill", "empty", "move", "remove"):
            self._change_ant(name, value)
        elif name in ("wall", "erase", "source", "drag"):
            self._change_nest(name, _points_in(value))

    def _inspect(self) -> None:
        self.session.colony.inspect()
        self.session.show(plots_changed=True)

    def _sketch(self, value: Any) -> None:
        """A stroke replaces the part of the sketch that covers the same times."""
        session, colony = self.session, self.session.colony
        if value is None:
            session.sketch, session.least_end = (), SHORTEST_AXIS
            return
        session.least_end = end = axis_end(colony, colony.snapshot)
        stroke = (_points_in(value).clip(0, 1) * (end, 1)).tolist()
        first, last = min(stroke)[0], max(stroke)[0]
        kept = [point for point in session.sketch if not first <= point[0] <= last]
        points = sorted([*kept, *map(tuple, stroke)], key=lambda point: point[0])
        session.sketch = tuple(points[:: math.ceil(len(points) / MAX_POINTS)])

    def _stretch_axis(self, how: Any) -> None:
        session, colony = self.session, self.session.colony
        end, parameters = axis_end(colony, colony.snapshot), colony.parameters
        # A sketch starts with four times what the source needs to visit every ant once.
        visits = parameters.n_ants * parameters.source_period / parameters.refractory_period
        ends = {"longer": 2 * end, "shorter": end / 3, "start": max(end, 4 * visits)}
        chosen = ends[checks.choice("axis", how, list(ends))]
        session.least_end = round_up(min(max(chosen, SHORTEST_AXIS), LONGEST_AXIS))

    def _change_ant(self, action: str, value: Any) -> None:
        selected = self.session.selected

        def change(model: Any) -> None:
            ant = next((ant for ant in model.ants if ant.unique_id == selected), None)
            if ant is None:
                raise InputError("Select an ant first.")
            if action == "remove":
                ant.remove()
            elif action != "move":
                ant.food = model.parameters.crop_capacity if action == "fill" else 0.0
            elif ant._is_tracked:
                raise InputError("This ant follows her track, so she cannot be moved.")
            else:
                nest = model.parameters.nest
                place = onto_floor(nest, from_browser(nest, _points_in(value)[-1:]))
                ant.position = (place if nest._is_box else off_walls(nest, place))[0]

        done = {"fill": "filled", "empty": "emptied", "move": "moved", "remove": "removed"}
        self.intervene(f"ant {selected} {done[action]}", change)

    def _change_nest(self, action: str, points: np.ndarray) -> None:
        nest = self.session.colony.snapshot.state.nest
        edit = {"wall": _draw, "erase": _erase, "source": _add_source, "drag": _drag_source}[action]
        words, changed = edit(nest, from_browser(nest, points))
        if changed != nest:
            self.change("nest", check_drawn(changed, nest), words)


def _is_index(value: Any, items: Any) -> bool:
    return type(value) is int and 0 <= value < len(items)


def _points_in(value: Any) -> np.ndarray:
    is_list = isinstance(value, list) and 0 < len(value) <= MAX_POINTS
    if not (is_list and all(isinstance(point, list) and len(point) == 2 for point in value)):
        raise InputError(f"A stroke must be a list of 1 to {MAX_POINTS} points.")
    return np.array([[checks.number("A coordinate", x, -1, 2) for x in point] for point in value])


def _draw(nest: Nest, points: np.ndarray) -> tuple[str, Nest]:
    if nest.dimensions == 1:
        raise InputError("A line has no room for walls. Choose another nest.")
    if np.ptp(points, axis=0).max() < SNAP * nest.size:  # a click, and not a stroke
        return "", nest
    corners = np.array(shapely.LineString(points).simplify(SMOOTHING * nest.size).coords)
    if len(corners) > 3 and math.dist(corners[0], corners[-1]) < 2 * SNAP * nest.size:
        wall = [*corners, corners[0]]
    else:
        wall = [*_joint(nest, corners[0]), *corners, *_joint(nest, corners[-1])]
    if not shapely.LineString(wall).intersects(nest.floor):
        return "", nest
    return "wall drawn", editing.add_wall(nest, np.array(wall))


def _joint(nest: Nest, end: np.ndarray) -> list[np.ndarray]:
    """A point just beyond the wall that a stroke nearly reaches. A tiny gap would let food pass."""
    walls = shapely.GeometryCollection([nest.floor.boundary, *map(shapely.LineString, nest.walls)])
    way = shapely.shortest_line(shapely.Point(end), walls)
    if not (nest.contains(end) and 0 < way.length < SNAP * nest.size):
        return []
    beyond = end + (way.coords[1] - end) * (1 + SMOOTHING * nest.size / way.length)
    return [from_browser(nest, (beyond[np.newaxis] - nest.bounds[:2]) / nest.size)[0]]


def _nearest_source(nest: Nest, point: np.ndarray) -> tuple[int, float]:
    distances = np.linalg.norm(np.array(nest.sources) - point, axis=1)
    return int(distances.argmin()), float(distances.min())


def _erase(nest: Nest, points: np.ndarray) -> tuple[str, Nest]:
    """A click on a source removes it. Anything else erases thin walls."""
    index, distance = _nearest_source(nest, points[0])
    if max(distance, np.ptp(points, axis=0).max()) < ERASER * nest.size:
        return "source removed", editing.remove_source(nest, index)
    if not nest.walls:
        return "", nest
    path = points if len(points) > 1 else points[0]
    return "wall erased", editing.erase_walls(nest, path, ERASER * nest.size)


def _add_source(nest: Nest, points: np.ndarray) -> tuple[str, Nest]:
    return "source added", editing.add_source(nest, onto_floor(nest, points[-1:])[0].tolist())


def _drag_source(nest: Nest, points: np.ndarray) -> tuple[str, Nest]:
    index, _ = _nearest_source(nest, points[0])
    place = onto_floor(nest, points[-1:])[0].tolist()
    return "source moved", editing.move_source(nest, index, place)

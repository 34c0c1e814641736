"""Every agent's neighbours, found at once. In Python that is quicker than one search for each."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

MOST_AGENTS = 400  # the work grows as their square
SEARCHES_FIRST = 3  # while nobody moves, before the lists are thought worth making


class NeighbourLists:
    """They serve for as long as the agents, their positions and the radius stay the same."""

    def __init__(self) -> None:
        self._state: Any = None
        self._searches = 0

    def look_up(self, space: Any, point: np.ndarray, radius: float) -> Any:
        """As `space.get_agents_in_radius`, or None if the space must search for itself."""
        agents, positions = space.active_agents, space.agent_positions
        if len(agents) > MOST_AGENTS or type(radius) is not float or point.dtype != float:
            return None
        if self._state != (layout := positions.tobytes(), radius, agents):
            self._state, self._searches = (layout, radius, agents.copy()), 0
        self._searches += 1
        if self._searches == SEARCHES_FIRST:
            self._make(agents, positions, radius)
        span = self._spans.get(point.tobytes()) if self._searches >= SEARCHES_FIRST else None
        return span and (self._agents[span], self._distances[span].copy())

    def _make(self, agents: list[Any], positions: np.ndarray, radius: float) -> None:
        distances = cdist(positions, positions).ravel()
        pairs = np.flatnonzero(distances <= radius)
        self._agents = [agents[row] for row in (pairs % len(agents)).tolist()]
        self._distances = distances[pairs]
        ends = np.searchsorted(pairs, len(agents) * np.arange(len(agents) + 1)).tolist()
        places = np.ascontiguousarray(positions).view(f"V{positions[0].nbytes}").ravel().tolist()
        self._spans = dict(zip(places, map(slice, ends, ends[1:]), strict=True))

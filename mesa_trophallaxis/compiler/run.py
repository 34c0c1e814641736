"""The object that compiled code starts from, and its own bookkeeping."""

from dataclasses import dataclass, field
from typing import Any

from .inference.outside import Globals

BIT_SET_AGENTS = 512  # up to here, neighbours are found by comparing all agents, 64 at a time


@dataclass(eq=False)
class Search:
    """Finds the ants in range. Its methods are in `library/neighbours.py`.

    It knows an agent by its row in the space. A set of rows is held as the bits of some words.
    """

    tick: int = -1  # for which `available` is true; -1 after a birth, a death or a new reach
    limit: float = 0.0  # the greatest squared distance that is in range
    count: int = 0  # of rows
    words: int = 0  # in a set
    capacity: int = 0  # in rows
    moves: int = 1  # counts the changes of position
    # Addresses:
    xs: int = 0
    ys: int = 0
    free_at: int = 0
    ants: int = 0  # the set of rows that are ants
    available: int = 0  # and of those that are not refractory
    scratch: int = 0  # a set for passing use


@dataclass(eq=False)
class BitSearch(Search):
    """For a small colony. It keeps each ant's set of neighbours until someone moves."""

    near: int = 0  # the address of those sets
    found_at: int = 0  # and of the number of moves at which each was found
    in_sight: int = 0  # and of the sets of those neighbours that are known to be behind no wall


@dataclass(eq=False)
class CellSearch(Search):
    """For a large colony, which it sorts into square cells."""

    sorted_at: int = 0  # the number of moves at the last sorting; 0 if it must be sorted again
    left: float = 0.0
    bottom: float = 0.0
    cells_per_unit: float = 0.0
    columns: int = 0
    rows: int = 0
    n_slots: int = 0
    # Addresses:
    cells: int = 0  # the first slot of each cell
    slots: int = 0  # x, y and the row of each agent, cell by cell, and then of the strays
    slot_of: int = 0
    found: int = 0


@dataclass(eq=False)
class Run:
    """Some ticks of one model."""

    model: Any
    recorder: Any
    ticks: int = 0  # how many are wanted
    counts_steps: bool = False  # whether each is also one of Mesa's steps
    done: int = 0
    crowded_at: int = 0  # the address at which it is time to clear out the memory
    changes: list[Any] = field(default_factory=list)  # each agent that was born or has died
    globals: Globals = field(default_factory=Globals)

    def __post_init__(self) -> None:
        self.space = space = self.model.space
        is_small = len(space.active_agents) <= BIT_SET_AGENTS
        self.search = None if space.torus else BitSearch() if is_small else CellSearch()

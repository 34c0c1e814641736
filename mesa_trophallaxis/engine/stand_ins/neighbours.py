"""Who is in range, at any moment of a tick: a rule may move an ant whenever it likes.

These are shortcuts for three of the model's rules, used while those are as we ship them. They
give the same ants in the same order, and draw the same random numbers.
"""

from typing import Any

from ...compiler.codegen.arithmetic import instruction, pick
from ...compiler.codegen.raw import set_real, set_word, this_run, word
from ...compiler.layout import ROW
from ...compiler.registry import unchecked
from ...compiler.stdlib.space import row_in_space
from .search import as_ant
from .shortcuts import shortcut

IN_RANGE = "TrophallaxisModel.ants_in_range"


@shortcut(IN_RANGE)
def ants_in_range(model: Any, position: Any) -> list[Any]:
    if len(position) != model.parameters.dimensions:
        raise ValueError
    x, y = float(position[0]), float(position[1]) if len(position) == 2 else 0.0
    search = ready_search()
    return search.ants_near(x, y, search.ants, -1)


@shortcut("Ant.available_neighbours", IN_RANGE, "Ant.is_refractory")
def available_neighbours(ant: Any) -> list[Any]:
    return ready_search().available_near(row_in_space(ant))


@shortcut("Ant.choose_partner", IN_RANGE, "Ant.is_refractory", "Ant.available_neighbours")
def choose_partner(ant: Any) -> Any:
    row = ready_search().draw_partner(row_in_space(ant), ant.random)
    return as_ant(row) if row >= 0 else None


def ready_search() -> Any:
    search = this_run().search
    if search.tick != this_run().model.ticks:
        search.begin_tick()
    return search


@unchecked
def note_rest(agent: Any) -> None:
    search = this_run().search
    if search is None:
        return
    if search.tick >= 0 and getattr(agent, "is_ant", False) and agent.space is not None:
        row, free_at = word(agent, ROW), float(agent.free_at)
        set_real(search.free_at, row, free_at)
        bit = instruction("shl", 1, row & 63)
        others = word(search.available, row >> 6) & ~bit
        set_word(search.available, row >> 6, others | pick(search.tick < free_at, 0, bit))


def forget_neighbours(agent: Any = None) -> None:
    if this_run().search is not None:
        this_run().search.tick = -1

"""What the two searches for neighbours share. Python never runs their methods."""

import math
from dataclasses import dataclass
from typing import Any

import mesa

from ...compiler.codegen.arithmetic import instruction, pick
from ...compiler.codegen.c_functions import c_math
from ...compiler.codegen.raw import (
    address_of,
    allocate,
    clear,
    item_at,
    keep_memory,
    make_room_for,
    real,
    set_item_at,
    set_real,
    set_word,
    this_run,
    word,
)
from ...compiler.codegen.translator import Translator
from ...compiler.inference.types import Object, Value
from ...compiler.layout import LENGTH
from ...compiler.registry import apart, primitive, unchecked
from ...compiler.stdlib.arrays import number_at, row_of
from ...compiler.stdlib.list_memory import reserve
from .bit_sets import bits_up_to, deposit, has_fast_deposit


@primitive
def only_ants(t: Translator, agent: Value) -> Value:
    """An agent that is known to be an ant, with the other classes taken out of its type."""
    field = t.schema.field(mesa.Agent, "is_ant")
    ants = (
        c for c in agent.type.classes if getattr(c, "is_ant", 0) or t.schema.presence(field, c)[0]
    )
    classes = frozenset(ants)
    return Value(Object(classes), agent.slots) if classes else t.code.hand_back()


def has_walls() -> bool:
    return not this_run().model.parameters.nest.is_convex


def as_ant(row: int) -> Any:
    return only_ants(item_at(this_run().space.active_agents, row))


def count_bits(bits: int) -> int:
    return instruction("llvm.ctpop.i64", bits)


def lowest_bit(bits: int) -> int:
    return instruction("llvm.cttz.i64", bits)


@unchecked
def nth_bit(bits: int, n: Any) -> int:
    """The place of the set bit that has n set bits below it."""
    if has_fast_deposit():
        return lowest_bit(deposit(instruction("shl", 1, n), bits))
    for _ in range(n):
        bits &= bits - 1
    return lowest_bit(bits)


@apart
def zeros(words: int) -> int:
    memory = allocate(words)
    clear(memory, words)
    keep_memory()
    return address_of(memory)


def squared_limit(reach: float) -> float:
    """The greatest square whose root, as rounded, is within reach."""
    limit = reach * reach
    while limit > 0 and math.sqrt(limit) > reach:
        limit = c_math("nextafter", limit, 0.0)
    while math.sqrt(following := c_math("nextafter", limit, math.inf)) <= reach:
        limit = following
    return limit


def new_ant_list(length: int) -> list[Any]:
    """Its items are yet to be set."""
    ants: list[Any] = []
    make_room_for(ants, as_ant(0))
    reserve(ants, length)
    set_word(ants, LENGTH, length)
    return ants


@dataclass(eq=False)
class Search:
    """Finds the ants in range.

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

    @apart
    @unchecked
    def begin_tick(self: Any) -> None:
        if self.tick < 0:
            self.copy_agents()
        self.tick = this_run().model.ticks
        for index in range(self.words):
            free = bits_up_to(self.free_at + 512 * index, self.tick)
            set_word(self.available, index, word(self.ants, index) & free)
        self.after_new_tick()

    @unchecked
    def copy_agents(self: Any) -> None:
        space = this_run().space
        self.count = len(space.active_agents)
        self.words = (self.count + 63) >> 6
        if self.count > self.capacity:
            self.capacity = 64 * (self.words + (self.words >> 1 if self.capacity else 0))
            self.xs, self.ys, self.free_at = (
                zeros(self.capacity),
                zeros(self.capacity),
                zeros(self.capacity),
            )
            words = self.capacity >> 6
            self.ants, self.available, self.scratch = zeros(words), zeros(words), zeros(words)
            self.make_room()
        clear(self.ants, self.words)
        for row, agent in enumerate(space.active_agents):
            place = row_of(space._agent_positions, row)
            set_real(self.xs, row, number_at(place, 0))
            set_real(self.ys, row, number_at(place, 1) if len(place) == 2 else 0.0)
            if getattr(agent, "is_ant", False):
                set_word(
                    self.ants, row >> 6, word(self.ants, row >> 6) | instruction("shl", 1, row & 63)
                )
                set_real(self.free_at, row, float(agent.free_at))
        self.limit = squared_limit(this_run().model.parameters.reach)
        self.moves += 1
        self.after_copying()

    @unchecked
    def note_change(self: Any, array: Any) -> None:
        """Some positions have been changed in place, through this view."""
        positions = this_run().space._agent_positions
        if array.ndim == 1 and array.step in (0, 8) and self.tick >= 0:
            row = instruction("sdiv", array.address - positions.address, positions.row_step)
            place = row_of(positions, row)
            if row < self.count and array.address + 8 * len(array) <= place.address + 8 * len(
                place
            ):
                y = float(number_at(place, 1)) if len(place) == 2 else 0.0
                self.note_move(row, float(number_at(place, 0)), y)
                return
        self.tick = -1

    @unchecked
    def note_move(self: Any, row: int, x: float, y: float) -> None:
        if self.tick >= 0:
            set_real(self.xs, row, x)
            set_real(self.ys, row, y)
            self.moves += 1
            self.after_move(row)

    @unchecked
    def sees(self: Any, x: float, y: float, row: int) -> bool:
        nest = this_run().model.parameters.nest
        return nest.is_convex or nest.in_sight((x, y), (real(self.xs, row), real(self.ys, row)))

    @unchecked
    def listed(self: Any, members: int, allowed: int) -> list[Any]:
        """The ants that are in both sets, in the order of their rows."""
        count = 0
        for index in range(self.words):
            count += count_bits(word(members, index) & word(allowed, index))
        ants = new_ant_list(count)
        if self.words == 2:  # one loop, whose end the processor can mispredict only once
            low, high = word(members, 0) & word(allowed, 0), word(members, 1) & word(allowed, 1)
            for place in range(count):
                set_item_at(ants, place, as_ant(pick(low, lowest_bit(low), 64 + lowest_bit(high))))
                low, high = low & (low - 1), pick(low, high, high & (high - 1))
            return ants
        count = 0
        for index in range(self.words):
            bits = word(members, index) & word(allowed, index)
            while bits:
                set_item_at(ants, count, as_ant(64 * index + lowest_bit(bits)))
                bits, count = bits & (bits - 1), count + 1
        return ants

    @unchecked
    def nth_member(self: Any, members: int, allowed: int, rank: int) -> int:
        """The row that has this rank among those in both sets. No branch depends on chance."""
        first = chosen = rank_in_word = 0
        for index in range(self.words):
            bits = word(members, index) & word(allowed, index)
            first, chosen = pick(rank >= 0, 64 * index, first), pick(rank >= 0, bits, chosen)
            rank_in_word = pick(rank >= 0, rank, rank_in_word)
            rank -= count_bits(bits)
        return first + nth_bit(chosen, rank_in_word)

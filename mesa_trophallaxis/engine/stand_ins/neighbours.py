"""Who is in range, at any moment of a tick: a rule may move an ant whenever it likes.

These are shortcuts for three of the model's rules, used while those are as we ship them. They
give the same ants in the same order, and draw the same random numbers.
"""

import math
from typing import Any

from ...compiler.codegen.arithmetic import instruction, pick
from ...compiler.codegen.attributes import only_ants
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
    spend_fuel,
    this_run,
    word,
)
from ...compiler.layout import LENGTH, ROW
from ...compiler.registry import AFTER_SETTING, apart, methods_of, shortcut, unchecked
from ...compiler.run import BIT_SET_AGENTS, BitSearch, Search
from ...compiler.stdlib.arrays import number_at, row_of
from ...compiler.stdlib.list_memory import reserve
from ...compiler.stdlib.space import forget_neighbours, row_in_space
from .bit_sets import bits_up_to, bits_within, deposit, has_fast_deposit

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


def has_walls() -> bool:
    return not this_run().model.parameters.nest.is_convex


def as_ant(row: int) -> Any:
    return only_ants(item_at(this_run().space.active_agents, row))


@unchecked
def note_rest(agent: Any) -> None:
    search = this_run().search
    if search.tick >= 0 and getattr(agent, "is_ant", False) and agent.space is not None:
        row, free_at = word(agent, ROW), float(agent.free_at)
        set_real(search.free_at, row, free_at)
        bit = instruction("shl", 1, row & 63)
        others = word(search.available, row >> 6) & ~bit
        set_word(search.available, row >> 6, others | pick(search.tick < free_at, 0, bit))


AFTER_SETTING.update(free_at=note_rest, is_ant=lambda agent: forget_neighbours())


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


@methods_of(Search)
class SearchMethods:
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


@methods_of(BitSearch)
class BitSearchMethods:
    def is_outgrown(self: Any) -> bool:
        return len(this_run().space.active_agents) > BIT_SET_AGENTS

    def make_room(self: Any) -> None:
        size = self.capacity * (self.capacity >> 6)
        self.near, self.found_at = zeros(size), zeros(self.capacity)
        if has_walls():
            self.in_sight = zeros(size)

    def after_move(self: Any, row: int = 0) -> None:
        pass

    after_copying = after_new_tick = after_move

    @unchecked
    def compare_all(self: Any, x: float, y: float, members: int) -> None:
        spend_fuel(self.words)
        for index in range(self.words):
            offset = 512 * index
            set_word(
                members, index, bits_within(self.xs + offset, self.ys + offset, x, y, self.limit)
            )

    def ants_near(self: Any, x: float, y: float, allowed: int, but: int) -> list[Any]:
        self.compare_all(x, y, self.scratch)
        if has_walls():
            for index in range(self.words):
                near = word(self.scratch, index) & word(allowed, index)
                set_word(self.scratch, index, near & ~self.hidden(x, y, index, near))
        return self.listed(self.scratch, allowed)

    @apart
    @unchecked
    def find_others(self: Any, row: int, members: int) -> None:
        set_word(self.found_at, row, self.moves)
        self.compare_all(real(self.xs, row), real(self.ys, row), members)
        set_word(members, row >> 6, word(members, row >> 6) & ~instruction("shl", 1, row & 63))
        if has_walls():
            clear(self.in_sight + 8 * self.words * row, self.words)

    @unchecked
    def beyond_empty_box(self: Any, x: float, y: float, index: int, bits: int) -> int:
        """Those of one word's rows that are not in sight for the simplest of reasons."""
        nest = this_run().model.parameters.nest
        centre_x, centre_y, half_x, half_y = nest._wall_index.empty_box(x, y)
        beyond = 0
        while bits:
            bit = lowest_bit(bits)
            out_x = math.fabs(real(self.xs, 64 * index + bit) - centre_x) - half_x
            out_y = math.fabs(real(self.ys, 64 * index + bit) - centre_y) - half_y
            beyond |= instruction("shl", pick(max(out_x, out_y) < 0, 0, 1), bit)
            bits &= bits - 1
        return beyond

    @apart
    @unchecked
    def hidden(self: Any, x: float, y: float, index: int, bits: int) -> int:
        """Those of one word's rows that a wall hides from a point."""
        found, bits = 0, self.beyond_empty_box(x, y, index, bits)
        while bits:
            bit = lowest_bit(bits)
            found |= instruction("shl", pick(self.sees(x, y, 64 * index + bit), 0, 1), bit)
            bits &= bits - 1
        return found

    @unchecked
    def drop_hidden(self: Any, row: int, members: int) -> None:
        """Sight is dear, so it is tested only for those who are available, and only once."""
        in_sight = self.in_sight + 8 * self.words * row
        for index in range(self.words):
            untested = word(members, index) & word(self.available, index) & ~word(in_sight, index)
            if untested:
                hidden = self.hidden(real(self.xs, row), real(self.ys, row), index, untested)
                set_word(members, index, word(members, index) & ~hidden)
                set_word(in_sight, index, word(in_sight, index) | untested)

    @unchecked
    def others_near(self: Any, row: int) -> int:
        members = self.near + 8 * self.words * row
        if word(self.found_at, row) != self.moves:
            self.find_others(row, members)
        if has_walls():
            self.drop_hidden(row, members)
        return members

    def available_near(self: Any, row: int) -> list[Any]:
        return self.listed(self.others_near(row), self.available)

    @unchecked
    def draw_partner(self: Any, row: int, random: Any) -> int:
        near, count = self.others_near(row), 0
        if self.words == 2:  # as for the paper's colony
            low = word(near, 0) & word(self.available, 0)
            high = word(near, 1) & word(self.available, 1)
            if not low | high:
                return -1
            rank = random._randbelow(count_bits(low) + count_bits(high))
            above = rank - count_bits(low)
            bit = nth_bit(pick(above < 0, low, high), pick(above < 0, rank, above))
            return bit + pick(above < 0, 0, 64)
        for index in range(self.words):
            count += count_bits(word(near, index) & word(self.available, index))
        return self.nth_member(near, self.available, random._randbelow(count)) if count else -1

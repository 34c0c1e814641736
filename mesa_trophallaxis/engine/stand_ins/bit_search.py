"""The search for neighbours in a small colony, which compares all agents, 64 at a time."""

import math
from dataclasses import dataclass
from typing import Any

from ...compiler.codegen.arithmetic import instruction, pick
from ...compiler.codegen.raw import (
    clear,
    real,
    set_word,
    spend_fuel,
    this_run,
    word,
)
from ...compiler.registry import apart, unchecked
from .bit_sets import bits_within
from .search import Search, count_bits, has_walls, lowest_bit, nth_bit, zeros

BIT_SET_AGENTS = 512  # the most that it serves


@dataclass(eq=False)
class BitSearch(Search):
    """For a small colony. It keeps each ant's set of neighbours until someone moves."""

    near: int = 0  # the address of those sets
    found_at: int = 0  # and of the number of moves at which each was found
    in_sight: int = 0  # and of the sets of those neighbours that are known to be behind no wall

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

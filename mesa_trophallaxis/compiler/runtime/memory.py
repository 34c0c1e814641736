"""The block of memory in which compiled code keeps its copy of the model."""

from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..layout import REGISTER_WORDS, Register

KEPT_BYTES = 2**26  # a larger block is given back to the system after use
Column = Any  # one slot of many values, as an array("q")

_spare: list["Memory"] = []


class MemoryFullError(Exception):
    """The block is too small."""


class MisfitError(Exception):
    """A value is not of the type for which the rules were translated."""


def require(condition: Any) -> None:
    if not condition:
        raise MisfitError


class Memory:
    """Addresses are the processor's. The system provides a page only when it is first used."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.block = np.empty(size // 8, np.int64)
        self.words = memoryview(self.block).cast("B").cast("q")
        self.start = self.block.ctypes.data
        self.register_block = np.zeros(REGISTER_WORDS, np.int64)
        self.registers = memoryview(self.register_block).cast("B").cast("q")
        self.registers_address = self.register_block.ctypes.data
        self.clear()

    def clear(self) -> None:
        self.registers[Register.TOP] = self.start
        self.registers[Register.LIMIT] = self.start + self.size

    @property
    def used(self) -> int:
        """In bytes."""
        return self.registers[Register.TOP] - self.start

    def in_use(self) -> np.ndarray:
        return self.block[: self.used >> 3]

    def save(self) -> np.ndarray:
        return self.in_use().copy()

    def restore(self, saved: np.ndarray) -> None:
        self.block[: len(saved)] = saved
        self.registers[Register.TOP] = self.start + saved.nbytes

    def allocate(self, words: int) -> int:
        """The address of so many words, all 0."""
        first = self.used >> 3
        if first + words > len(self.words):
            raise MemoryFullError
        self.block[first : first + words] = 0
        self.registers[Register.TOP] += 8 * words
        return self.start + 8 * first

    def _places(self, address: int, count: int, stride: int) -> slice:
        first = (address - self.start) >> 3
        return slice(first, first + count * stride, stride)

    def write(self, address: int, columns: Iterable[Column], stride: int) -> None:
        """Write the slots of some values, which stand `stride` words apart."""
        for offset, column in enumerate(columns):
            self.words[self._places(address + 8 * offset, len(column), stride)] = column

    def read(self, address: int, count: int, stride: int, width: int) -> list[Column]:
        """The reverse, for `count` values of `width` slots."""
        places = (self._places(address + 8 * offset, count, stride) for offset in range(width))
        return [array("q", self.words[each].tobytes()) for each in places]

    def gather(self, addresses: Any, width: int) -> list[Column]:
        """The same, for values that stand anywhere."""
        first = (np.asarray(addresses, np.int64) - self.start) >> 3
        return [array("q", self.block[first + offset].tobytes()) for offset in range(width)]

    def bytes_at(self, address: int, count: int) -> memoryview:
        return self.words.cast("B")[address - self.start : address - self.start + count]

    def span(self, address: int, words: int) -> np.ndarray:
        return self.block[self._places(address, words, 1)]


def borrow(size: int) -> Memory:
    """A block that has been used before is quicker, since the system has provided its pages."""
    try:
        memory = _spare.pop()
    except IndexError:
        return Memory(size)
    memory = memory if memory.size == size else Memory(size)
    memory.clear()
    return memory


def give_back(memory: Memory) -> None:
    if memory.size <= KEPT_BYTES:
        _spare.append(memory)


def words_of(floats: Iterable[float]) -> Column:
    return array("q", array("d", floats).tobytes())


def floats_of(words: Column) -> list[float]:
    return array("d", words.tobytes()).tolist()

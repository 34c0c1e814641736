"""Stage 4 for NumPy arrays. An array and its views share one buffer, which has a header."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import layout
from ..inference.types import Const
from .memory import Column, Memory, require


class Buffers:
    """The arrays that have been loaded into one block of memory."""

    def __init__(self, memory: Memory, positions: np.ndarray | None) -> None:
        self.memory, self.positions = memory, None if positions is None else owner_of(positions)
        self.are_global = False  # whether the arrays that come now are globals, and so read-only
        # By the id of the array that owns the memory, the addresses of its header and its numbers:
        self.places: dict[tuple[int, bool], tuple[int, int]] = {}  # for read-only views too
        self.shared: dict[int, tuple[int, int]] = {}  # those that serve every view of their owner
        self.owners: dict[int, np.ndarray] = {}  # by header
        self.arrays: dict[tuple[Any, ...], np.ndarray] = {}  # by class, address, shape and steps
        self._copies: list[tuple[int, np.ndarray]] = []  # each with the address of its numbers
        self._batches: list[tuple[np.ndarray, np.ndarray, Sequence[np.ndarray]]] = []

    def load(self, values: Sequence[Any], ndim: int, items: Sequence[Any]) -> list[Column]:
        """The columns for a `Vector` or a `Matrix` with these items."""
        kind = items[0].value
        require(set(map(type, values)) == {np.ndarray})
        forms = {(each.dtype, each.shape, each.strides) for each in values}
        require(all(dtype == kind and len(shape) == ndim for dtype, shape, _ in forms))
        if len(forms) == 1 and self._are_separate(values):
            sizes = *values[0].shape, *values[0].strides
            rows = [(*place, *sizes) for place in self._copy_together(values)]
        else:
            rows = [(*self._place_of(each), *each.shape, *each.strides) for each in values]
        self.arrays.update(zip([(kind, *row) for row in rows], values, strict=True))
        columns = []
        for item, column in zip(items[1:], zip(*rows, strict=True), strict=True):
            require(not isinstance(item, Const) or set(column) == {item.value})
            columns += [] if isinstance(item, Const) else [array("q", column)]
        return columns

    def _are_separate(self, values: Sequence[np.ndarray]) -> bool:
        """Whether each has writable memory of its own that is new here."""
        first, ids = values[0], set(map(id, values))
        is_plain = first.flags.c_contiguous and first.itemsize == 8 and not self.are_global
        if not (is_plain and len(ids) == len(values) > 1) or id(self.positions) in ids:
            return False
        is_new = ids.isdisjoint(self.shared) and ids.isdisjoint([key for key, _ in self.places])
        return is_new and all([each.base is None and each.flags.writeable for each in values])  # noqa: C419

    def _copy_together(self, values: Sequence[np.ndarray]) -> list[tuple[int, int]]:
        size = layout.BUFFER_HEADER + values[0].size
        first = self.memory.allocate(size * len(values))
        headers = range(first, first + 8 * size * len(values), 8 * size)
        places = [(header, header + 8 * layout.BUFFER_HEADER) for header in headers]
        table = self.memory.span(first, size * len(values)).reshape(len(values), size)
        table[:, layout.ACCESS], table[:, layout.BYTES] = layout.WRITABLE, values[0].nbytes
        table[:, layout.START] = [start for _, start in places]
        numbers = table[:, layout.BUFFER_HEADER :]
        numbers[:] = np.array(values).view(np.int64).reshape(numbers.shape)
        self._batches.append((numbers, numbers.copy(), values))
        self.owners.update(zip(headers, values, strict=True))
        self.places.update(zip([(id(each), True) for each in values], places, strict=True))
        return places

    def _place_of(self, value: np.ndarray) -> tuple[int, int]:
        owner = owner_of(value)
        header, address = self._buffer(owner, value.flags.writeable and not self.are_global)
        return header, address + (0 if owner is value else value.ctypes.data - owner.ctypes.data)

    def _buffer(self, owner: np.ndarray, is_writable: bool) -> tuple[int, int]:
        """Memory that nothing can change is used where it is."""
        key, memory = (id(owner), is_writable), self.memory
        if known := self.shared.get(id(owner)) or self.places.get(key):
            return known
        require(not (self.are_global and owner is self.positions))
        is_copied = owner.flags.writeable and not self.are_global
        twin = self.places.get((id(owner), not is_writable))
        size = -(-owner.nbytes // 8) if is_copied and not twin else 0
        header = memory.allocate(layout.BUFFER_HEADER + size)
        start = header + 8 * layout.BUFFER_HEADER if is_copied else owner.ctypes.data
        start = twin[1] if twin else start
        access = layout.WRITABLE if is_writable and is_copied else layout.READ_ONLY
        if access == layout.WRITABLE and owner is self.positions:
            access = layout.POSITIONS
        memory.span(header, layout.BUFFER_HEADER)[:] = access, start, owner.nbytes
        self.owners[header], self.places[key] = owner, (header, start)
        if self.are_global:
            self.shared[id(owner)] = header, start
        if size:
            memory.bytes_at(start, owner.nbytes)[:] = owner.tobytes("A")
            self._copies.append((start, owner))
        return header, start

    def copy_again(self) -> None:
        """Bring the numbers in memory up to date with Python's."""
        for start, owner in self._copies:
            self.memory.bytes_at(start, owner.nbytes)[:] = owner.tobytes("A")
        for numbers, before, owners in self._batches:
            numbers[:] = before[:] = np.array(owners).view(np.int64).reshape(numbers.shape)

    def store(self) -> None:
        """Copy the numbers back."""
        for start, owner in self._copies:
            memoryview(owner.ravel("A")).cast("B")[:] = self.memory.bytes_at(start, owner.nbytes)
        for numbers, before, owners in self._batches:
            for row in np.flatnonzero((numbers != before).any(axis=1)).tolist():
                owners[row].view(np.int64).flat = numbers[row]


def owner_of(view: np.ndarray) -> np.ndarray:
    """The array that holds all of a view's memory, without gaps."""
    while isinstance(view.base, np.ndarray):
        view = view.base
    require(view.flags.forc)
    return view

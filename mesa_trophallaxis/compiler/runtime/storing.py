"""Stage 4 in reverse: reading Python values from memory, and bringing the model up to date."""

import ctypes
import random
from array import array
from collections import defaultdict, deque
from functools import cached_property, partial
from itertools import compress
from types import MethodType
from typing import Any

import numpy as np
from mesa.agent import AgentSet

from .. import layout
from ..inference.schema import DICTS, is_agent_set
from ..inference.types import (
    DOUBLE,
    KINDS,
    Const,
    Container,
    Number,
    Object,
    Opaque,
    Record,
    Text,
    Union,
)
from ..program import Slot
from ..registry import BoundMethod, SetReference
from .loading import Loader
from .memory import Column, floats_of


class Reader:
    """Changes none of Python's objects. Its containers are new, and its arrays view the memory."""

    def __init__(self, loader: Loader) -> None:
        self.loader, self.memory, self.program = loader, loader.memory, loader.program
        self.made: dict[Any, Any] = {}  # by address
        self.buffers: dict[int, np.ndarray] = {}  # by header

    @cached_property
    def tagged(self) -> list[Any]:
        """What each tag stands for."""
        return list(self.program.schema.tags)

    def decode(self, columns: list[Column], type_: Any, count: int) -> list[Any]:
        """`count` values, from a column for each of their slots."""
        if not count:
            return []
        match type_:
            case Number(kinds):
                values = floats_of(columns[0]) if type_.slots[0] == DOUBLE else columns[0].tolist()
                if len(kinds) > 1:
                    return [
                        KINDS[kind](value) for value, kind in zip(values, columns[1], strict=True)
                    ]
                return values if kinds <= {int, float} else list(map(next(iter(kinds)), values))
            case Const(value):
                return [value] * count
            case Text() | Opaque():
                known = (
                    self.loader.listed_texts() if isinstance(type_, Text) else self.loader.opaque
                )
                return [known[index] for index in columns[0]]
            case Object():
                return self.objects(columns[0])
            case Container():
                return self.containers(columns[0], type_)
            case Record(cls, items):
                rest = iter(columns)
                parts = [
                    self.decode([next(rest) for _ in item.slots], item, count) for item in items
                ]
                rows = zip(*parts, strict=True) if parts else [()] * count
                return list(rows) if cls is tuple else [self.record(cls, row) for row in rows]
            case Union(members):
                tags, rest, values = columns[0], iter(columns[1:]), [None] * count
                for member in members:
                    is_this = [tag == self.program.schema.tags.get(member.family) for tag in tags]
                    own = [array("q", compress(next(rest), is_this)) for _ in member.slots]
                    places = list(compress(range(count), is_this))
                    for place, value in zip(
                        places, self.decode(own, member, len(places)), strict=True
                    ):
                        values[place] = value
                return values
        return columns[0].tolist()  # of addresses

    def record(self, cls: Any, items: tuple[Any, ...]) -> Any:
        if hasattr(cls, "ndim"):
            return (
                self.made.get(items)
                if items in self.made
                else self.made.setdefault(items, self.array(*items))
            )
        if cls is BoundMethod:
            return MethodType(*items)
        if cls is SetReference:
            tag, address = items
            return self.containers([address], self.tagged[tag])[0]
        if issubclass(cls, tuple):
            return tuple.__new__(cls, items)
        return cls.python_class(*items)  # a range or a slice

    def array(self, kind: type, header: int, address: int, *sizes: int) -> np.ndarray:
        access, start, size = self.memory.span(header, layout.BUFFER_HEADER).tolist()
        if header not in self.buffers:
            self.buffers[header] = np.frombuffer(
                (ctypes.c_char * size).from_address(start), np.uint8
            )
            self.buffers[header].flags.writeable = access == layout.WRITABLE
        return view_of(self.buffers[header], kind, address - start, sizes)

    def objects(self, addresses: Column) -> list[Any]:
        return [self.loader.originals[address] for address in addresses]

    def containers(self, addresses: Column, type_: Container) -> list[Any]:
        new = [address for address in dict.fromkeys(addresses) if address not in self.made]
        if type_.cls is np.random.Generator:
            self.made.update((address, self.loader.generators[address]) for address in new)
        elif type_.cls in (tuple, frozenset):
            self.made.update(zip(new, map(type_.cls, self.items(new, type_, 0)), strict=True))
        else:
            self.made.update((address, self.empty(address, type_)) for address in new)
            self.fill(new, type_)
        return [self.made[address] for address in addresses]

    def empty(self, address: int, type_: Container) -> Any:
        if type_.cls is deque:
            limit = int(self.memory.span(address, layout.LIST_WORDS)[layout.MAXLEN])
            return deque(maxlen=limit if limit >= 0 else None)
        if type_.factory:
            return defaultdict(type_.factory.value)
        return [] if is_agent_set(type_.cls) else type_.cls()

    def items(self, addresses: list[int], type_: Container, part: int) -> list[list[Any]]:
        """For each container, its items or keys (part 0), or its values (part 1)."""
        if not addresses:
            return []
        held = type_.cells[part].type
        width = len(held.slots) if held else 0
        headers = np.array(addresses) + 8 * layout.LIST_WORDS * part
        lengths, _, firsts = map(np.array, self.memory.gather(headers, layout.ITEMS + 1))
        ends = lengths.cumsum()
        places = np.repeat(firsts - 8 * width * (ends - lengths), lengths) + 8 * width * np.arange(
            ends[-1]
        )
        values = self.decode(self.memory.gather(places, width), held, len(places))
        lists = [
            values[end - length : end]
            for end, length in zip(ends.tolist(), lengths.tolist(), strict=True)
        ]
        may_have_gaps = type_.cls in DICTS or (type_.cls is set and part == 0)
        return list(map(self.without_gaps, addresses, lists)) if may_have_gaps else lists

    def without_gaps(self, address: int, items: list[Any]) -> list[Any]:
        """The keys or the values that have not been removed from a dict or a set."""
        header = self.memory.span(address, layout.DICT_WORDS).tolist()
        if not header[layout.GAPS]:
            return items
        marks = self.memory.span(header[layout.MARKS], header[layout.MARKS_SIZE]).tolist()
        return [*compress(items, (not mark for mark in marks)), *items[len(marks) :]]

    def fill(self, addresses: list[int], type_: Container) -> None:
        """Replace the contents of the containers that have been made for these addresses."""
        targets = [self.made[address] for address in addresses]
        if type_.cls is random.Random:
            for address, generator in zip(addresses, targets, strict=True):
                words = self.memory.span(address, layout.OUTPUT)
                gauss = words.view(float)[layout.GAUSS].item() if words[layout.HAS_GAUSS] else None
                state = (
                    *words[layout.STATE :].view(np.uint32).tolist(),
                    int(words[layout.NEXT_WORD]),
                )
                generator.setstate((generator.VERSION, state, gauss))
            return
        if type_.cls is set:
            self.fill_sets(addresses, type_)
            return
        parts = [self.items(addresses, type_, part) for part in range(len(type_.cells))]
        for target, *lists in zip(targets, *parts, strict=True):
            if isinstance(target, AgentSet):
                AgentSet.__init__(target, lists[0], self.loader.run.model.random)
                continue
            target.clear()
            if type_.cls in DICTS:
                dict.update(target, zip(*lists, strict=True))
            else:
                target.extend(lists[0])

    def fill_sets(self, addresses: list[int], type_: Container) -> None:
        """With the right keys, in any order."""
        for address, keys in zip(addresses, self.items(addresses, type_, 0), strict=True):
            self.made[address].update(keys)

    def class_at(self, addresses: list[int]) -> dict[type, list[int]]:
        """The objects at these addresses, by class."""
        classes, found = list(self.program.schema.tags), defaultdict(list)
        for address, tag in zip(addresses, *self.memory.gather(addresses, 1), strict=True):
            found[classes[tag]].append(address)
        return found  # type: ignore[return-value]

    def attribute(self, instance: Any, slot: Slot) -> Any:
        """The present value of an attribute that a loaded object is sure to have."""
        address = self.loader.addresses[id(instance)] + 8 * slot.offset
        return self.decode(self.memory.read(address, 1, 1, len(slot.type.slots)), slot.type, 1)[0]

    def attributes(self, addresses: list[int], cls: type, only_written: bool) -> Any:
        """For each attribute, its name and pairs of an address and the value there."""
        for slot in self.program.slots_of(cls)[0].values():
            if slot.is_written or not only_written:
                holders = np.array(addresses)
                if slot.may_lack:
                    holders = holders[
                        np.array(self.memory.gather(holders + 8 * slot.offset - 8, 1)[0], bool)
                    ]
                columns = self.memory.gather(holders + 8 * slot.offset, len(slot.type.slots))
                yield (
                    slot,
                    zip(
                        holders.tolist(), self.decode(columns, slot.type, len(holders)), strict=True
                    ),
                )


class Storer(Reader):
    """Brings Python's objects up to date, and makes those that compiled code has made."""

    def __init__(self, loader: Loader) -> None:
        super().__init__(loader)
        self.made = loader.originals | loader.buffers.arrays
        self.waiting: list[list[int]] = []  # new objects, whose attributes are not yet set
        self.waiting_sets: dict[Container, list[int]] = defaultdict(list)

    def store_run(self) -> None:
        loader, run = self.loader, self.loader.run
        loader.buffers.store()
        self.store_container(run.changes)
        for agent in run.changes:  # Mesa keeps several lists of them, and gives out ids
            is_dying = agent in run.model.agents
            (run.model.deregister_agent if is_dying else run.model.register_agent)(agent)
        by_type: dict[Container, list[int]] = defaultdict(list)
        for address, type_ in loader.container_types.items():
            if any(cell.root.written_at for cell in type_.cells) and not is_agent_set(type_.cls):
                by_type[type_].append(address)
        for type_, addresses in by_type.items():
            self.fill_loaded(addresses, type_)
        for _, objects in loader.batches:
            self.set_attributes([loader.addresses[id(each)] for each in objects], type(objects[0]))
        self.finish()
        if run.changes and run.space is not None:
            _renumber(run.space)
        run.changes.clear()  # or the dead would stay in Mesa's sets, which drop them when freed

    def store_container(self, container: Any) -> None:
        if (address := self.loader.addresses.get(id(container))) is not None:
            self.fill([address], self.loader.container_types[address])

    def fill_loaded(self, addresses: list[int], type_: Container) -> None:
        if type_.cls is np.random.Generator:
            for address in addresses:
                self.made[address].bit_generator.state = self.loader.generators[
                    address
                ].bit_generator.state
        elif type_.cls not in (tuple, frozenset):
            self.fill(addresses, type_)

    def fill_sets(self, addresses: list[int], type_: Container) -> None:
        """Later, when the changes of all sets are known."""
        self.waiting_sets[type_] += addresses

    def finish(self) -> None:
        changes = {}  # of all sets, by their numbers
        while self.waiting or self.waiting_sets:
            if self.waiting:
                for cls, addresses in self.class_at(self.waiting.pop()).items():
                    self.set_attributes(addresses, cls)
                continue
            type_, addresses = self.waiting_sets.popitem()
            for address, own in zip(addresses, self.items(addresses, type_, 1), strict=True):
                for number, change, arguments in own:
                    changes[number] = partial(change, self.made[address], *arguments)
        for number in sorted(changes):
            changes[number]()

    def set_attributes(self, addresses: list[int], cls: type) -> None:
        for slot, pairs in self.attributes(addresses, cls, only_written=True):
            for address, value in pairs:
                if slot.is_outside_dict:
                    object.__setattr__(self.made[address], slot.name, value)
                else:
                    vars(self.made[address])[slot.name] = value

    def objects(self, addresses: Column) -> list[Any]:
        if new := [address for address in dict.fromkeys(addresses) if address not in self.made]:
            for cls, own in self.class_at(new).items():
                self.made.update((address, object.__new__(cls)) for address in own)
                if cls.__hash__ not in (None, object.__hash__):  # a key needs its attributes now
                    self.set_attributes(own, cls)
            self.waiting.append(new)
        return [self.made[address] for address in addresses]

    def empty(self, address: int, type_: Container) -> Any:
        is_set = is_agent_set(type_.cls)
        return object.__new__(type_.cls) if is_set else super().empty(address, type_)

    def array(self, kind: type, header: int, address: int, *sizes: int) -> np.ndarray:
        _, start, size = self.memory.span(header, layout.BUFFER_HEADER).tolist()
        owner = self.loader.buffers.owners.get(header, self.buffers.get(header))
        if owner is None:
            owner = np.frombuffer(self.memory.bytes_at(start, size), kind)
            if address == start and sizes == (len(owner), owner.itemsize):
                return self.buffers.setdefault(header, owner.copy())
            view = view_of(owner, kind, address - start, sizes)
            if view.nbytes == size and view.flags.c_contiguous:
                return self.buffers.setdefault(header, view.copy())
            owner = self.buffers[header] = owner.copy()
        return view_of(owner.ravel("A"), kind, address - start, sizes)


def _renumber(space: Any) -> None:
    """Bring the indices of Mesa's space up to date, after agents have come or gone."""
    space._index_to_agent = dict(enumerate(space.active_agents))
    space._agent_to_index = {agent: index for index, agent in enumerate(space.active_agents)}
    space._n_agents = len(space.active_agents)
    space.agent_positions = space._agent_positions[: space._n_agents]


def view_of(buffer: np.ndarray, kind: type, offset: int, sizes: tuple[int, ...]) -> np.ndarray:
    """`sizes` are the shape and then the steps."""
    shape, steps = sizes[: len(sizes) // 2], sizes[len(sizes) // 2 :]
    return np.ndarray(shape, kind, buffer, offset, steps) if all(shape) else np.empty(shape, kind)

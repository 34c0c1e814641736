"""Stage 4: copying Python's objects into memory, many of one type at a time."""

import copy
import ctypes
import random
from array import array
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import accumulate, chain, islice
from typing import Any

import mesa
import numpy as np

from .. import layout
from ..inference.schema import (
    DICTS,
    GENERATORS,
    SETS,
    factory_of,
    is_agent_set,
    is_container,
    is_object,
    parts_of,
    plain_type,
    record_items,
)
from ..inference.types import (
    DOUBLE,
    KINDS,
    MISSING,
    TEXTS,
    Const,
    Container,
    Number,
    Object,
    Opaque,
    Record,
    Text,
    Type,
    Union,
    layout_class,
)
from ..program import Program
from ..registry import BoundMethod
from ..run import Run
from .buffers import Buffers
from .memory import Column, Memory, MisfitError, require, words_of

_get_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class Loader:
    """It remembers which object is where, so that `storing` can bring each up to date."""

    def __init__(self, program: Program, memory: Memory, run: Run) -> None:
        self.program, self.memory, self.run = program, memory, run
        self.texts = dict(program.schema.texts)
        self._text_list: list[str] = []
        self.opaque: list[Any] = []
        self.addresses: dict[int, int] = {}  # by id
        self.originals: dict[int, Any] = {}  # by address
        self.batches: list[tuple[int, list[Any]]] = []  # objects of one class, side by side
        self.container_types: dict[int, Container] = {}  # by address
        self.generators: dict[int, np.random.Generator] = {}  # the copies that are drawn from
        self.buffers = Buffers(memory, getattr(run.space, "_agent_positions", None))
        self._loaded_generators: list[Any] = []
        self._waiting: deque[tuple[int, list[Any]]] = deque()

    def load_run(self) -> None:
        """Raises MisfitError. Globals come first, so that their arrays are read-only."""
        run = self.run
        run.globals = self.program.outside.read_data()
        for root, self.buffers.are_global in ((run.globals, True), (run, False)):
            [[address]] = self.load([root], Object(frozenset({type(root)})))
        self.memory.registers[layout.Register.ROOT] = address

    def listed_texts(self) -> list[str]:
        """Each text, at its number."""
        if new := len(self.texts) - len(self._text_list):
            self._text_list += reversed(list(islice(reversed(self.texts), new)))
        return self._text_list

    def count_known(self) -> int:
        """It grows whenever the loader learns of another object or text."""
        return len(self.addresses) + len(self.texts) + len(self.opaque) + len(self.buffers.arrays)

    def copy_numbers_again(self) -> None:
        """Copy the numbers in Python's arrays, and the states of its generators, once more."""
        self.buffers.copy_again()
        for generator in self._loaded_generators:
            self._write_generator(generator)

    def for_result(self, buffers: dict[int, np.ndarray]) -> "Loader":
        """One for a callback's result, which may be a view of these buffers, given by header."""
        loader = Loader(self.program, self.memory, self.run)
        loader.texts, loader._text_list = self.texts, self._text_list
        loader.buffers.shared = {
            id(each): (header, each.ctypes.data) for header, each in buffers.items()
        }
        return loader

    def load(self, values: Sequence[Any], type_: Type) -> list[Column]:
        """A column for each slot of the type. All that the values refer to is loaded too."""
        columns = self._encode(values, type_)
        while self._waiting:
            self.write_objects(*self._waiting.popleft())
        return columns

    def _place_of(self, instance: Any, name: str) -> int:
        """Of an attribute's first word, among those of the memory."""
        offset = self.program.slots_of(type(instance))[0][name].offset
        return ((self.addresses[id(instance)] - self.memory.start) >> 3) + offset

    def word(self, instance: Any, name: str) -> int:
        """The present value of an attribute that is a whole number."""
        return self.memory.words[self._place_of(instance, name)]

    def set_word(self, instance: Any, name: str, value: int) -> None:
        self.memory.words[self._place_of(instance, name)] = value

    def _encode(self, values: Sequence[Any], type_: Any) -> list[Column]:
        if not values:
            return [array("q") for _ in (type_.slots if type_ else ())]
        match type_:
            case Number():
                return _numbers(values, type_)
            case Object(classes):
                require(set(map(type, values)) <= classes)
                return [self._objects(values)]
            case Const(known):
                require(all(value is known or Const(value) == type_ for value in values))
                return []
            case Text():
                require(set(map(type, values)) <= set(TEXTS))
                return [
                    array("q", [self.texts.setdefault(text, len(self.texts)) for text in values])
                ]
            case Record(cls, items) if hasattr(cls, "ndim"):
                return self.buffers.load(values, cls.ndim, items)
            case Record(cls, items):
                require(all(family_of(value) == type_.family for value in values))
                pairs = zip(zip(*map(record_items, values), strict=True), items, strict=True)  # type: ignore[misc]
                return [column for pair in pairs for column in self._encode(*pair)]
            case Container():
                return [self._containers(values, type_)]
            case Union():
                return self._union(values, type_)
            case Opaque():
                require(all(family_of(value) == type_ for value in values))
                self.opaque += values
                return [array("q", range(len(self.opaque) - len(values), len(self.opaque)))]
        raise MisfitError

    def _union(self, values: Sequence[Any], type_: Union) -> list[Column]:
        families = list(map(family_of, values))
        require(set(families) <= {member.family for member in type_.members})
        columns = [array("q", map(self.program.schema.tag, families))]
        for member in type_.members:
            places = [index for index, family in enumerate(families) if family == member.family]
            own = self._encode([values[index] for index in places], member)
            columns += [_spread(column, places, len(values)) for column in own]
        return columns

    def _place_new(self, new: list[Any], size: int) -> int:
        start = self.memory.allocate(size * len(new))
        addresses = range(start, start + 8 * size * len(new), 8 * size)
        self.addresses.update(zip(map(id, new), addresses, strict=True))
        self.originals.update(zip(addresses, new, strict=True))
        return start

    def _objects(self, values: Sequence[Any]) -> Column:
        by_class = defaultdict(list)
        for value in {id(v): v for v in values if id(v) not in self.addresses}.values():
            by_class[type(value)].append(value)
        for cls, new in by_class.items():
            size = self.program.schema.layouts[layout_class(cls)].size
            self.batches.append((self._place_new(new, size), new))
            self._waiting.append(self.batches[-1])
        return array("q", map(self.addresses.__getitem__, map(id, values)))

    def write_objects(self, start: int, objects: list[Any]) -> None:
        cls: Any = type(objects[0])
        write, schema = self.memory.write, self.program.schema
        size, (slots, forbidden) = (
            schema.layouts[layout_class(cls)].size,
            self.program.slots_of(cls),
        )
        dicts = [getattr(each, "__dict__", {}) for each in objects]
        require(all(map(forbidden.isdisjoint, dicts)))
        write(start + 8 * layout.CLASS_TAG, [array("q", [schema.tag(cls)]) * len(objects)], size)
        if issubclass(cls, mesa.Agent):
            write(start + 8 * layout.ROW, [array("q", [0]) * len(objects)], size)
        for slot in slots.values():
            name, address = slot.name, start + 8 * slot.offset
            if slot.is_outside_dict:
                values = [getattr(each, name, MISSING) for each in objects]
            else:
                values = [each.get(name, MISSING) for each in dicts]
            if slot.has_flag:
                write(address - 8, [array("q", [value is not MISSING for value in values])], size)
            if not slot.may_lack:
                write(address, self._encode(values, slot.type), size)
                continue
            places = [index for index, value in enumerate(values) if value is not MISSING]
            columns = self._encode([values[index] for index in places], slot.type)
            write(address, [_spread(column, places, len(values)) for column in columns], size)

    def _containers(self, values: Sequence[Any], type_: Container) -> Column:
        new = []
        for value in {id(value): value for value in values}.values():
            if id(value) in self.addresses:
                require(self.container_types.get(self.addresses[id(value)]) == type_)
            else:
                require(type(value) is type_.cls and factory_of(value) == type_.factory)
                new.append(value)
        if new:
            size = WORDS.get(type_.cls, layout.LIST_WORDS)
            start = self._place_new(new, size)
            self.container_types.update((self.addresses[id(each)], type_) for each in new)
            if type_.cls in GENERATORS:
                self._loaded_generators += new
                sources = {id(getattr(g, "bit_generator", g)) for g in self._loaded_generators}
                require(len(sources) == len(self._loaded_generators))  # or the copies would part
                for generator in new:
                    self._write_generator(generator)
            else:
                self._write_items(start, size, new, type_)
        return array("q", map(self.addresses.__getitem__, map(id, values)))

    def _write_items(self, start: int, size: int, containers: list[Any], type_: Container) -> None:
        if is_agent_set(type_.cls):
            require(all(each.random is self.run.model.random for each in containers))
            doubts = array("q", [_doubt_about(each, self.run.model) for each in containers])
            self.memory.write(start + 8 * layout.DOUBT, [doubts], size)
        if type_.cls is deque:
            limits = [-1 if each.maxlen is None else each.maxlen for each in containers]
            self.memory.write(start + 8 * layout.MAXLEN, [array("q", limits)], size)
        parts = zip(*map(parts_of, containers), strict=True)
        for index, (cell, lists) in enumerate(zip(type_.cells, parts, strict=True)):
            columns = self._encode(list(chain.from_iterable(lists)), cell.type)
            lengths, width = array("q", map(len, lists)), len(columns)
            first = self.memory.allocate(width * sum(lengths))
            self.memory.write(first, columns, width)
            starts = accumulate((8 * width * length for length in lengths[:-1]), initial=first)
            header = start + 8 * layout.LIST_WORDS * index
            self.memory.write(header, [lengths, lengths, array("q", starts)], size)

    def _write_generator(self, generator: Any) -> None:
        address = self.addresses[id(generator)]
        if type(generator) is np.random.Generator:
            twin = self.generators[address] = np.random.Generator(
                copy.copy(generator.bit_generator)
            )
            self.memory.span(address, 1)[0] = _get_pointer(
                twin.bit_generator.capsule, b"BitGenerator"
            )
            return
        require(vars(generator).keys() == {"gauss_next"})
        _, state, gauss = generator.getstate()
        words = self.memory.span(address, layout.RANDOM_WORDS)
        held, outputs = words[layout.STATE :].view(np.uint32).reshape(2, -1)
        held[:] = array("I", state[:-1])
        if state[-1] < layout.OUTPUTS:
            outputs[:] = layout.tempered(held)
        words[: layout.STATE] = state[-1], gauss is not None, words_of([gauss or 0.0])[0]


WORDS: dict[type, int] = dict.fromkeys((*SETS, *DICTS), layout.DICT_WORDS)
WORDS |= {random.Random: layout.RANDOM_WORDS, np.random.Generator: 1}


def _doubt_about(agents: Any, model: Any) -> int:
    """What may change a set of agents in Python, though no rule touches it."""
    if any(agents is each for each in model.agents_by_type.values()):
        return layout.OF_ONE_TYPE
    if agents is model.agents or getattr(agents, "keeps_list", False):
        return layout.NO_DOUBT
    are_alive = all(each in model.agents or getattr(each, "space", None) for each in agents._agents)
    return layout.NO_DOUBT if are_alive else layout.HOLDS_DEAD


def family_of(value: Any) -> Any:
    """That of the type which `Schema` would give it."""
    cls: Any = type(value)
    if cls in KINDS or value is None:
        return plain_type(value).family
    if is_object(cls):
        return layout_class(cls)
    if (items := record_items(value)) is not None:
        is_tuple = isinstance(value, tuple)
        return (cls, len(items), None) if is_tuple else (BoundMethod, 2, plain_type(items[0]))
    return (cls, factory_of(value)) if is_container(cls) else plain_type(value).family


def _numbers(values: Sequence[Any], type_: Number) -> list[Column]:
    kinds = set(map(type, values))
    require(kinds <= type_.kinds)
    try:
        if type_.slots[0] != DOUBLE:
            column = array("q", map(int, values) if np.bool_ in kinds else values)
        else:
            wholes = (
                (v for v in values if isinstance(v, int | np.integer)) if kinds != {float} else ()
            )
            require(all(abs(int(whole)) <= 2**53 for whole in wholes))
            column = words_of(values)
    except OverflowError:
        raise MisfitError from None
    return (
        [column]
        if len(type_.kinds) == 1
        else [column, array("q", map(KINDS.index, map(type, values)))]
    )


def _spread(column: Column, places: list[int], length: int) -> Column:
    """The column's words at these places, with zeros between."""
    if len(places) == length:
        return column
    spread = np.zeros(length, np.int64)
    spread[places] = column
    return array("q", spread.tobytes())

"""Writes one LLVM function: its instructions, its branches and its loops.

LLVM sets each of its names once. So the builder keeps the value that each Python variable has at
this point, and where paths meet it joins those values.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from ..inference.schema import Schema
from ..inference.types import (
    DOUBLE,
    FLOATS,
    KINDS,
    NONE,
    UNSET,
    WORD,
    Const,
    Local,
    Number,
    Record,
    Text,
    Type,
    Union,
    Value,
    general,
    join,
    join_all,
    members_of,
)
from ..layout import Register
from ..refusal import Place, Refusal

ERROR = "a rule raises an error"
TOO_LARGE = "a whole number is too large for compiled code"
MAX_TRIES = 20
VECTORISE = "!1000000"  # the mark of a loop that LLVM is to vectorise
Variables = dict[Any, dict[str, Value]]  # by frame and name; the inner dicts are never changed


class Unreachable(Exception):
    """The path that is being translated ends here, as it does after a `return`."""


@dataclass(eq=False)
class Block:
    name: str
    lines: list[str] = field(default_factory=list)
    is_dropped: bool = False


class Path(NamedTuple):
    """One way of arriving at a label."""

    block: Block
    variables: Variables
    value: Value


Label = list[Path]
Write = Callable[[], Value]


def double(number: float) -> str:
    """LLVM's exact literal."""
    return f"0x{struct.pack('>d', number).hex()}"


def typed(types: Iterable[str], slots: Iterable[str]) -> list[str]:
    return [f"{type_} {slot}" for type_, slot in zip(types, slots, strict=True)]


class Builder:
    """A test is the name of an LLVM boolean, or "true" or "false"."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.blocks: list[Block] = []
        self.block = self.new_block()
        self.variables: Variables = {}
        self.place: Place | None = None  # the latest outside the stand-ins
        self.allocates = self.can_fail = self.is_vectorised = False
        self._names = 0

    def new_name(self) -> str:
        self._names += 1
        return f"%v{self._names}"

    def new_block(self) -> Block:
        self.blocks.append(Block(f"b{len(self.blocks)}"))
        return self.blocks[-1]

    def do(self, instruction: str) -> None:
        self.block.lines.append(instruction)

    def get(self, instruction: str) -> str:
        """Write an instruction that has a result, and give the name of that."""
        name = self.new_name()
        self.do(f"{name} = {instruction}")
        return name

    def on_stack(self, words: int) -> str:
        """A pointer to some words that last as long as this call."""
        name = self.new_name()
        self.blocks[0].lines.insert(0, f"{name} = alloca i64, i64 {words}")
        return name

    def pointer(self, address: str, index: int | str = 0, type_: str = WORD) -> str:
        base = address if address == "%run" else self.get(f"inttoptr i64 {address} to ptr")
        return self.get(f"getelementptr {type_}, ptr {base}, i64 {index}") if index != 0 else base

    def load(self, address: str, index: int | str = 0, type_: str = WORD, of: Any = None) -> str:
        """`of` is the field that is read, if that is all which this memory is ever used for."""
        pointer = self.pointer(address, index, type_)
        return self.get(f"load {type_}, ptr {pointer}{self._alias_tag(address, of)}")

    def store(
        self, address: str, index: int | str, value: str, type_: str = WORD, of: Any = None
    ) -> None:
        pointer = self.pointer(address, index, type_)
        self.do(f"store {type_} {value}, ptr {pointer}{self._alias_tag(address, of)}")

    def _alias_tag(self, address: str, of: Any) -> str:
        classes = self.schema.alias_classes
        number = classes.setdefault("registers" if address == "%run" else of, len(classes))
        return f", !tbaa !{2 * number + 3}"

    def select(self, test: str, one: str, other: str, type_: str = WORD) -> str:
        return self.get(f"select i1 {test}, {type_} {one}, {type_} {other}")

    def is_one_of(self, tag: str, options: Iterable[int]) -> str:
        test = "false"
        for option in sorted(options):
            is_this = self.get(f"icmp eq i64 {tag}, {option}")
            test = is_this if test == "false" else self.get(f"or i1 {test}, {is_this}")
        return test

    def hand_back(self, reason: str | None = ERROR) -> NoReturn:
        """Leave this tick to Python. With no reason, that of a function just called is kept."""
        if reason:
            self.store("%run", Register.REASON, str(self.schema.note(reason)))
        if self.place:
            known = self.load("%run", Register.PLACE)
            here = str(self.schema.note(self.place))
            self.store("%run", Register.PLACE, self.select(self.is_one_of(known, [0]), here, known))
        self.can_fail = True
        self.do("br label %failed")
        raise Unreachable

    def require(self, test: str, reason: str | None = ERROR) -> None:
        if test == "false":
            self.hand_back(reason)
        if test != "true":
            passed, failed = self.new_block(), self.new_block()
            self.do(f"br i1 {test}, label %{passed.name}, label %{failed.name}, !prof !0")
            self.block = failed
            with suppress(Unreachable):
                self.hand_back(reason)
            self.block = passed

    def leave(self, label: Label, value: Value = NONE) -> NoReturn:
        """Jump to a label. The jump is written later, when all paths to it are known."""
        label.append(Path(self.block, self.variables, value))
        raise Unreachable

    def follow(self, label: Label, write: Write) -> None:
        """Write a path, and if it has an end, let that lead to the label."""
        with suppress(Unreachable):
            self.leave(label, write())

    def arrive(self, label: Label) -> Value:
        """Go on from a label, with the variables and the value that its paths bring."""
        paths = [path for path in label if not path.block.is_dropped]
        if not paths:
            raise Unreachable
        if len(paths) == 1:
            self.block, self.variables, value = paths[0]
            return value
        first, *others = (path.variables for path in paths)
        variables = {key: own for key, own in first.items() if all(key in each for each in others)}
        differing = _differing(variables, others)
        rows = [[p.value, *(p.variables[f].get(n, UNSET) for f, n in differing)] for p in paths]
        types = [join_all(value.type for value in column) for column in zip(*rows, strict=True)]
        target, joined = self.new_block(), list(map(self.new_value, types))
        self._connect(target, joined, [path.block for path in paths], rows)
        self.block, self.variables = target, variables
        for (frame, name), value in zip(differing, joined[1:], strict=True):
            self.assign(frame, name, value)
        return joined[0]

    def new_value(self, type_: Type) -> Value:
        return Value(type_, tuple(self.new_name() for _ in type_.slots))

    def _connect(
        self, target: Block, joined: list[Value], blocks: list[Block], rows: list[list[Value]]
    ) -> None:
        """End each block with a jump to the target, where its row of values becomes `joined`."""
        incoming = []
        for self.block, row in zip(blocks, rows, strict=True):
            pairs = zip(row, joined, strict=True)
            slots = [slot for value, wide in pairs for slot in self.convert(value, wide.type).slots]
            incoming.append([f"[{slot}, %{self.block.name}]" for slot in slots])
            self.do(f"br label %{target.name}")
        names = [
            pair for value in joined for pair in zip(value.slots, value.type.slots, strict=True)
        ]
        for (name, type_), *sources in zip(names, *incoming, strict=True):
            target.lines.insert(0, f"{name} = phi {type_} {', '.join(sources)}")

    def assign(self, frame: Any, name: str, value: Value) -> None:
        self.variables = self.variables | {frame: self.variables.get(frame, {}) | {name: value}}

    def branch(self, test: str, then: Write, otherwise: Write, is_likely: bool = False) -> Value:
        if test in ("true", "false"):
            return then() if test == "true" else otherwise()
        end: Label = []
        variables, blocks = self.variables, (self.new_block(), self.new_block())
        weights = ", !prof !0" if is_likely else ""
        self.do(f"br i1 {test}, label %{blocks[0].name}, label %{blocks[1].name}{weights}")
        for block, write in zip(blocks, (then, otherwise), strict=True):
            self.block, self.variables = block, variables
            self.follow(end, write)
        return self.arrive(end)

    def choose(self, cases: list[tuple[Callable[[], str], Write]]) -> Value:
        """The first case whose test holds. The last needs no test."""
        (test, write), *others = cases
        return self.branch(test(), write, lambda: self.choose(others)) if others else write()

    def split(self, value: Value, write: Callable[[Value], Value]) -> Value:
        """`write(value)`, once for each member if the value is a union."""
        if not isinstance(value.type, Union):
            return write(value)

        def case(member: Value) -> Any:
            tags = [self.schema.tag(member.type.family)]
            return lambda: self.is_one_of(value.slot, tags), lambda: write(member)

        return self.choose(list(map(case, value.items)))

    def loop(self, carried: dict[Hashable, Type], write_body: Callable[[Label], Value]) -> NoReturn:
        """An endless loop. Its body is written again until its variables keep their types.

        `carried` has the types of the variables that it changes, as far as they are known.
        """
        entry, before = self.block, self.variables
        frames = {frame.path: frame for frame in before}
        for _ in range(MAX_TRIES):
            start, self.variables = len(self.blocks), before
            self.block = head = self.new_block()
            keys: list[Any] = [key for key in carried if key[0] in frames]  # type: ignore[index]
            first = [before[frames[path]].get(name, UNSET) for path, name in keys]
            types = (join(carried[key], value.type) for key, value in zip(keys, first, strict=True))
            joined = list(map(self.new_value, types))
            for (path, name), value in zip(keys, joined, strict=True):
                self.assign(frames[path], name, value)
            at_head, again = self.variables, Label()
            self.follow(again, lambda: write_body(again))  # noqa: B023
            paths = [path for path in again if not path.block.is_dropped]
            if _widen(carried, at_head, [path.variables for path in paths]):
                for block in self.blocks[start:]:
                    block.is_dropped = True
                continue
            rows = [[p.variables[frames[path]][name] for path, name in keys] for p in paths]
            self._connect(head, joined, [entry, *(path.block for path in paths)], [first, *rows])
            for path in paths if self.is_vectorised else ():
                path.block.lines[-1] += f", !llvm.loop {VECTORISE}"
            raise Unreachable
        raise Refusal("a loop in which a value is nested ever more deeply")

    def convert(self, value: Value, wider: Type) -> Value:
        """The same value, in the slots of a wider type."""
        if value.type == wider:
            return value
        slots: list[str] = list(value.slots)
        match wider:
            case Local():
                slots = []
            case Union():
                is_union = isinstance(value.type, Union)
                given = {m.type.family: m for m in (value.items if is_union else [value])}
                slots = [value.slot if is_union else str(self.schema.tag(value.type.family))]
                for member in members_of(wider):
                    zeros = ["0.0" if slot == DOUBLE else "0" for slot in member.slots]
                    own = given.get(member.family)
                    slots += self.convert(own, member).slots if own else zeros
            case Record():
                converted = map(self.convert, value.items, wider.items)
                slots = [slot for item in converted for slot in item.slots]
            case Text():
                slots = [str(self.schema.text(value.type.value))]
            case Number():
                slots = [
                    self.as_double(value) if wider.kinds & FLOATS else self.as_number(value).slot
                ]
                slots += [self.kind_of(value)] if len(wider.kinds) > 1 else []
        return Value(wider, tuple(slots))

    def as_number(self, value: Value) -> Value:
        """A number with slots, even if it is known."""
        if not isinstance(value.type, Const):
            return value
        number, type_ = value.type.value, general(value.type)
        if type(number) in FLOATS:
            return Value(type_, (double(number),))
        if not -(2**63) <= int(number) < 2**63:
            raise Refusal("a whole number of more than 63 bits")
        return Value(type_, (str(int(number)),))

    def as_double(self, value: Value) -> str:
        """The number as a float. One that this would round is left to Python."""
        value = self.as_number(value)
        if value.type.kinds & FLOATS:
            return value.slot
        if value.slot[0] != "%" and abs(int(value.slot)) <= 2**53:
            return double(int(value.slot))
        shifted = self.get(f"add i64 {value.slot}, {2**53}")
        self.require(self.get(f"icmp ule i64 {shifted}, {2**54}"), TOO_LARGE)
        return self.get(f"sitofp i64 {value.slot} to double")

    def kind_of(self, value: Value) -> str:
        """The place of a number's class in KINDS."""
        first, *others = self.as_number(value).type.kinds
        return value.slots[1] if others else str(KINDS.index(first))

    def text(self) -> str:
        kept = (block for block in self.blocks if not block.is_dropped)
        return "".join(f"{b.name}:\n" + "".join(f"  {line}\n" for line in b.lines) for b in kept)


def _differing(variables: Variables, others: list[Variables]) -> list[tuple[Any, str]]:
    """The frame and the name of each variable that has another value on some path."""
    found: dict[tuple[Any, str], None] = {}
    for frame, own in variables.items():
        for theirs in (other[frame] for other in others if other[frame] is not own):
            found |= {(frame, n): None for n in own | theirs if own.get(n) != theirs.get(n)}
    return list(found)


def _widen(carried: dict[Hashable, Type], at_head: Variables, at_ends: list[Variables]) -> bool:
    """Note what one turn of a loop has changed. True if its head had not allowed for that."""
    has_widened = False
    for frame, name in _differing(at_head, at_ends):
        types = [variables[frame].get(name, UNSET).type for variables in (at_head, *at_ends)]
        if (wider := join_all(types)) != types[0] or (frame.path, name) not in carried:
            carried[frame.path, name], has_widened = wider, True
    return has_widened

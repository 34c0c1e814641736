"""The primitives that touch memory directly. `stdlib/` builds containers and arrays on them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frontend import simplify
from ..inference.types import (
    ADDRESS,
    DOUBLE,
    FLOAT,
    INT,
    NONE,
    Cell,
    Container,
    Object,
    Value,
    const,
    points_to_memory,
    record,
)
from ..layout import ITEMS, LIST_WORDS, OUT_OF_MEMORY, POLL, Register
from ..refusal import Refusal
from ..registry import SetReference, primitive, stands_for, union_primitive

if TYPE_CHECKING:
    from .translator import Translator


def slot_of(t: Translator, value: Value) -> str:
    """The one word of an address, a container, an object or a whole number."""
    return t.code.as_number(value).slot


def read(t: Translator, cell: Cell, address: str, offset: int = 0, of: Any = None) -> Value:
    if (held := t.schema.held_in(cell)) is None:
        t.code.hand_back()  # nothing is ever put there
    slots = enumerate(held.slots, offset)
    return Value(held, tuple(t.code.load(address, index, type_, of) for index, type_ in slots))


def write(
    t: Translator, cell: Cell, address: str, offset: int, value: Value, of: Any = None
) -> None:
    cell.widen(value.type)
    cell.root.written_at.append(t.users_place)
    held = t.schema.held_in(cell)
    slots = zip(t.code.convert(value, held).slots, held.slots, strict=True)
    for index, (slot, type_) in enumerate(slots, offset):
        t.code.store(address, index, slot, type_, of)
    if points_to_memory(value.type):
        _pin(t, address)


def _pin(t: Translator, address: str) -> None:
    """Keep all memory that is newer than this address, for as long as the address is in use."""
    pinned = t.code.load("%run", Register.PINNED)
    is_lower = t.code.get(f"icmp ult i64 {address}, {pinned}")
    t.code.store("%run", Register.PINNED, t.code.select(is_lower, address, pinned))


def allocate_words(t: Translator, words: str) -> str:
    code = t.code
    code.allocates = True
    top = code.load("%run", Register.TOP)
    room = code.get(f"sub i64 {code.load('%run', Register.LIMIT)}, {top}")
    code.require(
        code.get(f"icmp ule i64 {words}, {code.get(f'lshr i64 {room}, 3')}"), OUT_OF_MEMORY
    )
    code.store("%run", Register.TOP, code.get(f"add i64 {top}, {code.get(f'shl i64 {words}, 3')}"))
    return top


def allocate_zeros(t: Translator, words: str) -> str:
    address = allocate_words(t, words)
    clear.write(t, Value(INT, (address,)), Value(INT, (words,)))
    return address


def ask_python(t: Translator, request: int, reason: str | None = None) -> None:
    code = t.code
    code.store("%run", Register.REQUEST, str(request))
    callback = code.pointer(code.load("%run", Register.CALLBACK))
    effects = " cold memory(argmem: readwrite, inaccessiblemem: readwrite)" * (request == POLL)
    answer = code.get(f"call i64 {callback}(ptr %run){effects}")
    code.require(code.is_one_of(answer, [1]), reason)


@primitive
def spend_fuel(t: Translator, amount: Value) -> Value:
    """Count some work, in turns of a loop."""
    left = t.code.get(f"sub i64 {t.code.load('%run', Register.FUEL)}, {slot_of(t, amount)}")
    t.code.store("%run", Register.FUEL, left)
    return Value(INT, (left,))


@primitive
def check_fuel(t: Translator) -> Value:
    """Count one turn, and when much work has been done, let Python look for Ctrl-C."""

    def poll() -> Value:
        ask_python(t, POLL)
        return NONE

    is_left = t.code.get(f"icmp sgt i64 {spend_fuel.write(t, const(1)).slot}, 0")
    return t.code.branch(is_left, lambda: NONE, poll, is_likely=True)


@primitive
def this_run(t: Translator) -> Value:
    """The `Run`, from which all other objects are reached."""
    return Value(Object(frozenset({type(t.run)})), (t.code.load("%run", Register.ROOT),))


@primitive
def memory_top(t: Translator) -> Value:
    return Value(INT, (t.code.load("%run", Register.TOP),))


@primitive
def keep_memory(t: Translator) -> Value:
    """Keep all that has been allocated, to the end of the run."""
    t.code.store("%run", Register.PINNED, "0")
    return NONE


@primitive
def allocate(t: Translator, words: Value) -> Value:
    return Value(ADDRESS, (allocate_words(t, slot_of(t, words)),))


@primitive
def address_of(t: Translator, value: Value) -> Value:
    """As a whole number, which does not keep the memory."""
    return Value(INT, value.slots)


@primitive
def as_variable(t: Translator, number: Value) -> Value:
    """A constant as a mere number, so that one translation of a function serves for all."""
    return t.code.as_number(number)


@primitive
def word(t: Translator, address: Value, index: Value) -> Value:
    return Value(INT, (t.code.load(slot_of(t, address), slot_of(t, index)),))


@primitive
def set_word(t: Translator, address: Value, index: Value, value: Value) -> Value:
    t.code.store(slot_of(t, address), slot_of(t, index), slot_of(t, value))
    if points_to_memory(value.type):
        _pin(t, slot_of(t, address))
    return NONE


@primitive
def half_word(t: Translator, address: Value, index: Value) -> Value:
    half = t.code.load(slot_of(t, address), slot_of(t, index), "i32")
    return Value(INT, (t.code.get(f"zext i32 {half} to i64"),))


@primitive
def set_half_word(t: Translator, address: Value, index: Value, value: Value) -> Value:
    half = t.code.get(f"trunc i64 {slot_of(t, value)} to i32")
    t.code.store(slot_of(t, address), slot_of(t, index), half, "i32")
    return NONE


@primitive
def real(t: Translator, address: Value, index: Value) -> Value:
    return Value(FLOAT, (t.code.load(slot_of(t, address), slot_of(t, index), DOUBLE),))


@primitive
def set_real(t: Translator, address: Value, index: Value, value: Value) -> Value:
    t.code.store(slot_of(t, address), slot_of(t, index), t.code.as_double(value), DOUBLE)
    return NONE


@primitive
def clear(t: Translator, address: Value, words: Value) -> Value:
    size = t.code.get(f"shl i64 {slot_of(t, words)}, 3")
    arguments = f"ptr {t.code.pointer(slot_of(t, address))}", "i8 0", f"i64 {size}", "i1 false"
    t.module.call_c(t.code, "llvm.memset.p0.i64", "void", *arguments, pure=False)
    return NONE


@primitive
def move_words(t: Translator, target: Value, source: Value, words: Value) -> Value:
    size = t.code.get(f"shl i64 {slot_of(t, words)}, 3")
    ends = (f"ptr {t.code.pointer(slot_of(t, end))}" for end in (target, source))
    arguments = *ends, f"i64 {size}", "i1 false"
    t.module.call_c(t.code, "llvm.memmove.p0.p0.i64", "void", *arguments, pure=False)
    return NONE


@primitive
def new_container(
    t: Translator, cls: Value, cells: Value, words: Value, factory: Value = NONE
) -> Value:
    """An empty one, whose items have the type of all that is ever put in those made here."""
    if factory.type.slots or not hasattr(factory.type, "value"):
        raise Refusal("making a defaultdict of a lambda")
    own = tuple(t.schema.cell((t.site, index)) for index in range(cells.type.value))
    type_ = Container(cls.type.value, own, None if factory == NONE else factory.type)
    return Value(type_, (allocate_zeros(t, slot_of(t, words)),))


@primitive
def default_factory(t: Translator, container: Value) -> Value:
    return Value(container.type.factory or NONE.type)


@primitive
def list_in(t: Translator, container: Value, index: Value) -> Value:
    """The list of a container's items or keys (0), or of a dict's values (1)."""
    number = index.type.value
    address = t.code.get(f"add i64 {container.slot}, {8 * LIST_WORDS * number}")
    return Value(Container(list, (container.type.cells[number],)), (address,))


@primitive
def set_reference(t: Translator, members: Value) -> Value:
    """Sets that are held side by side in this form keep their own types."""
    return record(SetReference, [const(t.schema.tag(members.type)), Value(ADDRESS, members.slots)])


@primitive
def item_words(t: Translator, items: Value) -> Value:
    held = t.schema.held_in(items.type.cells[0])
    return const(len(held.slots) if held else 0)


@primitive
def will_change(t: Translator, container: Value) -> Value:
    """Note that a container must be copied back to Python, though no item may be put in it."""
    for cell in container.type.cells:
        cell.root.written_at.append(t.users_place)
    return NONE


def _item_address(t: Translator, items: Value, index: Value) -> str:
    offset = t.code.get(f"mul i64 {slot_of(t, index)}, {8 * item_words.write(t, items).type.value}")
    return t.code.get(f"add i64 {t.code.load(items.slot, ITEMS)}, {offset}")


@primitive
def item_at(t: Translator, items: Value, index: Value) -> Value:
    """The index is not checked."""
    return read(t, items.type.cells[0], _item_address(t, items, index))


@union_primitive
def set_item_at(t: Translator, items: Value, index: Value, value: Value) -> Value:
    items.type.cells[0].widen(value.type)
    write(t, items.type.cells[0], _item_address(t, items, index), 0, value)
    return NONE


@union_primitive
def make_room_for(t: Translator, items: Value, value: Value) -> Value:
    """Widen the type of a list's items before their size is asked for, which saves a pass."""
    items.type.cells[0].widen(value.type)
    return NONE


@primitive
def has_same_items(t: Translator, one: Value, other: Value) -> Value:
    """Whether two lists hold their items in the same way. The first is widened to allow that."""
    if held := t.schema.held_in(other.type.cells[0]):
        one.type.cells[0].widen(held)
    return const(t.schema.held_in(one.type.cells[0]) == held)


@primitive
def map_tuple(t: Translator, function: Value, items: Value, *more: Value) -> Value:
    """`tuple(function(item, *more) for item in items)`, for a tuple of known length."""
    return record(tuple, [t.call(function, item, *more) for item in items.items])


@primitive
def hand_back(t: Translator, reason: Value) -> Value:
    """Leave this tick to Python, though Python may raise no error."""
    t.code.hand_back(reason.type.value)


@primitive
def refuse(t: Translator, what: Value, advice: Value = const("")) -> Value:  # noqa: B008
    raise Refusal(what.type.value, advice.type.value)


@primitive
def change_agents(t: Translator) -> Value:
    t.schema.changes_agents = True
    return NONE


@primitive
def may_change_agents(t: Translator) -> Value:
    """Whether the rules have births or deaths."""
    return const(t.schema.rely_on("changes", lambda: t.schema.changes_agents))


@primitive
def is_read_by_user(t: Translator, *names: Value) -> Value:
    """Whether users' code reads any of these attributes."""
    return _has_any_use(t, frozenset(("get", name.type.value) for name in names))


@primitive
def is_used_by_user(t: Translator, *names: Value) -> Value:
    """Whether it reads or sets any."""
    uses = frozenset((use, name.type.value) for name in names for use in ("get", "set"))
    return _has_any_use(t, uses)


def _has_any_use(t: Translator, uses: frozenset[tuple[str, str]]) -> Value:
    return const(t.schema.rely_on(uses, lambda: not uses.isdisjoint(t.schema.own_uses)))


@primitive
def note_use(t: Translator, use: Value, name: Value) -> Value:
    t.schema.own_uses.add((use.type.value, name.type.value))
    return NONE


@stands_for(simplify.note_handler)
@primitive
def note_handler(t: Translator) -> Value:
    if t.is_in_own_code:
        t.schema.own_uses.add(("skip", "an error's handler"))
    return NONE

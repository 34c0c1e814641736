"""A model in the compiled code's memory. Nothing outside the compiler sees an address."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import layout, program_cache
from .inference.types import BOOL, DOUBLE, INT, Number
from .program import Program, Slot
from .refusal import HandBack, Refusal
from .run import Run
from .runtime import memory
from .runtime.checking import Fact, describe, first_difference
from .runtime.execution import execute
from .runtime.loading import Loader
from .runtime.storing import Reader, Storer
from .runtime.undoing import undone

FIRST_BYTES, BYTES_PER_AGENT, MAX_BYTES = 2**25, 2**13, 2**31
MAX_NEW_TEXTS = 100_000


class LoadedRun:
    """The model's Python objects stay as they are, and so out of date, until `store` is called.

    Making one raises a `Refusal` if the rules cannot be compiled. If they have yet to be
    translated, it first calls `before_translating`, which may raise an error to prevent that.
    """

    program: Program
    ticks: int  # that have been run since the model was loaded
    checked_facts = 0  # how many values `check` has compared
    _loader: Loader

    def __init__(self, run: Run, before_translating: Callable[[], object] = bool) -> None:
        self.run, self._before_translating = run, before_translating
        self._load(min(max(FIRST_BYTES, BYTES_PER_AGENT * len(run.model.agents)), MAX_BYTES))

    def _load(self, size: int) -> None:
        self.close()
        while True:
            block = memory.borrow(size)
            try:
                loader = program_cache.load(self.run, block, self._before_translating)
                if block.used <= size // (2 if size == MAX_BYTES else 4):
                    break
            except memory.MemoryFullError:
                pass
            if size >= MAX_BYTES:
                raise Refusal(f"a model with over {MAX_BYTES // 2**31} GB of data")
            size = _larger(size)
        self._loader, self.program, self.ticks = loader, loader.program, 0
        if self.program.refusal:
            self.close()
            raise self.program.refusal.copy()
        loader.set_word(self.run, "crowded_at", block.start + (block.size + block.used) // 2)
        self._first_bytes, self._first_count = block.used, loader.count_known()
        self._most_texts = len(loader.texts) + MAX_NEW_TEXTS
        self._first_words: np.ndarray | None = None

    def advance(
        self, ticks: int, poll: Callable[[int], object] = bool, stops_at_new_path: bool = False
    ) -> HandBack | None:
        """Run so many more ticks, or fewer if the run ends, or has to be stored and loaded afresh.

        It also stops before a tick that only Python can run, and then gives the reason. If asked,
        it does the same before one that takes a path which `check` has yet to see. `poll` is told
        `self.ticks` now and then. After an exception, all that is left to do is `close`.
        """
        last = self.ticks + ticks
        while hand_back := self._run_to(last, poll, stops_at_new_path):
            # The memory is halfway through a tick. So start again, and stop before that tick.
            whole, size = self.ticks, self._loader.memory.size
            is_full = hand_back.reason == layout.OUT_OF_MEMORY
            tries_again = is_full and not whole and size < MAX_BYTES
            self._load(_larger(size) if tries_again else size)
            if not tries_again:
                earlier = self.advance(whole, poll) if whole else None
                return earlier or (None if is_full and whole else hand_back)
        return None

    def _run_to(self, last: int, poll: Callable[[int], object], stops: bool) -> HandBack | None:
        loader, run, checked = self._loader, self.run, self.program.checked_paths

        def look_in() -> None:
            if len(loader.texts) > self._most_texts:  # which are kept until the run is stored
                loader.set_word(run, "crowded_at", 0)
            poll(loader.word(run, "done"))

        loader.memory.register_block[layout.CHECKED :][: len(checked)] = checked
        self._taken_paths()[:] = 0
        loader.set_word(run, "path_words", len(checked) * stops)
        loader.set_word(run, "wanted", last)
        hand_back = execute(loader, look_in)
        self.ticks = loader.word(run, "done")
        return hand_back

    def _taken_paths(self) -> np.ndarray:
        return self._loader.memory.register_block[layout.TAKEN :][: len(self.program.checked_paths)]

    def remember_start(self) -> None:
        """Call this before the first tick, to make `rewind` quick."""
        if self._first_words is None:
            self._first_words = self._loader.memory.save()

    def rewind(self) -> None:
        """Start again from Python's objects.

        They must be as they were loaded, but for the numbers in arrays and the generators' states.
        """
        loader = self._loader
        if self._first_words is None or loader.count_known() != self._first_count:
            self._load(loader.memory.size)  # the loader has learnt of objects that are gone
            self.remember_start()
            return
        loader.memory.restore(self._first_words)
        loader.copy_numbers_again()
        self.ticks = 0

    def _slot(self, holder: Any, name: str) -> Slot | None:
        """None if the compiled code never reads this attribute, and so cannot change it."""
        if id(holder) not in self._loader.addresses:
            return None
        return self.program.slots_of(type(holder))[0].get(name)

    def read(self, holder: Any, name: str) -> Any:
        """The present value of an attribute that an object had when it was loaded.

        An array is a view of the memory. The value must hold no object that compiled code has made.
        """
        if (slot := self._slot(holder, name)) is None:
            return getattr(holder, name)
        if slot.type in (BOOL, INT):  # quickly, since flags are read often
            return (bool if slot.type == BOOL else int)(self._loader.word(holder, name))
        return Reader(self._loader).attribute(holder, slot)

    def read_numbers(self, agents: Sequence[Any], name: str) -> np.ndarray:
        """The same, for an attribute that is a number in each of these agents."""
        loader, slot = self._loader, self._slot(agents[0], name) if agents else None
        if slot is None:
            return np.array([getattr(each, name) for each in agents])
        addresses = np.array([loader.addresses[id(each)] for each in agents]) + 8 * slot.offset
        columns = loader.memory.gather(addresses, len(slot.type.slots))
        if isinstance(slot.type, Number):  # the usual case, with no Python object for each agent
            return np.frombuffer(columns[0], float if slot.type.slots[0] == DOUBLE else np.int64)
        return np.array(Reader(loader).decode(columns, slot.type, len(agents)))

    def read_floats(self, floats: list[float]) -> np.ndarray:
        """A copy of what a list of floats holds now."""
        loader = self._loader
        if id(floats) not in loader.addresses:
            return np.array(floats)
        header = loader.memory.span(loader.addresses[id(floats)], layout.ITEMS + 1)
        length, _, first = header.tolist()
        return loader.memory.span(first, length).view(float).copy()

    def has_same(self, holder: Any, name: str) -> bool:
        """Whether an attribute still holds the object that it held when it was loaded."""
        addresses = self._loader.addresses
        return self._loader.word(holder, name) == addresses[id(getattr(holder, name))]

    def may_hold_view_of_positions(self) -> bool:
        """False if nothing but the space itself refers to the memory of its positions."""
        loader, slot = self._loader, self._slot(self.run.space, "_agent_positions")
        if slot is None:
            return False
        header = loader.word(self.run.space, slot.name)  # an array's first slot
        return bool(np.count_nonzero(loader.memory.in_use() == header) > 1)

    @property
    def new_bytes(self) -> int:
        """What the ticks have left in the memory. Only storing and loading again frees it."""
        return self._loader.memory.used - self._first_bytes

    def check(self, roots: Mapping[str, Any], run_in_python: Callable[[], object]) -> str | None:
        """Have Python run the same ticks on the model itself, and give the first difference.

        It compares all that the roots lead to, as `store` would leave it. The run is then closed.
        """
        loader, domain, taken = self._loader, self.run.domain, self._taken_paths().copy()
        roots = {**roots, "a global": self.run.globals}
        sets = {at: each for at, each in loader.originals.items() if type(each) is set}
        copies = {id(each): each.copy() for each in sets.values()}
        loader.originals.update({at: copies[id(each)] for at, each in sets.items()})
        try:
            with undone(roots.values(), domain):
                Storer(loader).store_run()
                compiled = describe(roots, domain, copies)
        except Exception as error:
            compiled = [Fact("the model", "", repr(error))]
        finally:
            self.close()
            del loader, sets, copies  # Python's run must be able to free an agent
        run_in_python()
        self.checked_facts = len(compiled)
        difference = first_difference(compiled, describe(roots, domain, {}))
        if not difference:
            self.program.checked_paths[:] |= taken
        return difference

    def store(self) -> None:
        """Bring Python's objects up to date, and give the memory back."""
        Storer(self._loader).store_run()
        self.close()

    def close(self) -> None:
        """Give the memory back, and let go of the model's objects."""
        if loader := vars(self).pop("_loader", None):
            memory.give_back(loader.memory)


def _larger(size: int) -> int:
    return min(8 * size, MAX_BYTES)

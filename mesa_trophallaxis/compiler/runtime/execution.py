"""Running a program on a loaded model, and answering its calls to Python."""

import ctypes
from collections.abc import Callable, Generator
from typing import Any

from .. import layout
from ..codegen.module import HIGHEST, Callback
from ..layout import Register
from ..refusal import HandBack
from .loading import Loader
from .storing import Reader

FUEL = 2**23  # turns of loops: some tens of milliseconds
_Answerer = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)


def execute(loader: Loader, poll: Callable[[], object]) -> HandBack | None:
    """None if all went well, and otherwise why and where the code has handed back.

    `poll` is called now and then, and may raise an exception to end the run.
    """
    program, registers = loader.program, loader.memory.registers
    function, interruptions = program.function, list[BaseException]()
    answers = _answers(loader, poll, interruptions)
    next(answers)
    answerer = _Answerer(answers.send)
    registers[Register.CALLBACK] = ctypes.cast(answerer, ctypes.c_void_p).value or 0
    registers[Register.FUEL], registers[Register.PINNED] = FUEL, HIGHEST
    registers[Register.DEPTH] = registers[Register.REASON] = registers[Register.PLACE] = 0
    has_passed = function.call(loader.memory.registers_address)
    answers.close()
    if interruptions:
        raise interruptions[0]
    notes = list(program.schema.notes)
    return (
        None
        if has_passed
        else HandBack(notes[registers[Register.REASON]], notes[registers[Register.PLACE]])
    )


def _answers(
    loader: Loader, poll: Callable[[], object], interruptions: list[Any]
) -> Generator[int, Any, None]:
    """No exception can pass through machine code, and Ctrl-C may raise one at any moment.

    A function would be entered before its `try`. A generator wakes up within it.
    """
    registers, has_passed = loader.memory.registers, 1
    while True:
        try:
            yield has_passed
            has_passed = 0
            if registers[Register.REQUEST] == layout.POLL:
                registers[Register.FUEL] = FUEL
                poll()
                has_passed = 1
            else:
                registers[Register.FUEL] -= 1000
                has_passed = _answer(loader, loader.program.callbacks[registers[Register.REQUEST]])
        except GeneratorExit:
            return
        except BaseException as interruption:
            has_passed = 0
            interruptions.append(interruption)


def _answer(loader: Loader, callback: Callback) -> bool:
    memory, reader = loader.memory, Reader(loader)
    address = memory.registers[Register.ARGUMENTS]
    columns = iter(memory.read(address, 1, 1, sum(len(each.slots) for each in callback.arguments)))
    values = [reader.decode([next(columns) for _ in t.slots], t, 1)[0] for t in callback.arguments]
    count = len(values) - len(callback.keywords)
    # New objects of ours are there to stay. Any other result is temporary, and is not noted.
    writer = loader if callback.is_kept else loader.for_result(reader.buffers)
    try:
        result = callback.function(
            *values[:count], **dict(zip(callback.keywords, values[count:], strict=True))
        )
        memory.write(address, writer.load([result], callback.result), 1)
    except Exception:  # Python meets it again when it takes over this tick
        return False
    return True

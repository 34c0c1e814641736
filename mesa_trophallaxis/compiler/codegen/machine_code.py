"""Stage 3: from LLVM's text to a function that Python can call."""

import ctypes
import hashlib
import threading
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from ...support import code_cache, processor

_compiling = threading.Lock()


class Function:
    """Machine code in memory. A call releases the GIL."""

    def __init__(self, engine: Any) -> None:
        self._engine = engine  # which owns the memory
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
        self.call = prototype(engine.get_function_address("run"))


def compiled(text: str, symbols: dict[str, int]) -> Function:
    """`symbols` are the addresses of the C functions that the code calls."""
    key = hashlib.sha256(
        repr([text, processor.target(), llvmlite.__version__]).encode()
    ).hexdigest()
    with _compiling:
        _initialise()
        for name, address in symbols.items():
            llvm.add_symbol(name, address)
        code = code_cache.read(key)
        machine = _target_machine()
        if code is None:
            code_cache.announce("your rules")
            code = _object_code(text, machine)
            code_cache.write(key, code)
        empty = llvm.parse_assembly("")  # in LLVM's global context, which outlives every module
        empty.triple = machine.triple
        engine = llvm.create_mcjit_compiler(empty, machine)
        engine.set_object_cache(None, lambda _: code)
        engine.finalize_object()
        return Function(engine)


def _object_code(text: str, machine: Any) -> bytes:
    # A module must be freed before its context. Left to the garbage collector, it may not be.
    with llvm.create_context() as context, llvm.parse_assembly(text, context) as module:
        _optimise(module, machine)
        return machine.emit_object(module)


def _optimise(module: Any, machine: Any) -> None:
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
    options.loop_vectorization = False  # but for the loops that ask for it
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)


@cache
def _initialise() -> None:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()


def _target_machine() -> Any:
    """As Numba sets one up, which is tested on each system that we support."""
    triple, name, features = processor.target()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "default"
    options = {"opt": 2, "reloc": relocation, "codemodel": "jitdefault", "jit": True}
    return target.create_target_machine(name, features, **options)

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
        machine, context = _target_machine(), llvm.create_context()
        if code is None:
            code_cache.announce("your rules")
            code = machine.emit_object(optimised(text, machine, context))
            code_cache.write(key, code)
        empty = llvm.parse_assembly("", context)
        empty.triple = machine.triple
        engine = llvm.create_mcjit_compiler(empty, machine)
        engine.set_object_cache(None, lambda _: code)
        engine.finalize_object()
        engine.context = context  # which must outlive it
        return Function(engine)


def optimised(text: str, machine: Any, context: Any) -> Any:
    module = llvm.parse_assembly(text, context)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
    options.loop_vectorization = False  # but for the loops that ask for it
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    return module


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

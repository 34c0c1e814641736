"""The processor that code is compiled for. Numba's environment variables can name another."""

import os
from functools import cache

import llvmlite.binding as llvm

SLOW_PDEP = ("bdver4", "znver1", "znver2")  # AMD processors that take hundreds of cycles for it


@cache
def target() -> tuple[str, str, str]:
    """LLVM's names for the system, the processor and its features."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every system
            features = ""
    return llvm.get_process_triple(), name or llvm.get_host_cpu_name(), features


def has_fast_pdep(triple: str, name: str, features: str) -> bool:
    """Whether the processor deposits bits in one quick instruction."""
    return triple.startswith("x86_64") and "+bmi2" in features and name not in SLOW_PDEP

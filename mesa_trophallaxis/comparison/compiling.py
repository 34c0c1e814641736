"""The decorator that compiles the loops of this package with Numba."""

from ..engine.kernels import jit

compiled = jit.on_first_call("the null colonies", error_model="numpy")

"""How the loops of this package are compiled."""

from ..support import jit

compiled = jit.on_first_call("the null colonies", error_model="numpy")

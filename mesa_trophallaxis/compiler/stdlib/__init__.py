"""Stand-ins for Python's, NumPy's and Mesa's own code, written in the Python that compiles.

Python never runs these functions. The translator uses them in place of the originals, once for
each combination of argument types, and drops any branch that those types rule out. Each must do
exactly what its original does. Where that is hard, it raises, which hands the tick back to Python.

Importing a module registers its stand-ins.
"""

from . import (  # noqa: F401
    agents,
    array_functions,
    deques,
    dicts,
    draws,
    iterables,
    iterators,
    numpy_draws,
    sets,
    space,
)

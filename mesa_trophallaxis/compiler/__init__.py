"""Compiles a model's tick, with all the Python that it calls, to machine code.

docs/engine.md explains the design. The stages, in order:

1. `simplify` rewrites a function's syntax in a dozen kinds of node.
2. `translate` works out the type of every value, and writes LLVM code for it.
3. `machine_code` has LLVM compile that code, or takes the result from the cache.
4. `loading` copies the model's objects into a block of memory, and `storing` copies them back.
5. `checking` compares the first ticks with Python's.
"""

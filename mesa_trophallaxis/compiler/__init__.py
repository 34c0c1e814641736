"""Compiles a Mesa model's tick, with all the Python that it calls, to machine code.

Describe the model in a subclass of `run.Run`, and give that to `loaded_run.LoadedRun`.
docs/engine.md explains the design. The stages, in order:

1. `frontend/` rewrites a function's syntax in a dozen kinds of node.
2. `codegen/` writes LLVM code for it, with the types from `inference/` and the stand-ins in
   `stdlib/`. `program.translate` repeats that until the types are settled.
3. `codegen/machine_code` has LLVM compile that code, or takes the result from the cache.
4. `runtime/` copies the model's objects into a block of memory, runs it, and copies them back.
5. `runtime/checking` compares the objects that result with Python's.
"""

"""Running a model's ticks. docs/engine.md follows a run through these files.

Each model has one `runner.Runner`. It asks `choice.choose_backend` which of the three back ends
is to run the next ticks: `python_backend`, `kernel_backend` or `compiled_backend`.
"""

"""How the time and memory for reading tracks grow with their rows."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from mesa_trophallaxis import Tracks

from .timing import Row, run_process, seconds_per_unit

N_ANTS, N_FRAMES = 81, 14_401  # four hours of a laboratory colony, at one frame a second
READ = "import sys; from mesa_trophallaxis import Tracks; Tracks.read(sys.argv[1])"


def write_walks(path: Path, n_frames: int) -> None:
    """Simulated random walks in a box of 100 by 100, as a long table."""
    steps = np.random.default_rng(1).normal(size=(n_frames, N_ANTS, 2))
    x, y = np.abs((steps.cumsum(axis=0) + 50) % 200 - 100).round(2).reshape(-1, 2).T
    time, ant = np.divmod(np.arange(len(x)), N_ANTS)
    pyarrow.csv.write_csv(pyarrow.table({"time": time, "ant": ant, "x": x, "y": y}), str(path))


def read(path: Path) -> int:
    Tracks.read(path, display_progress=False)
    return 1


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        paths = {
            n_frames: Path(folder, f"{n_frames}.csv") for n_frames in (N_FRAMES, 10 * N_FRAMES)
        }
        for n_frames, path in paths.items():
            write_walks(path, n_frames)
        rows = " → ".join(f"{n_frames * N_ANTS / 1e6:.1f}" for n_frames in paths)
        small, large = seconds_per_unit({p: partial(read, p) for p in paths.values()}, 3).values()
        what = f"reading tracks, {rows} million rows, csv"
        yield what, f"{small:.1f} s → {large:.1f} s", f"{large / small:.1f}×"
        small, large = (
            run_process([sys.executable, "-c", READ, str(p)])[1] for p in paths.values()
        )
        yield "… peak memory", f"{small:,.0f} MB → {large:,.0f} MB", f"{large / small:.1f}×"

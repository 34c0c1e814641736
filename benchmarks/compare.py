"""How the cost of reading and testing a colony's record grows with its rows."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from mesa_trophallaxis import compare, simulate
from mesa_trophallaxis.comparison.reading.record_from_tables import read_record
from mesa_trophallaxis.tabular.options import Options
from tests.comparison.laboratory import ALL_FLAWS, record

from . import tracks
from .timing import Job, Row, seconds_per_unit


def read(path: Path) -> int:
    read_record(path, Options())
    return 1


def analyse(events: int) -> Job:
    log, options, _ = record(np.random.default_rng(1), True, events=events, **ALL_FLAWS)

    def job() -> int:
        compare(log, display_progress=False, **options)
        return 1

    return job


def measure() -> Iterator[Row]:
    analyse(200)()  # compiles
    small, large = seconds_per_unit({n: analyse(n) for n in (1000, 10_000)}, 3).values()
    what = "1,000 → 10,000 events, all tests, 999 runs"
    yield what, f"{small:.1f} s → {large:.1f} s", f"{large / small:.1f}×"
    log = simulate(until=5000, rng=1, speed=0, exchange_fraction=0.01, record_events=True).events
    with tempfile.TemporaryDirectory() as folder:
        for kind, write, rows in [("csv", "to_csv", 20_000), ("xlsx", "to_excel", 5_000)]:
            paths = [Path(folder, f"{count}.{kind}") for count in (rows, 10 * rows)]
            for path, count in zip(paths, (rows, 10 * rows), strict=True):
                getattr(log.iloc[range(count)], write)(path, index=False)
            small, large = seconds_per_unit({p: partial(read, p) for p in paths}, 3).values()
            what = f"reading {rows:,} → {10 * rows:,} rows, {kind}"
            yield what, f"{small:.2f} s → {large:.2f} s", f"{large / small:.1f}×"
    yield from tracks.measure()

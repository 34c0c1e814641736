"""`trophallaxis sweep`."""

import io
import logging
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..support.checks import InputError
from .flags import RulesFlag, Scheduler, SetFlag, Workers
from .nest_flags import NestFlag, colony_keywords
from .output import print_lines
from .rules_file import read_rules, users_mistakes
from .tracks import TrackOption, TracksFile

if TYPE_CHECKING:
    from ..experiments.sweeps.design import Study
    from ..experiments.sweeps.result import SweepResult

CONNECT_SECONDS = 10
FAILURES_SHOWN = 10


def sweep(
    study_file: Annotated[Path, Argument(metavar="STUDY.toml", help="The design and settings.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save here. The same command resumes it.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only count the runs, and estimate time and disk.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    rules: RulesFlag = None,
    settings: SetFlag = None,
    nest: NestFlag = None,
    tracks: TracksFile = None,
    track_option: TrackOption = None,
    assume_same_rules: Annotated[
        bool,
        Option("--assume-same-rules", help="Resume though a change to the rules could be missed."),
    ] = False,
) -> None:
    """Simulate many colonies, saving the work as it finishes."""
    if out is None and not dry_run:
        raise InputError("--out is needed: the folder to save in. Or give --dry-run.")
    from ..experiments.workers import count_workers
    from .study_file import read_study

    workers = count_workers(workers)
    with warnings.catch_warnings(), users_mistakes():
        warnings.showwarning = lambda message, *_: print(f"Warning: {message}", file=sys.stderr)
        # A dry run with no folder is still planned as a stored study, in one that cannot exist.
        folder = out or study_file / "nowhere"
        keywords = colony_keywords(read_rules(rules, settings), nest, tracks, track_option)
        study = read_study(study_file, folder, keywords, assume_same_rules)
        if dry_run or out is None:
            _print_estimate(study, out, workers)
        else:
            _run(study, out, workers, scheduler)


def _run(study: "Study", out: Path, workers: int, scheduler: str | None) -> None:
    from ..experiments.sweeps.locking import sole_writer
    from ..experiments.sweeps.sweeping import run_study

    with connect_to_dask(scheduler) as executor, sole_writer(out):
        try:
            result = run_study(study, out, executor, workers, display=True)
        except KeyboardInterrupt:
            print("Stopped. The same command resumes from what is saved.", file=sys.stderr)
            raise
        saved = _save(result, out) if result._names else []
    lines = [
        *result._digest().items(),
        ("Saved", f"{out}: {', '.join([*study.protocol.tables, *saved])}"),
    ]
    for row in result.failures[:FAILURES_SHOWN].to_dict("records"):
        lines.append(("Failed", ", ".join(f"{name} = {value}" for name, value in row.items())))
    print_lines(lines)
    if len(result.failures):
        raise Exit(1)


@contextmanager
def connect_to_dask(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In a clone: pip install -e ".[dask]"') from None
    for name in ("distributed", "distributed.client"):  # each has a level of its own
        logging.getLogger(name).setLevel(logging.CRITICAL)  # they log tracebacks when cut off
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler must be a running Dask scheduler: {error}") from None
    with client:
        if not client.nthreads():
            print("The scheduler has no workers yet. Waiting for one...", file=sys.stderr)
        yield client.get_executor(pure=False)


def _save(result: "SweepResult", folder: Path) -> list[str]:
    import matplotlib.pyplot as plt

    from ..experiments.spreadsheets import text_as_text
    from ..experiments.sweeps.manifest import SAVED_BY_COMMAND
    from ..experiments.sweeps.parts import write_atomically

    plt.switch_backend("agg")
    table, *pictures = SAVED_BY_COMMAND
    write_atomically(folder / table, text_as_text(result.points).to_csv(index=False).encode())
    for name, figure in zip(pictures, (result.plot(), result.plot_half_time()), strict=True):
        png = io.BytesIO()
        figure.savefig(png, dpi=150)
        plt.close(figure)
        write_atomically(folder / name, png.getvalue())
    return list(SAVED_BY_COMMAND)


def _print_estimate(study: "Study", out: Path | None, workers: int) -> None:
    from rich.filesize import decimal

    from ..experiments.sweeps.estimate import estimate
    from ..experiments.sweeps.parts import Parts, StoredParts
    from ..experiments.sweeps.sweeping import result_of

    parts = Parts()
    if out is not None:
        parts = StoredParts(out, study.protocol.tables)
        parts.refuse_damage()
    done = result_of(study, parts)._done()
    cost, total = estimate(study, done), len(done) * study.runs
    saved = sum(int(runs.sum()) for runs in done.values())
    lines = {
        "Runs": f"{total:,}: {study.runs:,} at each of {len(done):,} points; {saved:,} are saved",
        "Time": f"about {_duration(cost.seconds / workers)} on {workers} of these cores",
        "Disk": f"about {decimal(int(cost.bytes), precision=0)}",
        "Note": "From short trials. Colonies that fill early need less of both.",
    }
    print_lines(lines.items())


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"

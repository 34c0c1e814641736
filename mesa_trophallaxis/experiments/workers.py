"""Spreading work over cores."""

import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import loky

from .. import checks

MAX_WORKERS = 1024


def count_workers(workers: object) -> int:
    """The number asked for, or that of the cores which this process may use."""
    if workers is None:
        return loky.cpu_count()
    return checks.whole_number("workers", workers, 1, MAX_WORKERS)


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Processes that end with the block, also after Ctrl-C.

    loky's need no `if __name__ == "__main__"`, and can take classes defined in a notebook.
    """
    ignore_ctrl_c = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    pool = loky.ProcessPoolExecutor(workers, **ignore_ctrl_c)
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()

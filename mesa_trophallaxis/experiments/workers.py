"""Threads and processes that end with the work that they were started for."""

import ctypes
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

import loky

from ..support import checks

MAX_WORKERS = 1024


class Cancelled(BaseException):
    """Raised within a thread whose work is no longer wanted."""


def count_workers(workers: object) -> int:
    """The number asked for, or that of the cores which this process may use."""
    if workers is None:
        return loky.cpu_count()
    return checks.whole_number("workers", workers, 1, MAX_WORKERS)


def check_executor(executor: object) -> None:
    """Refuse what is neither None nor an executor."""
    if executor is not None and not isinstance(executor, Executor):
        allowed = "a concurrent.futures executor, such as a Dask client's get_executor()"
        raise checks.refusal("executor", allowed, executor, checks.InputTypeError)


def interrupt(thread: threading.Thread, error: type[BaseException] = Cancelled) -> None:
    """Raise an error within another thread, as Ctrl-C does within the main one."""
    if thread.is_alive():
        identity = ctypes.c_ulong(thread.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(error))


class Threads(Executor):
    """Unlike a ThreadPoolExecutor, these can be stopped in the middle of an endless rule."""

    def __init__(self, count: int) -> None:
        self._count, self._threads = count, list[threading.Thread]()
        self._calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._busy: set[threading.Thread] = set()
        self._is_closed = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._calls.put((future, function, arguments))
        if len(self._threads) < self._count:
            self._threads.append(threading.Thread(target=self._work, daemon=True))
            self._threads[-1].start()
        return future

    def _work(self) -> None:
        try:
            while (call := self._calls.get()) and not self._is_closed:
                future, function, arguments = call
                if future.set_running_or_notify_cancel():
                    self._busy.add(threading.current_thread())
                    try:
                        finish, outcome = future.set_result, function(*arguments)
                    except BaseException as error:
                        finish, outcome = future.set_exception, error  # type: ignore[assignment]
                    self._busy.discard(threading.current_thread())
                    finish(outcome)
        except Cancelled:
            pass

    def shutdown(self, wait: bool = True, **_: Any) -> None:
        self._is_closed = True
        for thread in self._busy.copy():
            interrupt(thread)
        for thread in self._threads:  # noqa: B007
            self._calls.put(None)
        deadline = time.monotonic() + 0.5  # one that is deep in a long set-up is left behind
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
        _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Processes that end with the block, after Ctrl-C too, and if this process is killed.

    loky's need no `if __name__ == "__main__"`, and can take classes defined in a notebook.
    """
    pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),))
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()

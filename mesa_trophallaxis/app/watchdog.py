"""Stop a user's code that seems to be in an endless loop.

Python cannot kill a thread, but it can raise an exception in one. A background thread does that,
and the exception's traceback then gives the line.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from types import FrameType
from typing import TypeVar

from ..compiler.runtime import execution
from ..user_code.mistakes import describe_mistake, is_users_file

POLL_SECONDS = 0.25
RULE_SECONDS, ANTS_PER_SECOND = 5.0, 200  # a large colony gets more time
FILE_SECONDS = 10.0

Result = TypeVar("Result")


class EndlessLoop(BaseException):
    """It is no `Exception`, so that a user's `except Exception` lets it pass."""

    def __str__(self) -> str:
        return "This code ran for too long, so it was stopped. Does a loop here never end?"


@dataclass
class _Job:
    seconds_left: float
    is_new: bool = True  # most jobs are over by the next poll
    was_stopped: bool = False


_jobs: dict[int, _Job] = {}  # by the thread's id
_lock = threading.Lock()
_has_started = threading.Event()


def rule_seconds(n_ants: int) -> float:
    """The time limit for building a colony, and for one step."""
    return RULE_SECONDS + n_ants / ANTS_PER_SECOND


def run_limited(work: Callable[[], Result], seconds: float) -> Result:
    """Call `work`, and raise `EndlessLoop` in it once a user's code has run for so long."""
    thread, job = threading.get_ident(), _Job(seconds)
    try:
        with _lock:
            _jobs[thread] = job
            if not _has_started.is_set():
                _has_started.set()
                threading.Thread(target=_watch, daemon=True).start()
        return work()
    finally:
        with _lock:
            del _jobs[thread]
        if job.was_stopped:
            time.sleep(0)  # an exception that is still on its way arrives here, and not later


def describe_loop(error: EndlessLoop) -> str:
    """The file and the line at which the code was stopped, and why."""
    return (describe_mistake(error) or str(error)).replace("EndlessLoop: ", "")


def stop_all(seconds: float) -> bool:
    """Stop every job. False if one is still there after so long, as in a call of `input()`."""
    deadline = time.monotonic() + seconds
    while _jobs and time.monotonic() < deadline:
        for job in list(_jobs.values()):
            job.seconds_left = 0
        time.sleep(POLL_SECONDS / 5)
    return not _jobs


def _watch() -> None:
    # Counting polls, and not the clock, allows for a computer that is busy or was asleep.
    while True:
        time.sleep(POLL_SECONDS)
        with _lock:
            for thread, job in _jobs.items():
                if job.is_new:
                    job.is_new = False
                elif _is_in_users_code(sys._current_frames().get(thread)):
                    job.seconds_left -= POLL_SECONDS
                    if job.seconds_left < 0:
                        job.was_stopped = True
                        _stop(thread)


def _is_in_users_code(frame: FrameType | None) -> bool:
    """Compiled rules count as a user's code. Importing a library and compiling do not."""
    while frame and frame.f_code is not run_limited.__code__:
        module = frame.f_globals.get("__name__") or ""
        if module.startswith(("importlib.", "numba.", "llvmlite.")):
            return False
        if module == execution.__name__ or is_users_file(frame.f_code.co_filename):
            return True
        frame = frame.f_back
    return False


def _stop(thread: int) -> None:
    exception = ctypes.py_object(EndlessLoop)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)

"""Admitting one writer at a time to a study's folder."""

import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

import filelock

from ...support.checks import InputError
from ..workers import interrupt

BEAT_SECONDS = 1.0
PATIENCE = 8  # beats that may be missed before a writer counts as gone


class LostFolderError(InputError):
    def __init__(self) -> None:
        super().__init__("Another sweep has taken over this folder, while this one stood still.")


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Hold the folder until the block ends, or this process does."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            is_locked = _has_system_lock(folder / ".lock")
            lock = filelock.FileLock(folder / ".lock", timeout=0) if is_locked else _lease(folder)
            stack.enter_context(lock)
        except filelock.Timeout:
            raise _taken(folder) from None
        except OSError as error:
            message = f"out must be a folder that can be written, not {folder} ({error.strerror})."
            raise InputError(message) from None
        yield


def _taken(folder: Path) -> InputError:
    return InputError(f"Another sweep is writing in {folder}. Let it end first.")


def _has_system_lock(file: Path) -> bool:
    """The system lets go of such a lock however a process ends. Some cluster mounts have none."""
    if os.name == "nt":
        return True
    import fcntl

    with file.open("a") as opened:
        try:
            fcntl.flock(opened, fcntl.LOCK_UN)
        except OSError:
            return False
    return True


@contextmanager
def _lease(folder: Path) -> Iterator[None]:
    """The writer rewrites a file every second. If that has stopped, the writer is gone."""
    file, name = folder / ".writer", f"{socket.gethostname()} {os.getpid()} {uuid.uuid4().hex}"

    def read() -> str:
        with suppress(FileNotFoundError):
            return file.read_text(encoding="utf-8")
        return ""

    def keep_beating() -> None:
        for beat in count():
            if ended.wait(BEAT_SECONDS):
                return
            with suppress(OSError):
                if (holder := read()) and not holder.startswith(name):
                    return interrupt(writer, LostFolderError)
                file.write_text(f"{name} {beat}", encoding="utf-8")

    if before := read():
        for _ in range(PATIENCE):
            time.sleep(BEAT_SECONDS)
            if read() not in (before, ""):
                raise _taken(folder)
    file.write_text(name, encoding="utf-8")
    time.sleep(BEAT_SECONDS / 4)  # of two that come at once, the later to write stays
    if not read().startswith(name):
        raise _taken(folder)
    writer, ended = threading.current_thread(), threading.Event()
    heart = threading.Thread(target=keep_beating, daemon=True)
    heart.start()
    try:
        yield
    finally:
        ended.set()
        heart.join()
        if read().startswith(name):
            file.unlink()

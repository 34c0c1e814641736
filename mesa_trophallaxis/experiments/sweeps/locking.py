"""Admitting one writer at a time to a study's folder."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from ...support.checks import InputError
from ..workers import interrupt

BEAT_SECONDS = 1.0
# A writer that has been silent for so long is gone. filelock needs all writers to agree on this.
LEASE_SECONDS = 8.0
WAIT_SECONDS = LEASE_SECONDS + 2 * BEAT_SECONDS


class LostFolderError(InputError):
    def __init__(self) -> None:
        super().__init__("Another sweep has taken over this folder, while this one stood still.")


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Hold the folder until the block ends, or this process does."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if _has_system_lock(folder / ".lock"):
                stack.enter_context(filelock.FileLock(folder / ".lock", timeout=0))
            else:
                stack.enter_context(_lease(folder / ".writer"))
        except filelock.Timeout:
            raise InputError(f"Another sweep is writing in {folder}. Let it end first.") from None
        except OSError as error:
            message = f"out must be a folder that can be written, not {folder} ({error.strerror})."
            raise InputError(message) from None
        yield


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


def _lease(file: Path) -> filelock.SoftFileLease:
    """A file that its writer touches at every beat. If that has stopped, another may take it."""
    # A writer that was killed can leave the file empty, and filelock takes over any file but that.
    with suppress(FileNotFoundError):
        if file.stat().st_size == 0:
            file.write_text("unknown writer", encoding="utf-8")
    writer = threading.current_thread()
    return filelock.SoftFileLease(
        file,
        lease_duration=LEASE_SECONDS,
        heartbeat_interval=BEAT_SECONDS,
        timeout=WAIT_SECONDS,
        on_compromise=lambda _: interrupt(writer, LostFolderError),
    )
